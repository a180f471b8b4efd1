"""Replace the latitudes and longitudes in a scenario's data with positions on one plane."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from covey.planning.travel import Point
from covey.scenarios.geo import MAX_REACH, Geo, LatLon, apart, is_place, middle, swap_hint, typical
from covey.scenarios.reading.document import Place, PlacedError, plain

LATITUDE_NAMES = ("lat", "latitude")
LONGITUDE_NAMES = ("lon", "longitude", "lng", "long")
AXIS_OF = dict.fromkeys(LATITUDE_NAMES, "lat") | dict.fromkeys(LONGITUDE_NAMES, "lon")
HOW_TO_WRITE = "{lat: 46.5, lon: 8.1}"


class Slot(NamedTuple):
    """A position or a home, in a copy of an agent or a task that may be changed."""

    entry: Any  # or in a copy of a zone, or of its list of corners
    key: str | int
    place: Place

    @property
    def value(self) -> Any:
        return self.entry[self.key]


def project(data: dict[str, Any], geo: Geo | None, remarks: list[str]) -> None:
    """Changes `data`, but nothing nested in it. Faults of shape are left for the models to report."""
    slots = list(_slots(data))
    real = [(slot, _degrees(slot)) for slot in slots if isinstance(slot.value, Mapping)]
    if not real:
        return
    pairs = [(slot, pair) for slot in slots if (pair := _pair(slot.value))]
    if geo is None and pairs:
        real += _pairs_in_degrees(pairs, typical(place for _, place in real), remarks)
    data["geo"] = origin = geo or _origin(place for _, place in real)
    for slot, place in real:
        slot.entry[slot.key] = origin.to_plane(*place)
    if any(math.hypot(*slot.value) > MAX_REACH for slot, _ in real):
        raise _too_large(real, geo)
    for slot, _ in pairs:
        if math.hypot(*map(float, slot.value)) > MAX_REACH:
            cure = f"Write it in degrees, as {HOW_TO_WRITE}, or in lat and lon columns"
            raise PlacedError(slot.place, f"beside real places, x and y are metres, and these are too far out. {cure}")


def project_task(task: dict[str, Any], geo: Geo | None) -> None:
    """The same for one more task, on the plane that a scenario already has."""
    for slot in _slots_of(task, ()):
        if isinstance(slot.value, Mapping):
            place = _degrees(slot)
            if geo is None:
                raise PlacedError(slot.place, "this scenario has no real places. Write the position as [x, y]")
            if apart(place, (geo.lat, geo.lon)) > MAX_REACH:
                raise _too_large([(slot, place)], geo)
            slot.entry[slot.key] = geo.to_plane(*place)
        elif geo and (pair := _pair(slot.value)) and _readings([pair], (geo.lat, geo.lon)):
            raise PlacedError(slot.place, f"[x, y] means metres, and these look like degrees. Write {HOW_TO_WRITE}")


def _origin(places: Iterable[LatLon]) -> Geo:
    lat, lon = middle(places)
    return Geo(lat=round(lat, 4), lon=round(lon, 4))


def _slots(data: dict[str, Any]) -> Iterator[Slot]:
    for section in ("agents", "tasks", "events", "zones"):
        if not isinstance(data.get(section), list | tuple):
            continue
        data[section] = [dict(entry) if isinstance(entry, Mapping) else entry for entry in data[section]]
        for index, entry in enumerate(data[section]):
            if isinstance(entry, dict) and section != "events":
                yield from _slots_of(entry, (section, index))
            elif isinstance(entry, dict):
                for key in ("task", "agent"):
                    if isinstance(entry.get(key), Mapping):
                        entry[key] = dict(entry[key])
                        yield from _slots_of(entry[key], (section, index, key))


def gather_position(entry: dict[str, Any]) -> None:
    """`lat` and `lon` may stand in an agent or a task in the place of `position`."""
    if entry.get("position") is None and (loose := [key for key in entry if str(key).lower() in AXIS_OF]):
        entry["position"] = {key: entry.pop(key) for key in loose}


def _slots_of(entry: dict[str, Any], place: Place) -> Iterator[Slot]:
    gather_position(entry)
    yield from (Slot(entry, key, (*place, key)) for key in ("position", "home") if key in entry)
    if isinstance(entry.get("polygon"), list | tuple):
        entry["polygon"] = corners = list(entry["polygon"])
        yield from (Slot(corners, index, (*place, "polygon", index)) for index in range(len(corners)))


def _number(value: Any) -> float | None:
    try:
        return float(value) if not isinstance(value, bool) and math.isfinite(float(value)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _pair(value: Any) -> Point | None:
    if not isinstance(value, list | tuple) or len(value) != 2:
        return None
    x, y = map(_number, value)
    return None if x is None or y is None else (x, y)


def _degrees(slot: Slot) -> LatLon:
    """The plane has no heights."""
    return degrees_and_height(slot.value, slot.place)[0]


def degrees_and_height(position: Mapping[Any, Any], place: Place) -> tuple[LatLon, float | None]:
    given = {AXIS_OF.get(str(key).lower(), key): value for key, value in position.items() if key != "alt"}
    if given.keys() != {"lat", "lon"} or len(position) - ("alt" in position) != 2:
        keys = plain(", ".join(map(str, position)))
        raise PlacedError(place, f"must be [x, y], or {HOW_TO_WRITE} for a real place, not a mapping of: {keys}")
    if not (pair := _pair([given["lat"], given["lon"]])):
        raise PlacedError(place, f"lat and lon must be numbers, in decimal degrees: {HOW_TO_WRITE}")
    lat, lon = pair
    if is_place(lat, lon):
        return pair, position.get("alt")
    cure = "They look swapped: exchange them" if is_place(lon, lat) else "Give decimal degrees (WGS 84)"
    raise PlacedError(place, f"latitude {lat:g} and longitude {lon:g} are not a place on Earth. {cure}")


def _readings(pairs: list[Point], area: LatLon) -> dict[str, list[LatLon]]:
    """The ways to read the pairs as degrees that put most of them in the area."""
    orders = {"longitude, latitude": [(y, x) for x, y in pairs], "latitude, longitude": pairs}
    return {
        order: places
        for order, places in orders.items()
        if all(is_place(*place) for place in places) and apart(typical(places), area) < MAX_REACH
    }


def _pairs_in_degrees(pairs: list[tuple[Slot, Point]], area: LatLon, remarks: list[str]) -> list[tuple[Slot, LatLon]]:
    """Beside real places a bare pair is metres, unless it is plainly degrees, as GIS tools write X and Y."""
    readings = _readings([pair for _, pair in pairs], area)
    cure = f"To be sure, write {HOW_TO_WRITE} or use lat and lon columns; for metres, give their origin as `geo`"
    if len(readings) > 1:
        raise PlacedError(pairs[0][0].place, f"beside real places, this could be degrees in either order. {cure}")
    order, places = next(iter(readings.items()), ("metres east and north of the middle of those places", []))
    remarks.append(f"{len(pairs)} position(s) are x and y, beside real places, and are read as {order}. {cure}.")
    return [(slot, place) for (slot, _), place in zip(pairs, places, strict=False)]


def _too_large(real: list[tuple[Slot, LatLon]], geo: Geo | None) -> PlacedError:
    centre = (geo.lat, geo.lon) if geo else typical(place for _, place in real)
    slot, place = max(real, key=lambda found: apart(found[1], centre))
    origin = f"{'the origin' if geo else 'most other places'} (at {centre[0]:.1f}, {centre[1]:.1f})"
    far = f"latitude {place[0]:g}, longitude {place[1]:g} is {apart(place, centre) / 1000:,.0f} km from {origin}"
    if hint := swap_hint(place, centre):
        return PlacedError(slot.place, f"{far}; {hint}")
    reason = f"distances stay within 0.5% only up to {MAX_REACH / 1000:,.0f} km from its middle"
    return PlacedError(slot.place, f"{far}. The area is too large: {reason}. Correct or remove the far places")
