"""An agent's side of its talk with the coordinator, which may be absent, late or restarted."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import islice

from covey.protocol.codec import encode
from covey.protocol.control import Order, Orders, Record, Report, Status

HEARTBEAT = 1.0  # seconds
RETRY = 0.25
RECORDS_PER_REPORT = 200
MOST_RECORDS = 20_000  # kept for a coordinator that is away


class Uplink:
    def __init__(self, fleet: int, me: int, boot: int, least_gap: float) -> None:
        self.heard_at = -math.inf
        self._fleet, self._me, self._boot, self._least_gap = fleet, me, boot, least_gap
        self._session = self._obeyed = 0
        self._records: deque[Record] = deque(maxlen=MOST_RECORDS)
        self._count = 0  # of all records so far
        self._sent_at = -math.inf
        self._urgent, self._changed = True, False
        self._gist: tuple[object, ...] = ()
        self._digest = 0

    @property
    def is_flushed(self) -> bool:
        return not self._records

    @property
    def due(self) -> float:
        is_listening = self._sent_at - self.heard_at < 3 * HEARTBEAT
        if self._urgent:
            return self._sent_at
        if self._changed:
            return self._sent_at + self._least_gap
        return self._sent_at + (RETRY if (self._records and is_listening) or not self._session else HEARTBEAT)

    def note(self, records: Iterable[Record], gist: tuple[object, ...], digest: int) -> None:
        """A record or a new `gist` is reported at once, and a new `digest` soon."""
        for record in records:
            self._records.append(record)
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
        is_backlog = len(self._records) > RECORDS_PER_REPORT
        while self._records and self._count - len(self._records) < orders.received:
            self._records.popleft()
            self._urgent |= is_backlog
        fresh = orders.orders[self._obeyed - orders.first :] if orders.first <= self._obeyed else ()
        self._obeyed += len(fresh)
        self._urgent |= bool(fresh)
        return fresh

    def report(self, status: Status | None, now: float) -> bytes:
        self._sent_at, self._urgent, self._changed = now, False, False
        first, records = self._count - len(self._records), tuple(islice(self._records, RECORDS_PER_REPORT))
        current = status if len(records) == len(self._records) else None
        return encode(Report(self._fleet, self._me, self._boot, self._session, self._obeyed, first, records, current))
