"""What stands between the socket and the mind: the scenario's link faults, and the coordinator's partitions."""

import heapq
import math
import random
from collections.abc import Iterator
from itertools import count

from covey.planning.travel import Point, distance
from covey.protocol.config import FleetConfig
from covey.protocol.link_faults import Link, is_clear
from covey.protocol.masks import mask_of
from covey.protocol.messages import Message

MOST_DELAYED = 2_000


class Receiver:
    def __init__(self, config: FleetConfig, me: int, boot: int, now: float) -> None:
        self.reach = -1  # whom no partition hides
        self.run_began_at = now
        self._neighbours = mask_of(config.neighbours[me])
        self._range = config.network.range if config.network.edges is None else None
        rng, ids = random.Random(f"links {config.settings.seed} {me} {boot}"), config.ids
        self._links = {
            sender: Link(config.network, ids[sender], ids[me], rng)
            for sender in (() if is_clear(config.network) else config.neighbours[me])
        }
        self._delayed: list[tuple[float, int, Message]] = []
        self._order = count()

    def is_neighbour(self, agent: int) -> bool:
        return bool(self._neighbours >> agent & 1)

    @property
    def due(self) -> float:
        return self._delayed[0][0] if self._delayed else math.inf

    def copies_now(self, message: Message, size: int, here: Point | None, now: float) -> int:
        """How many copies arrive at once. Others are lost, or come from `arrivals` later."""
        length = distance(here, message.position) if here and message.position else 0.0
        if not self.reach >> message.sender & 1 or (self._range is not None and length > self._range):
            return 0
        if not self._links:
            return 1
        delays = self._links[message.sender].delays(size, length, now - self.run_began_at, now)
        for delay in delays:
            if delay and len(self._delayed) < MOST_DELAYED:
                heapq.heappush(self._delayed, (now + delay, next(self._order), message))
        return delays.count(0.0)

    def arrivals(self, now: float) -> Iterator[Message]:
        while self.due <= now:
            yield heapq.heappop(self._delayed)[2]
