"""When parts of a fleet merge, a claim from the other part may displace a meeting that has begun in ours."""

import math
from collections.abc import Iterator, Sequence

from covey.agent import timers
from covey.agent.claims.ledger import Ledger
from covey.agent.flight.executive import Executive
from covey.agent.flight.flight_model import Stop
from covey.protocol.records import Claim


def _worth(claim: Claim) -> tuple[float, float]:
    """A strict order, so that two teams which have both begun do not displace each other for ever."""
    return claim.y, -min(claim.tz, default=math.inf)


class BegunWork:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._flown: dict[int | None, Claim] = {}  # the claims that the executive was given, by task
        self._apart_at = -math.inf

    def note_stops(self, stops: Sequence[Stop], imaging: int | None) -> None:
        kept = {key: claim for key, claim in self._flown.items() if key == imaging}
        self._flown = {stop.visit.task: self._ledger.claims[stop.visit.task] for stop in stops} | kept

    def displaced(self, executive: Executive, reach: frozenset[int], now: float) -> Iterator[Claim]:
        """Those of our claims that should be written again. In a fleet that is whole, every change is meant."""
        ledger = self._ledger
        if len(reach) < len(ledger.links):
            self._apart_at = now
        if now > self._apart_at + timers.MERGE_WAIT:
            return
        for key in executive.imaging, executive.stops[0].visit.task if executive.stops else None:
            ours = self._flown.get(key)
            if ours and _worth(ours) > _worth(ledger.claims.get(ours.key, ours)):
                motions = (ledger.motions[agent] for agent in ours.z if agent in ledger.motions)
                if key == executive.imaging or any(motion.imaging == key for motion in motions):
                    yield ours
