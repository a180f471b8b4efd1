"""One agent's turn: which searches it runs, and for how long."""

import math
import random
from collections.abc import Collection, Iterator
from typing import NamedTuple

from covey.planning.plan import Plan, Problem
from covey.planning.search import neighbourhood
from covey.planning.search.engine import WORK_PER_MS, searches
from covey.planning.search.incumbent import Incumbent

SLICE_MS = 10.0
FULL_EFFORT_MS = 150.0
LONG_ROUTE = 100  # visits an agent; with more, effort grows with them
FEW_TASKS = 500  # so many are set up in less time than a neighbourhood is found
NEIGHBOURHOOD_MS = 65.0
HEAT = 0.75
WHOLE_VISITS = 100  # a plan of so few is one region
TIES_SHARE = 0.04
LEAST_SWEEP_MS = 5.0

Work = Iterator[int]  # a generator that yields the work that it has done


class Rounds(NamedTuple):
    ms: float
    visits: int  # of a region
    coolest: float  # in doublings of HEAT
    hottest: float


SOLO_ROUNDS = Rounds(26.0, 80, -1.0, 1.5)
TEAM_ROUNDS = Rounds(13.0, 40, 0.0, 1.0)  # routes that meet have many deep optima, so many fresh starts pay


def budget_ms(problem: Problem, effort: float) -> float:
    """The CPU time to anneal for. Few tasks need little."""
    return effort * min(FULL_EFFORT_MS, math.pow(len(problem.tasks), 1.5))


class Polisher:
    """Improves a valid plan in slices."""

    def __init__(
        self,
        problem: Problem,
        me: int,
        plan: Plan,
        rng: random.Random,
        effort: float,
        min_gain: float = 0.0,
        sweeps: bool = True,
        focus: Collection[int] = (),
    ) -> None:
        """Without `sweeps` a large problem is searched only round `me`, or round the tasks of `focus`."""
        self._incumbent, self._me, self._rng = Incumbent(problem, plan, min_gain), me, rng
        self._effort, self._focus = effort, sorted(key for key in focus if key in problem.tasks)
        self._is_solo = all(len(task.sensors) == 1 for task in problem.tasks.values())
        self._search: searches.Search | None = None
        self._version, self._gain = 0, 0.0  # of the search, when its routes were last taken
        self._work = self._turn(budget_ms(problem, effort), sweeps)
        self.spent = not (effort > 0 and problem.tasks and problem.members)  # `step` has nothing left to do

    @property
    def plan(self) -> Plan:
        """The best so far. It is always valid, and is replaced rather than changed. Building it checks every change."""
        self._take_routes()
        return self._incumbent.plan

    @property
    def value(self) -> float:
        """About the value of `plan`, at no cost."""
        return self._incumbent.value + (self._search.gain - self._gain if self._search else 0.0)

    def step(self) -> None:
        """Search for one slice."""
        left = SLICE_MS * WORK_PER_MS
        while left > 0 and not self.spent:
            done = next(self._work, None)
            self.spent, left = done is None, left - (done or 0)

    def settle(self) -> None:
        """Search no more."""
        self.spent = True

    def _take_routes(self) -> None:
        if self._search and self._search.version != self._version:
            self._version, self._gain = self._search.version, self._search.gain
            self._incumbent.improve(self._search.routes())

    def _turn(self, ms: float, sweeps: bool) -> Work:
        problem = self._incumbent.problem
        if sweeps or len(problem.tasks) <= FEW_TASKS or len(problem.members) <= neighbourhood.CORE_AGENTS:
            yield from self._solve(problem, ms)
            return
        count = self._parts(ms, NEIGHBOURHOOD_MS)
        for _ in range(count):
            self._take_routes()
            yield from self._solve(neighbourhood.around(self._incumbent, self._me, self._focus, self._rng), ms / count)

    def _solve(self, problem: Problem, ms: float) -> Work:
        """Sweep, anneal, and sweep again, since somebody may have become free."""
        plan = self._incumbent.plan
        served = {visit.task for agent in problem.members for visit in plan[agent].visits}
        search = searches.Search(problem, {key: self._incumbent.teams[key] for key in served})
        self._search, self._version, self._gain = search, 0, 0.0
        yield from search.set_up(plan, self._rng.getrandbits(31))
        if not search.ready:
            return
        yield from self._sweep(search, ms)
        swept = search.version
        if not self._focus:
            ms *= max(search.visit_count / (LONG_ROUTE * len(problem.members)), 1.0) ** 0.75
        yield from self._anneal(search, ms)
        if search.version != swept:
            yield from self._sweep(search, ms)

    def _sweep(self, search: searches.Search, ms: float) -> Work:
        search.begin_sweep(int(max(ms / 10, LEAST_SWEEP_MS) * WORK_PER_MS))
        yield from _run(search)

    def _anneal(self, search: searches.Search, ms: float) -> Work:
        """No one heat suits all problems, so each round draws its own."""
        rng, keys = self._rng, search.keys
        centres = sorted(set(self._focus).intersection(keys)) or keys
        rounds, visits = SOLO_ROUNDS if self._is_solo else TEAM_ROUNDS, search.visit_count
        count, work = self._parts(ms, rounds.ms), ms * WORK_PER_MS
        size = len(keys) if visits <= WHOLE_VISITS else math.ceil(rounds.visits * len(keys) / visits)
        for _ in range(count):
            heat = HEAT * 2 ** rng.uniform(rounds.coolest, rounds.hottest)
            search.begin_annealing(rng.choice(centres), size, (1 - TIES_SHARE) * work / count, heat)
            yield from _run(search)
        search.begin_annealing(rng.choice(centres), size, TIES_SHARE * work, HEAT, for_ties=True)
        yield from _run(search)

    def _parts(self, ms: float, usual_ms: float) -> int:
        """More effort makes more parts and longer ones, each by its square root."""
        return math.ceil(ms / (usual_ms * math.sqrt(max(self._effort, 1.0))))


def _run(search: searches.Search) -> Work:
    while not search.done:
        yield search.advance(WORK_PER_MS)
