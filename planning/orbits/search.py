"""One satellite's turn at the plan: which passes it searches, and for how long."""

import math
import random
from collections.abc import Collection, Iterator

import numpy as np

from covey.planning.orbits.draft import SLICE, Draft
from covey.planning.orbits.sky import Indices
from covey.planning.orbits.world import Orbits
from covey.planning.plan import Plan, Problem, plan_value

TURN_SLICES = 30  # at most, at an effort of 1
SLICES_PER_OPTION = 0.02  # few options need little
OPTIONS_PER_TURN = 4_000  # with more than these, each member takes a part of the day
NEARBY = 200.0  # seconds: options of one satellite that are this close may be in each other's way
HOTTEST, COLDEST = (0.15, 0.4), 0.04  # times the mean score. No one heat suits all problems, so it is drawn
HEATS = 25
USUAL_SLEW = 30.0  # seconds, for the order in which tasks are first served


class OrbitSearch:
    """Improves a valid plan in slices. Only changes that gain `min_gain` are kept, so most visits stay as they are."""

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
        """With `sweeps` it tries every task that lacks something. With a `focus` it anneals only around those tasks."""
        self._problem, self._me, self._first_plan, self._rng, self._effort = problem, me, plan, rng, effort
        self._with_sweeps, self._focus = sweeps, np.isin(list(problem.tasks), list(focus))
        self._least_gain = max(min_gain, 1e-9 * math.fsum(task.score for task in problem.tasks.values()), 1e-12)
        self._draft: Draft | None = None
        self._agenda = self._slices()
        self.spent = effort <= 0 or not problem.members or not problem.tasks  # `step` has nothing left to do

    @property
    def plan(self) -> Plan:
        """The best so far, which is always valid."""
        return self._draft.plan if self._draft else self._first_plan

    @property
    def value(self) -> float:
        return plan_value(self._first_plan) + (self._draft.gain if self._draft else 0.0)

    def step(self) -> None:
        """Search for one slice. The first takes longer if there are passes to find."""
        self.spent = self.spent or not next(self._agenda, False)

    def settle(self) -> None:
        """Take what the running search has found, and stop."""
        if self._draft and not self.spent:
            self._draft.keep_gains(self._least_gain)
        self.spent = True

    def _slices(self) -> Iterator[bool]:
        assert isinstance(self._problem.world, Orbits)
        draft = self._draft = Draft(self._problem, self._problem.world, self._first_plan, self._rng.getrandbits(31))
        yield from self._sweep(draft)
        options = self._around_focus(draft) if self._focus.any() else self._my_share(draft)
        slices = self._effort * min(TURN_SLICES, SLICES_PER_OPTION * len(options))
        if slices * SLICE >= HEATS and draft.lacking()[draft.options.tasks[options]].any():
            yield from self._anneal(draft, options, slices)
            yield from self._sweep(draft)

    def _sweep(self, draft: Draft) -> Iterator[bool]:
        """Serve what can be served without ejecting anything, the most score per second first."""
        order = np.argsort([-task.score / (task.duration + USUAL_SLEW) for task in draft.tasks], kind="stable")
        wanted = draft.lacking() & (self._focus | self._with_sweeps)
        waiting = iter(order[wanted[order]].tolist())
        while not draft.annealer.fill(waiting, self._least_gain, SLICE):
            yield True
        draft.keep_gains(self._least_gain)
        yield True

    def _anneal(self, draft: Draft, options: Indices, slices: float) -> Iterator[bool]:
        mean_score = np.mean([draft.tasks[task].score for task in np.unique(draft.options.tasks[options])])
        options = options[np.lexsort([draft.options.earliest[options], draft.options.satellites[options]])]
        stages, done = max(math.ceil(slices), HEATS), 0.0
        for heat in np.geomspace(self._rng.uniform(*HOTTEST), COLDEST, stages) * mean_score:
            draft.anneal(options, heat, int(SLICE * slices / stages))
            done += slices / stages
            if done >= 1:
                done = 0.0
                yield True
        draft.keep_gains(self._least_gain)

    def _my_share(self, draft: Draft) -> Indices:
        """Options that lie together in time. The members' shares overlap, and cover the day."""
        by_time, members = np.argsort(draft.options.earliest, kind="stable"), sorted(self._problem.members)
        first = len(by_time) * int(np.searchsorted(members, self._me)) // len(members)
        return np.roll(by_time, -first)[: max(OPTIONS_PER_TURN, 3 * len(by_time) // (2 * len(members)))]

    def _around_focus(self, draft: Draft) -> Indices:
        """The options of the focus, and of the tasks that may be in their way."""
        tasks, satellites, earliest, _ = draft.options
        periods = satellites * 2**32 + (earliest // NEARBY).astype(np.int64)
        focused = periods[self._focus[tasks]]
        near = np.isin(periods, np.concatenate([focused - 1, focused, focused + 1]))
        return np.flatnonzero(near)
