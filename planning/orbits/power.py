"""Eclipses, and a battery's charge over time."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from covey.planning.model import Battery
from covey.planning.orbits.ephemeris import Ephemeris
from covey.planning.orbits.sky import EARTH_RADIUS, Array, Indices, dot
from covey.planning.orbits.spans import Spans

PENUMBRA = 5.0  # seconds before and after an eclipse in which no charge is counted on
HOUR = 3600.0


class Load(NamedTuple):
    """What is drawn for a time, on top of the idle load."""

    begins: float
    ends: float
    watts: float


def shadow_edges(ephemeris: Ephemeris, satellite: int) -> list[float]:
    """The times at which it enters and leaves the Earth's cylindrical shadow, by turns."""

    def depth(_: Indices, times: Array) -> Array:
        place = ephemeris.positions(satellite, times)
        tangent = np.sqrt(np.maximum(dot(place, place) - EARTH_RADIUS**2, 0.0))
        return -dot(place, ephemeris.sky.sun(times)) - tangent

    subjects, begins, ends = Spans.pieces(1, ephemeris.until).where(depth)
    return [edge for span in Spans(subjects, begins - PENUMBRA, ends + PENUMBRA).joined().of(0) for edge in span]


def initial_charge(battery: Battery) -> float:
    return battery.capacity if battery.initial is None else min(battery.initial, battery.capacity)


class PowerBudget:
    def __init__(self, battery: Battery, shadow_edges: list[float]) -> None:
        self.battery, self.shadow_edges = battery, shadow_edges

    def curve(self, time: float, charge: float, loads: Iterable[Load], until: float) -> Iterator[tuple[float, float]]:
        """Times and charges, from those given, between which the charge runs straight. It may go below zero."""
        battery, edges = self.battery, [*self.shadow_edges, math.inf]
        passed = bisect_right(edges, time)
        stages = [stage for load in loads for stage in ((load.begins, 0.0), (load.ends, load.watts))]
        yield time, charge
        for ends, drawn in [*stages, (until, 0.0)]:
            while time < ends:
                watts = (0.0 if passed % 2 else battery.charging) - battery.idle - drawn
                reached = min(ends, edges[passed])
                passed += reached == edges[passed]
                uncapped = charge + watts * (reached - time) / HOUR
                if charge < battery.capacity < uncapped:
                    yield time + (battery.capacity - charge) * HOUR / watts, battery.capacity
                time, charge = reached, min(uncapped, battery.capacity)
                yield time, charge
