"""The edges of the zones, and what can be seen past them.

Shapely would take seconds for the million lines between a thousand tasks. Sorting the targets by direction, as seen
from one point, tests each against only the few edges that lie that way.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from covey.planning.travel import Point
from covey.planning.worlds.arrays import Table

Indexes = NDArray[np.intp]
Flags = NDArray[np.bool_]
FULL_TURN = 4.0


def _direction(dx: Table, dy: Table) -> Table:
    """Rises with the angle, from -2 to 2, and is much cheaper."""
    direction: Table = np.copysign(1 - dx / (np.abs(dx) + np.abs(dy) + 1e-300), dy)
    return direction


def _ranges(firsts: Indexes, counts: Indexes) -> Indexes:
    """The numbers of each range, one range after another."""
    ends = counts.cumsum()
    numbers: Indexes = np.arange(ends[-1]) + (firsts - ends + counts).repeat(counts)
    return numbers


class Outline:
    """Arrays of points have a row for x and a row for y."""

    def __init__(self, rings: Sequence[Table], tolerance: float) -> None:
        points = np.concatenate([np.empty((0, 2)), *rings]).T
        numbers = np.split(np.arange(points.shape[1]), np.cumsum([len(ring) for ring in rings], dtype=int))
        self._next = np.concatenate([np.roll(ring, -1) for ring in numbers])
        along = points[:, self._next] - points
        normal_after = np.array([along[1], -along[0]]) / np.hypot(*along)
        normal_before = normal_after[:, self._next.argsort()]
        # Lines are tested against edges moved a little inward, so that one along an edge or over a corner is clear.
        mitre = (normal_before + normal_after) / np.maximum(1 + (normal_before * normal_after).sum(axis=0), 1e-6)
        self._starts = np.ascontiguousarray(points - tolerance * mitre)
        self._edges = np.ascontiguousarray(self._starts[:, self._next] - self._starts)
        is_convex = normal_before[0] * normal_after[1] > normal_before[1] * normal_after[0]
        self.corners: Table = np.ascontiguousarray(points[:, is_convex])  # a shortest way turns nowhere else
        self._normals = np.stack([normal_before[:, is_convex], normal_after[:, is_convex]])
        self._tolerance = tolerance

    def grazed_from(self, point: Point) -> Flags:
        """By corner, whether a line from the point touches the zone there without cutting it."""
        outside = self._normals[:, 0] * (point[0] - self.corners[0]) + self._normals[:, 1] * (
            point[1] - self.corners[1]
        )
        grazed: Flags = (outside.min(axis=0) <= 2 * self._tolerance) & (outside.max(axis=0) >= -2 * self._tolerance)
        return grazed

    def hidden(self, point: Point, targets: Table) -> Flags:
        """By target, whether the line to it enters a zone."""
        (edge_x, edge_y), count = self._edges, targets.shape[1]
        x, y = self._starts[0] - point[0], self._starts[1] - point[1]
        clearance = edge_x * y - edge_y * x
        facing = (clearance > 0).nonzero()[0]
        hidden = np.zeros(count, bool)
        if not count or not len(facing):
            return hidden
        directions = _direction(x, y)
        low, high = directions[self._next[facing]], directions[facing]
        high += FULL_TURN * (low - high > 1)
        x, y = targets[0] - point[0], targets[1] - point[1]
        directions = _direction(x, y)
        order = directions.argsort()
        twice_round = np.concatenate([directions[order], directions[order] + FULL_TURN])
        firsts = twice_round.searchsorted(low)
        counts = np.maximum(twice_round.searchsorted(high, "right") - firsts, 0)
        edge, target = facing.repeat(counts), order.take(_ranges(firsts, counts), mode="wrap")
        hidden[target[edge_x[edge] * y[target] - edge_y[edge] * x[target] > clearance[edge]]] = True
        return hidden
