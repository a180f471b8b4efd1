"""All zones as one area with straight edges, and the way out for a point that lies in it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from covey.planning.environment import Zone
from covey.planning.travel import Point, distance
from covey.planning.worlds.arrays import Table

CIRCLE_SIDES = 32  # of the polygon round a circle: a way along it is 0.3% longer than the arc
MOST_CORNERS = 2500  # work and memory grow as their square, so a finer outline is simplified, outward
WIDEST_MARGIN = 0.005  # that simplifying may add, as a part of the extent of all zones
ON_EDGE = 1e-5  # a point no deeper than this in a zone counts as on its edge


class Exit(NamedTuple):
    """Where a point joins the open plane: at itself, unless it is in the area."""

    point: Point
    is_allowed: bool  # the way there enters no zone: it crosses only the margin between a zone and the area's edge


def _polygons(shape: Any) -> list[Any]:
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]


def _round_about(centre: Point, radius: float) -> Any:
    """A polygon whose sides touch the circle."""
    angles = (np.arange(CIRCLE_SIDES) + 0.5) * math.tau / CIRCLE_SIDES
    reach = radius / math.cos(math.pi / CIRCLE_SIDES)
    return shapely.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]) * reach + centre)


def _simplified(shape: Any, extent: float) -> Any:
    simple, margin = shape, WIDEST_MARGIN * extent / 256
    while shapely.get_num_coordinates(simple) > MOST_CORNERS and margin <= WIDEST_MARGIN * extent / 2:
        simple = shape.buffer(1.1 * margin, join_style="mitre").simplify(margin).union(shape)
        margin *= 2
    return simple


class Area:
    def __init__(self, zones: Sequence[Zone]) -> None:
        drawn = (shapely.make_valid(shapely.Polygon(zone.polygon)) for zone in zones if zone.polygon)
        self._drawn = shapely.union_all([part for shape in drawn for part in _polygons(shape)])
        circles = [(zone.position, zone.radius) for zone in zones if zone.position and zone.radius]
        self._centres = np.array([shapely.Point(centre) for centre, _ in circles], object)
        self._radii = np.array([radius for _, radius in circles])
        shape = shapely.union_all([self._drawn, *(_round_about(*circle) for circle in circles)])
        bounds = (0.0, 0.0, 1.0, 1.0) if shape.is_empty else shape.bounds
        self.extent = distance(bounds[:2], bounds[2:])
        # Far above rounding error, and far below what anybody measures.
        self.tolerance = max(1e-11 * self.extent, 64 * math.ulp(max(map(abs, bounds))))
        self._shape = _simplified(shape, self.extent)
        shapely.prepare(self._shape)

    def rings(self) -> list[Table]:
        """The corners of each outline and each hole, in the order that keeps the area on the left."""
        parts = (orient(part.simplify(self.tolerance / 4)) for part in _polygons(self._shape))
        return [np.array(ring.coords)[:-1] for part in parts for ring in (part.exterior, *part.interiors)]

    def exit(self, point: Point) -> Exit:
        if not shapely.contains_xy(self._shape, *point):
            return Exit(point, True)
        way_out = shapely.shortest_line(shapely.Point(point), self._shape.boundary)
        if way_out.length <= self.tolerance / 4:
            return Exit(point, True)
        in_circle = len(self._radii) and (shapely.distance(self._centres, way_out) < self._radii - ON_EDGE).any()
        return Exit(way_out.coords[1], not in_circle and way_out.intersection(self._drawn).length <= ON_EDGE)
