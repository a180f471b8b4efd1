"""Spreading rows and news: pass on what changed, and let beacons repair what was lost."""

import random
from dataclasses import replace
from typing import Any

from covey.agent.consensus.ledger import Ledger
from covey.agent.consensus.membership import Membership
from covey.agent.consensus.rows import EVERYONE, R, Rows, Stamps
from covey.agent.consensus.timing import Timing
from covey.protocol.config import FleetConfig
from covey.protocol.messages import Beacon, Bids, Body, Facts, Logbook, Message, Row

REPAIRERS = 3  # of the neighbours that could resend a row, about this many do


class Gossip:
    def __init__(self, config: FleetConfig, me: int, boot: int, rng: random.Random, now: float) -> None:
        size = len(config.agents)
        self.timing = Timing(config)
        self.membership = Membership(size, me, boot, self.timing, now)
        self.ledger = Ledger(config.tasks)
        self.facts, self.bids, self.logbooks = Rows[Facts](size), Rows[Bids](size), Rows[Logbook](size)
        self.stamps = Stamps(boot)
        self.inherited: Body | None = None  # what this agent left with the fleet before it restarted
        self.is_caught_up = False  # some neighbour has had the same logbooks and ledger as we
        self.dropped = 0  # malformed or absurd messages
        self._me, self._rng = me, rng
        self._tables: tuple[Rows[Any], ...] = self.facts, self.bids, self.logbooks
        self._written: dict[int, Any] = {}  # our own last row, by table
        self._beacon_at, self._stretch = now, 1.0
        self._busy_until = now
        self._announced: tuple[int, int] | None = None

    def write(self, table: Rows[R], row: R, now: float) -> None:
        self._written[self._tables.index(table)] = row
        table.merge(row, EVERYONE, now)

    def is_plausible(self, message: Message) -> bool:
        for table, rows in zip(self._tables, (message.facts, message.bids, message.logbooks), strict=True):
            if rows and not all(map(table.is_plausible, rows)):
                return False
        if beacon := message.beacon:
            whole = all(self.facts.are_plausible(stamps) for stamps in beacon.s if stamps)
            if not whole or not self.membership.is_plausible(beacon.beats):
                return False
        return message.news is None or self.ledger.is_plausible(message.news)

    def merge(self, message: Message, hears: int, unreached: int, now: float) -> bool:
        """Take in a message from a two-way link, and say whether it held anything new."""
        is_news = False
        for table, rows in zip(self._tables, (message.facts, message.bids, message.logbooks), strict=True):
            for row in rows:
                is_news |= table.merge(row, unreached, now)
                if row.z == self._me:
                    self._reclaim(row, now)
        if news := message.news:
            is_news |= self.ledger.merge(news, unreached)
            if news.known is not None and self._is_my_turn(hears):
                self.ledger.repair(message.sender, news.known)
        if message.beacon:
            self._compare(message.sender, message.beacon, hears, now)
        return is_news

    def _reclaim(self, row: Row, now: float) -> None:
        """A row under our id came back. If an earlier life wrote it, ours must win."""
        if isinstance(row, Logbook) and self.logbooks.rows[self._me] is row:
            self.inherited = row.body
        if not self.membership.has_twin and self.stamps.outdo(row.s):
            for number, ours in self._written.items():
                self.write(self._tables[number], replace(ours, s=self.stamps.next()), now)

    def _is_my_turn(self, hears: int) -> bool:
        return self._rng.random() * hears.bit_count() < REPAIRERS

    def _compare(self, sender: int, beacon: Beacon, hears: int, now: float) -> None:
        self.membership.merge(beacon.beats, now)
        for table, theirs, stamps in zip(self._tables, beacon.digests, beacon.s, strict=True):
            if theirs != table.digest:
                table.listings = self.timing.tries
                self.stay_busy(now)
                if stamps:
                    older_than = now - 2 * self.timing.pace
                    table.repair(sender, stamps, older_than, lambda z: z == self._me or self._is_my_turn(hears))
        if beacon.ledger != self.ledger.digest:
            self.ledger.differs = True
            self.stay_busy(now)
        elif beacon.digests[2] == self.logbooks.digest:
            self.is_caught_up = True

    def stay_busy(self, now: float) -> None:
        """Beacon quickly for a while: something changed, or a neighbour is out of step."""
        self._busy_until = now + 3 * self.timing.busy_beacon / (1 - self.timing.loss) ** 2

    @property
    def owes(self) -> bool:
        return bool(self.facts.owed or self.bids.owed or self.logbooks.owed) or self.ledger.owes

    @property
    def beacon_at(self) -> float:
        if self._announced != (self.membership.hears, self.membership.members):
            return self._beacon_at
        busy = self._beacon_at + self.timing.busy_beacon * self._stretch
        return busy if busy < self._busy_until else self._beacon_at + self.timing.idle_beacon * self._stretch

    def take_beacon(self, now: float) -> Beacon | None:
        if now < self.beacon_at:
            return None
        if self._announced != (announced := (self.membership.hears, self.membership.members)):
            self._announced = announced
            self.stay_busy(now)
        self._beacon_at, self._stretch = now, self._rng.uniform(0.8, 1.0)  # so that beacons do not fall into step
        digests = self.facts.digest, self.bids.digest, self.logbooks.digest
        stamps = self.facts.take_stamps(), self.bids.take_stamps(), self.logbooks.take_stamps()
        return Beacon(self.membership.beat(), digests, self.ledger.digest, stamps)
