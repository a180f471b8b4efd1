"""Satellites, targets and the Sun in SGP4's inertial frame, in kilometres, with a row for each time.

Nothing is interpolated or shared with the planner. UT1 is taken as UTC.
"""

from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray
from sgp4.api import Satrec

from covey.planning.model import Task

Floats = NDArray[np.float64]

EQUATORIAL_RADIUS, POLAR_RADIUS = 6378.137, 6356.752314245  # WGS 84
J2000, J2000_JULIAN = datetime(2000, 1, 1, 12, tzinfo=UTC), 2_451_545.0
DAY, CENTURY = 86_400.0, 36_525.0


class Sky:
    def __init__(self, start: datetime) -> None:
        self._start = (start - J2000).total_seconds() / DAY

    def satellite(self, orbit: Satrec, times: Floats) -> Floats:
        """Not a number where SGP4 fails."""
        errors, places, _ = orbit.sgp4_array(np.full(len(times), J2000_JULIAN), self._days(times))
        return np.where(errors[:, None] == 0, places, np.nan)

    def target(self, task: Task, times: Floats) -> Floats:
        lon, lat = np.radians(task.position)
        reduced, height = (
            np.arctan2(POLAR_RADIUS * np.sin(lat), EQUATORIAL_RADIUS * np.cos(lat)),
            (task.alt or 0) / 1000,
        )
        from_axis = EQUATORIAL_RADIUS * np.cos(reduced) + height * np.cos(lat)
        north = np.full(len(times), POLAR_RADIUS * np.sin(reduced) + height * np.sin(lat))
        turned = lon + self._sidereal_angle(times)
        return np.column_stack([from_axis * np.cos(turned), from_axis * np.sin(turned), north])

    def sun(self, times: Floats) -> Floats:
        """Its direction, to a hundredth of a degree."""
        days = self._days(times)
        anomaly, obliquity = np.radians(357.528 + 0.9856003 * days), np.radians(23.439 - 4e-7 * days)
        along = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
        return np.column_stack([np.cos(along), np.sin(along) * np.cos(obliquity), np.sin(along) * np.sin(obliquity)])

    def is_eclipsed(self, orbit: Satrec, times: Floats) -> NDArray[np.bool_]:
        places, sun = self.satellite(orbit, times), self.sun(times)
        off_axis = np.linalg.norm(np.cross(places, sun), axis=1)
        return np.asarray(((places * sun).sum(axis=1) < 0) & (off_axis < EQUATORIAL_RADIUS))

    def _days(self, times: Floats) -> Floats:
        return self._start + times / DAY

    def _sidereal_angle(self, times: Floats) -> Floats:
        """Greenwich mean sidereal time, by the IAU's 1982 formula, which is in seconds."""
        seconds = np.polyval(
            [-6.2e-6, 0.093104, 876_600 * 3600 + 8_640_184.812866, 67_310.54841], self._days(times) / CENTURY
        )
        return np.asarray(2 * np.pi * (seconds % DAY) / DAY)


def degrees_between(one: Floats, other: Floats) -> Floats:
    cosine = (one * other).sum(axis=-1) / np.linalg.norm(one, axis=-1) / np.linalg.norm(other, axis=-1)
    return np.asarray(np.degrees(np.arccos(cosine.clip(-1, 1))))
