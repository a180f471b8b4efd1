"""What stands between each agent and one more task.

Every test is generous: it lets later visits slip as far as their windows allow, asks no mate to wait, and charges
nothing for merging. So an obstacle that is found is real, while finding none proves nothing.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covey.analysis.check import Findings, motion
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.result import AgentRecord, Result
from covey.planning.model import Agent, Task
from covey.planning.travel import distance

Floats = NDArray[np.float64]


class Obstacle(IntEnum):
    """The first that applies to an agent. Those up to BUDGET hold whatever else the agent does."""

    SENSOR = 0
    FAILED = 1
    WINDOW = 2
    RETURN = 3
    BUDGET = 4
    HORIZON = 5
    CUT_SHORT = 6
    SCHEDULE = 7
    RESOURCES = 8
    NONE = 9


@dataclass(frozen=True, slots=True)
class Prospect:
    """One task as each agent faces it, by the agent's place in the scenario."""

    obstacles: NDArray[np.int8]
    usable: dict[str, NDArray[np.bool_]]  # by sensor: carried, and working when the agent could first be there
    earliest: Floats  # its start if it flew straight there
    start: Floats  # its earliest start with its other visits kept
    detour: Floats  # the least travel cost that the task adds to those
    delays: NDArray[np.bool_]  # there is no place for it unless another visit moves


class _Gap(NamedTuple):
    """Where a visit could go: before, between or after the visits of one route."""

    owner: int
    x: float
    y: float
    free_at: float
    next_x: float
    next_y: float
    leads_on: bool  # false at the end of a route that has no home
    due: float  # the latest arrival at the next place
    saved: float  # the distance that is no longer flown
    left_at: float  # when the visit before really ends, which may be later than `free_at`
    passed_at: float  # the start of the next visit: a task that appears later cannot go here


class Openings:
    def __init__(self, result: Result, found: Findings) -> None:
        self.timeline, self.agents = found.timeline, tuple(found.timeline.agents.values())
        records = {record.id: record for record in result.agents}
        self.records = [records[agent.id] for agent in self.agents]
        planned = self.planned = result.kind == "plan"
        pairs = list(zip(self.agents, self.records, strict=True))
        # A failure excuses an agent from going home.
        self.bound = [
            agent.model_copy(update={"home": None, "return_by": math.inf})
            if agent.id in self.timeline.outages
            else agent
            for agent in self.agents
        ]
        self.carried = Counter(sensor for agent in self.agents for sensor in set(agent.sensors))
        self.speed = np.array([agent.speed for agent in self.agents])
        self.rate = np.array([agent.travel_cost for agent in self.agents])
        self.resources = np.array([agent.resources for agent in self.agents])
        self.return_by = np.array([agent.return_by for agent in self.bound])
        self.origin = np.array([agent.position for agent in self.agents])
        self.home = np.array([agent.home or (math.nan, math.nan) for agent in self.bound])
        self.full = np.array(
            [planned and agent.horizon is not None and len(own.visits) >= agent.horizon for agent, own in pairs]
        )
        self.left = self.resources - [self._committed(index, found) for index in range(len(pairs))]
        self.lost = np.array([self._lost_at(record) for record in self.records])
        gaps = np.array([gap for index in range(len(pairs)) for gap in self._gaps(index)], dtype=np.float64)
        self.gaps = dict(zip(_Gap._fields, np.ascontiguousarray(gaps.T), strict=True))
        self.owner = self.gaps["owner"].astype(np.intp)
        self.first_gap = np.searchsorted(self.owner, np.arange(len(pairs)))
        self.lifetimes: dict[str, Floats] = {}

    def prospect(self, task: Task) -> Prospect:
        closes = min(task.t_end, self.timeline.cancelled.get(task.id, math.inf)) + TOLERANCE
        outward, homeward = _short_of(task, *self.origin.T), np.nan_to_num(_short_of(task, *self.home.T))
        earliest = np.maximum(task.t_start, self._first_arrival(task, outward))
        lifetimes = {sensor: self._lifetime(sensor) for sensor in task.sensors}
        last_start = np.maximum.reduce(list(lifetimes.values())) - task.duration + TOLERANCE
        start, detour, delays = self._best_gaps(task, earliest, np.minimum(closes, last_start))
        conditions = [
            np.isneginf(last_start),
            (earliest > last_start) & (earliest <= closes),
            earliest > closes,
            earliest + task.duration + homeward / self.speed > self.return_by + TOLERANCE,
            self.rate * (outward + homeward) + task.cost > self.resources + TOLERANCE,
            self.full,
            np.isinf(start) & (last_start < closes),
            np.isinf(start),
            detour + task.cost > self.left + TOLERANCE,
        ]
        obstacles = np.vstack([*conditions, np.ones_like(self.full)]).argmax(axis=0).astype(np.int8)
        usable = {sensor: earliest + task.duration <= until + TOLERANCE for sensor, until in lifetimes.items()}
        return Prospect(obstacles, usable, earliest, start, detour, delays)

    def _first_arrival(self, task: Task, outward: Floats) -> Floats:
        """Nobody sets out for a task before it appears."""
        if (appeared := self.timeline.appeared.get(task.id)) is None:
            return np.asarray(outward / self.speed)
        places = [
            motion.position_at(record.track, appeared) if record.track else agent.position
            for agent, record in zip(self.agents, self.records, strict=True)
        ]
        return np.asarray(appeared + _short_of(task, *np.array(places).T) / self.speed)

    def _best_gaps(self, task: Task, earliest: Floats, last_start: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        gaps, speed = self.gaps, self.speed[self.owner]
        inward = _short_of(task, gaps["x"], gaps["y"])
        onward = _short_of(task, gaps["next_x"], gaps["next_y"]) * gaps["leads_on"]
        start = np.maximum(earliest[self.owner], gaps["free_at"] + inward / speed)
        fits = (start <= last_start[self.owner]) & (start + task.duration + onward / speed <= gaps["due"] + TOLERANCE)
        fits &= gaps["passed_at"] >= self.timeline.appeared.get(task.id, -math.inf)
        detour = np.maximum(inward + onward - gaps["saved"], 0.0) * self.rate[self.owner]
        unmoved = np.maximum(start, gaps["left_at"] + inward / speed)
        latest = np.minimum(gaps["due"], gaps["passed_at"]) - task.duration - onward / speed + TOLERANCE
        is_spare = fits & (unmoved <= np.minimum(latest, last_start[self.owner]))
        delays = ~np.logical_or.reduceat(is_spare, self.first_gap)
        return self._least(start, fits), self._least(detour, fits), delays

    def _least(self, by_gap: Floats, allowed: NDArray[np.bool_]) -> Floats:
        return np.minimum.reduceat(np.where(allowed, by_gap, math.inf), self.first_gap)

    def _lifetime(self, sensor: str) -> Floats:
        """Until when each agent has this sensor: minus infinity if it never had."""
        if sensor not in self.lifetimes:
            broken = self.timeline.broken
            own = [broken.get((a.id, sensor), math.inf) if sensor in a.sensors else -math.inf for a in self.agents]
            self.lifetimes[sensor] = np.minimum(own, self.lost)
        return self.lifetimes[sensor]

    def _lost_at(self, record: AgentRecord) -> float:
        if self.planned:
            return math.inf if record.alive else -1.0
        outages = self.timeline.outages.get(record.id)
        return outages[-1].start if outages and math.isinf(outages[-1].end) else math.inf

    def _committed(self, index: int, found: Findings) -> float:
        """What its visits cost along straight lines: a mission's track may have wandered."""
        agent = self.bound[index]
        costs, path = found.costs[agent.id], motion.planned_path(agent, self.records[index], self.timeline)
        return costs.images + costs.mates + agent.travel_cost * found.ground.length(path)

    def _gaps(self, index: int) -> Iterator[_Gap]:
        agent, visits = self.bound[index], self.records[index].visits
        stops = self._stops(agent, self.records[index])
        ends = [0.0, *(visit.start + self.timeline.tasks[visit.task].duration for visit in visits)]
        ahead, due, passed_at = agent.home, agent.return_by, math.inf
        for position in reversed(range(len(stops))):
            spot, free_at = stops[position]
            leg = distance(spot, ahead) if ahead else 0.0
            saved = leg if visits else 0.0
            yield _Gap(
                index, *spot, free_at, *(ahead or spot), ahead is not None, due, saved, ends[position], passed_at
            )
            if position:
                visit = visits[position - 1]
                task = self.timeline.tasks[visit.task]
                fails = self._lost_at(self.records[index]) - task.duration
                due = min(task.t_end, due - leg / agent.speed - task.duration, max(fails, visit.start))
                ahead, passed_at = spot, visit.start

    def _stops(self, agent: Agent, record: AgentRecord) -> list[tuple[tuple[float, float], float]]:
        """Each place of the route, and the earliest time at which the agent could leave it."""
        stops = [(agent.position, 0.0)]
        for visit in record.visits:
            task, spot = self.timeline.tasks[visit.task], motion.spot_of(visit, self.timeline)
            arrival = stops[-1][1] + distance(stops[-1][0], spot) / agent.speed
            start = max(arrival, task.t_start, self.timeline.appeared.get(task.id, 0.0))
            stops.append((spot, start + task.duration))
        return stops


def _short_of(task: Task, xs: Floats, ys: Floats) -> Floats:
    """The distance from each place to the edge of the task's radius."""
    across, up = xs - task.position[0], ys - task.position[1]
    return np.maximum(np.sqrt(across * across + up * up) - task.radius, 0.0)
