"""The best plan of a turn, and which of a search's changes it takes."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property

from covey.planning.plan import Plan, Problem, Route, Team, Visit, plan_value, route_length, route_value, teams_of
from covey.planning.validity import lag_fault, schedule_fault, team_fault

Routes = Mapping[int, tuple[Visit, ...]]
SAME_TIME = 1e-10


def _with_old(visits: tuple[Visit, ...], old: tuple[Visit, ...]) -> tuple[Visit, ...]:
    """Put back the old visits that differ only in rounding or in the order of sensors: those are no changes."""
    by_task = {visit.task: visit for visit in old}
    return tuple(was if (was := by_task.get(visit.task)) and _is_same(visit, was) else visit for visit in visits)


def _is_same(visit: Visit, was: Visit) -> bool:
    if abs(visit.start - was.start) >= SAME_TIME:
        return False
    return visit[3:] == was[3:] and sorted(visit.sensors) == sorted(was.sensors)


def _rules_on(problem: Problem, key: int) -> Iterator[Hashable]:
    """A name for each rule that a change to the task could break together with another change."""
    yield key
    yield from problem.links.before(key)
    yield from problem.links.behind(key)
    if (group := problem.tasks[key].group) is not None:
        yield group


def independent_groups(problem: Problem, changed_tasks: Mapping[int, set[int]]) -> list[list[int]]:
    """Split the agents so that no task changes in two groups, nor two tasks that `after` or `group` links.

    If a plan is valid with all of the changes and with none, it is valid with any choice of groups.
    """
    groups = {agent: [agent] for agent in changed_tasks}
    first_at: dict[Hashable, int] = {}
    for agent, keys in changed_tasks.items():
        for mate in {first_at.setdefault(rule, agent) for key in keys for rule in _rules_on(problem, key)}:
            if groups[agent] is not groups[mate]:
                small, large = sorted((groups[agent], groups[mate]), key=len)
                large += small
                groups.update(dict.fromkeys(small, large))
    return [group for agent, group in groups.items() if agent == group[0]]


class Incumbent:
    """A valid plan that only gets better: by value and, on a tie, by ending sooner and then by being shorter."""

    def __init__(self, problem: Problem, plan: Plan, min_gain: float) -> None:
        self.problem, self.plan, self._min_gain = problem, plan, min_gain
        self.value = plan_value(plan)

    @cached_property
    def teams(self) -> dict[int, Team]:
        """Who does each served task."""
        return teams_of((agent, route.visits) for agent, route in self.plan.items())

    def improve(self, found: Routes) -> None:
        """Adopt the groups of routes that help. The plan must be valid with all of `found`."""
        routes, changed_tasks = {}, {}
        for agent, visits in found.items():
            old = self.plan[agent].visits
            if visits != old and (visits := _with_old(visits, old)) != old:
                routes[agent] = Route(route_value(self.problem, agent, visits), visits)
                changed_tasks[agent] = {visit.task for visit in set(visits).symmetric_difference(old)}
        adopted: dict[int, Route] = {}
        for group in independent_groups(self.problem, changed_tasks):
            changes = {agent: routes[agent] for agent in group}
            if self._helps(changes) and self._take(changes, set().union(*(changed_tasks[agent] for agent in group))):
                adopted |= changes
        if adopted:
            self.plan = {**self.plan, **adopted}
            self.value = plan_value(self.plan)

    def _helps(self, changes: Plan) -> bool:
        old = {agent: self.plan[agent] for agent in changes}
        gain = plan_value(changes) - plan_value(old)
        rounding = 1e-12 * sum(abs(route.value) for route in (*changes.values(), *old.values()))
        if self._min_gain or abs(gain) > rounding:
            return gain > max(self._min_gain, rounding)
        for new_size, old_size in zip(self._sizes(changes), self._sizes(old), strict=True):
            if not math.isclose(new_size, old_size, rel_tol=1e-14, abs_tol=1e-8):
                return new_size < old_size
        return False

    def _sizes(self, routes: Plan) -> Iterator[float]:
        """What decides a tie: when each route ends, the latest first; their length; their visits; their starts."""
        yield from sorted((self._end(route.visits) for route in routes.values()), reverse=True)
        yield sum(route_length(self.problem, agent, route.visits) for agent, route in routes.items())
        yield sum(len(route.visits) for route in routes.values())
        yield math.fsum(visit.start for route in routes.values() for visit in route.visits)

    def _end(self, visits: Sequence[Visit]) -> float:
        return visits[-1].start + self.problem.tasks[visits[-1].task].duration if visits else -math.inf

    def _take(self, changes: Plan, keys: set[int]) -> bool:
        """Bring `teams` up to date with the changes, unless they break a rule."""
        before = {key: self.teams.get(key, {}) for key in keys}
        after = {key: {agent: v for agent, v in team.items() if agent not in changes} for key, team in before.items()}
        for agent, route in changes.items():
            for visit in route.visits:
                if visit.task in after:
                    after[visit.task][agent] = visit
        self._set_teams(after)
        if self._is_valid(changes, after):
            return True
        self._set_teams(before)
        return False

    def _set_teams(self, teams: Mapping[int, Team]) -> None:
        for key, team in teams.items():
            if team:
                self.teams[key] = team
            else:
                self.teams.pop(key, None)

    def _is_valid(self, changes: Plan, teams: Mapping[int, Team]) -> bool:
        problem = self.problem
        return not (
            any(schedule_fault(problem, agent, route.visits) for agent, route in changes.items())
            or any(team and team_fault(problem, key, team) for key, team in teams.items())
            or any(lag_fault(problem, key, self.teams) for key in teams)
        )
