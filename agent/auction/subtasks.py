"""The ways to take part in a task (section 2.1).

Subtasks of one combination depend on each other and must start within t_corr; those of different combinations exclude
each other. That is all that the paper's D and T matrices say, so they are never built.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

from covey.planning.validity import fits

Sensors = tuple[str, ...]


def _subsets(sensors: Sensors) -> Iterator[Sensors]:
    """The non-empty ones, largest first, each once."""
    for size in range(len(sensors), 0, -1):
        yield from dict.fromkeys(combinations(sorted(sensors), size))


@lru_cache(maxsize=1024)
def options(
    needed: Sensors, carried: frozenset[str], others: Sensors, minimal: bool
) -> tuple[tuple[Sensors, Sensors], ...]:
    """Each (combination, own part) that an agent could bid on, given the sensors that all the `others` carry."""
    found = []
    for combination in _subsets(needed):
        usable = tuple(carried.intersection(combination))
        for part in _subsets(usable):
            makes_mates_spare = minimal and len(part) < len(usable) == len(combination)
            if fits(combination, part + others) and not makes_mates_spare:
                found.append((combination, part))
    return tuple(found)
