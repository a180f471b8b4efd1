"""One search from start to finish: its CPU time, reckoned without a clock, and its result as a plan."""

import math
from typing import Self

from covey.planning.plan import Plan, Problem, Route, Visit, route_merit
from covey.planning.search.engine import WORK_PER_MS, searches
from covey.planning.search.neighbourhood import Neighbourhood


def overhead_ms(problem: Problem, area: Neighbourhood) -> float:
    """Roughly what it takes to choose a neighbourhood, to set its search up and to read its result."""
    choosing = 0.005 * len(problem.members) + 0.001 * len(problem.tasks)
    return 0.2 + choosing + 0.06 * len(area.agents) + 0.01 * len(area.tasks)


class Round:
    def __init__(self, search: searches.Search, problem: Problem, plan: Plan, area: Neighbourhood) -> None:
        self._search, self._problem, self._base, self._agents = search, problem, plan, area.agents
        self._owed_ms = overhead_ms(problem, area)

    @classmethod
    def sweep(cls, problem: Problem, plan: Plan, area: Neighbourhood, min_gain: float) -> Self:
        return cls(searches.Sweep(problem, plan, *area, min_gain), problem, plan, area)

    @classmethod
    def annealing(cls, problem: Problem, plan: Plan, area: Neighbourhood, ms: float, heat: float, seed: int) -> Self:
        work = math.ceil(max(ms - overhead_ms(problem, area), ms / 2) * WORK_PER_MS)
        return cls(searches.Annealing(problem, plan, *area, work, heat, seed), problem, plan, area)

    @property
    def done(self) -> bool:
        return self._search.done

    def advance(self, ms: float) -> float:
        """Search for about `ms`, and return how long it took."""
        owed_ms, self._owed_ms = self._owed_ms, 0.0
        return owed_ms + self._search.advance(math.ceil(max(ms - owed_ms, ms / 2) * WORK_PER_MS)) / WORK_PER_MS

    def result(self) -> Plan:
        """The plan that it began with, with the best routes found so far. Unchanged routes keep their objects."""
        plan = dict(self._base)
        for number, agent in enumerate(self._agents):
            visits = _with_old(self._search.visits(number), plan[agent].visits)
            if visits != plan[agent].visits:
                plan[agent] = Route(route_merit(self._problem, agent, visits), visits)
        return plan


def _with_old(visits: tuple[Visit, ...], old: tuple[Visit, ...]) -> tuple[Visit, ...]:
    """Put back the old visits that differ only in rounding or in the order of sensors: those are no changes."""
    if visits == old:
        return old
    by_task = {visit.task: visit for visit in old}
    return tuple(was if (was := by_task.get(visit.task)) and _is_same(visit, was) else visit for visit in visits)


def _is_same(visit: Visit, was: Visit) -> bool:
    return (
        abs(visit.start - was.start) < 1e-10
        and (visit.position, visit.mates, visit.images) == (was.position, was.mates, was.images)
        and set(visit.sensors) == set(was.sensors)
    )
