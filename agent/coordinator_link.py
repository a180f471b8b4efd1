"""An agent's side of its talk with the coordinator, which may be absent, late or restarted."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import islice

from covey.agent import timers
from covey.planning.model import Agent
from covey.protocol.codec import encode
from covey.protocol.control import Entry, Order, Orders, Report, Status

ENTRIES_PER_REPORT = 200
MOST_ENTRIES = 20_000  # kept for a coordinator that is away


class CoordinatorLink:
    def __init__(self, fleet: int, me: int, boot: int, least_gap: float, newcomer: Agent | None) -> None:
        self.heard_at = -math.inf
        self._fleet, self._me, self._boot, self._least_gap = fleet, me, boot, least_gap
        self._newcomer = newcomer
        self._session = self._obeyed = 0
        self._entries: deque[Entry] = deque(maxlen=MOST_ENTRIES)
        self._count = 0  # of all entries so far
        self._sent_at, self._first_sent_at = -math.inf, math.inf
        self._entry_sent_at, self._count_sent = -math.inf, 0  # when the newest entry was first sent
        self._urgent, self._changed = True, False
        self._gist: tuple[object, ...] = ()
        self._digest = 0

    @property
    def is_flushed(self) -> bool:
        return not self._entries

    @property
    def is_insisting(self) -> bool:
        """Entries are repeated quickly while they are new or somebody listens, to get through a lossy link."""
        return bool(self._entries) and self._sent_at < max(self.heard_at, self._entry_sent_at) + timers.COORDINATOR_WAIT

    @property
    def _is_calling(self) -> bool:
        """At the start, and before it takes the coordinator for gone."""
        if not self._session:
            return self._sent_at < self._first_sent_at + timers.WELCOME_WAIT
        return timers.COORDINATOR_WAIT / 2 < self._sent_at - self.heard_at < timers.COORDINATOR_WAIT

    def excuse(self, stall: float) -> None:
        """We were not listening, so it was not silent."""
        self.heard_at += stall if self._session else 0.0

    @property
    def due(self) -> float:
        if self._urgent:
            return self._sent_at
        if self._changed:
            return self._sent_at + self._least_gap
        return self._sent_at + (timers.REPORT_RETRY if self.is_insisting or self._is_calling else timers.HEARTBEAT)

    def note(self, entries: Iterable[Entry], gist: tuple[object, ...], digest: int) -> None:
        """An entry or a new `gist` is reported at once, and a new `digest` soon."""
        for entry in entries:
            self._entries.append(entry)
            self._count += 1
            self._urgent = True
        self._urgent |= gist != self._gist
        self._changed |= digest != self._digest
        self._gist, self._digest = gist, digest

    def is_for_us(self, orders: Orders) -> bool:
        return orders.fleet == self._fleet and orders.boot == self._boot

    def take_orders(self, orders: Orders, now: float) -> tuple[Order, ...]:
        """Those not yet obeyed."""
        self.heard_at = now
        if orders.session != self._session:
            self._session, self._obeyed, self._urgent = orders.session, 0, True
        is_backlog = len(self._entries) > ENTRIES_PER_REPORT
        while self._entries and self._count - len(self._entries) < orders.received:
            self._entries.popleft()
            self._urgent |= is_backlog
        fresh = orders.orders[self._obeyed - orders.first :] if orders.first <= self._obeyed else ()
        self._obeyed += len(fresh)
        self._urgent |= bool(fresh)
        return fresh

    def report(self, status: Status | None, now: float) -> bytes:
        self._sent_at, self._urgent, self._changed = now, False, False
        self._first_sent_at = min(self._first_sent_at, now)
        if self._count_sent < self._count:
            self._entry_sent_at, self._count_sent = now, self._count
        first, entries = self._count - len(self._entries), tuple(islice(self._entries, ENTRIES_PER_REPORT))
        current = status if len(entries) == len(self._entries) else None
        head = self._fleet, self._me, self._boot, self._session, self._obeyed
        return encode(Report(*head, first, entries, current, self._newcomer, self._is_calling))
