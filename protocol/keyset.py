"""Sets of task keys or agent numbers on the wire: as runs, so that "all but a few" takes little room."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

KEYS_PER_ORIGIN = 1 << 32


def task_key(origin: int, number: int) -> int:
    """Tasks are numbered per origin. Origin 0 is the scenario, with its scripted tasks after the others."""
    return origin * KEYS_PER_ORIGIN + number


def to_runs(keys: Iterable[int]) -> tuple[int, ...]:
    """By turns, how many numbers to skip and how many to take."""
    edges: list[int] = []
    for key in sorted(set(keys)):
        if edges and key == edges[-1]:
            edges[-1] += 1
        else:
            edges += key, key + 1
    return tuple(edge - before for before, edge in pairwise((0, *edges)))


def size_of(runs: Sequence[int]) -> int:
    """Ask this before `from_runs`, of runs that came from outside."""
    return sum(runs[1::2])


@lru_cache(maxsize=4096)
def from_runs(runs: tuple[int, ...]) -> frozenset[int]:
    edges = tuple(accumulate(runs))
    return frozenset(key for first, end in zip(edges[::2], edges[1::2], strict=False) for key in range(first, end))
