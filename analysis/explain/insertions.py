"""What stands between each agent and one more task.

Every test is generous: it lets later visits slip as far as their windows allow, asks no mate to wait, and charges
nothing for merging. So an obstacle that is found is real, while finding none proves nothing.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covey.analysis.check import Findings, motion
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.explain.gaps import Gap, RouteGaps
from covey.analysis.explain.limits import open_span, out_of_action
from covey.analysis.result import AgentRecord, Result
from covey.planning.model import Agent, Task
from covey.planning.worlds import Window, task_windows, world_of

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

MOST_WAYS_ROUND_ZONES = 200  # to one task. Beyond that, straight lines stand in for them


class Obstacle(IntEnum):
    """The first that applies to an agent. Those up to BUDGET hold whatever else the agent does."""

    SENSOR = 0
    NO_WAY = 1
    FAILED = 2
    WINDOW = 3
    RETURN = 4
    ENDURANCE = 5
    BUDGET = 6
    HORIZON = 7
    FAILED_LATER = 8
    SCHEDULE = 9
    SORTIE = 10
    RESOURCES = 11
    NONE = 12


@dataclass(frozen=True, slots=True)
class Feasibility:
    """One task as each agent faces it, by the agent's place in the scenario."""

    obstacles: NDArray[np.int8]
    usable: dict[str, Flags]  # by sensor: carried, and working when the agent could first be there
    arrival: Floats  # if it went straight there
    start: Floats  # its earliest start with its other visits kept
    detour: Floats  # the least travel cost that the task adds to those
    delays: Flags  # there is no place for it unless another visit moves


class _BestGaps(NamedTuple):
    has_time: Flags
    start: Floats  # infinite if no gap has both the time and the endurance
    detour: Floats
    delays: Flags


class Insertions:
    def __init__(self, result: Result, found: Findings) -> None:
        self.found, self.timeline, self.planned = found, found.timeline, result.kind == "plan"
        self.ground, records = found.ground, {record.id: record for record in result.agents}
        self.records = [records[name] for name in self.timeline.agents]
        self.agents = list(map(self._as_bound, self.timeline.agents.values(), self.records))
        self.index = {agent.id: index for index, agent in enumerate(self.agents)}
        self.world = world_of(result.scenario.environment, self.agents)
        self.carried = Counter(sensor for agent in self.agents for sensor in set(agent.sensors))
        limits = attrgetter("speed", "travel_cost", "resources", "return_by", "endurance")
        self.speed, self.rate, self.resources, self.return_by, self.endurance = np.array([*map(limits, self.agents)]).T
        self.origin = np.array([agent.position for agent in self.agents])
        self.home = np.array([agent.home or agent.position for agent in self.agents])
        self.has_home = np.array([agent.home is not None for agent in self.agents])
        self.joined = np.array([self.timeline.joined.get(agent.id, 0.0) for agent in self.agents])
        self.lost = np.array([out_of_action(record, self.timeline, self.planned) for record in self.records])
        self.lifetimes: dict[str, Floats] = {}
        self._read_routes(found)

    def windows(self, task: Task) -> Sequence[Window]:
        """The task's own, as far as they are open."""
        opens, closes = open_span(task, self.found)
        narrowed = ((max(first, opens), min(last, closes)) for first, last in task_windows(task))
        return [(first, last) for first, last in narrowed if first <= last + TOLERANCE]

    def feasibility(self, task: Task) -> Feasibility:
        windows = np.array([*self.windows(task), (math.inf, math.inf)])
        outward, homeward = self._to(task, self.origin), np.where(self.has_home, self._from(task, self.home), 0.0)
        arrival = self._first_arrival(task, outward)
        earliest = _first_within(windows, arrival)
        lifetimes = {sensor: self._lifetime(sensor) for sensor in task.sensors}
        last_start = np.maximum.reduce(list(lifetimes.values())) - task.duration + TOLERANCE
        # In a table, the way by another place may be shorter than the direct one.
        best = self._best_gaps(task, windows, arrival if self.ground.table is None else self.joined, last_start)
        earliest, round_trip = np.minimum(earliest, best.start), outward + homeward
        sortie = np.minimum(outward, np.where(self.has_home, self._to(task, self.home), math.inf)) + homeward
        alone = np.isinf(best.start) | (self.ground.table is None)
        conditions = [
            np.isneginf(last_start),
            alone & np.isinf(round_trip),
            (earliest > last_start) & np.isfinite(earliest),
            np.isinf(earliest),
            alone & (earliest + task.duration + homeward / self.speed > self.return_by + TOLERANCE),
            alone & (sortie / self.speed + task.duration > self.endurance + TOLERANCE),
            alone & (self.rate * _finite(round_trip) + task.cost > self.resources + TOLERANCE),
            self.full,
            ~best.has_time & (last_start < windows[max(len(windows) - 2, 0), 1]),
            ~best.has_time,
            np.isinf(best.start),
            best.detour + task.cost > self.left + TOLERANCE,
        ]
        obstacles = np.vstack([*conditions, np.ones_like(self.full)]).argmax(axis=0).astype(np.int8)
        usable = {sensor: earliest + task.duration <= until + TOLERANCE for sensor, until in lifetimes.items()}
        return Feasibility(obstacles, usable, arrival, best.start, best.detour, best.delays)

    def carriers(self, sensors: Sequence[str]) -> Flags:
        return np.asarray(np.maximum.reduce([self._lifetime(sensor) for sensor in sensors]) > -math.inf)

    def _as_bound(self, agent: Agent, record: AgentRecord) -> Agent:
        """A failure excuses an agent from going home."""
        excused = agent.id in self.timeline.outages or record.stuck is not None
        return agent.model_copy(update={"home": None, "return_by": math.inf}) if excused else agent

    def _read_routes(self, found: Findings) -> None:
        pairs = list(zip(self.agents, self.records, strict=True))
        routes = [
            RouteGaps(*pair, found, self.world, lost) for pair, lost in zip(pairs, self.lost.tolist(), strict=True)
        ]
        self.full = np.array([self.planned and len(record.visits) == agent.horizon for agent, record in pairs])
        # Travel is counted from visit to visit: a mission's track may have wandered.
        spent = [found.costs[agent.id].images + found.costs[agent.id].mates for agent in self.agents]
        self.left = self.resources - spent - self.rate * _finite(np.array([route.length for route in routes]))
        table = np.array([gap for route in routes for gap in route.gaps], dtype=np.float64)
        self.gaps = dict(zip(Gap._fields, np.ascontiguousarray(table.T), strict=True))
        self.before = np.column_stack([self.gaps["x"], self.gaps["y"]])
        self.after = np.column_stack([self.gaps["next_x"], self.gaps["next_y"]])
        self.owner = np.repeat(np.arange(len(routes)), [len(route.gaps) for route in routes])
        self.first_gap = np.searchsorted(self.owner, np.arange(len(routes)))
        self.gaps["endurance"][np.array([route.has_time_to_turn_round() for route in routes])[self.owner]] = math.inf

    def _first_arrival(self, task: Task, outward: Floats) -> Floats:
        """Nobody sets out for a task before it appears."""
        if (appeared := self.timeline.appeared.get(task.id)) is None:
            return np.asarray(self.joined + outward / self.speed)
        places = [
            motion.position_at(record.track, appeared) if record.track else agent.position
            for agent, record in zip(self.agents, self.records, strict=True)
        ]
        return np.asarray(np.maximum(self.joined, appeared) + self._to(task, np.array(places)) / self.speed)

    def _best_gaps(self, task: Task, windows: Floats, not_before: Floats, last_start: Floats) -> _BestGaps:
        gaps, speed, last_start = self.gaps, self.speed[self.owner], last_start[self.owner]
        inward, onward = self._to(task, self.before), np.where(gaps["leads_on"], self._from(task, self.after), 0.0)
        start = _first_within(windows, np.maximum(not_before[self.owner], gaps["free_at"] + inward / speed))
        rest = task.duration + _finite(onward) / speed
        has_time = np.isfinite(start + onward) & (start <= last_start) & (start + rest <= gaps["due"] + TOLERANCE)
        has_time &= gaps["passed_at"] >= self._not_passed_before(task)[self.owner]
        added = np.maximum(_finite(inward + onward) - gaps["saved"], 0.0)
        fits = has_time & (added / speed + task.duration <= gaps["endurance"] + TOLERANCE)
        unmoved = _first_within(windows, np.maximum(start, gaps["left_at"] + inward / speed))
        is_spare = fits & (unmoved <= last_start) & np.isfinite(unmoved)
        is_spare &= unmoved + rest <= np.minimum(gaps["due"], gaps["passed_at"]) + TOLERANCE
        detour = self._least(added * self.rate[self.owner], fits)
        return _BestGaps(self._any(has_time), self._least(start, fits), detour, ~self._any(is_spare))

    def _not_passed_before(self, task: Task) -> Floats:
        """In each route, the task cannot go before a visit that was made before it appeared, or that it follows."""
        times = np.full(len(self.agents), self.timeline.appeared.get(task.id, -math.inf))
        for image in (image for rule in task.after or () for image in self.found.counted.get(rule.task, ())):
            times[self.index[image.agent]] = max(times[self.index[image.agent]], image.start + TOLERANCE)
        return times

    def _any(self, by_gap: Flags) -> Flags:
        return np.logical_or.reduceat(by_gap, self.first_gap)

    def _least(self, by_gap: Floats, allowed: Flags) -> Floats:
        return np.minimum.reduceat(np.where(allowed, by_gap, math.inf), self.first_gap)

    def _to(self, task: Task, places: Floats) -> Floats:
        """From each place to the nearest point from which the task may be imaged, or less."""
        if self.ground.table or (self.ground.zones and not task.radius and len(places) <= MOST_WAYS_ROUND_ZONES):
            return self.world.lengths(list(map(tuple, places.tolist())), [task.position])[:, 0]
        across, up = places[:, 0] - task.position[0], places[:, 1] - task.position[1]
        return np.asarray(np.maximum(np.sqrt(across * across + up * up) - task.radius, 0.0))

    def _from(self, task: Task, places: Floats) -> Floats:
        if self.ground.table is None:
            return self._to(task, places)
        return np.asarray(self.world.lengths([task.position], places.tolist())[0])

    def _lifetime(self, sensor: str) -> Floats:
        """Until when each agent has this sensor: minus infinity if it never had."""
        if sensor not in self.lifetimes:
            broken = self.timeline.broken
            own = [broken.get((a.id, sensor), math.inf) if sensor in a.sensors else -math.inf for a in self.agents]
            self.lifetimes[sensor] = np.minimum(own, self.lost)
        return self.lifetimes[sensor]


def _first_within(windows: Floats, times: Floats) -> Floats:
    """The last of `windows` lies at infinity."""
    return np.asarray(np.maximum(times, windows[np.searchsorted(windows[:, 1], times - TOLERANCE), 0]))


def _finite(lengths: Floats) -> Floats:
    """Zero where there is no way, which is tested apart."""
    return np.where(np.isinf(lengths), 0.0, lengths)
