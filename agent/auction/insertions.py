"""Where a route has room, and an upper bound on every bid at once: numpy over all tasks and all gaps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from covey.planning.model import Task
from covey.planning.plan import Problem, Visit, last_leg_length, spot_of
from covey.planning.sorties import back_home
from covey.planning.travel import SLACK, Point, distance
from covey.planning.worlds import Departure
from covey.planning.worlds.arrays import Table, straight_lengths


class Gap(NamedTuple):
    """The room between two visits. A promised time never moves, so a new visit must fit inside."""

    departure: Departure
    target: Point | None  # the next visit, or home if that comes first; None at the end for an agent with no home
    due: float  # at the target
    length: float  # the distance flown to the target now
    mates_before: tuple[int, ...]
    following: Visit | None
    sortie_ends: float  # as it stands, if the following visit is in the same sortie; otherwise minus infinity


def gaps_in(problem: Problem, agent: int, route: Sequence[Visit]) -> list[Gap]:
    member, world = problem.members[agent], problem.world
    departures = [Departure(member.position, member.free_at)]
    for visit in route:
        task = problem.tasks[visit.task]
        departures.append(Departure(spot_of(problem, visit), visit.start + task.duration, task))
    mates = [member.mates, *(visit.mates for visit in route)]
    last_leg = last_leg_length(problem, member, route)
    gaps = [Gap(departures[-1], member.home, member.return_by, last_leg, mates[-1], None, -math.inf)]
    for number, visit in reversed(list(enumerate(route))):
        departure, onward = departures[number : number + 2]
        target, due, ends = onward.place, visit.start, gaps[-1].sortie_ends
        if visit.turnaround and member.home:
            due -= world.length(member.home, target) / member.speed + (member.turnaround or 0.0)
            target, ends = member.home, -math.inf
        elif ends == -math.inf:
            ends = back_home(world, member, onward)
        gaps.append(Gap(departure, target, due, world.length(departure.place, target), mates[number], visit, ends))
    return gaps[::-1]


def _best_share(task: Task, carried: int) -> float:
    return task.score * max(task.alpha(size) * min(carried, size) / size for size in range(1, len(task.sensors) + 1))


class Insertions:
    """For the tasks that an agent has a sensor for, and may be able to reach in time."""

    def __init__(self, problem: Problem, agent: int) -> None:
        self._member, self._world = member, world = problem.members[agent], problem.world
        tasks = {key: task for key, task in problem.tasks.items() if self._may_reach(task)}
        world.expect(tasks.values())
        self.keys: list[int] = []
        self._first_windows: list[int] = []  # by task: its first among the rows
        rows: list[tuple[float, ...]] = []  # by window
        for key, task in tasks.items():
            share = _best_share(task, len(member.sensors.intersection(task.sensors)))
            terms = len(self.keys), task.t_start, task.duration, task.decay, task.cost, share
            if windows := [window for window in world.windows(agent, task) if window[1] + SLACK >= member.free_at]:
                self.keys.append(key)
                self._first_windows.append(len(rows))
                rows += [(*window, *terms) for window in windows]
        self._windows = np.array(rows, float).reshape(-1, 8).T.copy()
        self._places = [tasks[key].position for key in self.keys]
        self._points = np.array(self._places, float).reshape(-1, 2)
        self._radius = np.array([tasks[key].radius * world.has_stand_off for key in self.keys])

    def _may_reach(self, task: Task) -> bool:
        member = self._member
        way = distance(member.position, task.position) - task.radius if self._world.has_stand_off else 0.0
        in_time = member.free_at + way / member.speed <= min(task.t_end, member.return_by) + SLACK
        affordable = way * member.travel_cost <= member.resources + SLACK
        return in_time and affordable and not member.sensors.isdisjoint(task.sensors)

    def bounds(self, gaps: Sequence[Gap], budget: float) -> Table:
        """By gap and task, the most that a bid could be whatever the mates do; -inf where the task cannot fit."""
        opens, closes, numbers, t_start, duration, decay, cost, share = self._windows
        speed, is_one_each = self._member.speed, len(numbers) == len(self.keys)
        way_in, way_out = (ways if is_one_each else ways[:, numbers.astype(int)] for ways in self._least_ways(gaps))
        free_at, due, length = np.array([(gap.departure.time, gap.due, gap.length) for gap in gaps]).T[:, :, None]
        start = np.maximum(free_at + way_in / speed, opens)
        with np.errstate(invalid="ignore"):  # where there is no way, which `fit` leaves out
            detour = way_in + way_out - length
            spend = cost + self._member.travel_cost * (np.maximum(detour, 0.0) if self._world.has_stand_off else detour)
            fit = (start <= closes + SLACK) & (start + duration + way_out / speed <= due + SLACK)
            fit &= (spend <= budget + SLACK) & np.isfinite(detour)
            bounds = np.where(fit, share * np.exp(decay * (t_start - start)) - spend, -np.inf)
        return bounds if is_one_each else np.maximum.reduceat(bounds, self._first_windows, axis=1)

    def _least_ways(self, gaps: Sequence[Gap]) -> tuple[Table, Table]:
        """By gap and task, there and onward. To a point that stands off, only the straight line bounds the way."""
        origins, targets = [gap.departure.place for gap in gaps], [gap.target or gap.departure.place for gap in gaps]
        straight = np.maximum(straight_lengths(origins + targets, self._points) - self._radius, 0.0)
        way_in, way_out = straight[: len(gaps)], straight[len(gaps) :]
        if not self._world.is_open_plane:
            way_in = np.where(self._radius, way_in, self._world.lengths(origins, self._places))
            way_out = np.where(self._radius, way_out, self._world.lengths(self._places, targets).T)
        way_out[[gap.target is None for gap in gaps]] = 0.0
        return way_in, way_out
