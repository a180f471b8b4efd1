"""What an agent knows of one neighbour's process: when to expect it, and which records each end still lacks."""

import math
from dataclasses import dataclass

from covey.agent import timers
from covey.agent.gossip.link_quality import LinkQuality
from covey.protocol.messages import Ack, Message

WINDOW = 4  # full messages that may be on their way unacknowledged
STEADY = 4  # arrivals, after which a link has really been up
REORDERING = 64  # a serial number further back than this is a jump, and not a late message


@dataclass(slots=True)
class Neighbour:
    agent: int
    boot: int
    serial: int
    heard_at: float
    quality: LinkQuality
    is_up: bool = False
    is_spare: bool = False  # the link is weak, and strong ones lead there too, so it is not worth any effort
    is_faint: bool = False  # it is so far away that a message gets through only by luck
    arrivals: int = 0  # since the link came up
    overdue_at: float = math.inf
    probed_at: float = -math.inf

    # Its records, by its versions.
    digest: int = -1
    first: int = 0  # all after `first` and up to `last` have arrived
    last: int = 0
    owed_ack: bool = False
    catch_up_until: float = -math.inf  # it has just come back, and may hold records that we lack

    # Ours, by our versions.
    acked: int = 0  # it holds all up to here
    sent: int = 0  # it has been sent all up to here, by us or by somebody that it hears
    in_flight: int = 0  # bytes
    repeats: int = 0  # since it was last heard
    sent_at: float = -math.inf  # of the oldest message that is not acknowledged
    resend_at: float = math.inf
    matched_at: float = math.inf  # when its digest last bore `acked` out

    def hear(self, message: Message, beacon: float, now: float) -> None:
        gap = message.serial - self.serial
        if gap > 0 or gap < -REORDERING:
            self._count(max(gap - 1, 0))
            self.serial, self.heard_at, self.digest = message.serial, now, message.digest
        elif gap:
            self.quality.lost = max(self.quality.lost - 1, 0)
        beacons = min(1 / (1 - self.quality.loss), timers.LONGEST_GAP)
        jitter = self.quality.round_trip - self.quality.least_round_trip
        self.overdue_at = now + timers.OVERDUE * beacon * 2**message.backoff * beacons + 2 * jitter
        if message.last > message.first:
            self._note_span(message.first, message.last)

    def _count(self, missed: int) -> None:
        """An outage is not loss, unless the link has done nothing but go up and down."""
        if not self.is_up:
            missed, self.arrivals = min(missed, STEADY) if self.arrivals < STEADY or self.quality.is_weak else 0, 0
        self.quality.count(missed)
        self.arrivals, self.repeats = self.arrivals + 1, 0

    def _note_span(self, first: int, last: int) -> None:
        self.owed_ack = True
        if first <= self.last and last >= self.first:
            self.first, self.last = min(self.first, first), max(self.last, last)
        else:
            self.first, self.last = first, last

    @property
    def down_at(self) -> float:
        quality = self.quality
        return self.overdue_at + timers.PROBING + timers.PROBING_PER_LOSS * quality.loss + 2 * quality.round_trip

    def ack(self, now: float) -> Ack:
        self.owed_ack = False
        return Ack(self.agent, self.boot, self.serial, int(1000 * (now - self.heard_at)), self.first, self.last)

    def confirm(self, version: int) -> bool:
        """It holds all our records up to `version`. Says whether that is news."""
        if version <= self.acked:
            return False
        self.acked, self.sent, self.in_flight = version, max(self.sent, version), 0
        if self.acked == self.sent:
            self.resend_at = math.inf
        return True

    def go_back(self) -> None:
        """What it has not acknowledged is taken as lost."""
        self.sent, self.in_flight, self.resend_at, self.repeats = self.acked, 0, math.inf, self.repeats + 1

    @property
    def has_room(self) -> bool:
        return self.in_flight < WINDOW * self.quality.budget and not self.is_spare
