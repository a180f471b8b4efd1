"""The rules across tasks, `after` and `group`, looked up by task key."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from covey.planning.model import Task


class Lag(NamedTuple):
    """Each image of `follower` starts `least` to `most` after the last image of `first` starts."""

    first: int
    follower: int
    least: float
    most: float


class Links:
    def __init__(self, tasks: Mapping[int, Task]) -> None:
        self._tasks = tasks
        self._before: dict[int, list[Lag]] = defaultdict(list)
        self._behind: dict[int, list[Lag]] = defaultdict(list)
        self.groups: dict[str, list[int]] = {}
        self.orphans: set[int] = set()  # they follow a task that is not in the problem, so they cannot be planned
        keys = {task.id: key for key, task in tasks.items()}
        for key, task in tasks.items():
            if task.group is not None:
                self.groups.setdefault(task.group, []).append(key)
            for rule in task.after or ():
                if (first := keys.get(rule.task)) is None:
                    self.orphans.add(key)
                else:
                    lag = Lag(first, key, tasks[first].duration + rule.min, tasks[first].duration + rule.max)
                    self._before[key].append(lag)
                    self._behind[first].append(lag)
        self.linked = self.orphans.union(self._before, self._behind, *self.groups.values())  # in any such rule

    def before(self, key: int) -> Sequence[Lag]:
        """The lags in which the task is the follower."""
        return self._before.get(key, ())

    def behind(self, key: int) -> Sequence[Lag]:
        """The lags in which the task is the first."""
        return self._behind.get(key, ())

    def firsts(self, key: int) -> list[int]:
        return [lag.first for lag in self.before(key)]

    def rivals(self, key: int) -> list[int]:
        """The other tasks of its group."""
        group = self._tasks[key].group
        return [] if group is None else [rival for rival in self.groups[group] if rival != key]


def firsts_first(keys: Iterable[int], firsts: Callable[[int], Iterable[int]]) -> Iterator[int]:
    """`keys` in their order, but each after all that it follows. Each comes once."""
    seen: set[int] = set()
    stack = [(key, False) for key in reversed(list(keys))]
    while stack:  # not recursive, since a chain can be thousands long
        key, is_due = stack.pop()
        if is_due:
            yield key
        elif key not in seen:
            seen.add(key)
            stack += [(key, True), *((first, False) for first in firsts(key))]
