"""When each satellite has a target in view, and in light enough."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from covey.planning.model import Agent, Task
from covey.planning.orbits.ephemeris import Ephemeris
from covey.planning.orbits.sky import EARTH_RADIUS, Array, Indices, dot, earth_fixed, vertical
from covey.planning.orbits.spans import PIECE, Spans

OFF_NADIR_MARGIN = 1e-4  # degrees: more than the ephemeris can be out
EDGE_MARGIN = 0.05  # seconds at each end of a pass, by which tools with a finer model of the Earth's turning differ
BATCH = 4_000_000  # targets times satellites times pieces: bounds the memory of one search
LEAST_GROUND_RADIUS = EARTH_RADIUS - 35  # below the floor of any sea

Site = tuple[tuple[float, float], float | None, float | None]


def _site(task: Task) -> Site:
    """All of a task that its passes depend on."""
    return task.position, task.alt, task.sun


def _reach(radius_ratio: Array, sin_off_nadir: Array) -> Array:
    """The cosine of the largest angle at the Earth's centre between a satellite and a target that it sees."""
    sin_zenith = np.minimum(radius_ratio * sin_off_nadir, 1.0)  # at 1 the horizon is the limit
    sin_nadir = np.minimum(sin_zenith / radius_ratio, 1.0)
    reach: Array = np.sqrt((1 - sin_zenith**2) * (1 - sin_nadir**2)) + sin_zenith * sin_nadir
    return reach


class Passes:
    """Passes are found for many targets at once, the first time that any is asked for, and are then kept."""

    def __init__(self, agents: Sequence[Agent], ephemeris: Ephemeris) -> None:
        self._ephemeris, self._satellites = ephemeris, len(agents)
        self._sin_off_nadir = np.sin(np.radians([(agent.off_nadir or 90.0) - OFF_NADIR_MARGIN for agent in agents]))
        self._pieces = Spans.pieces(len(agents), ephemeris.until)
        self._footprints = self._coarse_footprints()
        self._expected: dict[Site, Task] = {}
        self._found: dict[Site, Array] = {}

    def expect(self, tasks: Iterable[Task]) -> None:
        self._expected.update((site, task) for task in tasks if (site := _site(task)) not in self._found)

    def over(self, task: Task) -> Array:
        """A row for each pass, in order of time: the satellite, and when the pass begins and ends."""
        site = _site(task)
        if site not in self._found:
            tasks, self._expected = list((self._expected | {site: task}).values()), {}
            size = max(BATCH // len(self._footprints), 1)
            for first in range(0, len(tasks), size):
                self._find(tasks[first : first + size])
        return self._found[site]

    def _coarse_footprints(self) -> NDArray[np.float32]:
        """For each piece, a row (x, y, z, c): any target seen in it has a direction u with u . (x, y, z) + c > 0."""
        satellites, begins, ends = self._pieces
        places = [self._overhead(satellites, times) for times in (begins, (begins + ends) / 2, ends)]
        radii = np.array([np.sqrt(dot(place, place)) for place in places])
        first, middle, last = np.array(places) / radii[:, None]
        drift = np.arccos(np.minimum(dot(first, middle), dot(last, middle)).clip(max=1))
        reach = np.arccos(_reach(radii.max(axis=0) / LEAST_GROUND_RADIUS, self._sin_off_nadir[satellites]).clip(max=1))
        return np.array([*middle, -np.cos(1.01 * (reach + drift) + 1e-3)], np.float32).T

    def _overhead(self, satellites: Indices, times: Array) -> Array:
        return self._ephemeris.sky.to_earth_fixed(self._ephemeris.positions(satellites, times), times)

    def _find(self, tasks: Sequence[Task]) -> None:
        places = np.array([earth_fixed(task) for task in tasks]).T
        radii = np.sqrt(dot(places, places))
        directions = places / radii

        def view_margin(pairs: Indices, times: Array) -> Array:
            targets, satellites = np.divmod(pairs, self._satellites)
            above = self._overhead(satellites, times)
            radius = np.sqrt(dot(above, above))
            reach = _reach(radius / radii[targets], self._sin_off_nadir[satellites])
            return dot(above, directions.take(targets, axis=1)) / radius - reach

        pairs, begins, ends = self._in_light(tasks, self._candidates(directions).where(view_margin)).joined()
        begins, ends = begins + EDGE_MARGIN * (begins > 0), ends - EDGE_MARGIN * (ends < self._ephemeris.until)
        is_left = begins <= ends
        begins, ends, (targets, satellites) = (
            begins[is_left],
            ends[is_left],
            np.divmod(pairs[is_left], self._satellites),
        )
        rows = np.column_stack([satellites, begins, ends])[np.lexsort([begins, targets])]
        self._found.update(
            zip(map(_site, tasks), np.split(rows, targets.searchsorted(range(1, len(tasks)))), strict=True)
        )

    def _candidates(self, directions: Array) -> Spans:
        """The pieces in which a target may be in view. A subject is a pair of a target and a satellite."""
        padded = np.array([*directions, np.ones(directions.shape[1])], np.float32)
        # einsum keeps to one thread, where a matrix product would start one for each core in every agent.
        near = np.flatnonzero(np.einsum("at,ap->tp", padded, self._footprints.T) > 0)
        pairs, pieces = np.divmod(near, len(self._footprints) // self._satellites)
        return Spans(pairs, PIECE * pieces, self._pieces.ends[pieces])

    def _in_light(self, tasks: Sequence[Task], spans: Spans) -> Spans:
        if all(task.sun is None for task in tasks):
            return spans
        sky, verticals = self._ephemeris.sky, np.array([vertical(task) for task in tasks]).T
        least = np.array([-2.0 if task.sun is None else math.sin(math.radians(task.sun)) for task in tasks])

        def sun_margin(pairs: Indices, times: Array) -> Array:
            targets = pairs // self._satellites
            margin: Array = dot(sky.to_earth_fixed(sky.sun(times), times), verticals[:, targets]) - least[targets]
            return margin

        return spans.where(sun_margin)
