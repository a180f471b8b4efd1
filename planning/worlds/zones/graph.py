"""The visibility graph of the zones' corners, and the shortest ways through it."""

import math
from typing import NamedTuple

import numpy as np

from covey.planning.travel import Point
from covey.planning.worlds.arrays import Table
from covey.planning.worlds.zones.outline import Indexes, Outline


class Sight(NamedTuple):
    """The corners at which a shortest way from a point can first turn, and how far they are."""

    corners: Indexes
    lengths: Table

    def least(self, onward: Table) -> Table:
        """For each column of `onward`, which has a row for each corner, the shortest way by one of these."""
        ways = onward[self.corners]
        ways += self.lengths[:, None]
        least: Table = ways.min(axis=0, initial=math.inf)
        return least


class VisibilityGraph:
    def __init__(self, outline: Outline, extent: float) -> None:
        self._outline = outline
        # Sums of multiples of this are exact, so a length does not depend on the order in which it was worked out.
        self._quantum = 2.0 ** (math.frexp(extent)[1] - 45)
        self.corners: list[Point] = [(x, y) for x, y in outline.corners.T.tolist()]
        self._between = self._edges()
        self._sights = [Sight(ends, row[ends]) for row in self._between for ends in np.isfinite(row).nonzero()]
        self._shorten()

    def straight(self, point: Point, targets: Table) -> Table:
        lengths: Table = np.sqrt((targets[0] - point[0]) ** 2 + (targets[1] - point[1]) ** 2)
        return np.ceil(lengths / self._quantum) * self._quantum

    def sight_from(self, point: Point) -> Sight:
        return self._sight(point, self._outline.grazed_from(point).nonzero()[0])

    def to_corners(self, sight: Sight) -> Table:
        return sight.least(self._between)

    def turns(self, origin: Sight, target: Sight) -> list[Point]:
        """The corners on the shortest way that has any."""
        left, sight, turns = self.to_corners(target), origin, []
        last_legs = dict(zip(target.corners.tolist(), target.lengths.tolist(), strict=True))
        for _ in self.corners:
            corner = int(sight.corners[(sight.lengths + left[sight.corners]).argmin()])
            turns.append(self.corners[corner])
            if last_legs.get(corner, math.inf) <= left[corner]:
                break
            sight = self._sights[corner]
        return turns

    def _sight(self, point: Point, candidates: Indexes) -> Sight:
        places = self._outline.corners[:, candidates]
        is_seen = ~self._outline.hidden(point, places)
        return Sight(candidates[is_seen], self.straight(point, places[:, is_seen]))

    def _edges(self) -> Table:
        """The straight lines that graze a zone at both ends."""
        count = len(self.corners)
        grazed = np.array([self._outline.grazed_from(corner) for corner in self.corners], bool).reshape(count, count)
        lengths = np.full((count, count), math.inf)
        for number, candidates in enumerate(np.triu(grazed & grazed.T, 1)):
            ends, legs = self._sight(self.corners[number], candidates.nonzero()[0])
            # Where two zones touch, two corners are one point. With no length, `turns` could go to and fro there.
            lengths[number, ends] = lengths[ends, number] = np.maximum(legs, self._quantum)
        return lengths

    def _shorten(self) -> None:
        """Bellman-Ford for all corners at once, to and fro, since neighbours along a zone are listed in turn."""
        between, order = self._between, list(enumerate(self._sights))
        np.fill_diagonal(between, 0.0)
        unread = np.ones(
            between.shape, bool
        )  # by corner and neighbour: that one's ways are shorter than when last read
        is_settled = False
        while not is_settled:
            is_settled = True
            for corner, (ends, legs) in order:
                is_news = unread[corner, ends]
                if is_news.any():
                    unread[corner] = False
                    ways = Sight(ends[is_news], legs[is_news]).least(between)
                    if (ways < between[corner]).any():
                        np.minimum(between[corner], ways, out=between[corner])
                        unread[ends, corner], is_settled = True, False
            order.reverse()
