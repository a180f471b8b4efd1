"""Lines of sight, and the time that it takes to turn from one to another."""

import math

from covey.planning.model import Slew, Task
from covey.planning.orbits.ephemeris import Ephemeris
from covey.planning.orbits.sky import EARTH_SPIN, Vector, earth_fixed

ANGLE_MARGIN = 1e-4  # degrees added to every slew: more than the ephemeris can be out
PROBE_STEP = 0.5  # seconds between the starts that are tried, in a scenario with no time step


def _unit(x: float, y: float, z: float) -> Vector:
    length = math.sqrt(x * x + y * y + z * z)
    return x / length, y / length, z / length


def line_of_sight(ephemeris: Ephemeris, satellite: int, task: Task, time: float) -> Vector:
    (x, y, z), (above_x, above_y, above_z) = earth_fixed(task), ephemeris.position(satellite, time)
    angle = ephemeris.sky.sidereal_angle + EARTH_SPIN * time
    cos, sin = math.cos(angle), math.sin(angle)
    return _unit(cos * x - sin * y - above_x, sin * x + cos * y - above_y, z - above_z)


def nadir(ephemeris: Ephemeris, satellite: int, time: float) -> Vector:
    x, y, z = ephemeris.position(satellite, time)
    return _unit(-x, -y, -z)


def slew_time(slew: Slew, origin: Vector, target: Vector) -> float:
    """To accelerate, coast, brake and settle."""
    cosine = origin[0] * target[0] + origin[1] * target[1] + origin[2] * target[2]
    angle = math.degrees(math.acos(max(-1.0, min(cosine, 1.0)))) + ANGLE_MARGIN
    acceleration = slew.acceleration or math.inf
    if angle * acceleration < slew.rate * slew.rate:
        return 2 * math.sqrt(angle / acceleration) + slew.settle
    return angle / slew.rate + slew.rate / acceleration + slew.settle


def catch_up(ephemeris: Ephemeris, satellite: int, slew: Slew) -> float:
    """The most lateness that a second of waiting can make up: the second itself, and the target's drift."""
    return 1 + ephemeris.sight_rates[satellite] / slew.rate
