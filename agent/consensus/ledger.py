"""The fleet's tasks: which are open, and which are done or cancelled. It outlives whoever reported them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice

from covey.planning.digest import digest
from covey.planning.model import MAX_TASK_SENSORS, MAX_TASKS, Task
from covey.protocol.keyset import KEYS_PER_ORIGIN, KeySet
from covey.protocol.messages import News, Share

TASKS_PER_MESSAGE = 100
MOST_ATTEMPTS = 3  # after so many meetings that somebody missed, a task is given up


def attempts_by_task(shares: Iterable[Share]) -> dict[int, list[list[Share]]]:
    teams: dict[tuple[int, int], list[Share]] = defaultdict(list)
    for share in shares:
        teams[share.task, share.attempt].append(share)
    attempts = defaultdict(list)
    for (task, _), team in teams.items():
        attempts[task].append(team)
    return attempts


def is_over(attempts: Sequence[Sequence[Share]]) -> bool:
    complete = any(len(team) >= min(share.team_size for share in team) for team in attempts)
    return complete or len(attempts) > MOST_ATTEMPTS


class Ledger:
    def __init__(self, tasks: Sequence[Task]) -> None:
        self.open = dict(enumerate(tasks))
        self.closed = KeySet()
        self.shares: set[Share] = set()  # of open tasks only
        self.unplanned: set[int] = set()  # arrivals that no agreed plan has weighed yet
        self.differs = False  # a neighbour's digest did, so the next beacon asks for what we lack
        self._owed_tasks: dict[int, int] = {}  # and the neighbours that may lack each
        self._owes_progress = False
        self._digest: int | None = None

    @property
    def digest(self) -> int:
        if self._digest is None:
            self._digest = digest((self.known(), self.closed.steps(), sorted(self.shares)))
        return self._digest

    @property
    def owes(self) -> bool:
        return self._owes_progress or bool(self._owed_tasks)

    def known(self) -> tuple[int, ...]:
        return KeySet.of(self.open).steps()

    def is_plausible(self, news: News) -> bool:
        room = len(self.closed.edges) + len(news.closed) <= 8 * MAX_TASKS
        room &= len(self.shares) + len(news.shares) <= MAX_TASK_SENSORS * MAX_TASKS
        return room and sum(news.closed) < 2**63 and sum(news.closed[1::2]) < KEYS_PER_ORIGIN

    def merge(self, news: News, unreached: int) -> bool:
        """Take in the news, and say whether any was new. `unreached` are our neighbours that did not hear it."""
        arrived = self._add(news.tasks, unreached)
        shares = {share for share in news.shares if share.task in self.open} - self.shares
        self.shares |= shares
        over = [task for task, attempts in attempts_by_task(self.shares).items() if is_over(attempts)] if shares else []
        closed = self.closed | KeySet.from_steps(news.closed) | KeySet.of(over)
        progressed = bool(shares) or closed != self.closed
        if closed != self.closed:
            self._close(closed)
        self._owes_progress |= progressed and unreached != 0
        if arrived or progressed:
            self._digest = None
        return arrived or progressed

    def _add(self, tasks: Iterable[tuple[int, Task]], unreached: int) -> bool:
        before = len(self.open)
        for key, task in tasks:
            if key in self.open:
                owed = self._owed_tasks.pop(key, 0) & unreached
            elif key not in self.closed and len(self.open) < MAX_TASKS:
                self.open[key], owed = task, unreached
                self.unplanned.add(key)
            else:
                continue
            if owed:
                self._owed_tasks[key] = owed
        return len(self.open) > before

    def _close(self, closed: KeySet) -> None:
        self.closed = closed
        self.open = {key: task for key, task in self.open.items() if key not in closed}
        self.shares = {share for share in self.shares if share.task in self.open}
        self.unplanned &= self.open.keys()
        self._owed_tasks = {key: owed for key, owed in self._owed_tasks.items() if key in self.open}

    def repair(self, neighbour: int, known: Sequence[int]) -> None:
        theirs = KeySet.from_steps(known)
        for key in self.open:
            if key not in theirs:
                self._owed_tasks[key] = self._owed_tasks.get(key, 0) | 1 << neighbour

    def take_news(self, with_beacon: bool) -> News | None:
        asks = with_beacon and self.differs
        if not asks and not self.owes:
            return None
        keys = list(islice(self._owed_tasks, TASKS_PER_MESSAGE))
        for key in keys:
            del self._owed_tasks[key]
        self._owes_progress, self.differs = False, self.differs and not asks
        tasks = tuple((key, self.open[key]) for key in keys)
        return News(tasks, self.closed.steps(), tuple(sorted(self.shares)), self.known() if asks else None)
