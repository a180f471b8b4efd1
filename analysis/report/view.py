"""What the page draws, as plain data. Agents and tasks are referred to by their place in its lists."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any

from covey.analysis.check.motion import Fix, spot_of
from covey.analysis.explain import Evidence, Explanation, explain_agent, explain_task, summary
from covey.analysis.explain.wording import event_text, number
from covey.analysis.result import AgentRecord, VisitRecord
from covey.planning.model import Agent, Task
from covey.planning.travel import Point, distance
from covey.protocol.events import Cancel, Heal, Join, NewTask, Partition

Data = dict[str, Any]

MESH_CELLS = 8
ROWS_SHOWN = 200
FAULTS_SHOWN = 20


def view_of(evidence: Evidence) -> Data:
    """While the fleet runs, explanations are left out: the page asks for the one that it shows."""
    return _View(evidence).whole()


def explanation_data(explanation: Explanation) -> Data:
    tables = [
        {"title": table.title, "columns": table.columns, "rows": table.rows[:ROWS_SHOWN], "total": len(table.rows)}
        for table in explanation.tables
    ]
    return {"facts": explanation.facts, "headline": explanation.headline, "notes": explanation.notes, "tables": tables}


class _View:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.result, self.timeline = evidence, evidence.result, evidence.timeline
        self.scenario = self.result.scenario
        self.agent_index = {name: index for index, name in enumerate(evidence.agents)}
        self.task_index = {name: index for index, name in enumerate(self.timeline.tasks)}

    def whole(self) -> Data:
        evidence, network = self.evidence, self.scenario.network
        tasks = [self._task(task) for task in self.timeline.tasks.values()]
        agents = [self._agent(agent, evidence.records[agent.id]) for agent in evidence.agents.values()]
        bounds = self._bounds([fix[1:] for agent in agents for fix in agent["track"]])
        times = [agent["track"][-1][0] for agent in agents] + [event.at for event in self.timeline.events]
        return {
            "name": self.scenario.name,
            "kind": self.result.kind,
            "method": self.scenario.settings.method,
            "running": evidence.running,
            "converged": self.result.converged,
            "figures": list(self._figures()),
            "headline": summary.headline(evidence),
            "notes": list(summary.notes(evidence)),
            "faults": [] if evidence.running else evidence.findings.faults[:FAULTS_SHOWN],
            "reasons": summary.REASONS,
            "end": max(times),
            "bounds": bounds,
            "geo": self._mesh(bounds),
            "agents": agents,
            "tasks": tasks,
            "range": network.range if network.edges is None else None,
            "links": [pair for link in self.result.links if len(pair := self._agents(link)) == 2],
            "partitions": list(self._partitions()),
            "events": list(self._events()),
            "history": [sample.model_dump() for sample in self.result.history],
        }

    def _agents(self, names: Sequence[str]) -> list[int]:
        return [self.agent_index[name] for name in names if name in self.agent_index]

    def _figures(self) -> Iterator[tuple[str, str]]:
        found, stats = self.evidence.findings, self.result.stats
        yield "utility", number(found.utility)
        yield "tasks", f"{found.tasks_done:,} / {len(self.timeline.tasks):,}"
        yield "coalitions", f"{found.coalitions:,}"
        alive = sum(record.alive for record in self.result.agents)
        yield "agents alive", f"{alive:,} / {len(self.result.agents):,}"
        if stats.agreement_s:
            yield "to agree", f"{stats.agreement_s:.2f} s"
        yield "messages", f"{stats.messages:,}"

    def _task(self, task: Task) -> Data:
        images = self.evidence.findings.credited.get(task.id, ())
        data: Data = {
            "id": task.id,
            "at": task.position,
            "score": task.score,
            "radius": task.radius,
            "appears": self.timeline.appeared.get(task.id),
            "cancelled": self.timeline.cancelled.get(task.id),
            "done": max(image.start for image in images) + task.duration if images else None,
            "team": self._agents(self.evidence.team(task.id)),
        }
        if self.evidence.running:
            unserved = "cancelled" if task.id in self.timeline.cancelled else "pending"
            return data | {"reason": "done" if len(images) == len(task.sensors) else "partial" if images else unserved}
        explanation = explain_task(self.evidence, task.id)
        return data | {"reason": explanation.reason, "why": explanation_data(explanation)}

    def _agent(self, agent: Agent, record: AgentRecord) -> Data:
        outages = self.timeline.outages.get(agent.id, [])
        down = [(outage.start, outage.end if outage.end < math.inf else None) for outage in outages]
        track = record.track if self.evidence.flown else self._planned_track(agent, record)
        return {
            "id": agent.id,
            "sensors": agent.sensors,
            "home": agent.home,
            "track": _corners(track or [(0.0, *agent.position)]),
            "visits": [self._visit(agent, visit) for visit in record.visits],
            "outages": down if record.alive or self.evidence.flown else [(0.0, None)],
            "broken": [
                self.timeline.broken[key] for s in agent.sensors if (key := (agent.id, s)) in self.timeline.broken
            ],
            "why": None if self.evidence.running else explanation_data(explain_agent(self.evidence, agent.id)),
        }

    def _visit(self, agent: Agent, visit: VisitRecord) -> Data:
        team = self.evidence.team(visit.task)
        return {
            "task": self.task_index[visit.task],
            "start": visit.start,
            "end": visit.start + self.timeline.tasks[visit.task].duration,
            "at": spot_of(visit, self.timeline),
            "joint": len(team) > 1 and agent.id in team,
            "wasted": not self.evidence.earnings(agent.id, visit),
        }

    def _planned_track(self, agent: Agent, record: AgentRecord) -> list[Fix]:
        """An agent sets out as soon as it is free, and waits at the task."""
        track = [(0.0, *agent.position)]

        def reach(place: Point, *stay_until: float) -> None:
            time, *here = track[-1]
            track.append((time + distance(here, place) / agent.speed, *place))
            track.extend((until, *place) for until in stay_until if until > track[-1][0])

        for visit in record.visits:
            reach(spot_of(visit, self.timeline), visit.start + self.timeline.tasks[visit.task].duration)
        if agent.home and record.visits:
            reach(agent.home)
        return track

    def _bounds(self, visited: Sequence[Point]) -> list[float]:
        homes = [agent.home for agent in self.scenario.agents if agent.home]
        xs, ys = zip(*visited, *homes, *(task.position for task in self.timeline.tasks.values()), strict=True)
        return [min(xs), min(ys), max(xs), max(ys)]

    def _mesh(self, bounds: Sequence[float]) -> Data | None:
        """Latitudes and longitudes on a square around the map, between which the page interpolates."""
        if (geo := self.scenario.geo) is None:
            return None
        left, bottom, right, top = bounds
        side = 2 * max(right - left, top - bottom, 1000.0)
        x, y, step = (left + right - side) / 2, (bottom + top - side) / 2, side / MESH_CELLS
        grid = product(range(MESH_CELLS + 1), repeat=2)
        nodes = [geo.to_lat_lon((x + column * step, y + row * step)) for row, column in grid]
        return {"x": x, "y": y, "step": step, "cells": MESH_CELLS, "nodes": nodes}

    def _partitions(self) -> Iterator[Data]:
        changes = [event for event in self.timeline.events if isinstance(event, Partition | Heal)]
        for event, following in zip(changes, [*changes[1:], None], strict=False):
            if isinstance(event, Partition):
                groups = [self._agents(group) for group in event.groups]
                yield {"start": event.at, "end": following.at if following else None, "groups": groups}

    def _events(self) -> Iterator[Data]:
        for event in self.timeline.events:
            data: Data = {"at": event.at, "kind": event.kind, "text": event_text(event)}
            if isinstance(event, NewTask | Cancel):
                data["task"] = self.task_index.get(event.task.id if isinstance(event, NewTask) else event.task)
            elif not isinstance(event, Partition | Heal):
                data["agent"] = self.agent_index.get(event.agent.id if isinstance(event, Join) else event.agent)
            yield data


def _corners(track: Sequence[Fix]) -> list[Fix]:
    """The track without the fixes at which the velocity stays the same."""
    kept = [track[0]]
    for fix, following in pairwise(track[1:]):
        (t0, x0, y0), (t1, x1, y1), (t2, x2, y2) = kept[-1], fix, following
        part = (t1 - t0) / (t2 - t0) if t2 > t0 else 0.0
        if math.hypot(x0 + (x2 - x0) * part - x1, y0 + (y2 - y0) * part - y1) > 1e-9 * math.hypot(x2 - x0, y2 - y0):
            kept.append(fix)
    return [*kept, track[-1]] if len(track) > 1 else kept
