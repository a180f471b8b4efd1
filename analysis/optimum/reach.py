"""What an agent could visit at all, and how early."""

import math
from typing import NamedTuple

import numpy as np

from covey.planning.plan import Problem
from covey.planning.travel import SLACK
from covey.planning.worlds import Window

Reach = dict[int, dict[int, list[Window]]]  # by agent and task: when it could start, if at all


class _Ways(NamedTuple):
    there: float
    home: float


def reach_of(problem: Problem) -> Reach:
    return {
        agent: {
            key: windows
            for key, ways in _shortest_ways(problem, agent).items()
            if (windows := _windows(problem, agent, key, ways))
        }
        for agent in problem.members
    }


def _shortest_ways(problem: Problem, agent: int) -> dict[int, _Ways]:
    """By way of any other task, since in a table that can be shorter than going straight."""
    member = problem.members[agent]
    keys = [key for key, task in problem.tasks.items() if not member.sensors.isdisjoint(task.sensors)]
    places = [member.position, member.home or member.position, *(problem.tasks[key].position for key in keys)]
    ways = problem.world.lengths(places, places)
    for by in range(len(places)):
        ways = np.minimum(ways, ways[:, by, None] + ways[by])
    return {key: _Ways(ways[0, row], ways[row, 1] if member.home else 0.0) for row, key in enumerate(keys, 2)}


def _windows(problem: Problem, agent: int, key: int, ways: _Ways) -> list[Window]:
    member, task = problem.members[agent], problem.tasks[key]
    if (
        not member.horizon
        or sum(ways) == math.inf
        or task.cost + member.travel_cost * sum(ways) > member.resources + SLACK
    ):
        return []
    arrival, latest = ways.there / member.speed, member.return_by - task.duration - ways.home / member.speed
    cut = ((max(opens, arrival), min(closes, latest) + SLACK) for opens, closes in problem.world.windows(agent, task))
    return [(float(opens), float(closes)) for opens, closes in cut if opens <= closes]
