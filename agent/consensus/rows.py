"""A table with one row per agent, in which the newer stamp wins.

That merge is idempotent, commutative and associative, so loss, repeats and reordering cannot split the fleet for good.
"""

from collections.abc import Callable
from itertools import islice
from typing import Generic, TypeVar

import numpy as np

from covey.protocol.messages import Row

R = TypeVar("R", bound=Row)

STAMP = np.dtype("<i8")
ROWS_PER_MESSAGE = 32
EVERYONE = -1
_SEQUENCE_BITS, _BOOT_BITS = 28, 16
_INCARNATION_SHIFT = _SEQUENCE_BITS + _BOOT_BITS
_LARGEST_LEAP = 4096 << _INCARNATION_SHIFT


def is_newer(stamp: int, held: int) -> bool:
    return stamp > held


class Stamps:
    """One agent's stamps: (incarnation, boot, sequence) in one integer, which therefore compares in that order."""

    def __init__(self, boot: int) -> None:
        self._boot = boot % (1 << _BOOT_BITS) << _SEQUENCE_BITS
        self._last = self._boot

    def next(self) -> int:
        self._last += 1
        return self._last

    def outdo(self, stamp: int) -> bool:
        """Take a higher incarnation if `stamp`, heard under our id, is another process's and not plainly older."""
        incarnation = stamp >> _INCARNATION_SHIFT
        is_ours = stamp >> _SEQUENCE_BITS == self._last >> _SEQUENCE_BITS and stamp <= self._last
        if is_ours or incarnation < self._last >> _INCARNATION_SHIFT:
            return False
        self._last = (incarnation + 1) << _INCARNATION_SHIFT | self._boot
        return True


def _mix(agent: int, stamp: int) -> int:
    return pow(stamp + agent * 0x9E3779B97F4A7C15, 3, 2**61 - 1) if stamp else 0


class Rows(Generic[R]):
    def __init__(self, size: int) -> None:
        self.rows: dict[int, R] = {}
        self.stamps = [0] * size
        self.digest = 0
        self.listings = 0  # how many more beacons list the stamps, since a neighbour's digest differed
        self.owed: dict[int, int] = {}  # rows to send, and the neighbours that may lack each
        self._changed: set[int] = set()
        self._changed_at = [0.0] * size

    def is_plausible(self, row: R) -> bool:
        return row.z < len(self.stamps) and row.s - self.stamps[row.z] <= _LARGEST_LEAP

    def are_plausible(self, stamps: bytes) -> bool:
        return len(stamps) == len(self.stamps) * STAMP.itemsize and bool(np.frombuffer(stamps, STAMP).min() >= 0)

    def merge(self, row: R, unreached: int, now: float) -> bool:
        """Keep the row if it is newer. `unreached` are our neighbours that did not hear this copy."""
        agent, held = row.z, self.stamps[row.z]
        if is_news := is_newer(row.s, held):
            self.rows[agent], self.stamps[agent], self._changed_at[agent] = row, row.s, now
            self.digest ^= _mix(agent, held) ^ _mix(agent, row.s)
            self._changed.add(agent)
        elif row.s == held:
            unreached &= self.owed.get(agent, 0)
        else:
            return False
        if unreached:
            self.owed[agent] = unreached
        else:
            self.owed.pop(agent, None)
        return is_news

    def repair(self, neighbour: int, stamps: bytes, older_than: float, is_my_turn: Callable[[int], bool]) -> None:
        """Owe a neighbour the rows that it lacks, except those that may still be on their way."""
        for agent, theirs in enumerate(np.frombuffer(stamps, STAMP).tolist()):
            if self.stamps[agent] > theirs and self._changed_at[agent] <= older_than and is_my_turn(agent):
                self.owed[agent] = self.owed.get(agent, 0) | 1 << neighbour

    def take_stamps(self) -> bytes:
        if not self.listings:
            return b""
        self.listings -= 1
        return np.array(self.stamps, STAMP).tobytes()

    def take_owed(self) -> tuple[R, ...]:
        agents = list(islice(self.owed, ROWS_PER_MESSAGE))
        for agent in agents:
            del self.owed[agent]
        return tuple(self.rows[agent] for agent in agents)

    def take_changed(self) -> list[R]:
        changed, self._changed = self._changed, set()
        return [self.rows[agent] for agent in sorted(changed)]
