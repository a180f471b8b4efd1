"""The best plan that an agent knows, and how other plans are merged into it."""

import math
from collections.abc import Mapping

from covey.planning.digest import plan_digest, route_digest
from covey.planning.plan import Plan, Problem, Route, Team, plan_value, teams_of
from covey.planning.validity import route_fault, team_fault

Changes = Mapping[int, Route]


def rank(plan: Plan) -> tuple[float, ...]:
    """The total order of plans, the same on every machine."""
    return plan_value(plan), plan_digest(plan)


def differences(plan: Plan, other: Changes) -> dict[int, Route]:
    return {agent: route for agent, route in other.items() if route is not plan[agent] and _differ(route, plan[agent])}


def _differ(route: Route, other: Route) -> bool:
    # 0.0 equals -0.0, but they rank differently.
    return route != other or route_digest(route) != route_digest(other)


def independent_groups(plan: Plan, changes: Changes) -> list[list[int]]:
    """Split the changed agents so that no task changes in two groups.

    If the plan is valid with all of the changes and with none, it is valid with any choice of groups.
    """
    groups = {agent: [agent] for agent in changes}
    first_at: dict[int, int] = {}
    for agent, route in changes.items():
        for visit in set(route.visits).symmetric_difference(plan[agent].visits):
            one, other = groups[agent], groups[first_at.setdefault(visit.task, agent)]
            if one is not other:
                small, large = (one, other) if len(one) < len(other) else (other, one)
                large += small
                groups.update(dict.fromkeys(small, large))
    return [group for agent, group in groups.items() if agent == group[0]]


class Incumbent:
    """A valid plan whose rank only rises."""

    def __init__(self, problem: Problem, plan: Plan, min_gain: float) -> None:
        self.problem, self.plan, self.min_gain = problem, plan, min_gain
        self.value = plan_value(plan)
        self._teams: dict[int, Team] | None = None

    @property
    def teams(self) -> dict[int, Team]:
        """Who does each served task."""
        if self._teams is None:
            self._teams = teams_of((agent, route.visits) for agent, route in self.plan.items())
        return self._teams

    @property
    def least_gain(self) -> float:
        """What a group must gain: more than rounding error, so that the sum of the routes' values really rises."""
        return max(self.min_gain, 1e-9 * abs(self.value), 1e-12)

    def meet(self, other: Plan, *, mix: bool) -> bool:
        """Keep the better plan and, with `mix`, add the groups of the worse that help. False if that is invalid."""
        if other.keys() != self.plan.keys():
            return False
        changes = differences(self.plan, other)
        if not changes:
            return True
        value = plan_value(other)
        if value < self.value or (value == self.value and plan_digest(other) <= plan_digest(self.plan)):
            return not mix or self._adopt(self._helpful(self.plan, changes))
        if mix:
            mine = self._helpful(other, {agent: self.plan[agent] for agent in changes})
            changes = {agent: route for agent, route in changes.items() if agent not in mine}
        return self._adopt(changes)

    def improve(self, found: Plan) -> None:
        """Adopt the groups that help, out of the result of a search."""
        self._adopt(self._helpful(self.plan, differences(self.plan, found)))

    def _helpful(self, plan: Plan, changes: Changes) -> dict[int, Route]:
        gains = {agent: route.value - plan[agent].value for agent, route in changes.items()}
        least = self.least_gain
        if sum(gain for gain in gains.values() if gain > 0) <= least:
            return {}
        groups = independent_groups(plan, changes)
        helpful = (group for group in groups if math.fsum(gains[agent] for agent in group) > least)
        return {agent: changes[agent] for group in helpful for agent in group}

    def _adopt(self, changes: Changes) -> bool:
        if not changes:
            return True
        if any(route_fault(self.problem, agent, route) for agent, route in changes.items()):
            return False
        teams = self._teams_after(changes)
        if any(team and team_fault(self.problem, key, team) for key, team in teams.items()):
            return False
        for key, team in teams.items():
            if team:
                self.teams[key] = team
            else:
                del self.teams[key]
        self.plan = {**self.plan, **changes}
        self.value = plan_value(self.plan)
        return True

    def _teams_after(self, changes: Changes) -> dict[int, Team]:
        """The teams that the changes alter, those that they leave included."""
        teams: dict[int, Team] = {}
        for agent, route in changes.items():
            before, after = set(self.plan[agent].visits), set(route.visits)
            for visit in before ^ after:
                if visit.task not in teams:
                    teams[visit.task] = dict(self.teams.get(visit.task, ()))
            for visit in before - after:
                del teams[visit.task][agent]
            for visit in after - before:
                teams[visit.task][agent] = visit
        return teams
