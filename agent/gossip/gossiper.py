"""An agent's side of all its links: what each message says, and when the next one is due."""

import math
import random
import statistics
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from covey.agent import timers
from covey.agent.gossip.anti_entropy import AntiEntropy, Batch
from covey.agent.gossip.failure_detector import FailureDetector
from covey.agent.gossip.neighbour import Neighbour
from covey.agent.gossip.store import Store
from covey.agent.gossip.twin_detector import TwinDetector
from covey.agent.timers import Pacing
from covey.protocol.config import FleetConfig
from covey.protocol.messages import MOST_BACKOFF, Ack, Message
from covey.protocol.records import Closed, Image, Links, Motion, Packed, Record, Settled, pack_record

REMEMBERED_MESSAGES = 256


class Sent(NamedTuple):
    at: float
    size: int


def _is_urgent(record: Record) -> bool:
    """Whether some plan waits for it. The first plan waits for each agent's first reports of its links."""
    return not isinstance(record, Motion | Image | Closed | Settled) and not (
        isinstance(record, Links) and record.s > 2
    )


class Gossiper:
    def __init__(
        self,
        config: FleetConfig,
        me: int,
        boot: int,
        store: Store,
        heard_by: Callable[[int], Collection[int]],
        now: float,
    ) -> None:
        self.pacing = Pacing.of(config)
        self._listeners = frozenset(agent for agent in config.neighbours_of(me) if agent != me)
        expected = [agent for agent in self._listeners if agent < config.listed]
        self.detector = FailureDetector(expected, self.pacing, config.network.loss, now)
        self.twins = TwinDetector(boot)
        self.is_caught_up = False  # some neighbour has held the very same records
        self.source: int | None = None  # the neighbour whose records are being merged
        self.is_calm = False  # no work is at stake, so beacons may back off
        self._config, self._me, self._boot, self._store = config, me, boot, store
        self._rng = random.Random(f"gossip {config.settings.seed} {me}")
        self._sync = AntiEntropy(store, self.detector, self.pacing, self._rng, heard_by)
        self._serial = 0
        self._sent: dict[int, Sent] = {}  # by serial
        self._sent_at = self._link_free_at = -math.inf
        self._beacon_at = self._changed_at = now
        self._polled_by: set[int] = set()
        self._byte_time = 0.0  # of the narrowest link that the last message was meant for
        self._is_author = False  # records of our own are waiting

    def write(self, record: Record, now: float, *, is_urgent: bool = False) -> None:
        self.merge([pack_record(record)], None, now)
        if is_urgent:
            self._sync.urgent = self._store.version

    def merge(self, records: Iterable[Packed], source: int | None, now: float) -> bool:
        """Says whether any was news."""
        store, since, self.source = self._store, self._store.version, source
        for packed in records:
            if store.merge(packed) and _is_urgent(packed.record):
                self._sync.urgent = store.version
        if store.version == since:
            return False
        store.checkpoint()
        self._changed_at, self._is_author = now, self._is_author or source is None
        self._beacon_at = min(self._beacon_at, max(self._sent_at + self.pacing.beacon, now))
        self._sync.added(since, source, self._has_unheard_listener(source), now)
        return True

    def _has_unheard_listener(self, source: int | None) -> bool:
        """Whether somebody that we do not hear may hear us, and may not have heard the source."""
        if len(self.detector.up) >= len(self._listeners):
            return False
        unheard = self._listeners - self.detector.up.keys()
        return bool(unheard if source is None else unheard.difference(self._config.neighbours_of(source)))

    def receive(self, message: Message, records: Iterable[Packed], now: float) -> bool:
        """Says whether it held any news."""
        if (neighbour := self.detector.hear(message, now)) is None:
            return False
        if not neighbour.is_up:
            self.detector.bring_up(neighbour)
            neighbour.confirm(self._store.version_with(message.digest))
            self._sync.meet(neighbour, now)
            self._polled_by.add(message.sender)
            if message.clock is not None:
                neighbour.catch_up_until = now + timers.MERGE_WAIT
        confirmed = 0
        for ack in message.acks:
            if ack.agent == self._me:
                confirmed = self._read_ack(neighbour, ack, now)
        is_news = bool(message.records) and self.merge(records, message.sender, now)
        if (shown := self._store.version_with(message.digest)) >= neighbour.acked:
            neighbour.matched_at = now
        if shown and now < neighbour.catch_up_until:
            neighbour.catch_up_until, self.detector.changed = -math.inf, True
        if neighbour.acked < self._store.version:
            self._sync.confirm(neighbour, max(confirmed, shown), now)
        if message.digest == self._store.digest:
            self.is_caught_up, neighbour.owed_ack = True, False
        if self._me in message.polls:
            self._polled_by.add(message.sender)
        return is_news

    def _read_ack(self, neighbour: Neighbour, ack: Ack, now: float) -> int:
        """Returns the version up to which it shows the neighbour to hold our records."""
        self.twins.note(ack, now)
        if ack.boot != self._boot:
            return 0
        if sent := self._sent.get(ack.serial):
            neighbour.quality.time(max(now - sent.at - ack.held / 1000, 0.0), sent.size)
        return ack.last if ack.first <= neighbour.acked else 0

    @property
    def is_in_step(self) -> bool:
        """Every neighbour that we hear holds all that we do."""
        return self._sync.is_in_step

    def delay_to(self, agent: int) -> float:
        return self.detector.up[agent].quality.delay(self.pacing.retry) + self.pacing.relay

    @property
    def usual_delay(self) -> float:
        used = [self.delay_to(agent) for agent, neighbour in self.detector.up.items() if not neighbour.is_spare]
        return statistics.median_low(used or [0.0])

    def due_for(self, agent: int) -> float:
        """When a message is due because of what one neighbour has just said. Unlike `due`, it looks at no other."""
        if self._polled_by:
            return self._not_before(self.pacing.pace)
        neighbour = self.detector.up.get(agent)
        return max(self._sync.due_for(neighbour), self._not_before(self.pacing.pace)) if neighbour else math.inf

    def _not_before(self, gap: float) -> float:
        return max(self._sent_at + gap, self._link_free_at)

    def due(self, probe_at: float) -> float:
        """When the next message is."""
        pacing = self.pacing
        beacon_at = min(self._beacon_at, self.detector.greeting_due(self._sent_at), probe_at)
        beacon_at = -math.inf if self._polled_by else beacon_at
        records_at = max(self._sync.due(), self._not_before(pacing.pace if self._is_author else pacing.relay))
        return min(max(beacon_at, self._not_before(pacing.pace)), records_at)

    def compose(self, to_probe: Collection[int], now: float) -> Message:
        """All of the next message but the clock and the position."""
        may_relay = self._is_author or now >= self._not_before(self.pacing.relay)
        batch = self._sync.take_batch(now) if may_relay else Batch()
        if not batch.records:
            batch = self._sync.take_carousel(self._has_unheard_listener(None), now)
        for agent in to_probe:
            self.detector.up[agent].probed_at = now
        calm_for = now - self._changed_at if self.is_calm and self.pacing.may_back_off and self.is_in_step else 0.0
        backoff = min(int(calm_for / timers.BACKOFF_AFTER), MOST_BACKOFF)
        self._serial, self._sent_at = self._serial + 1, now
        self._byte_time = max(batch.byte_time, self.pacing.byte_time)
        self._is_author &= batch.last < self._store.version and bool(batch.records)
        # A little early at random, so that beacons do not fall into step.
        self._beacon_at = now + self.pacing.beacon * 2**backoff * self._rng.uniform(0.9, 1.0)
        head = self._config.fingerprint, self._me, self._boot, self._serial, self._store.digest
        polls = tuple({*batch.polls, *to_probe})
        return Message(*head, None, backoff, self._acks(now), None, polls, batch.first, batch.last, (*batch.records,))

    def _acks(self, now: float) -> tuple[Ack, ...]:
        """For those that asked, for those that our digest will not satisfy, and for one more to time its link."""
        up, digest = self.detector.up, self._store.digest
        owed = [n for n in up.values() if n.agent in self._polled_by or (n.owed_ack and n.digest != digest)]
        if up and not owed:
            owed = [list(up.values())[self._serial % len(up)]]
        self._polled_by.clear()
        return tuple(neighbour.ack(now) for neighbour in owed)

    def note_size(self, size: int, now: float) -> None:
        """Of the message just composed, once it is encoded."""
        self._sent[self._serial] = Sent(now, size)
        self._sent.pop(self._serial - REMEMBERED_MESSAGES, None)
        self._link_free_at = now + size * self._byte_time
