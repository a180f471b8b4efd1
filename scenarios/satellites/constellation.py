"""Walker constellations: circular orbits of one height and inclination, in evenly spaced planes."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime

from sgp4.earth_gravity import wgs72

from covey.scenarios.satellites.elements import Satellite, lines_of
from covey.scenarios.walker import Walker


def constellation(walker: Walker, epoch: datetime) -> Iterator[Satellite]:
    """Each is named by its plane and its place in that plane, from 1-1."""
    per_plane, radius = walker.satellites // walker.planes, wgs72.radiusearthkm + walker.altitude_km
    shared = {
        "INCLINATION": walker.inclination,
        "MEAN_MOTION": math.sqrt(wgs72.mu / radius**3) * 86_400 / math.tau,
        **dict.fromkeys(("ECCENTRICITY", "ARG_OF_PERICENTER", "BSTAR"), 0.0),
    }
    for number in range(walker.satellites):
        plane, slot = divmod(number, per_plane)
        own = {
            "RA_OF_ASC_NODE": walker.node + (180 if walker.star else 360) * plane / walker.planes,
            "MEAN_ANOMALY": 360 * (slot / per_plane + walker.phasing * plane / walker.satellites),
        }
        lines = lines_of(number + 1, epoch.astimezone(UTC), shared | own)
        yield Satellite(f"{plane + 1}-{slot + 1}", str(number + 1), lines)
