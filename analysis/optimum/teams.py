"""The teams that could do a task, and the earliest schedule of a choice of teams and routes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from covey.planning.plan import Plan, Problem, Visit, make_plan
from covey.planning.travel import distance
from covey.planning.validity import SLACK, spare_member

Parts = dict[int, tuple[str, ...]]  # the sensors that each member uses


def earliest_start(problem: Problem, agent: int, key: int) -> float:
    member, task = problem.members[agent], problem.tasks[key]
    return max(distance(member.position, task.position) / member.speed, task.t_start)


def can_visit(problem: Problem, agent: int, key: int) -> bool:
    """False if the task is out of reach even as the agent's only visit."""
    member, task = problem.members[agent], problem.tasks[key]
    start, way_home = earliest_start(problem, agent, key), member.way_home(task.position)
    cost = task.cost + member.travel_cost * (distance(member.position, task.position) + way_home)
    back = start + task.duration + way_home / member.speed
    in_time = start <= task.t_end + SLACK and back <= member.return_by + SLACK
    return member.horizon >= 1 and in_time and cost <= member.resources + SLACK


def carriers_for(problem: Problem, key: int) -> list[list[int | None]]:
    """For each of the task's sensors, who could serve it. None leaves it unserved."""
    near = [agent for agent in problem.members if can_visit(problem, agent, key)]
    wanted = problem.tasks[key].sensors
    return [[None, *(agent for agent in near if sensor in problem.members[agent].sensors)] for sensor in wanted]


def teams_for(problem: Problem, key: int) -> Iterator[Parts]:
    """Every valid way to serve some of the task's sensors, each once."""
    wanted = problem.tasks[key].sensors
    seen: set[frozenset[tuple[int, str]]] = {frozenset()}
    for choice in product(*carriers_for(problem, key)):
        images = [(agent, sensor) for agent, sensor in zip(choice, wanted, strict=True) if agent is not None]
        if (distinct := frozenset(images)) in seen or len(distinct) < len(images):
            continue
        seen.add(distinct)
        parts = {agent: tuple(sensor for owner, sensor in images if owner == agent) for agent, _ in images}
        if not problem.minimal or spare_member(problem, parts) is None:
            yield parts


def earliest_plan(problem: Problem, teams: Mapping[int, Parts], routes: Mapping[int, Sequence[int]]) -> Plan:
    """Start everything as early as the routes and mates allow. If mates wait in a circle, the plan is not valid."""
    starts = {(agent, key): problem.tasks[key].t_start for agent, route in routes.items() for key in route}
    for _ in range(len(starts) + 1):
        for agent, route in routes.items():
            member = problem.members[agent]
            place, free_at = member.position, 0.0
            for key in route:
                task = problem.tasks[key]
                arrival = free_at + distance(place, task.position) / member.speed
                last_mate = max(starts[mate, key] for mate in teams[key])
                starts[agent, key] = max(starts[agent, key], arrival, last_mate - task.t_corr)
                place, free_at = task.position, starts[agent, key] + task.duration
    visits = {
        agent: [Visit(key, teams[key][agent], starts[agent, key]) for key in route] for agent, route in routes.items()
    }
    return make_plan(problem, visits)
