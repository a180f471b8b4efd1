"""A result as GPX: tasks are waypoints, planned routes are routes, and what was flown is a track."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from covey.analysis.check.motion import legs_of, spot_of
from covey.analysis.export.markup import add, degrees, document
from covey.analysis.export.selection import Selection
from covey.analysis.result import AgentRecord, VisitRecord
from covey.planning.travel import Point

NAMESPACES = {"xmlns": "http://www.topografix.com/GPX/1/1", "xmlns:covey": "urn:covey:gpx:1"}


def to_gpx(selection: Selection) -> str:
    selection.require_earth(".gpx")
    root = Element("gpx", {"version": "1.1", "creator": "covey"} | NAMESPACES)
    add(add(root, "metadata"), "name", selection.scenario.name)
    for task in selection.tasks:
        extensions = add(_add_point(selection, root, "wpt", task.position, None, task.id), "extensions")
        for key, value in ({"kind": "task"} | selection.outcome(task)).items():
            add(extensions, f"covey:{key}", value)
    is_flown = selection.result.kind == "mission" and not selection.is_in_orbit
    for record in selection.records:
        if is_flown and record.track:
            add(track := add(root, "trk"), "name", record.id)
            segment = add(track, "trkseg")
            for time, x, y in record.track:
                _add_point(selection, segment, "trkpt", (x, y), time, None)
        elif record.visits and not is_flown:
            add(route := add(root, "rte"), "name", record.id)
            for point, visit in _route_points(selection, record):
                _add_point(selection, route, "rtept", point, *((visit.start, visit.task) if visit else (None, None)))
    return document(root)


def _route_points(selection: Selection, record: AgentRecord) -> Iterator[tuple[Point, VisitRecord | None]]:
    agent, timeline = selection.agents[record.id], selection.found.timeline
    if selection.is_in_orbit:
        yield from ((spot_of(visit, timeline), visit) for visit in record.visits)
        return
    yield agent.position, None
    for path, visit in legs_of(agent, record, timeline):
        yield from ((point, None) for point in path[1:-1])
        yield path[-1], visit


def _add_point(
    selection: Selection, parent: Element, tag: str, point: Point, time: float | None, name: str | None
) -> Element:
    lon, lat = selection.coordinates(point)
    element = add(parent, tag, lat=degrees(lat), lon=degrees(-180 if lon == 180 else lon))
    if time is not None and (clock := selection.clock(time, in_utc=True)):
        add(element, "time", clock)
    if name:
        add(element, "name", name)
    return element
