"""Which agents and tasks a search takes on."""

import heapq
import random
from collections.abc import Iterator
from typing import NamedTuple

from covey.agent.polish.incumbent import Incumbent
from covey.protocol.travel import Point, distance

AGENTS = 9
MOST_AGENTS = 36
WHOLE = 12
OPEN = 30
OPEN_TASKS = 120
SWEPT_TASKS = 300


class Neighbourhood(NamedTuple):
    agents: list[int]
    tasks: list[int]
    focus: int


def around(incumbent: Incumbent, me: int, rng: random.Random) -> Neighbourhood:
    """Me, the agents that pass closest to a point of my route, their mates, their tasks and open tasks near them."""
    agents = _agents_near(incumbent, me, rng)
    served = dict.fromkeys(visit.task for agent in agents for visit in incumbent.plan[agent].visits)
    wanted = OPEN_TASKS if len(agents) == len(incumbent.plan) else max(OPEN, min(len(served), OPEN_TASKS))
    focus = [*served, *_open_tasks_near(incumbent, agents, wanted, rng)]
    mates = [mate for key in served for mate in incumbent.teams[key]]
    agents = list(dict.fromkeys(agents + mates))[:MOST_AGENTS]
    others = [visit.task for agent in agents for visit in incumbent.plan[agent].visits]
    return Neighbourhood(agents, list(dict.fromkeys(focus + others)), len(focus))


def _places(incumbent: Incumbent, agent: int) -> list[Point]:
    tasks = incumbent.problem.tasks
    visited = [tasks[visit.task].position for visit in incumbent.plan[agent].visits]
    return [incumbent.problem.members[agent].position, *visited]


def _agents_near(incumbent: Incumbent, me: int, rng: random.Random) -> list[int]:
    members = incumbent.problem.members
    if len(members) <= WHOLE:
        return list(members)
    centre = rng.choice(_places(incumbent, me))

    def remoteness(agent: int) -> float:
        return distance(centre, rng.choice(_places(incumbent, agent))) * rng.uniform(1, 2)

    able = [agent for agent, member in members.items() if member.sensors and member.horizon]
    chosen: dict[int, None] = {}
    for agent in me, *heapq.nsmallest(AGENTS, able, key=remoteness):
        if len(chosen) < AGENTS:
            chosen[agent] = None
            visits = incumbent.plan[agent].visits
            chosen.update(dict.fromkeys(rng.choice(visits).mates if visits else ()))
    return list(chosen)


def _open_tasks_near(incumbent: Incumbent, agents: list[int], wanted: int, rng: random.Random) -> list[int]:
    problem, teams = incumbent.problem, incumbent.teams
    carried = frozenset().union(*(problem.members[agent].sensors for agent in agents))
    keys = [key for key, task in problem.tasks.items() if key not in teams and not carried.isdisjoint(task.sensors)]
    if len(keys) <= wanted:
        return keys
    places = [rng.choice(_places(incumbent, agent)) for agent in agents]

    def appeal(key: int) -> float:
        task = problem.tasks[key]
        gap = min([distance(task.position, place) for place in places])
        return task.score**0.5 * rng.uniform(1, 1.5) / (gap + 1e-9)

    return heapq.nlargest(wanted, keys, key=appeal)


def unfinished(incumbent: Incumbent, me: int) -> Neighbourhood:
    """The tasks that I try to insert, best score first: those with no team or an incomplete one.

    Unless there are very many, every agent takes them all, and so all make the same plan and nothing conflicts.
    Otherwise I take those nearest to me, and my share of the rest, so that each is tried by somebody.
    """
    problem = incumbent.problem
    keys = list(_incomplete(incumbent))
    if len(keys) > SWEPT_TASKS:
        here, turn = problem.members[me].position, list(problem.members).index(me)
        near = heapq.nsmallest(SWEPT_TASKS // 2, keys, key=lambda key: distance(here, problem.tasks[key].position))
        mine = set(list(problem.tasks)[turn :: len(problem.members)]).union(near)
        keys = [key for key in keys if key in mine]
    keys.sort(key=lambda key: -problem.tasks[key].score)
    return Neighbourhood(list(problem.members), list(dict.fromkeys([*keys, *incumbent.teams])), len(keys))


def _incomplete(incumbent: Incumbent) -> Iterator[int]:
    teams = incumbent.teams
    for key, task in incumbent.problem.tasks.items():
        if key not in teams or next(iter(teams[key].values())).images < len(task.sensors):
            yield key
