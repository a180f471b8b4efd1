"""One agent's polish: which searches it runs, for how long, and what it does with their results."""

import math
import random
from collections.abc import Iterator

from covey.agent.polish import neighbourhood
from covey.agent.polish.incumbent import Incumbent
from covey.agent.polish.rounds import Round
from covey.protocol.plan import Plan, Problem

SLICE_MS = 10.0
FULL_EFFORT_MS = 360.0
WHOLE_FLEET_ROUND_MS = 60.0
LOCAL_ROUND_MS = 20.0
HOT = 0.7
WARM = 0.35
SPREAD = 2.0


def budget_ms(problem: Problem, effort: float) -> float:
    """The CPU time to anneal for. Few tasks need little."""
    return effort * min(FULL_EFFORT_MS, 2.5 * math.pow(len(problem.tasks), 1.5))


class Polisher:
    """Improves a valid plan in slices. Its rank rises with every change."""

    def __init__(
        self, problem: Problem, me: int, plan: Plan, rng: random.Random, effort: float, min_gain: float = 0.0
    ) -> None:
        self._incumbent, self._me, self._rng = Incumbent(problem, plan, min_gain), me, rng
        self._budget_ms = budget_ms(problem, effort)
        self._agenda = self._rounds()
        self._round: Round | None = None
        self.spent = self._budget_ms <= 0  # `step` has nothing left to do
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
        yield self._sweep()
        swept = self.plan
        is_local = len(self.plan) > neighbourhood.WHOLE
        count = math.ceil(self._budget_ms / (LOCAL_ROUND_MS if is_local else WHOLE_FLEET_ROUND_MS))
        for _ in range(count):
            area = neighbourhood.around(self._incumbent, self._me, self._rng)
            heat = (WARM if is_local else HOT) * SPREAD ** self._rng.uniform(-1, 1)
            seed = self._rng.getrandbits(31)
            yield Round.annealing(self._incumbent.problem, self.plan, area, self._budget_ms / count, heat, seed)
        if self.plan is not swept:
            yield self._sweep()

    def _sweep(self) -> Round:
        area = neighbourhood.unfinished(self._incumbent, self._me)
        return Round.sweep(self._incumbent.problem, self.plan, area, self._incumbent.least_gain)
