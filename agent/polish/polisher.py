"""One agent's polish: which searches it runs, for how long, and what it does with their results."""

import math
import random
from collections.abc import Iterator

from covey.agent.polish import neighbourhood
from covey.agent.polish.engine import WORK_PER_MS, searches
from covey.agent.polish.incumbent import Incumbent, differences
from covey.protocol.plan import Plan, Problem, Route, Visit, route_value

SLICE_MS = 10.0
FULL_EFFORT_MS = 380.0
ROUND_MS = 50.0
HEAT = 0.15


def budget_ms(problem: Problem, effort: float) -> float:
    """The CPU time to anneal for. Few tasks need little."""
    return effort * min(FULL_EFFORT_MS, 2.5 * len(problem.tasks) ** 1.5)


class Polisher:
    def __init__(
        self, problem: Problem, me: int, plan: Plan, rng: random.Random, effort: float, min_gain: float = 0.0
    ) -> None:
        self._problem, self._me, self._rng = problem, me, rng
        self._incumbent = Incumbent(problem, plan, min_gain)
        self._budget_ms = budget_ms(problem, effort)
        self._agenda = self._searches()
        self._running: tuple[searches.Search, Plan, list[int]] | None = None
        self.settled = self._budget_ms <= 0

    @property
    def plan(self) -> Plan:
        """The best so far. It is always valid, and is replaced rather than changed."""
        return self._incumbent.plan

    def step(self) -> None:
        """Search for one slice."""
        left_ms = SLICE_MS
        while left_ms > 0 and not self.settled:
            if self._running is None:
                self._running = next(self._agenda, None)
            if self._running is None:
                self.settled = True
                return
            search = self._running[0]
            left_ms -= search.advance(math.ceil(left_ms * WORK_PER_MS)) / WORK_PER_MS
            if search.done:
                plan = self.plan
                self._harvest()
                left_ms -= 1
                if self.plan is not plan:
                    return

    def offer(self, other: Plan) -> bool:
        """Take what is better in a neighbour's plan. False if that part is invalid."""
        return self._incumbent.meet(other, mix=not self.settled)

    def settle(self) -> None:
        """Take what the running search has found, and make no more plans."""
        self._harvest()
        self.settled = True

    def _searches(self) -> Iterator[tuple["searches.Search", Plan, list[int]]]:
        yield self._sweep()
        rounds = math.ceil(self._budget_ms / ROUND_MS)
        for _ in range(rounds):
            agents, tasks = neighbourhood.around(self._incumbent, self._me, self._rng)
            work, seed = int(self._budget_ms / rounds * WORK_PER_MS), self._rng.getrandbits(31)
            yield searches.Annealing(self._problem, self.plan, agents, tasks, work, HEAT, seed), self.plan, agents
        yield self._sweep()

    def _sweep(self) -> tuple["searches.Search", Plan, list[int]]:
        wanting, agents = neighbourhood.wanting(self._incumbent, self._me), list(self._problem.members)
        tasks = list(dict.fromkeys([*wanting, *self._incumbent.teams]))
        min_gain = max(self._incumbent.min_gain, 1e-9)
        return searches.Sweep(self._problem, self.plan, agents, tasks, len(wanting), min_gain), self.plan, agents

    def _harvest(self) -> None:
        if self._running is None:
            return
        (search, base, agents), self._running = self._running, None
        found = dict(base)
        for number, agent in enumerate(agents):
            visits = _with_old(search.visits(number), base[agent].visits)
            if visits != base[agent].visits:
                found[agent] = Route(route_value(self._problem, agent, visits), visits)
        self._incumbent.improve(differences(self.plan, found))


def _with_old(visits: tuple[Visit, ...], old: tuple[Visit, ...]) -> tuple[Visit, ...]:
    """Put back the old visits that differ only in rounding, so that they do not count as changes."""
    by_task = {visit.task: visit for visit in old}

    def same(visit: Visit, was: Visit) -> bool:
        return abs(visit.start - was.start) < 1e-9 and visit[3:] == was[3:] and set(visit.sensors) == set(was.sensors)

    return tuple(was if (was := by_task.get(visit.task)) and same(visit, was) else visit for visit in visits)
