"""The rules that make a plan valid. Each check gives the first fault in words, or None."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from covey.planning.plan import Plan, Problem, Route, Team, Visit, route_cost, route_merit, teams_of
from covey.planning.travel import SLACK as SLACK
from covey.planning.travel import distance


@lru_cache(maxsize=4096)
def fits(used: tuple[str, ...], offered: tuple[str, ...]) -> bool:
    """Whether `offered` has every sensor of `used`, as often."""
    return Counter(used) <= Counter(offered)


def spare_member(problem: Problem, parts: Mapping[int, Sequence[str]]) -> int | None:
    """The first member of a coalition whose part the others' sensors could cover (section 2.3)."""
    if len(parts) < 2:
        return None
    used = tuple(sensor for sensors in parts.values() for sensor in sensors)
    for agent in parts:
        others = (problem.members[other].sensors for other in parts if other != agent)
        if fits(used, tuple(sensor for carried in others for sensor in carried if sensor in used)):
            return agent
    return None


def schedule_fault(problem: Problem, agent: int, visits: Sequence[Visit]) -> str | None:
    """Whether one agent can fly these visits, whatever its mates do."""
    if not visits:
        return None
    member = problem.members[agent]
    if len(visits) > member.horizon or len({visit.task for visit in visits}) < len(visits):
        return "it has more visits than its horizon, or a task twice"
    place, free_at = member.position, member.free_at
    for visit in visits:
        task = problem.tasks.get(visit.task)
        if task is None:
            return f"task {visit.task} is not open"
        if not visit.sensors or len(member.sensors.intersection(visit.sensors)) < len(visit.sensors):
            return f"it lacks the sensors for {task.id}"
        spot = visit.position or task.position
        earliest = max(free_at + distance(place, spot) / member.speed, task.t_start)
        if not earliest - SLACK <= visit.start <= task.t_end + SLACK:
            return f"it cannot start {task.id} at {visit.start:g}"
        place, free_at = spot, visit.start + task.duration
    if free_at + member.way_home(place) / member.speed > member.return_by + SLACK:
        return "it is back too late"
    if route_cost(problem, agent, visits) > member.resources + SLACK:
        return "it spends more than it has"
    return None


def route_fault(problem: Problem, agent: int, route: Route) -> str | None:
    fault = schedule_fault(problem, agent, route.visits)
    if not fault and not math.isclose(route.value, route_merit(problem, agent, route.visits), abs_tol=1e-6):
        return "its route is not worth what it claims"
    return fault


def team_fault(problem: Problem, key: int, team: Team) -> str | None:
    task = problem.tasks[key]
    used = tuple(sensor for visit in team.values() for sensor in visit.sensors)
    if not fits(used, task.sensors):
        return "a sensor is served twice, or is not asked for"
    for agent, visit in team.items():
        if visit.images != len(used) or sorted((agent, *visit.mates)) != sorted(team):
            return "its members disagree about the team"
    starts = [visit.start for visit in team.values()]
    if max(starts) - min(starts) > task.t_corr + SLACK:
        return "its starts differ by more than t_corr"
    if problem.minimal and spare_member(problem, {agent: visit.sensors for agent, visit in team.items()}) is not None:
        return "its coalition has a spare member"
    return None


def plan_fault(problem: Problem, plan: Plan, changed: Iterable[int] | None = None) -> str | None:
    """Check a whole plan, or only the routes of `changed` (which must include mates that were left) and their teams."""
    if plan.keys() != problem.members.keys():
        return "the plan is for other agents"
    touched: set[int] = set()
    for agent in plan if changed is None else changed:
        if fault := route_fault(problem, agent, plan[agent]):
            return f"agent {agent}: {fault}"
        touched.update(visit.task for visit in plan[agent].visits)
    parts = ((agent, [visit for visit in route.visits if visit.task in touched]) for agent, route in plan.items())
    for key, team in teams_of(parts).items():
        if fault := team_fault(problem, key, team):
            return f"task {problem.tasks[key].id}: {fault}"
    return None
