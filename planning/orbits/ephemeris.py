"""Where satellites are: a table from SGP4, and cubic interpolation that is good to a few centimetres."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from covey.planning.errors import InputError
from covey.planning.model import Agent
from covey.planning.orbits.sky import DAY, EARTH_RADIUS, EARTH_SPIN, Array, Indices, Sky, Vector, dot

STEP = 15.0  # seconds between rows; the first row is one step before time zero
DECAYED = 6  # SGP4's error code
Number = TypeVar("Number", float, Array)


def _cubic_weights(part: Number) -> tuple[Number, Number, Number, Number]:
    """Of four rows, for a time that is `part` of the way from the second to the third."""
    inner, outer = part * (part - 1) / 6, (part + 1) * (part - 2) / 2
    return inner * (2 - part), outer * (part - 1), -outer * part, inner * (part + 1)


def propagate(agent: Agent, sky: Sky, times: Array) -> tuple[Array, Array]:
    """Its positions and velocities."""
    if not agent.orbit:
        raise InputError(f"agent {agent.id} has no orbit, but others have: give every agent one")
    dates = np.full(len(times), sky.midnight), sky.day_fraction + times / DAY
    errors, positions, velocities = Satrec.twoline2rv(*agent.orbit).sgp4_array(*dates)
    failed = np.flatnonzero((errors != 0) | ~np.isfinite(positions).all(axis=1))
    if len(failed):
        code, time = errors[failed[0]], max(times[failed[0]], 0.0)
        fault = (
            "has decayed" if code == DECAYED else f"has decayed or is wrong ({SGP4_ERRORS.get(code, 'no position')})"
        )
        raise InputError(f"satellite {agent.id}: at {time:g} s its orbit {fault}: use newer elements, or leave it out")
    return positions.T, velocities.T


class Ephemeris:
    def __init__(self, agents: Sequence[Agent], sky: Sky, until: float) -> None:
        self.sky, self.until = sky, until
        times = np.arange(-1, math.ceil(until / STEP) + 3, dtype=np.float64) * STEP
        self.rows = len(times)
        self.table = np.empty((3, len(agents) * self.rows))  # one satellite after another
        self.sight_rates: list[
            float
        ] = []  # the fastest that a line of sight to the ground can turn, in degrees a second
        for number, agent in enumerate(agents):
            positions, velocities = propagate(agent, sky, times)
            self.table[:, number * self.rows : (number + 1) * self.rows] = positions
            speed = np.sqrt(dot(velocities, velocities)) + EARTH_SPIN * EARTH_RADIUS
            height = np.maximum(np.sqrt(dot(positions, positions)) - EARTH_RADIUS, 1.0)
            self.sight_rates.append(math.degrees((speed / height).max()))
        self._axes = [axis.data for axis in self.table]

    def positions(self, satellites: Indices | int, times: Array) -> Array:
        steps = np.floor(times / STEP)
        first = satellites * self.rows + steps.astype(np.int64)
        found = np.zeros((3, len(first)))
        for row, weight in enumerate(_cubic_weights(times / STEP - steps)):
            found += self.table.take(first + row, axis=1) * weight
        return found

    def position(self, satellite: int, time: float) -> Vector:
        steps = min(max(int(time / STEP), 0), self.rows - 4)
        row, (a, b, c, d) = satellite * self.rows + steps, _cubic_weights(time / STEP - steps)
        x, y, z = (a * axis[row] + b * axis[row + 1] + c * axis[row + 2] + d * axis[row + 3] for axis in self._axes)
        return x, y, z
