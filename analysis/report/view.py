"""What the page draws, as plain data. Agents and tasks are referred to by their place in its lists."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC
from itertools import product
from typing import Any

from covey.analysis.check.motion import Fix, spot_of
from covey.analysis.check.sorties import sorties_of
from covey.analysis.explain import Evidence, Explanation, explain_agent, explain_task, summary
from covey.analysis.explain.wording import event_text, number
from covey.analysis.report.layout import lay_out
from covey.analysis.report.tracks import corners, moves, planned_track, quiet_spans
from covey.analysis.result import AgentRecord, VisitRecord
from covey.planning.model import Agent, Task
from covey.planning.travel import Point
from covey.protocol.events import Cancel, Heal, Join, NewTask, Partition

Data = dict[str, Any]

MESH_CELLS = 8
ROWS_SHOWN = 200
FAULTS_SHOWN = 20
SAMPLE_SECONDS = 2.0  # for how long after a sample of the history the fleet counts as busy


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
        self.layout = lay_out(self.scenario.places) if self.scenario.places else []
        self.agent_index = {name: index for index, name in enumerate(evidence.agents)}
        self.task_index = {name: index for index, name in enumerate(self.timeline.tasks)}

    def whole(self) -> Data:
        evidence, network = self.evidence, self.scenario.network
        tasks = [self._task(task) for task in self.timeline.tasks.values()]
        agents = [self._agent(agent, evidence.records[agent.id]) for agent in evidence.agents.values()]
        orbits = self._put_in_orbit(agents) if evidence.in_orbit else None
        sampled = [sample.seconds for sample in self.result.history]
        bounds = self._bounds(tasks, agents)
        return {
            "name": self.scenario.name,
            "kind": self.result.kind,
            "method": self.scenario.settings.method,
            "running": evidence.running,
            "converged": self.result.converged,
            "cut_short": bool(self.result.cut_short),
            "figures": list(self._figures()),
            "headline": summary.headline(evidence),
            "notes": list(summary.notes(evidence)),
            "faults": [] if evidence.running else evidence.findings.faults[:FAULTS_SHOWN],
            "reasons": summary.REASONS,
            **self._times(agents),
            **self._scenery(),
            "orbits": orbits,
            "bounds": bounds,
            "geo": self._mesh(bounds),
            "agents": agents,
            "tasks": tasks,
            "range": network.range if network.edges is None and not self.layout else None,
            "links": [pair for link in self.result.links if len(pair := self._agents(link)) == 2],
            "partitions": list(self._partitions()),
            "events": list(self._events()),
            "quiet_history": quiet_spans(((time, time + SAMPLE_SECONDS) for time in sampled), max(sampled, default=0)),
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
        if stats.takeoff_s is not None:
            yield "to set off", f"{stats.takeoff_s:.2f} s"
        yield "messages", f"{stats.messages:,}"

    def _task(self, task: Task) -> Data:
        images = self.evidence.findings.counted.get(task.id, ())
        data: Data = {
            "id": task.id,
            "at": self._drawn(task.position),
            "group": task.group,
            "score": task.score,
            "radius": 0.0 if self.layout else task.radius,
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
        track, limited = self._track(agent, record), agent.endurance < math.inf
        return {
            "id": agent.id,
            "sensors": agent.sensors,
            "home": agent.home and self._drawn(agent.home),
            "track": track,
            "moves": moves(track),
            "sorties": sorties_of(agent, record, self.timeline, self.evidence.findings.ground) if limited else [],
            "joined": self.timeline.joined.get(agent.id),
            "stuck": record.stuck,
            "visits": [self._visit(agent, visit) for visit in record.visits],
            "outages": down if record.alive or self.evidence.flown else [(0.0, None)],
            "broken": [
                self.timeline.broken[key] for s in agent.sensors if (key := (agent.id, s)) in self.timeline.broken
            ],
            "why": None if self.evidence.running else explanation_data(explain_agent(self.evidence, agent.id)),
        }

    def _visit(self, agent: Agent, visit: VisitRecord) -> Data:
        team, counted = self.evidence.team(visit.task), self.evidence.findings.counted.get(visit.task, ())
        return {
            "task": self.task_index[visit.task],
            "start": visit.start,
            "end": self.timeline.end_of(visit),
            "at": self._drawn(spot_of(visit, self.timeline)),
            "stands_off": visit.position is not None,
            "stopped": visit.stopped is not None,
            "joint": len(team) > 1 and agent.id in team,
            "wasted": not any((image.agent, image.start) == (agent.id, visit.start) for image in counted),
        }

    def _put_in_orbit(self, agents: Sequence[Data]) -> Data:
        from covey.analysis.report.orbits import WorldMap

        world_map = WorldMap(self.evidence.schedules)
        for index, agent in enumerate(agents):
            agent.update(world_map.satellite(index))
        return world_map.backdrop()

    def _track(self, agent: Agent, record: AgentRecord) -> list[Fix]:
        if record.track:
            return corners(record.track)
        planned = planned_track(agent, record, self.evidence.findings)
        return corners([(time, *self._drawn((x, y))) for time, x, y in planned])

    def _drawn(self, point: Point) -> Point:
        return self.layout[int(point[0])] if self.layout else point

    def _bounds(self, tasks: Sequence[Data], agents: Sequence[Data]) -> list[float]:
        if self.evidence.in_orbit:
            return [-180, -90, 180, 90]
        points = [*(fix[1:] for agent in agents for fix in agent["track"]), *(task["at"] for task in tasks)]
        xs, ys = zip(*points, *(agent["home"] for agent in agents if agent["home"]), *self.layout, strict=True)
        return [min(xs), min(ys), max(xs), max(ys)]

    def _times(self, agents: Sequence[Data]) -> Data:
        activity = [(visit["start"], visit["end"]) for agent in agents for visit in agent["visits"]]
        activity += [(event.at, event.at) for event in self.timeline.events]
        ends = [stop for _, stop in activity]
        if not (self.evidence.in_orbit and self.evidence.unfinished):
            ends += [agent["track"][-1][0] for agent in agents]
        end, start = max(ends, default=0.0), self.scenario.start
        activity += [span for agent in agents for span in agent["moves"]]
        return {
            "end": end,
            "quiet": [] if self.evidence.in_orbit else quiet_spans(activity, end),
            # The page writes clock times as if they were UTC, so this zero holds the time zone too.
            "clock": start and {"zero": start.replace(tzinfo=UTC).timestamp()},
        }

    def _scenery(self) -> Data:
        zones, places, index = self.scenario.zones or (), self.scenario.places, self.task_index
        order = ((rule.task, task.id) for task in self.timeline.tasks.values() for rule in task.after or ())
        return {
            "zones": [{"id": z.id, "polygon": z.polygon, "at": z.position, "radius": z.radius} for z in zones],
            "places": places and [{"id": name, "at": at} for name, at in zip(places.names, self.layout, strict=True)],
            "order": [(index[first], index[then]) for first, then in order if first in index],
        }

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
