"""Real places: a local plane, in metres, for positions given as latitude and longitude."""

import math
from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from covey.planning.model import NUMERIC, Spec
from covey.planning.travel import Point

EQUATOR_RADIUS = 6_378_137.0  # WGS 84
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS = 6_371_008.8
# The plane stretches by (angle ** 2) / 6 across the line to its centre: 0.41% at this distance.
MAX_REACH = 1_000_000.0

Latitude = Annotated[float, Field(ge=-90, le=90), NUMERIC]
Longitude = Annotated[float, Field(ge=-180, le=360), NUMERIC]  # some data sets count from 0 to 360
LatLon = tuple[float, float]
Vector = tuple[float, float, float]


def _on_earth(lat: float, lon: float) -> Vector:
    """The place in metres from the centre of the Earth."""
    phi, lam = math.radians(lat), math.radians(lon)
    across = EQUATOR_RADIUS / math.sqrt(1 - ECCENTRICITY_SQUARED * math.sin(phi) ** 2)
    ring = across * math.cos(phi)
    return ring * math.cos(lam), ring * math.sin(lam), across * (1 - ECCENTRICITY_SQUARED) * math.sin(phi)


def _lat_lon_of(place: Vector) -> LatLon:
    """Where the line from the centre of the Earth to `place` meets the surface."""
    x, y, z = place
    return math.degrees(math.atan2(z, (1 - ECCENTRICITY_SQUARED) * math.hypot(x, y))), math.degrees(math.atan2(y, x))


def middle(places: Iterable[LatLon]) -> LatLon:
    """The middle of the box around the places. Working in space makes the date line and the poles ordinary."""
    x, y, z = ((min(axis) + max(axis)) / 2 for axis in zip(*(_on_earth(*place) for place in places), strict=True))
    return _lat_lon_of((x, y, z))


def typical(places: Iterable[LatLon]) -> LatLon:
    """Where most of the places are, whatever a few outliers do."""
    x, y, z = (sorted(axis)[len(axis) // 2] for axis in zip(*(_on_earth(*place) for place in places), strict=True))
    return _lat_lon_of((x, y, z))


def apart(one: LatLon, other: LatLon) -> float:
    """Roughly how many metres lie between two places, anywhere on Earth."""
    chord = math.dist(_on_earth(*one), _on_earth(*other))
    return 2 * MEAN_RADIUS * math.asin(min(chord / (2 * MEAN_RADIUS), 1.0))


def is_place(lat: float, lon: float) -> bool:
    return -90 <= lat <= 90 and -180 <= lon <= 360


def swap_hint(place: LatLon, others: LatLon) -> str | None:
    """Says so if `place` would be far nearer to `others` with its two numbers exchanged."""
    lat, lon = place
    if not is_place(lon, lat) or (swapped := apart((lon, lat), others)) > apart(place, others) / 5:
        return None
    return f"latitude and longitude look swapped, here or in the rest: exchanged, it is {swapped / 1000:,.0f} km away"


def _dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


class Geo(Spec):
    """The origin of the plane: x is metres east of it, and y metres north.

    The projection is azimuthal and equidistant, on the sphere that touches the ellipsoid at the origin.
    """

    lat: Latitude
    lon: Longitude

    def _axes(self) -> tuple[Vector, Vector, Vector]:
        phi, lam = math.radians(self.lat), math.radians(self.lon)
        east = -math.sin(lam), math.cos(lam), 0.0
        north = -math.sin(phi) * math.cos(lam), -math.sin(phi) * math.sin(lam), math.cos(phi)
        up = math.cos(phi) * math.cos(lam), math.cos(phi) * math.sin(lam), math.sin(phi)
        return east, north, up

    def _centre(self, up: Vector) -> Vector:
        x, y, z = _on_earth(self.lat, self.lon)
        return x - MEAN_RADIUS * up[0], y - MEAN_RADIUS * up[1], z - MEAN_RADIUS * up[2]

    def to_plane(self, lat: float, lon: float) -> Point:
        """Rounded to a millimetre, which hides the last bits in which machines' sines differ."""
        axes = self._axes()
        place, centre = _on_earth(lat, lon), self._centre(axes[2])
        ray = place[0] - centre[0], place[1] - centre[1], place[2] - centre[2]
        east, north, up = (_dot(ray, axis) for axis in axes)
        reach, bearing = MEAN_RADIUS * math.atan2(math.hypot(east, north), up), math.atan2(north, east)
        return round(reach * math.cos(bearing), 3) + 0.0, round(reach * math.sin(bearing), 3) + 0.0

    def to_lat_lon(self, point: Point) -> LatLon:
        """Rounded to seven decimals, which is about a centimetre."""
        east, north, up = self._axes()
        angle, bearing = math.hypot(*point) / MEAN_RADIUS, math.atan2(point[1], point[0])
        local = math.sin(angle) * math.cos(bearing), math.sin(angle) * math.sin(bearing), math.cos(angle)
        dx, dy, dz = (_dot(local, (east[axis], north[axis], up[axis])) for axis in range(3))
        x, y, z = self._centre(up)
        # With z stretched the ellipsoid is a sphere, and the ray meets it where a quadratic is zero.
        stretch = 1 / math.sqrt(1 - ECCENTRICITY_SQUARED)
        start, ray = (x, y, z * stretch), (dx, dy, dz * stretch)
        a, b, c = _dot(ray, ray), _dot(start, ray), _dot(start, start) - EQUATOR_RADIUS**2
        length = (math.sqrt(b * b - a * c) - b) / a
        lat, lon = _lat_lon_of((x + length * dx, y + length * dy, z + length * dz))
        return round(lat, 7) + 0.0, round(lon, 7) + 0.0
