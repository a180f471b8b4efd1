"""Sets of task keys, stored as runs, so that any number of finished tasks takes little room."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Self

KEYS_PER_ORIGIN = 1 << 32


def task_key(origin: int, number: int) -> int:
    """Tasks are numbered per origin. Origin 0 is the scenario, with its scripted tasks after the others."""
    return origin * KEYS_PER_ORIGIN + number


@dataclass(frozen=True, slots=True)
class KeySet:
    edges: tuple[int, ...] = ()  # rising; a run starts at each even place and ends before the next edge

    @classmethod
    def of(cls, keys: Iterable[int]) -> Self:
        return cls._from_runs((key, key + 1) for key in keys)

    @classmethod
    def from_steps(cls, steps: Iterable[int]) -> Self:
        edges = tuple(accumulate(steps))
        return cls._from_runs(zip(edges[::2], edges[1::2], strict=False))

    @classmethod
    def _from_runs(cls, runs: Iterable[tuple[int, int]]) -> Self:
        edges: list[int] = []
        for first, end in sorted(runs):
            if edges and first <= edges[-1]:
                edges[-1] = max(edges[-1], end)
            elif first < end:
                edges += first, end
        return cls(tuple(edges))

    def steps(self) -> tuple[int, ...]:
        """The form on the wire: gaps between edges are small numbers."""
        return tuple(edge - before for before, edge in pairwise((0, *self.edges)))

    def _runs(self) -> Iterator[tuple[int, int]]:
        return zip(self.edges[::2], self.edges[1::2], strict=True)

    def __contains__(self, key: int) -> bool:
        return bisect_right(self.edges, key) % 2 == 1

    def __or__(self, other: Self) -> Self:
        return self._from_runs((*self._runs(), *other._runs())) if other.edges else self
