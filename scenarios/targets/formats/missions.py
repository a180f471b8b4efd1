"""The waypoints and fences of a ground station's mission: QGroundControl's .plan, or Mission Planner's .waypoints."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import Any, NamedTuple

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.reading.document import Document, Place
from covey.scenarios.targets.formats.csv_text import lines_of
from covey.scenarios.targets.formats.features import EXCLUSION_FENCE, Feature, Layer
from covey.scenarios.targets.table import too_many_rows

WAYPOINTS_MARK = "QGC WPL"
WAYPOINT, INCLUSION_FENCE = "waypoint", "inclusion fence"
MAX_ITEMS = 4 * MAX_TASKS
EXPORTED_RADIUS = 1.0  # the acceptance radius of every waypoint that `covey export` writes

# MAVLink's numbers, from its common message set.
HOLDS = 16, 19, 82  # a waypoint, a timed loiter and a spline waypoint: the first parameter is the time spent there
VISITS = *HOLDS, 17, 18, 31  # the other loiters
PHOTOS = 203, 2000
DELAY = 93
OTHER_COMMANDS = {20: "return", 21: "landing", 22: "take-off", 84: "take-off", 85: "landing"}
GLOBAL_FRAMES = 0, 3, 5, 6, 10, 11


class Item(NamedTuple):
    number: int  # for `Layer.where`
    command: int
    frame: int
    parameters: Sequence[float]  # seven, of which the last three are the place


def is_plan(data: Any) -> bool:
    return isinstance(data, dict) and (data.get("fileType") == "Plan" or isinstance(data.get("mission"), dict))


def plan_layer(document: Document, remarks: list[str]) -> Layer:
    places: list[Place] = [()]  # in the document, by the number of a feature
    layer, items = Layer(document.name, lambda number: document.at(places[number]), (WAYPOINT,)), []
    try:
        for number, (place, entry) in enumerate(_entries(document.data), 1):
            places.append(place)
            if place[0] == "geoFence":
                layer.add(_fence(number, entry))
            elif "command" in entry:
                items.append(_plan_item(number, entry))
            else:
                layer.add(Feature(number, "unexpanded pattern"))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        cure = "Open it in QGroundControl and save it again"
        raise InputError(f"{document.at(places[-1])}: this, or what follows it, is not as in a plan. {cure}.") from None
    if layer.counts.pop(INCLUSION_FENCE, 0):
        remarks.append(f"{document.name}: its inclusion fence is skipped: covey keeps out of areas, but not inside one")
    return _with_items(layer, items)


def waypoints_layer(name: str, text: str) -> Layer:
    layer, items = Layer(name, lambda line: f"{name}, line {line}", (WAYPOINT,)), []
    if text.count("\n") > MAX_ITEMS:
        raise too_many_rows(name)
    for line, row in enumerate(map(str.strip, lines_of(text)), 1):
        if not row or row.startswith((WAYPOINTS_MARK, "#")):
            continue
        fields = re.split(r"\s+" if len(row.split()) > 10 and ", " not in row else "[,;]", row)
        try:
            index, _, frame, command, *parameters = (float(field.replace(",", ".")) for field in fields)
            item = _item(line, command, frame, parameters[:-1])  # the last is autocontinue
        except (ValueError, OverflowError):
            cure = "Save it again from the ground station"
            raise InputError(f"{layer.where(line)}: a mission item is 12 numbers, with tabs between. {cure}.") from None
        if index == 0 and command in (0, *HOLDS):
            layer.add(Feature(line, "home position"))
        else:
            items.append(item)
    return _with_items(layer, items)


def _entries(plan: dict[str, Any]) -> Iterator[tuple[Place, Any]]:
    for index, item in enumerate(plan["mission"]["items"]):
        place = "mission", "items", index
        survey = item.get("TransectStyleComplexItem", {}).get("Items")
        yield from (((*place, "TransectStyleComplexItem", "Items", at), one) for at, one in enumerate(survey or ()))
        if not survey:
            yield place, item
    for shape in ("polygons", "circles"):
        for index, fence in enumerate((plan.get("geoFence") or {}).get(shape) or ()):
            yield ("geoFence", shape, index), fence


def _plan_item(number: int, entry: dict[str, Any]) -> Item:
    # In early versions of the format, the place stood apart from the other parameters.
    first = entry.get("params") or [entry.get(f"param{at}") for at in range(1, 5)]
    return _item(number, entry["command"], entry["frame"], [*first, *entry.get("coordinate", ())])


def _item(number: int, command: Any, frame: Any, parameters: list[Any]) -> Item:
    if len(parameters) != 7:
        raise ValueError
    return Item(number, int(float(command)), int(float(frame)), [float(value or 0) for value in parameters])


def _fence(number: int, fence: dict[str, Any]) -> Feature:
    if str(fence["inclusion"]).lower() not in ("false", "0"):
        return Feature(number, INCLUSION_FENCE)
    if circle := fence.get("circle"):
        lat, lon = map(float, circle["center"][:2])
        return Feature(number, EXCLUSION_FENCE, [(lat, lon)], {"radius": float(circle["radius"])})
    corners = [(float(lat), float(lon)) for lat, lon, *_ in fence["polygon"]]
    return Feature(number, EXCLUSION_FENCE, corners, outlines=[corners])


def _with_items(layer: Layer, items: list[Item]) -> Layer:
    """Visits in a row at one place, such as a waypoint and a loiter, are one task."""
    radii = {item.parameters[1] for item in items if item.command in VISITS}
    is_ours = radii == {EXPORTED_RADIUS} and any(item.command in PHOTOS for item in items)
    last = None
    for index, item in enumerate(items):
        feature = _exported(item, items[index + 1 : index + 4]) if is_ours else _feature(item)
        if feature.kind == WAYPOINT and last and last.vertices == feature.vertices and not is_ours:
            last.properties["duration"] = sum(one.properties["duration"] or 0 for one in (last, feature)) or None
        else:
            layer.add(feature)
            last = feature if feature.kind == WAYPOINT else last
    return layer


def _feature(item: Item) -> Feature:
    hold, _, _, _, lat, lon, _ = item.parameters
    if item.command not in VISITS:
        return Feature(item.number, OTHER_COMMANDS.get(item.command, "other command"))
    if item.frame not in GLOBAL_FRAMES or lat == lon == 0:
        return Feature(item.number, "unplaced waypoint")
    return Feature(
        item.number, WAYPOINT, [(lat, lon)], {"duration": hold if item.command in HOLDS and hold > 0 else None}
    )


def _exported(item: Item, following: list[Item]) -> Feature:
    """There a task is a waypoint with a photo. Its hold is a wait for mates, and its duration the delay after it."""
    if (feature := _feature(item)).kind != WAYPOINT:
        return feature
    photo, delay, *_ = *dropwhile(lambda one: one.command == DELAY, following), None, None
    if not photo or photo.command not in PHOTOS:
        return Feature(item.number, "turning point")
    return feature._replace(properties={"duration": delay.parameters[0] if delay and delay.command == DELAY else None})
