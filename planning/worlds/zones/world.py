"""The shortest ways between any points among zones."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from covey.planning.environment import Zone
from covey.planning.model import Task
from covey.planning.travel import Point, distance, toward
from covey.planning.worlds.arrays import Table
from covey.planning.worlds.world import World
from covey.planning.worlds.zones.area import Area
from covey.planning.worlds.zones.graph import Sight, VisibilityGraph
from covey.planning.worlds.zones.outline import Outline

LARGEST_TABLE = 3000  # points, between all of which the lengths are kept
KEPT_POINTS = 12_000
KEPT_LEGS = 50_000
STAND_OFF_BEARINGS = 12  # tried round a task that cannot be reached


class _Place(NamedTuple):
    exit: Point  # where it joins the open plane
    way_out: float
    is_allowed: bool
    sight: Sight
    to_corners: Table


class ZonedPlane(World):
    """No way leads into a zone. From inside one, where a real vehicle may drift, the way is out by the nearest edge."""

    is_open_plane = False

    def __init__(self, zones: Sequence[Zone]) -> None:
        self._area = Area(zones)
        self._outline = Outline(self._area.rings(), self._area.tolerance)
        self._graph = VisibilityGraph(self._outline, self._area.extent)
        self._place = lru_cache(KEPT_POINTS)(self._locate)
        self._leg = lru_cache(KEPT_LEGS)(lambda origin, target: float(self._between([origin], [target]).item()))
        self._numbers: dict[Point, int] = {}  # of the rows and columns of the table
        self._table: Table = np.empty((0, 0))
        self._most_asked = 0

    def allows(self, point: Point) -> bool:
        return self._place(point).is_allowed

    def length(self, origin: Point, target: Point) -> float:
        if origin == target:
            return 0.0
        if not self.allows(target):
            return math.inf
        if origin in self._numbers and target in self._numbers:
            return float(self._table.item(self._numbers[origin], self._numbers[target]))
        return self._leg(origin, target)

    def lengths(self, origins: Sequence[Point], targets: Sequence[Point]) -> Table:
        points = dict.fromkeys((*origins, *targets))
        if len(points) > LARGEST_TABLE:
            table = self._between(origins, targets)
        else:
            self._tabulate(list(points))
            table = self._table[np.ix_(*([self._numbers[point] for point in side] for side in (origins, targets)))]
        for column, target in enumerate(targets):
            if self._place(target).way_out:
                table[:, column] = table[:, column] if self.allows(target) else math.inf
                table[[origin == target for origin in origins], column] = 0.0
        return table

    def path(self, origin: Point, target: Point) -> tuple[Point, ...]:
        if origin == target or self.length(origin, target) == math.inf:
            return ()
        start, end = self._place(origin), self._place(target)
        is_hidden = self._outline.hidden(start.exit, np.array([end.exit]).T)[0]
        turns = self._graph.turns(start.sight, end.sight) if is_hidden else ()
        return tuple(point for point, _ in groupby((origin, start.exit, *turns, end.exit, target)))[1:-1]

    def stand_off(self, task: Task, origin: Point, offset: float) -> Point | None:
        centre = task.position
        spots = [toward(centre, origin, offset) if offset else centre]
        if offset and self.length(origin, spots[0]) > distance(origin, spots[0]) * (1 + 1e-9):
            spots += self._other_spots(centre, origin, offset)
        best = min(spots, key=lambda spot: self.length(origin, spot))
        return best if self.allows(best) and self.length(origin, best) < math.inf else None

    def _other_spots(self, centre: Point, origin: Point, offset: float) -> list[Point]:
        if turns := self.path(origin, centre):
            outside = [point for point in (origin, *turns) if distance(point, centre) >= offset]
            return [centre, *(toward(centre, point, offset) for point in outside[-1:])]
        bearings = (math.tau * number / STAND_OFF_BEARINGS for number in range(STAND_OFF_BEARINGS))
        around = [(centre[0] + offset * math.cos(angle), centre[1] + offset * math.sin(angle)) for angle in bearings]
        return [*around, toward(centre, self._place(centre).exit, offset)]

    def _locate(self, point: Point) -> _Place:
        exit_, is_allowed = self._area.exit(point)
        way_out = 0.0 if exit_ == point else float(self._graph.straight(point, np.array([exit_]).T)[0])
        sight = self._graph.sight_from(exit_)
        return _Place(exit_, way_out, is_allowed, sight, self._graph.to_corners(sight))

    def _tabulate(self, points: Sequence[Point]) -> None:
        """Moving vehicles bring new points without end, so now and then the table keeps only those asked for."""
        new = [point for point in points if point not in self._numbers]
        self._most_asked = max(self._most_asked, len(points))
        if not new:
            return
        is_full = len(self._numbers) + len(new) > min(2 * self._most_asked + 100, LARGEST_TABLE)
        old = [point for point in points if point in self._numbers] if is_full else list(self._numbers)
        rows = [self._numbers[point] for point in old]
        table = np.pad(self._table[np.ix_(rows, rows)], (0, len(new)))
        table[len(old) :] = self._between(new, old + new, is_triangle=True)
        self._table = np.tril(table) + np.tril(table, -1).T
        self._numbers = {point: number for number, point in enumerate(old + new)}

    def _between(self, origins: Sequence[Point], targets: Sequence[Point], is_triangle: bool = False) -> Table:
        """The same both ways. In a triangle the origins are the last targets, and a row ends at its own."""
        starts, ends = [self._place(point) for point in origins], [self._place(point) for point in targets]
        exits = np.array([end.exit for end in ends], float).reshape(-1, 2).T.copy()
        table = np.zeros((len(starts), len(ends)))
        onward = np.array([end.to_corners for end in ends]).reshape(len(ends), len(self._graph.corners)).T.copy()
        for row, start in enumerate(starts):
            width = len(ends) - (len(starts) - row if is_triangle else 0)
            straight = self._graph.straight(start.exit, exits[:, :width])
            is_hidden = self._outline.hidden(start.exit, exits[:, :width])
            table[row, :width] = np.where(is_hidden, start.sight.least(onward[:, :width]), straight)
        return table + np.add.outer([start.way_out for start in starts], [end.way_out for end in ends])
