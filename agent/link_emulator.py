"""What stands between the socket and the core: the scenario's link faults, and the coordinator's partitions."""

import heapq
import math
import random
from collections.abc import Iterator, Sequence
from itertools import count

from covey.planning.travel import Point, distance
from covey.protocol.config import FIRST_STRANGER, FleetConfig
from covey.protocol.link_faults import Link, is_clear, side_of
from covey.protocol.messages import Message

MOST_DELAYED = 2_000


class LinkEmulator:
    def __init__(self, config: FleetConfig, me: int, boot: int, now: float) -> None:
        self.run_began_at = now
        self._config, self._me = config, me
        self._neighbours = frozenset(config.neighbours_of(me))
        self._range = config.network.range if config.network.edges is None and config.fly else None
        self._rng = random.Random(f"links {config.settings.seed} {me} {boot}")
        self._links: dict[int, Link] | None = None if is_clear(config.network) else {}
        self._groups: Sequence[frozenset[int]] = ()
        self._delayed: list[tuple[float, int, Message]] = []
        self._order = count()

    def is_neighbour(self, agent: int) -> bool:
        return agent in self._neighbours or (agent >= FIRST_STRANGER and agent != self._me and self._config.fly)

    def partition(self, groups: Sequence[Sequence[int]]) -> None:
        self._groups = [frozenset(group) for group in groups]

    @property
    def due(self) -> float:
        return self._delayed[0][0] if self._delayed else math.inf

    def copies_now(self, message: Message, size: int, here: Point | None, time: float | None, now: float) -> int:
        """How many copies arrive at once. Others are lost, or come from `arrivals` later."""
        sender, length = message.sender, distance(here, message.position) if here and message.position else 0.0
        if self._groups and side_of(sender, self._groups) != side_of(self._me, self._groups):
            return 0
        if self._range is not None and not self._is_in_range(sender, length, self._range, time):
            return 0
        if self._links is None:
            return 1
        delays = self._link_from(sender, self._links).delays(size, length, now - self.run_began_at, now)
        for delay in delays:
            if delay and len(self._delayed) < MOST_DELAYED:
                heapq.heappush(self._delayed, (now + delay, next(self._order), message))
        return delays.count(0.0)

    def _is_in_range(self, sender: int, length: float, limit: float, time: float | None) -> bool:
        if contacts := self._config.contacts:
            return sender < FIRST_STRANGER and contacts.linked_for(self._me, sender, time or 0.0, limit) is not None
        return length <= limit

    def _link_from(self, sender: int, links: dict[int, Link]) -> Link:
        """Strangers, whom the scenario cannot name, share one."""
        config, sender = self._config, min(sender, FIRST_STRANGER)
        if sender not in links:
            name = config.ids[sender] if sender < FIRST_STRANGER else ""
            links[sender] = Link(config.network, name, config.agent(self._me).id, self._rng)
        return links[sender]

    def arrivals(self, now: float) -> Iterator[Message]:
        while self.due <= now:
            yield heapq.heappop(self._delayed)[2]
