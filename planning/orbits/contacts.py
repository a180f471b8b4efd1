"""When satellites can hear each other: within range, and with the Earth out of the way."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np
from sgp4.api import Satrec

from covey.planning.model import Agent
from covey.planning.orbits.ephemeris import Ephemeris
from covey.planning.orbits.sky import DAY, EARTH_RADIUS, Array, Indices, dot
from covey.planning.orbits.spans import Spans
from covey.planning.worlds.world import Window, first_within

MARGIN = 0.01  # kilometres in hand, so that a link is really up all through a predicted contact


class Contacts:
    """Ranges are in metres. Contacts are predicted up to `until`, and kept."""

    def __init__(self, agents: Sequence[Agent], ephemeris: Ephemeris) -> None:
        self._ephemeris = ephemeris
        self._orbits = [Satrec.twoline2rv(*agent.orbit) for agent in agents if agent.orbit]
        self._spans: dict[tuple[int, float], list[list[Window]]] = {}

    def is_linked(self, one: int, other: int, time: float, link_range: float) -> bool:
        sky = self._ephemeris.sky
        date = sky.midnight, sky.day_fraction + time / DAY
        a, b = self._orbits[one].sgp4(*date)[1], self._orbits[other].sgp4(*date)[1]
        apart = math.dist(a, b)
        if not apart <= link_range / 1000:
            return False
        # Each sees as far as its horizon, and the line between them clears the Earth while the two reaches overlap.
        return apart <= sum(math.sqrt(max(math.hypot(*place) ** 2 - EARTH_RADIUS**2, 0.0)) for place in (a, b))

    def spans(self, one: int, other: int, link_range: float) -> Sequence[Window]:
        """When the two are linked, in order."""
        one, other = max(one, other), min(one, other)
        if (one, link_range) not in self._spans:
            self._spans[one, link_range] = self._predict(one, link_range / 1000)
        return self._spans[one, link_range][other]

    def next_contact(self, one: int, other: int, time: float, link_range: float) -> float:
        """The first moment from `time` on at which the two are linked, or infinity."""
        return first_within(self.spans(one, other, link_range), time)

    def linked_for(self, one: int, other: int, time: float, link_range: float) -> float | None:
        """For how long the two have been linked at `time`, or None if they are not. Quicker than `is_linked`."""
        if time >= self._ephemeris.until:
            return 0.0 if self.is_linked(one, other, time, link_range) else None
        spans, time = self.spans(one, other, link_range), max(time, 0.0)
        index = bisect_right(spans, (time, math.inf))
        return time - spans[index - 1][0] if index and time <= spans[index - 1][1] else None

    def word_arrives(
        self, source: int, time: float, link_range: float, among: Iterable[int], hop_time: float = 0.0
    ) -> dict[int, float]:
        """When word from `source` can first reach each of `among`, if they store it and pass it on at each contact."""
        arrivals = dict.fromkeys(among, math.inf) | {source: time}
        queue, waiting = [(time, source)], set(arrivals)
        while queue:
            heard, carrier = heapq.heappop(queue)
            if carrier not in waiting:
                continue
            waiting.remove(carrier)
            for other in waiting:
                if arrivals[other] > heard + hop_time:
                    arrival = self.next_contact(carrier, other, heard, link_range) + hop_time
                    if arrival < arrivals[other]:
                        arrivals[other] = arrival
                        heapq.heappush(queue, (arrival, other))
        return arrivals

    def _predict(self, satellite: int, kilometres: float) -> list[list[Window]]:
        """Its contacts with each satellite up to itself."""

        def margin(others: Indices, times: Array) -> Array:
            a, b = self._ephemeris.positions(satellite, times), self._ephemeris.positions(others, times)
            horizons = sum(np.sqrt(np.maximum(dot(place, place) - EARTH_RADIUS**2, 0.0)) for place in (a, b))
            room: Array = (np.minimum(horizons, kilometres) - MARGIN) ** 2 - dot(a - b, a - b)
            return room

        found = Spans.pieces(satellite + 1, self._ephemeris.until).where(margin).joined()
        return [found.of(other) for other in range(satellite + 1)]
