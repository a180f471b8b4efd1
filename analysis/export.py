"""A result for other tools: its visits as CSV, or its routes, tasks and visits as GeoJSON."""

import csv
import io
import json
import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any

from covey.analysis.check import Findings
from covey.analysis.check.credit import score_of
from covey.analysis.check.motion import flown_path, planned_path, spot_of
from covey.analysis.result import AgentRecord, Result, VisitRecord
from covey.planning.travel import Point
from covey.scenarios.spreadsheet import as_text

Json = dict[str, Any]

VISIT_COLUMNS = ("agent", "order", "task", "sensors", "mates", "start", "end", "earned")


def to_csv(result: Result, found: Findings) -> str:
    geo, out = result.scenario.geo, io.StringIO()
    writer = csv.writer(out)
    writer.writerow([*VISIT_COLUMNS, *(("latitude", "longitude") if geo else ("x", "y"))])
    for values, spot in _visits(result, found):
        cells = [as_text(value) if isinstance(value, str) else value for value in values.values()]
        writer.writerow([*cells, *(geo.to_lat_lon(spot) if geo else spot)])
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel takes UTF-8 for a code page


def to_geojson(result: Result, found: Findings) -> str:
    features = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in _features(result, found))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _visits(result: Result, found: Findings) -> Iterator[tuple[Json, Point]]:
    for record in result.agents:
        for order, visit in enumerate(record.visits, 1):
            task, credited = found.timeline.tasks[visit.task], found.credited.get(visit.task, ())
            own = [image for image in credited if (image.agent, image.start) == (record.id, visit.start)]
            earned = sum((task.image_score(len(credited), image.start, image.offset) for image in own), 0.0)
            names = "+".join(visit.sensors), "+".join(_mates(result, found, record, visit))
            numbers = (round(number, 6) for number in (visit.start, visit.start + task.duration, earned))
            values = record.id, order, task.id, *names, *numbers
            yield dict(zip(VISIT_COLUMNS, values, strict=True)), spot_of(visit, found.timeline)


def _mates(result: Result, found: Findings, record: AgentRecord, visit: VisitRecord) -> Sequence[str]:
    if result.kind == "mission":
        return visit.mates
    return sorted({image.agent for image in found.taken.get(visit.task, ())} - {record.id})


def _features(result: Result, found: Findings) -> Iterator[Json]:
    geo, agents = result.scenario.geo, {agent.id: agent for agent in result.scenario.agents}

    def coordinates(point: Point) -> Point:
        return geo.to_lat_lon(point)[::-1] if geo else point

    def feature(kind: str, path: Sequence[Point], properties: Json) -> Json:
        line = [coordinates(point) for point in path]
        geometry = _line(_cut_at_date_line(line) if geo else [line]) if line[1:] else _geometry("Point", line[0])
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | properties}

    for record in result.agents:
        agent, costs = agents[record.id], found.costs[record.id]
        yield feature("agent", [agent.position], {"agent": agent.id, "sensors": "+".join(agent.sensors)})
        path = flown_path(record) if result.kind == "mission" else planned_path(agent, record, found.timeline)
        if len(path := [point for point, _ in groupby(path)]) > 1:
            totals = {"distance": round(costs.distance, 6), "cost": round(costs.total, 6)}
            yield feature("route", path, {"agent": agent.id, "alive": record.alive} | totals)
    for task in found.timeline.tasks.values():
        images = found.credited.get(task.id, ())
        asked = {"task": task.id, "sensors": "+".join(task.sensors), "score": task.score}
        team = "+".join(sorted({image.agent for image in images}))
        outcome = {"done": bool(images), "team": team, "earned": round(score_of(task, images), 6)}
        yield feature("task", [task.position], asked | outcome)
    for values, spot in _visits(result, found):
        yield feature("visit", [spot], values)


def _geometry(kind: str, coordinates: object) -> Json:
    return {"type": kind, "coordinates": coordinates}


def _line(parts: list[list[Point]]) -> Json:
    return _geometry("MultiLineString", parts) if len(parts) > 1 else _geometry("LineString", parts[0])


def _cut_at_date_line(line: Sequence[Point]) -> list[list[Point]]:
    """Maps would otherwise draw a crossing the long way round the world (RFC 7946, section 3.1.9)."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = round(lat + (next_lat - lat) * (edge - lon) / span, 7) if span else lat
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts
