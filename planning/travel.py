"""How far apart places are, and how one gets between them: straight lines on a plane."""

import math

Point = tuple[float, float]

# Room for rounding: half of what an outside check allows, and two steps of a float as large as Unix seconds.
SLACK = 4e-7

distance = math.dist


def along(origin: Point, target: Point, fraction: float) -> Point:
    """The place reached after `fraction` of the way."""
    if fraction >= 1:
        return target
    return origin[0] + (target[0] - origin[0]) * fraction, origin[1] + (target[1] - origin[1]) * fraction


def toward(origin: Point, target: Point, reach: float) -> Point:
    """The place reached after covering `reach` of the way, or the target if that is nearer."""
    length = distance(origin, target)
    return target if reach >= length else along(origin, target, max(reach, 0.0) / length)
