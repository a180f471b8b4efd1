"""Coordinates for a table of places, which has none, such that near places are drawn near."""

import math

import numpy as np
from numpy.typing import NDArray

from covey.planning.environment import Places
from covey.planning.travel import Point

Floats = NDArray[np.float64]

PIVOTS = 40
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def lay_out(places: Places) -> list[Point]:
    """By Pivot MDS (Brandes and Pich, 2006), on the shortest ways with their directions ignored."""
    table = np.array([[math.inf if way is None else way for way in row] for row in places.distances], dtype=float)
    squares = _from_pivots(np.minimum(table, table.T)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(table), 2))
    points[:, : len(values[:2])] = vectors[:, :2] * np.sqrt(values[:2])
    # A small spiral parts places that would be drawn on one spot.
    turns, size = GOLDEN_ANGLE * np.arange(len(table)), float(np.ptp(points)) or 1.0
    spiral = np.sqrt(np.arange(len(table)) / len(table))[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    return [(x, y) for x, y in (points / size + 0.04 * spiral).round(5).tolist()]


def _from_pivots(table: Floats) -> Floats:
    """A column of distances for each pivot, which is the place furthest from those before."""
    columns = [_shortest_ways(table, 0)]
    while len(columns) < min(PIVOTS, len(table)):
        columns.append(_shortest_ways(table, int(np.min(columns, axis=0).argmax())))
    ways = np.column_stack(columns)
    return np.where(np.isinf(ways), 1.5 * ways[np.isfinite(ways)].max() or 1.0, ways)


def _shortest_ways(table: Floats, origin: int) -> Floats:
    """Dijkstra's algorithm."""
    ways, settled = np.full(len(table), math.inf), np.zeros(len(table), dtype=bool)
    ways[origin] = 0.0
    for _ in table:
        nearest = np.where(settled, math.inf, ways).argmin()
        settled[nearest] = True
        np.minimum(ways, ways[nearest] + table[nearest], out=ways)
    return ways
