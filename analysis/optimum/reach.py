"""What an agent could visit at all, and when."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from covey.planning.plan import Problem
from covey.planning.sorties import can_turn_round
from covey.planning.travel import SLACK
from covey.planning.worlds import Window


class Option(NamedTuple):
    """What holds for an agent's visit to a task, whatever else it does."""

    windows: list[Window]
    out: float  # the least time from a take-off to the end of the image
    back: float  # the least time from the start of the image to home

    @property
    def soonest(self) -> float:
        return self.windows[0][0]


Reach = dict[int, dict[int, Option]]  # by agent and task


def reach_of(problem: Problem) -> Reach:
    return {agent: dict(_options(problem, agent)) for agent in problem.members}


def _options(problem: Problem, agent: int) -> Iterator[tuple[int, Option]]:
    member = problem.members[agent]
    tasks = {key: task for key, task in problem.tasks.items() if not member.sensors.isdisjoint(task.sensors)}
    places = [member.position, member.home or member.position, *(task.position for task in tasks.values())]
    ways = problem.world.lengths(places, places)
    for by in range(len(places)):  # in a table, a way through another task can be the shorter
        ways = np.minimum(ways, ways[:, by, None] + ways[by])
    for row, (key, task) in enumerate(tasks.items(), 2):
        there, home = ways.item(0, row), ways.item(row, 1) if member.home else 0.0
        out = min(there, ways.item(1, row) if can_turn_round(member) else math.inf) / member.speed + task.duration
        back = task.duration + home / member.speed
        cut = [
            (max(opens, there / member.speed), min(closes, member.return_by - back) + SLACK)
            for opens, closes in problem.world.windows(agent, task)
        ]
        windows = [(opens, closes) for opens, closes in cut if opens <= closes]
        is_affordable = task.cost + member.travel_cost * (there + home) <= member.resources + SLACK
        is_in_range = there + home < math.inf and out + home / member.speed <= member.endurance + SLACK
        if member.horizon and windows and is_affordable and is_in_range:
            yield key, Option(windows, out, back)
