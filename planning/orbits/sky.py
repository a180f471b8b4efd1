"""The turning Earth and the Sun, in SGP4's inertial frame (TEME), in kilometres. UT1 is taken as UTC."""

import math
from datetime import datetime

import numpy as np
from numpy.typing import NDArray
from sgp4.propagation import gstime

from covey.planning.model import Task

Array = NDArray[np.float64]  # of vectors, it has a row for each of x, y and z
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Vector = tuple[float, float, float]

EARTH_RADIUS = 6378.137  # at the equator
ECCENTRICITY_SQUARED = 6.69437999014e-3  # of WGS 84
EARTH_SPIN = 7.2921158553e-5  # radians a second
DAY = 86_400.0
UNIX_EPOCH, J2000 = 2_440_587.5, 2_451_545.0  # as Julian dates


def dot(a: Array, b: Array) -> Array:
    product: Array = a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    return product


def vertical(task: Task) -> Vector:
    """Straight up from the target, in the frame that turns with the Earth."""
    lon, lat = map(math.radians, task.position)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def earth_fixed(task: Task) -> Vector:
    x, y, z = vertical(task)
    curvature, height = EARTH_RADIUS / math.sqrt(1 - ECCENTRICITY_SQUARED * z * z), (task.alt or 0.0) / 1000
    return (curvature + height) * x, (curvature + height) * y, (curvature * (1 - ECCENTRICITY_SQUARED) + height) * z


class Sky:
    """Times are seconds from `start`."""

    def __init__(self, start: datetime) -> None:
        days, seconds = divmod(start.timestamp(), DAY)
        self.midnight, self.day_fraction = UNIX_EPOCH + days, seconds / DAY  # apart, to keep their precision
        self.sidereal_angle: float = gstime(self.midnight) + EARTH_SPIN * seconds

    def to_earth_fixed(self, inertial: Array, times: Array) -> Array:
        angle = self.sidereal_angle + EARTH_SPIN * times
        cos, sin = np.cos(angle), np.sin(angle)
        x, y, z = inertial
        return np.array([cos * x + sin * y, cos * y - sin * x, z])

    def sun(self, times: Array) -> Array:
        """Its direction, by the Astronomical Almanac's short series, which is good to 0.01 degrees."""
        days = self.midnight - J2000 + self.day_fraction + times / DAY
        anomaly = np.radians(357.528 + 0.9856003 * days)
        longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
        obliquity = np.radians(23.439 - 4e-7 * days)
        northward = np.sin(longitude)
        return np.array([np.cos(longitude), northward * np.cos(obliquity), northward * np.sin(obliquity)])
