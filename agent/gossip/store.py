"""The replicated records: a map of last-writer-wins registers, which is a CRDT.

Merging is idempotent, commutative and associative, so loss, repeats and reordering cannot split the fleet for good.
"""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable

from covey.protocol.records import Announcement, Claim, Closed, Image, Packed, Slot

REMEMBERED_DIGESTS = 64
Change = Callable[[Packed | None, Packed | None], None]  # the record that left a slot, and the one that came


def outranks(new: Packed, held: Packed) -> bool:
    return new.rank > held.rank


class Store:
    """Each record that is kept gets the next version number, so a neighbour's progress is one number."""

    def __init__(self, on_change: Change) -> None:
        self.held: dict[Slot, Packed] = {}
        self.version = 0
        self.digest = 0
        self._on_change = on_change
        self._log: list[Packed] = []  # in the order of their versions, replaced ones too
        self._versions = array("q")
        self._past = {0: 0}  # versions by digest
        self._images: dict[int, list[Slot]] = defaultdict(list)  # by task

    def merge(self, packed: Packed) -> bool:
        """Keep the record if it is news, and say whether it was."""
        held, record = self.held.get(packed.slot), packed.record
        if held is packed or (held and not outranks(packed, held)):
            return False
        if isinstance(record, Announcement | Claim | Image) and (Closed, record.key) in self.held:
            return False
        if isinstance(record, Image) and not held:
            self._images[record.key].append(packed.slot)
        self.held[packed.slot] = packed
        self.digest ^= packed.digest ^ (held.digest if held else 0)
        self._on_change(held, packed)
        if isinstance(record, Closed):
            self._remove_task(record.key)
        self._append(packed)
        return True

    def _remove_task(self, key: int) -> None:
        for slot in (Claim, key), *self._images.pop(key, ()), (Announcement, key):
            if gone := self.held.pop(slot, None):
                self.digest ^= gone.digest
                self._on_change(gone, None)

    def _append(self, packed: Packed) -> None:
        self.version += 1
        self._log.append(packed)
        self._versions.append(self.version)
        if len(self._log) > 2 * len(self.held) + 64:
            kept = [place for place, old in enumerate(self._log) if self.held.get(old.slot) is old]
            self._log = [self._log[place] for place in kept]
            self._versions = array("q", [self._versions[place] for place in kept])

    def checkpoint(self) -> None:
        """Remember the present digest, so that a neighbour which shows it later is known to hold this version."""
        self._past[self.digest] = self.version
        if len(self._past) > REMEMBERED_DIGESTS:
            del self._past[next(iter(self._past))]

    def version_with(self, digest: int) -> int:
        return self.version if digest == self.digest else self._past.get(digest, 0)

    def since(self, version: int, budget: float) -> tuple[list[bytes], int]:
        """The next records that fit in `budget` bytes, at least one, and the version up to which they reach."""
        records: list[bytes] = []
        for place in range(bisect_right(self._versions, version), len(self._log)):
            if self.held.get((packed := self._log[place]).slot) is packed:
                budget -= len(packed.data)
                if budget < 0 and records:
                    return records, self._versions[place] - 1
                records.append(packed.data)
        return records, self.version
