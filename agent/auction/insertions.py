"""An upper bound on every bid at once: numpy over all tasks and all gaps in the route."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from covey.planning.model import Task
from covey.planning.plan import Member, Problem, Visit
from covey.planning.travel import Point, distance
from covey.planning.validity import SLACK


class Gap(NamedTuple):
    """The room between two visits. A promised time never moves, so a new visit must fit inside."""

    origin: Point
    free_at: float
    target: Point | None  # None after the last visit, for an agent with no home
    due: float
    length: float  # the distance flown across it now
    mates_before: tuple[int, ...]
    mates_after: tuple[int, ...] | None


def gaps_in(problem: Problem, member: Member, route: Sequence[Visit]) -> list[Gap]:
    gaps, place, free_at, mates = [], member.position, member.free_at, member.mates
    for visit in route:
        task = problem.tasks[visit.task]
        spot = visit.position or task.position
        gaps.append(Gap(place, free_at, spot, visit.start, distance(place, spot), mates, visit.mates))
        place, free_at, mates = spot, visit.start + task.duration, visit.mates
    way_home = member.way_home(place) if route or member.away else 0.0
    return [*gaps, Gap(place, free_at, member.home, member.return_by, way_home, mates, None)]


def _best_share(task: Task, carried: int) -> float:
    return task.score * max(task.alpha(size) * min(carried, size) / size for size in range(1, len(task.sensors) + 1))


class Insertions:
    def __init__(self, problem: Problem, member: Member) -> None:
        """Keeps the tasks that the member has a sensor for and can reach in time."""
        self._member = member
        self.keys = [key for key, task in problem.tasks.items() if self._is_in_reach(task)]
        rows = [
            (*task.position, task.radius, task.t_start, task.t_end, task.duration, task.decay, task.cost, share)
            for task in map(problem.tasks.__getitem__, self.keys)
            for share in [_best_share(task, len(member.sensors.intersection(task.sensors)))]
        ]
        self._columns = np.array(rows, float).reshape(-1, 9).T.copy()

    def _is_in_reach(self, task: Task) -> bool:
        member = self._member
        way = distance(member.position, task.position) - task.radius
        in_time = member.free_at + way / member.speed <= min(task.t_end, member.return_by) + SLACK
        affordable = way * member.travel_cost <= member.resources + SLACK
        return in_time and affordable and not member.sensors.isdisjoint(task.sensors)

    def bounds(self, gaps: Sequence[Gap], budget: float) -> np.ndarray:
        """By gap and task, the most that a bid could be whatever the mates do; -inf where the task cannot fit."""
        x, y, radius, t_start, t_end, duration, decay, cost, share = self._columns
        speed, nowhere = self._member.speed, (math.nan, math.nan)
        ends = np.array([(*gap.origin, *(gap.target or nowhere), gap.free_at, gap.due, gap.length) for gap in gaps])
        origin_x, origin_y, target_x, target_y, free_at, due, length = ends.T[:, :, None]
        way_in = np.maximum(np.hypot(x - origin_x, y - origin_y) - radius, 0.0)
        way_out = np.fmax(np.hypot(x - target_x, y - target_y) - radius, 0.0)  # fmax turns nowhere into 0
        start = np.maximum(free_at + way_in / speed, t_start)
        spend = cost + self._member.travel_cost * np.maximum(way_in + way_out - length, 0.0)
        fit = (start <= t_end + SLACK) & (start + duration + way_out / speed <= due + SLACK) & (spend <= budget + SLACK)
        return np.where(fit, share * np.exp(decay * (t_start - start)) - spend, -np.inf)
