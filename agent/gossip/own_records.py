"""The records that one agent alone writes. If an earlier process of it left a higher stamp, it writes them again."""

import math

from covey.agent import timers
from covey.agent.gossip.gossiper import Gossiper
from covey.agent.gossip.store import Store
from covey.protocol.records import Bids, Links, Motion, Newcomer, Packed, Settled, Slot, slot_of

OwnRecord = Links | Motion | Settled | Bids | Newcomer


class OwnRecords:
    def __init__(self, store: Store, gossiper: Gossiper) -> None:
        self._store, self._gossiper = store, gossiper
        self._written: dict[Slot, tuple[OwnRecord, Packed]] = {}
        self._rewritten_at = -math.inf

    def write(self, record: OwnRecord, now: float, *, is_urgent: bool = False) -> None:
        """It is given the next stamp of its slot."""
        slot = slot_of(record)
        held = self._store.held.get(slot)
        self._gossiper.write(record._replace(s=held.rank[0] + 1 if held else 1), now, is_urgent=is_urgent)
        self._written[slot] = record, self._store.held[slot]

    def restore(self, now: float) -> float:
        """Returns when to call again. The gap keeps two live processes with one id from flooding the fleet."""
        replaced = [record for slot, (record, packed) in self._written.items() if self._store.held[slot] is not packed]
        if not replaced:
            return math.inf
        if now < self._rewritten_at + timers.LINKS_GAP:
            return self._rewritten_at + timers.LINKS_GAP
        self._rewritten_at = now
        for record in replaced:
            self.write(record, now, is_urgent=True)
        return math.inf
