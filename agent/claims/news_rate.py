"""Whether more new tasks are to be expected, from how often they have come."""

import math

from covey.agent.claims.ledger import Ledger
from covey.protocol.records import Announcement

GAPS = 3  # after this many times the usual gap between new tasks, no more are expected


class NewsRate:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._count, self._last_at = 0, 0.0

    def update(self, time: float) -> None:
        if Announcement in self._ledger.changed and time > self._last_at:
            self._count, self._last_at = self._count + 1, time

    @property
    def expected_until(self) -> float:
        return self._last_at * (1 + GAPS / self._count) if self._count else -math.inf
