"""What a map of a result shows: agents, routes, tasks, visits and zones."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from covey.analysis.check.motion import flown_path, planned_path
from covey.analysis.export.lines import cut_at_date_line, unwrapped, with_points_between
from covey.analysis.export.selection import Properties, Selection
from covey.analysis.result import AgentRecord
from covey.planning.environment import Zone
from covey.planning.travel import Point

CIRCLE_CORNERS = 72


class Feature(NamedTuple):
    kind: str
    name: str
    shape: Literal["Point", "LineString", "Polygon"] | None  # none for a place in a table
    parts: list[list[Point]]  # in the selection's coordinates; a line has several if it crosses the date line
    properties: Properties


def features_of(selection: Selection) -> Iterator[Feature]:
    for record in () if selection.is_in_orbit else selection.records:
        agent = selection.agents[record.id]
        about = {"agent": agent.id, "sensors": "+".join(agent.sensors)}
        yield _point(selection, "agent", agent.id, agent.position, about)
        if not selection.scenario.places:
            yield from _route(selection, record)
    for task in selection.tasks:
        yield _point(selection, "task", task.id, task.position, selection.outcome(task))
    for record in selection.records:
        for values, spot in selection.visits(record):
            yield _point(selection, "visit", f"{record.id} {values['order']}: {values['task']}", spot, values)
    for zone in selection.scenario.zones or ():
        ring = _line(selection, _outline(zone))
        yield Feature(
            "zone", zone.id, "Polygon", [unwrapped(ring) if selection.is_on_earth else ring], {"zone": zone.id}
        )


def _point(selection: Selection, kind: str, name: str, point: Point, properties: Properties) -> Feature:
    if place := selection.place_name(point):
        return Feature(kind, name, None, [], properties | place)
    return Feature(kind, name, "Point", [[selection.coordinates(point)]], properties)


def _route(selection: Selection, record: AgentRecord) -> Iterator[Feature]:
    agent, found = selection.agents[record.id], selection.found
    path = flown_path(record) if selection.result.kind == "mission" else planned_path(agent, record, found.timeline)
    if len(path := [point for point, _ in groupby(path)]) > 1:
        line, costs = _line(selection, path), found.costs[record.id]
        totals = {"distance": round(costs.distance, 6), "cost": round(costs.total, 6)}
        parts = cut_at_date_line(line) if selection.is_on_earth else [line]
        yield Feature("route", agent.id, "LineString", parts, {"agent": agent.id, "alive": record.alive} | totals)


def _line(selection: Selection, path: Sequence[Point]) -> list[Point]:
    geo = selection.scenario.geo
    return [selection.coordinates(point) for point in (with_points_between(path, geo) if geo else path)]


def _outline(zone: Zone) -> list[Point]:
    """Closed and anticlockwise, as GeoJSON and KML want it."""
    corners = list(zone.polygon or ())
    if zone.position and zone.radius:
        (x, y), angles = zone.position, (math.tau * n / CIRCLE_CORNERS for n in range(CIRCLE_CORNERS))
        corners = [(x + zone.radius * math.cos(angle), y + zone.radius * math.sin(angle)) for angle in angles]
    ring = corners if corners[0] == corners[-1] else [*corners, corners[0]]
    is_clockwise = sum((end[0] - start[0]) * (end[1] + start[1]) for start, end in pairwise(ring)) > 0
    return ring[::-1] if is_clockwise else ring
