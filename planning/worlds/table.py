"""Places joined by a table of distances: roads, or the rooms of a building."""

import math
from collections.abc import Sequence

import numpy as np

from covey.planning.environment import Places
from covey.planning.model import Task
from covey.planning.travel import Point
from covey.planning.worlds.arrays import Table
from covey.planning.worlds.world import World


class DistanceTable(World):
    """Place number n is the point (n, 0)."""

    is_open_plane = has_stand_off = False

    def __init__(self, places: Places) -> None:
        self._table = np.array([[math.inf if way is None else way for way in row] for row in places.distances], float)
        np.fill_diagonal(self._table, 0.0)

    def length(self, origin: Point, target: Point) -> float:
        return float(self._table.item(int(origin[0]), int(target[0])))

    def lengths(self, origins: Sequence[Point], targets: Sequence[Point]) -> Table:
        return self._table[np.ix_([int(x) for x, _ in origins], [int(x) for x, _ in targets])]

    def stand_off(self, task: Task, origin: Point, offset: float) -> Point | None:
        return task.position
