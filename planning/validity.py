"""The rules that make a plan valid. Each check gives the first fault in words, or None."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from covey.planning.links import Lag
from covey.planning.model import Task
from covey.planning.plan import (
    Plan,
    Problem,
    Route,
    Team,
    Visit,
    image_count,
    route_cost,
    route_value,
    spot_of,
    teams_of,
)
from covey.planning.sorties import after_turnaround, back_home, can_reach_home, can_turn_round, charge_ends
from covey.planning.travel import SLACK as SLACK
from covey.planning.travel import Point, distance
from covey.planning.worlds import Departure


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


def is_in_view(problem: Problem, task: Task, position: Point | None) -> bool:
    """Whether an image from there is allowed, and earns anything."""
    if position is None:
        return True
    world = problem.world
    return world.has_stand_off and world.allows(position) and task.nearness(distance(position, task.position)) > 0


def earns(task: Task, images: int) -> bool:
    """A complete task counts even with no score, since another may have to follow it."""
    return images >= len(task.sensors) or (images > 0 and task.score * task.alpha(images) > 0)


def _visit_fault(problem: Problem, agent: int, visit: Visit) -> str | None:
    member, task = problem.members[agent], problem.tasks.get(visit.task)
    if task is None:
        return f"task {visit.task} is not open"
    if not visit.sensors or len(member.sensors.intersection(visit.sensors)) < len(visit.sensors):
        return f"it lacks the sensors for {task.id}"
    if visit.task not in problem.pinned and not is_in_view(problem, task, visit.position):
        return f"it cannot take {task.id} from where it stands"
    return "it cannot turn round" if visit.turnaround and not can_turn_round(member) else None


def _timing_fault(problem: Problem, agent: int, visits: Sequence[Visit]) -> str | None:
    member, world = problem.members[agent], problem.world
    departure, flat_at = Departure(member.position, member.free_at), math.inf
    if visits[0].turnaround and not can_reach_home(world, member):
        return "it is out for too long"
    for visit in visits:
        task, spot = problem.tasks[visit.task], spot_of(problem, visit)
        if visit.turnaround:
            if back_home(world, member, departure) > flat_at + SLACK:
                return "it is out for too long"
            departure = after_turnaround(world, member, departure)
        if departure.task is None:
            flat_at = charge_ends(world, member, visit.turnaround, spot, visit.start)
        if world.earliest_start(agent, member, departure, task, spot, visit.start - SLACK) > visit.start + SLACK:
            return f"it cannot start {task.id} at {visit.start:g}"
        departure = Departure(spot, visit.start + task.duration, task)
    back = back_home(world, member, departure)
    if back > member.return_by + SLACK or back == math.inf:
        return "it is back too late"
    return "it is out for too long" if back > flat_at + SLACK else None


def is_powered(problem: Problem, agent: int, visits: Sequence[Visit]) -> bool:
    if not problem.world.is_orbital:
        return True
    images = [(problem.tasks[visit.task], visit.start) for visit in visits]
    return problem.world.first_unpowered(agent, problem.members[agent], images) is None


def schedule_fault(problem: Problem, agent: int, visits: Sequence[Visit]) -> str | None:
    """Whether one agent can fly these visits, whatever its mates do."""
    if not visits:
        return None
    member = problem.members[agent]
    if len(visits) > member.horizon or len({visit.task for visit in visits}) < len(visits):
        return "it has more visits than its horizon, or a task twice"
    for visit in visits:
        if fault := _visit_fault(problem, agent, visit):
            return fault
    if fault := _timing_fault(problem, agent, visits):
        return fault
    if member.resources < math.inf and route_cost(problem, agent, visits) > member.resources + SLACK:
        return "it spends more than it has"
    return None if is_powered(problem, agent, visits) else "its battery runs out"


def route_fault(problem: Problem, agent: int, route: Route) -> str | None:
    fault = schedule_fault(problem, agent, route.visits)
    if not fault and not math.isclose(route.value, route_value(problem, agent, route.visits), abs_tol=1e-6):
        return "its route is not worth what it claims"
    return fault


def _pinned_fault(pinned: Mapping[int, Visit], team: Team) -> str | None:
    """Its team may have outsiders, and may lack a member that cannot come. A member may turn round or not."""
    is_kept = all(
        agent in pinned and visit._replace(turnaround=pinned[agent].turnaround) == pinned[agent]
        for agent, visit in team.items()
    )
    return None if is_kept else "it is pinned, and has changed"


def team_fault(problem: Problem, key: int, team: Team) -> str | None:
    if key in problem.pinned:
        return _pinned_fault(problem.pinned[key], team)
    task = problem.tasks[key]
    used = tuple(sensor for visit in team.values() for sensor in visit.sensors)
    if not fits(used, task.sensors):
        return "a sensor is served twice, or is not asked for"
    for agent, visit in team.items():
        if visit.images != len(used) or sorted((agent, *visit.mates)) != sorted(team):
            return "its members disagree about the team"
    if not earns(task, len(used)):
        return "its images earn nothing without the others"
    starts = [visit.start for visit in team.values()]
    if max(starts) - min(starts) > task.t_corr + SLACK:
        return "its starts differ by more than t_corr"
    if problem.minimal and spare_member(problem, {agent: visit.sensors for agent, visit in team.items()}) is not None:
        return "its coalition has a spare member"
    return None


def whole_team(problem: Problem, key: int, teams: Mapping[int, Team]) -> Team:
    """The members at a task, and the outsiders who are pinned to it."""
    pinned = problem.pinned.get(key, {})
    return {agent: visit for agent, visit in pinned.items() if agent not in problem.members} | teams.get(key, {})


def is_complete(problem: Problem, key: int, teams: Mapping[int, Team]) -> bool:
    return image_count(whole_team(problem, key, teams)) >= len(problem.tasks[key].sensors)


def _order_fault(problem: Problem, lag: Lag, teams: Mapping[int, Team]) -> str | None:
    followers = teams.get(lag.follower)
    if not followers or lag.follower in problem.pinned:
        return None
    first, follower = problem.tasks[lag.first].id, problem.tasks[lag.follower].id
    if not is_complete(problem, lag.first, teams):
        return f"{first} is not complete before {follower}"
    last = max(visit.start for visit in whole_team(problem, lag.first, teams).values())
    if not all(last + lag.least - SLACK <= visit.start <= last + lag.most + SLACK for visit in followers.values()):
        return f"{follower} is too soon or too late after {first}"
    return None


def lag_fault(problem: Problem, key: int, teams: Mapping[int, Team]) -> str | None:
    """Every rule of `after` and `group` that the task is in, whether it is served or not. `teams` are the whole plan's.

    A pinned task stays whatever becomes of the others, but it takes its group, and others can follow it.
    """
    links = problem.links
    for lag in (*links.before(key), *links.behind(key)):
        if fault := _order_fault(problem, lag, teams):
            return fault
    if not teams.get(key) or key in problem.pinned:
        return None
    if key in links.orphans:
        return "it follows a task that is not open"
    if any(teams.get(rival) or rival in problem.pinned for rival in links.rivals(key)):
        return f"another task of {problem.tasks[key].group} is done"
    return None


def plan_fault(problem: Problem, plan: Plan) -> str | None:
    if plan.keys() != problem.members.keys():
        return "the plan is for other agents"
    for agent, route in plan.items():
        if fault := route_fault(problem, agent, route):
            return f"agent {agent}: {fault}"
    teams = teams_of((agent, route.visits) for agent, route in plan.items())
    for key, team in teams.items():
        if fault := team_fault(problem, key, team) or lag_fault(problem, key, teams):
            return f"task {problem.tasks[key].id}: {fault}"
    return None
