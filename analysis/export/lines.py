"""Lines on the plane as a map must be given them, since it joins points straight in longitude and latitude."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from covey.planning.travel import Point, along, distance
from covey.scenarios.geo import Geo

LARGEST_ERROR = 1.0  # metres between the line that is drawn and the one that is flown
LONGEST_PIECE = 10_000.0  # metres: a longer one may be right at its middle and wrong elsewhere
HALF_THE_EARTH = 2e7  # metres: the projection means nothing beyond


def with_points_between(path: Sequence[Point], geo: Geo) -> list[Point]:
    return [path[0], *(point for start, end in pairwise(path) for point in _halved(start, end, geo))]


def _halved(start: Point, end: Point, geo: Geo) -> Iterator[Point]:
    length, middle = distance(start, end), along(start, end, 0.5)
    if 2 * LARGEST_ERROR < length < HALF_THE_EARTH and (
        length > LONGEST_PIECE or distance(_drawn_middle(start, end, geo), middle) > LARGEST_ERROR / 2
    ):
        yield from _halved(start, middle, geo)
        yield from _halved(middle, end, geo)
    else:
        yield end


def _drawn_middle(start: Point, end: Point, geo: Geo) -> Point:
    (lat, lon), (end_lat, end_lon) = geo.to_lat_lon(start), geo.to_lat_lon(end)
    return geo.to_plane((lat + end_lat) / 2, lon + math.remainder(end_lon - lon, 360) / 2)


def cut_at_date_line(line: Sequence[Point]) -> list[list[Point]]:
    """Maps would otherwise draw a crossing the long way round the world (RFC 7946, section 3.1.9)."""
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = round(lat + (next_lat - lat) * (edge - lon) / span, 7) if span else lat
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts


def unwrapped(ring: Sequence[Point]) -> list[Point]:
    """An area on the date line stays in one piece, with longitudes beyond 180."""
    first = ring[0][0]
    return [(lon if abs(lon - first) <= 180 else lon + math.copysign(360, first), lat) for lon, lat in ring]
