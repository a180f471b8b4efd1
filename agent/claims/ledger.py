"""The store's records by kind, as the rest of the agent reads them."""

from collections.abc import Callable, Iterable

from covey.agent.gossip.store import Store
from covey.planning.digest import digest
from covey.planning.model import MAX_AGENTS, MAX_TASKS, Agent
from covey.protocol.config import FIRST_STRANGER, FleetConfig
from covey.protocol.keyset import size_of
from covey.protocol.records import (
    Announcement,
    Auction,
    Bids,
    Claim,
    Closed,
    Image,
    Links,
    Motion,
    Newcomer,
    Packed,
    Record,
    Settled,
    Turn,
)

LARGEST_LEAP = 2**32  # of a stamp, so that no record can use up the stamps above it


class Ledger:
    def __init__(self, config: FleetConfig, me: int) -> None:
        self.store = Store(self._on_change)
        self.tasks = dict(enumerate(config.tasks))  # the open ones
        self.all_told_at: dict[int, float | None] = {}  # of those that were announced
        self.closed: dict[int, Closed] = {}
        self.claims: dict[int, Claim] = {}
        self.images: dict[int, dict[tuple[int, int], Image]] = {}  # by task, then by agent and stamp
        self.newcomers: dict[int, Agent] = {}
        self.links: dict[int, Links] = {}
        self.motions: dict[int, Motion] = {}
        self.settled: dict[int, int] = {}
        self.bids: dict[int, Bids] = {}
        self.turn: Turn | None = None
        self.auction: Auction | None = None

        self.stamp = 0  # the highest of any claim or turn: a Lamport clock
        self.plan_digest = 0  # of the tasks, claims and images
        self.claims_digest = 0
        self.news_digest = 0  # of all that calls for a turn
        self.claims_heard = 0  # a count, by which a turn sees that another has crossed it
        self.are_claims_checked = True  # they are as the last turn left them

        self.own_claims: set[int] = set()
        self.changed: set[type] = set()  # the kinds that have, since the core last looked
        self.changed_tasks: set[int] = set()
        self.on_record: Callable[[Record], None] | None = None  # told of each that is news
        self._config, self._me = config, me
        self._keys = {task.id: key for key, task in self.tasks.items()} if config.fly else {}

    def agent(self, number: int) -> Agent | None:
        return self._config.agents[number] if number < self._config.listed else self.newcomers.get(number)

    def key_of(self, task_id: str) -> int | None:
        """In a mission, of an open or a closed task."""
        return self._keys.get(task_id)

    def name_of(self, closed: Closed) -> tuple[str | None, str | None]:
        """Its id and its group."""
        listed = self._config.tasks
        return (listed[closed.key].id, listed[closed.key].group) if closed.key < len(listed) else closed[3:]

    def images_of(self, key: int) -> Iterable[Image]:
        return self.images[key].values() if key in self.images else ()

    @property
    def open_auction(self) -> Auction | None:
        auction, turn = self.auction, self.turn
        return auction if auction and (turn is None or auction.s > turn.s) else None

    def is_plausible(self, packed: Packed) -> bool:
        """What the codec cannot check: whether the record makes sense in this fleet, now."""
        record, held = packed.record, self.store.held.get(packed.slot)
        if packed.rank[0] > LARGEST_LEAP + max(self.stamp, held.rank[0] if held else 0):
            return False
        if isinstance(record, Announcement | Closed | Image | Motion | Newcomer) and not self._config.fly:
            return False
        match record:
            case Announcement():
                return record.key >= len(self._config.tasks) and len(self.tasks) < MAX_TASKS
            case Newcomer() if self._config.world.is_orbital:  # the world knows only the scenario's orbits
                return self._config.agents[record.agent :][:1] == (record.description,)
            case Newcomer():
                return self._config.listed <= record.agent < len(self._config.agents) or record.agent >= FIRST_STRANGER
            case Motion():
                return len(record.state.world_state) in (0, 5)
            case Links():
                return size_of(record.hears) + size_of(record.weak) <= 2 * MAX_AGENTS
            case Auction():
                return size_of(record.members) <= 2 * MAX_AGENTS and size_of(record.tasks) <= MAX_TASKS
        return True

    def _on_change(self, old: Packed | None, new: Packed | None) -> None:
        for packed in old, new:
            if packed:
                self._toggle_digests(packed)
        if new:
            if self.on_record:
                self.on_record(new.record)
            self._add(new.record)
            self.changed.add(type(new.record))
        elif old and isinstance(old.record, Claim):
            del self.claims[old.record.key]
            self.own_claims.discard(old.record.key)

    def _toggle_digests(self, packed: Packed) -> None:
        record = packed.record
        if isinstance(record, Claim):
            self.plan_digest ^= packed.digest
            self.claims_digest ^= packed.digest
        elif isinstance(record, Announcement | Closed | Image):
            self.plan_digest ^= packed.digest
            self.news_digest ^= self._news_in(record)
        elif isinstance(record, Newcomer):
            self.news_digest ^= packed.digest
        elif isinstance(record, Motion) and record.requests:
            self.news_digest ^= digest(("request", record.agent, record.requests))  # never equal to a reach

    def _news_in(self, record: Announcement | Closed | Image) -> int:
        """Work that is done as planned is no news, so its tombstone counts as its announcement did."""
        if isinstance(record, Image):
            return 0
        announced = digest(record.key) if record.key >= len(self._config.tasks) else 0
        return announced ^ (digest(-1 - record.key) if isinstance(record, Closed) and record.outcome != "done" else 0)

    def _add(self, record: Record) -> None:
        match record:
            case Claim():
                self._add_claim(record)
            case Announcement() | Closed() | Image():
                self._add_progress(record)
            case Links():
                self.links[record.agent] = record
            case Motion():
                self.motions[record.agent] = record
            case Settled():
                self.settled[record.agent] = record.digest
            case Bids():
                self.bids[record.z] = record
            case Newcomer():
                self.newcomers[record.agent] = record.description
            case Turn():
                self.turn, self.stamp = record, max(self.stamp, record.s)
                self.are_claims_checked = record.claims == self.claims_digest
            case Auction():
                self.auction, self.stamp = record, max(self.stamp, record.s)

    def _add_claim(self, claim: Claim) -> None:
        self.claims[claim.key], self.stamp = claim, max(self.stamp, claim.s)
        self.claims_heard += 1
        self.are_claims_checked = self.turn is not None and self.turn.claims == self.claims_digest
        if self._me in claim.z or claim.key in self.own_claims:
            self.changed_tasks.add(claim.key)
            self.own_claims.discard(claim.key)
            self.own_claims.update([claim.key] * (self._me in claim.z))

    def _add_progress(self, record: Announcement | Closed | Image) -> None:
        key = record.key
        if key in self.own_claims:
            self.changed_tasks.add(key)
        if isinstance(record, Announcement):
            self.tasks[key], self._keys[record.task.id] = record.task, key
            self.all_told_at[key] = record.all_told_at
        elif isinstance(record, Image):
            self.images.setdefault(key, {})[record.agent, record.s] = record
            if any(agent == self._me for agent, _ in self.images[key]):
                self.changed_tasks.add(key)
        else:
            self.closed[key] = record
            self.tasks.pop(key, None)
            self.all_told_at.pop(key, None)
            self.images.pop(key, None)
            self._keys.update({record.id: key} if record.id else {})
