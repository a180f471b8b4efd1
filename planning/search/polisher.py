"""One agent's polish: which searches it runs, for how long, and what it does with their results."""

import math
import random
from collections.abc import Collection, Iterator

from covey.planning.plan import Plan, Problem
from covey.planning.search import neighbourhood
from covey.planning.search.engine import WORK_PER_MS
from covey.planning.search.incumbent import Incumbent
from covey.planning.search.rounds import Round

SLICE_MS = 10.0
FULL_EFFORT_MS = 340.0
WHOLE_FLEET_ROUND_MS = 60.0
LOCAL_ROUND_MS = 20.0
HEAT = 0.7
AMPLE_WORK = 150_000  # per visit: enough to cool down from `HEAT`


def budget_ms(problem: Problem, effort: float) -> float:
    """The CPU time to anneal for. Few tasks need little."""
    return effort * min(FULL_EFFORT_MS, 2.5 * math.pow(len(problem.tasks), 1.5))


class Polisher:
    """Improves a valid plan in slices. Its rank rises with every change."""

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
        """Without `sweeps` only neighbourhoods are searched. In a large fleet they centre on the tasks of `focus`."""
        self._with_sweeps, self._focus = sweeps, sorted(key for key in focus if key in problem.tasks)
        self._incumbent, self._me, self._rng = Incumbent(problem, plan, min_gain), me, rng
        self._effort, self._budget_ms = effort, budget_ms(problem, effort)
        self._agenda = self._rounds()
        self._round: Round | None = None
        self.spent = self._budget_ms <= 0 or not problem.members  # `step` has nothing left to do
        self.settled = False  # it makes no more plans

    @property
    def plan(self) -> Plan:
        """The best so far. It is always valid, and is replaced rather than changed."""
        return self._incumbent.plan

    def step(self) -> None:
        """Search for one slice, or until there is a better plan to publish."""
        plan, left_ms = self.plan, SLICE_MS
        while left_ms > 0 and not self.spent and self.plan is plan:
            self._round = self._round or next(self._agenda, None)
            if self._round is None:
                self.spent = True
                return
            left_ms -= self._round.advance(left_ms)
            if self._round.done:
                self._harvest()

    def offer(self, other: Plan) -> bool:
        """Take what is better in a neighbour's plan. False if that part is invalid."""
        return self._incumbent.meet(other, mix=not self.settled)

    def settle(self) -> None:
        """Take what the running search has found, and make no more plans."""
        self._harvest()
        self.spent = self.settled = True

    def _harvest(self) -> None:
        if self._round:
            self._incumbent.improve(self._round.result())
            self._round = None

    def _rounds(self) -> Iterator[Round]:
        """Each round is set up when it is due, from the plan as it then stands."""
        yield from self._sweeps()
        swept = self.plan
        # Local rounds are short, since each goes stale as the others publish.
        usual_ms = WHOLE_FLEET_ROUND_MS if len(self.plan) <= neighbourhood.WHOLE_FLEET else LOCAL_ROUND_MS
        count = math.ceil(self._budget_ms / (usual_ms * math.sqrt(max(self._effort, 1.0))))
        for _ in range(count):
            yield self._annealing(self._budget_ms / count)
        if self.plan is not swept:
            yield from self._sweeps()

    def _sweeps(self) -> Iterator[Round]:
        for area in neighbourhood.unfinished(self._incumbent) if self._with_sweeps else ():
            yield Round.sweep(self._incumbent.problem, self.plan, area, self._incumbent.least_gain)

    def _annealing(self, ms: float) -> Round:
        """A short search starts cool, or it would not find its way back. No one heat suits all problems, so draw it."""
        area = neighbourhood.around(self._incumbent, self._me, self._focus, self._rng)
        visits = sum(len(self._incumbent.teams.get(key, ())) for key in area.tasks[: area.focus])
        ample = min(ms * WORK_PER_MS / (AMPLE_WORK * max(visits, 1)), 1.0)
        heat = HEAT * math.sqrt(ample) * 2 ** self._rng.uniform(-1, 1)
        return Round.annealing(self._incumbent.problem, self.plan, area, ms, heat, self._rng.getrandbits(31))
