"""Distances and zones, worked out from the scenario alone."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from covey.planning.environment import Zone
from covey.planning.travel import Point
from covey.scenarios.scenario import Scenario


class Ground:
    def __init__(self, scenario: Scenario) -> None:
        self.zones = scenario.zones or ()
        self.table = scenario.places.distances if scenario.places else None
        self._cores: dict[float, list[tuple[Any, float]]] = {}

    def distance(self, origin: Point, target: Point) -> float:
        """In a straight line, or by the table. Infinite where there is no way."""
        if self.table is None or origin == target:
            return math.dist(origin, target)
        row, column = int(origin[0]), int(target[0])
        listed = 0 <= row < len(self.table) and 0 <= column < len(self.table)
        given = self.table[row][column] if listed else None
        return math.inf if given is None else given

    def length(self, path: Sequence[Point]) -> float:
        return sum(map(self.distance, path, path[1:]), 0.0)

    def entries(self, path: Sequence[Point], depth: float) -> list[tuple[int, str]]:
        """Each straight piece of the path, by its number, with each zone that it enters by more than `depth`."""
        if not self.zones or len(path) < 2:
            return []
        import shapely

        if depth not in self._cores:
            self._cores[depth] = [_core(zone, depth) for zone in self.zones]
        shapes, reaches = zip(*self._cores[depth], strict=True)
        pieces = shapely.linestrings(list(pairwise(path)))
        zones, entering = shapely.STRtree(pieces).query(shapes, predicate="dwithin", distance=reaches)
        return sorted((int(piece), self.zones[zone].id) for piece, zone in zip(entering, zones, strict=True))


def _core(zone: Zone, depth: float) -> tuple[Any, float]:
    """A shape, and how far from it a path must stay. Part of a zone is always left, or a thin wall could be crossed."""
    import shapely

    if zone.position and zone.radius:
        return shapely.Point(zone.position), max(zone.radius - depth, zone.radius / 2)
    area = shapely.make_valid(shapely.Polygon(zone.polygon))
    return area.buffer(-min(depth, area.area / area.length / 2) if area.length else 0.0), 0.0
