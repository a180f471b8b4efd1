"""Keep neighbours' stores equal: push each change once, and repeat it until a digest or an ack confirms it."""

import math
import random
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from covey.agent import timers
from covey.agent.gossip.failure_detector import FailureDetector
from covey.agent.gossip.link_quality import CLEAN, FIRST_BUDGET, LEAST_BUDGET
from covey.agent.gossip.neighbour import Neighbour
from covey.agent.gossip.store import Store
from covey.agent.timers import Pacing

REPAIRERS = 3  # of the many neighbours that could repeat a record, about this many get to
SPARSE = 4  # with no more neighbours than this, prompt acks cost little


class Batch(NamedTuple):
    """The records of one message."""

    first: int = 0
    last: int = 0
    records: Sequence[bytes] = ()
    polls: Sequence[int] = ()  # the neighbours whose acks are wanted at once
    byte_time: float = 0.0  # of the narrowest link that it is meant for


class AntiEntropy:
    def __init__(
        self,
        store: Store,
        detector: FailureDetector,
        pacing: Pacing,
        rng: random.Random,
        heard_by: Callable[[int], Collection[int]],
    ) -> None:
        """`heard_by` says whom an agent hears, as far as is known."""
        self.urgent = 0  # the last version that some plan waits for
        self._store, self._up, self._pacing, self._rng, self._heard_by = store, detector.up, pacing, rng, heard_by
        self._unpushed: int | None = None  # from here on, records are owed to listeners that we do not hear
        self._carousel, self._carousel_at = 0, -math.inf  # the next old record to send, and when
        self._newest_first = False

    def added(self, since: int, source: int | None, has_listeners: bool, now: float) -> None:
        """The store has grown from version `since`, by what `source` said or by our own hand."""
        version = self._store.version
        if has_listeners and self._unpushed is None:
            self._unpushed = since
        for neighbour in self._up.values() if source is not None else ():
            if neighbour.agent == source and neighbour.acked == since:
                neighbour.confirm(version)
            elif neighbour.sent == since and (neighbour.agent == source or source in self._heard_by(neighbour.agent)):
                neighbour.sent = version
                self._expect_ack(neighbour, now, is_polled=False)

    def meet(self, neighbour: Neighbour, now: float) -> None:
        """A link has come up. Where many could bring the neighbour up to date, they do not all begin at once."""
        neighbour.go_back()
        neighbour.matched_at = now
        if len(self._up) > SPARSE and neighbour.acked < self._store.version:
            neighbour.sent, neighbour.sent_at = self._store.version, now
            neighbour.resend_at = now + self._pacing.retry * self._rng.random() * len(self._up) / REPAIRERS

    def confirm(self, neighbour: Neighbour, version: int, now: float) -> None:
        if neighbour.confirm(min(version, self._store.version)) and neighbour.acked < neighbour.sent:
            self._expect_ack(neighbour, now, self._is_polled(neighbour))
        elif neighbour.acked < neighbour.sent and now > neighbour.sent_at + self._round_trip(neighbour):
            # It spoke after our records should have arrived, and does not have them.
            neighbour.resend_at = min(neighbour.resend_at, now + self._stagger(neighbour))

    def _round_trip(self, neighbour: Neighbour) -> float:
        quality = neighbour.quality
        return 1.5 * quality.round_trip + neighbour.in_flight * quality.byte_time + 2 * self._pacing.relay

    def _stagger(self, neighbour: Neighbour) -> float:
        rivals = max(len(self._heard_by(neighbour.agent)) - REPAIRERS, 0)
        return self._pacing.retry * self._rng.random() * rivals / REPAIRERS

    def _is_polled(self, neighbour: Neighbour) -> bool:
        """On a clean link of a dense graph, the next beacon is ack enough."""
        is_backlog = neighbour.in_flight > FIRST_BUDGET
        return len(self._up) <= SPARSE or neighbour.quality.loss >= CLEAN or is_backlog

    def _expect_ack(self, neighbour: Neighbour, now: float, is_polled: bool) -> None:
        quality, pacing = neighbour.quality, self._pacing
        if is_polled or quality.loss >= CLEAN:
            least = pacing.retry * (1 if neighbour.acked < self.urgent else timers.LAZY_RETRY)
            least = max(least, (now - neighbour.heard_at - pacing.beacon) / timers.PROBE_BACKOFF)
            wait = quality.retry_after(least) + (neighbour.in_flight * quality.byte_time + 2 * pacing.pace)
        else:
            wait = timers.OVERDUE * pacing.beacon + self._round_trip(neighbour)
        if neighbour.is_spare:
            return
        if neighbour.resend_at == math.inf or not neighbour.in_flight:
            neighbour.sent_at = now
            neighbour.resend_at = now + wait + (0.0 if is_polled else self._stagger(neighbour))
        # A neighbour that has backed off must answer now, or be found out.
        excused = pacing.beacon * (1 + timers.LONGEST_GAP * quality.loss)
        neighbour.overdue_at = min(neighbour.overdue_at, now + wait + excused)

    def due_for(self, neighbour: Neighbour) -> float:
        return -math.inf if neighbour.sent < self._store.version and neighbour.has_room else neighbour.resend_at

    def due(self) -> float:
        """When there are next records to send."""
        return -math.inf if self._unpushed is not None else min(map(self.due_for, self._up.values()), default=math.inf)

    @property
    def is_in_step(self) -> bool:
        return all(neighbour.acked == self._store.version for neighbour in self._up.values() if not neighbour.is_spare)

    def take_batch(self, now: float) -> Batch:
        version = self._store.version
        for neighbour in self._up.values():
            if now >= neighbour.resend_at:
                self._time_out(neighbour, now)
        wanting = [neighbour for neighbour in self._up.values() if neighbour.sent < version and neighbour.has_room]
        if not wanting and self._unpushed is None:
            return Batch()
        first, records, last = self._choose(wanting)
        if self._unpushed is not None and first <= self._unpushed < last:
            self._unpushed = None
        served = [neighbour for neighbour in wanting if first <= neighbour.sent < last]
        size = sum(map(len, records))
        polls = [neighbour.agent for neighbour in served if self._note_sent(neighbour, last, size, now)]
        return Batch(first, last, records, polls, max((n.quality.byte_time for n in served), default=0.0))

    def _time_out(self, neighbour: Neighbour, now: float) -> None:
        if neighbour.repeats < neighbour.quality.tries or neighbour.is_spare:
            neighbour.go_back()
        else:  # leave it to the failure detector's probes, until it speaks
            neighbour.resend_at, neighbour.overdue_at = math.inf, min(neighbour.overdue_at, now)

    def _choose(self, wanting: Sequence[Neighbour]) -> tuple[int, list[bytes], int]:
        """All that anybody lacks if it fits. Else old and new by turns, so that one backlog delays no news."""
        starts = [neighbour.sent for neighbour in wanting] + ([] if self._unpushed is None else [self._unpushed])
        first = min(starts)
        records, last = self._store.since(first, self._budget(wanting))
        if last <= max(starts):
            self._newest_first = not self._newest_first
            if self._newest_first:
                first = max(starts)
                records, last = self._store.since(first, self._budget(n for n in wanting if n.sent == first))
        return first, records, last

    def _budget(self, neighbours: Iterable[Neighbour]) -> float:
        usual = min(FIRST_BUDGET, timers.MESSAGE_TIME / self._pacing.byte_time if self._pacing.byte_time else math.inf)
        return min((neighbour.quality.budget for neighbour in neighbours), default=max(usual, LEAST_BUDGET))

    def _note_sent(self, neighbour: Neighbour, last: int, size: int, now: float) -> bool:
        is_first = neighbour.sent == neighbour.acked
        neighbour.sent, neighbour.in_flight = last, neighbour.in_flight + size
        is_polled = self._is_polled(neighbour)
        if is_first:
            self._expect_ack(neighbour, now, is_polled)
        else:
            neighbour.resend_at += size * neighbour.quality.byte_time
        return is_polled

    def _differs_for_no_known_reason(self, neighbour: Neighbour) -> bool:
        """It has been sent everything, and yet our digests have not met for long."""
        is_told = neighbour.sent == self._store.version and not neighbour.is_spare
        return is_told and neighbour.heard_at > neighbour.matched_at + timers.MISMATCH

    def take_carousel(self, has_listeners: bool, now: float) -> Batch:
        """Some old records, each in its turn, for those who cannot tell us what they lack."""
        if now < self._carousel_at:
            return Batch()
        differing = list(filter(self._differs_for_no_known_reason, self._up.values()))
        if not differing and not has_listeners:
            return Batch()
        first = self._carousel
        records, last = self._store.since(first, self._budget(differing) if differing else LEAST_BUDGET)
        self._carousel, self._carousel_at = last if last < self._store.version else 0, now + timers.CAROUSEL
        return Batch(first, last, records)
