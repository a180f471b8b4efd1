"""The coordinator's side of its talk with one agent."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import islice

from covey.coordinator.schedule import ScheduledEvent
from covey.protocol.control import Order

ORDERS_PER_FRAME = 16
RETRY = 0.5  # seconds
ANSWER_GAP = 2.0  # an agent hears from us this often, so that it knows that we are there


class AgentSession:
    def __init__(self, now: float) -> None:
        self.heard_at = now  # or when we began to expect it
        self.agreed_at = now
        self.is_expected = True  # no process of it has called in since the start, or since its restart
        self.has_exited = False
        self.is_asleep = False
        self.boot: int | None = None
        self.rival: tuple[int, float] | None = None  # another process's boot number, and since when
        self.unconfirmed: list[ScheduledEvent] = []  # failures that it has been told of, and has not reported yet
        self.obeyed = 0
        self._orders: deque[Order] = deque()
        self._sent_at = -math.inf
        self._is_urgent = False

    @property
    def issued(self) -> int:
        return self.obeyed + len(self._orders)

    @property
    def due(self) -> float:
        if self.boot is None or self.has_exited:
            return math.inf
        return -math.inf if self._is_urgent else self._sent_at + RETRY if self._orders else math.inf

    def greet(self, boot: int, orders: Iterable[Order]) -> None:
        self.boot, self.obeyed, self._orders = boot, 0, deque(orders)
        self.is_expected = self.has_exited = False
        self._is_urgent = True

    def tell(self, order: Order) -> None:
        if self.boot is not None and not self.has_exited:
            self._orders.append(order)
            self._is_urgent = True

    def hear(self, obeyed: int, needs_answer: bool, now: float) -> None:
        self.heard_at = now
        while self._orders and self.obeyed < obeyed:
            self._orders.popleft()
            self.obeyed += 1
            needs_answer |= bool(self._orders)
        self._is_urgent |= needs_answer or now >= self._sent_at + ANSWER_GAP

    def take_orders(self, now: float) -> tuple[Order, ...]:
        self._sent_at, self._is_urgent = now, False
        return tuple(islice(self._orders, ORDERS_PER_FRAME))
