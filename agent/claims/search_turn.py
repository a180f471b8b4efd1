"""A turn that is taken as a search, in slices between which the agent answers its neighbours."""

import math
import random
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from covey.agent import timers
from covey.planning.plan import Plan, Problem, plan_value
from covey.planning.search import Polisher, polisher_for

FEWEST_SLICES = 4  # even past the deadline: enough to pick up the tasks that plainly pay


class Search(NamedTuple):
    centre: int  # the agent whose surroundings it works on
    effort: float
    seed: str
    sweeps: bool
    focus: Collection[int] = ()


class SearchTurn:
    def __init__(
        self, problem: Problem, plan: Plan, searches: Sequence[Search], min_gain: float, stop_at: float
    ) -> None:
        self.wake_at = -math.inf
        self.searches_made = 0
        self._problem, self._plan, self._min_gain, self._stop_at = problem, plan, min_gain, stop_at
        self._searches: Iterator[Search] = iter(searches)
        self._polisher: Polisher | None = None
        self._slices = 0

    @property
    def value(self) -> float:
        return self._polisher.value if self._polisher else plan_value(self._plan)

    def step(self, now: float) -> Plan | None:
        """The plan, once the turn is over."""
        if now < self.wake_at:
            return None
        is_late = now >= self._stop_at and self._slices >= FEWEST_SLICES
        if self._polisher and (self._polisher.spent or is_late):
            self._polisher.settle()
            self._plan, self._polisher = self._polisher.plan, None
            self.searches_made += 1
        if self._polisher is None:
            if is_late or (search := next(self._searches, None)) is None:
                return self._plan
            rng = random.Random(search.seed)
            self._polisher = polisher_for(self._problem.world)(
                self._problem,
                search.centre,
                self._plan,
                rng,
                search.effort,
                self._min_gain,
                search.sweeps,
                search.focus,
            )
        self._polisher.step()
        self._slices, self.wake_at = self._slices + 1, now + timers.SLICE
        return None
