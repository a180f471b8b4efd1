"""The teams that could do a task."""

from collections.abc import Iterator
from itertools import product

from covey.analysis.optimum.reach import Reach
from covey.planning.plan import Problem
from covey.planning.validity import earns, spare_member

Parts = dict[int, tuple[str, ...]]  # the sensors that each member uses


def carriers_for(problem: Problem, reach: Reach, key: int) -> list[list[int | None]]:
    """For each of the task's sensors, who could serve it. None leaves it unserved."""
    near = [agent for agent in problem.members if key in reach[agent]]
    wanted = problem.tasks[key].sensors
    return [[None, *(agent for agent in near if sensor in problem.members[agent].sensors)] for sensor in wanted]


def teams_for(problem: Problem, reach: Reach, key: int) -> Iterator[Parts]:
    """Every valid way to serve some of the task's sensors, each once."""
    task = problem.tasks[key]
    seen: set[frozenset[tuple[int, str]]] = set()
    for choice in product(*carriers_for(problem, reach, key)):
        images = [(agent, sensor) for agent, sensor in zip(choice, task.sensors, strict=True) if agent is not None]
        if (distinct := frozenset(images)) in seen or len(distinct) < len(images) or not earns(task, len(images)):
            continue
        seen.add(distinct)
        parts = {agent: tuple(sensor for owner, sensor in images if owner == agent) for agent, _ in images}
        if not problem.minimal or spare_member(problem, parts) is None:
            yield parts
