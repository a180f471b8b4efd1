"""Which agents and tasks a search takes on."""

import heapq
import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from covey.planning.search.incumbent import Incumbent
from covey.planning.travel import Point, distance

WHOLE_FLEET = 12  # a fleet up to this size is searched whole
CORE_AGENTS = 9
MOST_AGENTS = 36
FEWEST_OPEN_TASKS = 30
MOST_OPEN_TASKS = 120
TASKS_PER_SWEEP = 1_000


class Neighbourhood(NamedTuple):
    agents: list[int]
    tasks: list[int]  # all that the agents visit, and some open ones
    focus: int  # moves begin at this many of the first tasks


def around(incumbent: Incumbent, me: int, news: Sequence[int], rng: random.Random) -> Neighbourhood:
    """The agents that pass closest to a task that is news, or else to a point of my route,

    with their tasks and the open tasks near them. Their mates come along, since a task moves with its whole team.
    """
    core = _agents_near(incumbent, me, news, rng)
    served = _tasks_of(incumbent, core)
    wanted = MOST_OPEN_TASKS if len(core) == len(incumbent.plan) else max(FEWEST_OPEN_TASKS, len(served))
    focus = served + _open_tasks_near(incumbent, core, min(wanted, MOST_OPEN_TASKS), rng)
    waiting = [key for key in news if key not in incumbent.teams and key not in incumbent.problem.pinned]
    focus = list(dict.fromkeys(focus + rng.sample(waiting, min(len(waiting), FEWEST_OPEN_TASKS))))
    mates = [mate for key in served for mate in sorted(incumbent.teams[key])]
    agents = list(dict.fromkeys(core + mates))[:MOST_AGENTS]
    return Neighbourhood(agents, list(dict.fromkeys(focus + _tasks_of(incumbent, agents))), len(focus))


def unfinished(incumbent: Incumbent) -> Iterator[Neighbourhood]:
    """The whole fleet, and in batches all tasks that lack images: the open ones first, by score.

    Nothing here depends on who asks. Agents that hold the same plan make the same insertions, which cannot conflict.
    """
    tasks, agents = incumbent.problem.tasks, list(incumbent.problem.members)
    images = {key: next(iter(team.values())).images for key, team in incumbent.teams.items()}
    keys = [key for key, task in tasks.items() if images.get(key, 0) < len(task.sensors)]
    keys = [key for key in keys if key not in incumbent.problem.pinned]
    keys.sort(key=lambda key: (key in images, -tasks[key].score))
    for first in range(0, len(keys) or 1, TASKS_PER_SWEEP):  # with no task, a sweep still makes every start earliest
        focus = keys[first : first + TASKS_PER_SWEEP]
        yield Neighbourhood(agents, list(dict.fromkeys(focus + _tasks_of(incumbent, agents))), len(focus))


def _tasks_of(incumbent: Incumbent, agents: list[int]) -> list[int]:
    return list(dict.fromkeys(visit.task for agent in agents for visit in incumbent.plan[agent].visits))


def _places(incumbent: Incumbent, agent: int) -> list[Point]:
    tasks = incumbent.problem.tasks
    visited = [tasks[visit.task].position for visit in incumbent.plan[agent].visits]
    return [incumbent.problem.members[agent].position, *visited]


def _agents_near(incumbent: Incumbent, me: int, news: Sequence[int], rng: random.Random) -> list[int]:
    """Each comes with the mates of one of its visits, since teams move best as a whole."""
    members = incumbent.problem.members
    if len(members) <= WHOLE_FLEET:
        return list(members)
    host = me if me in members else rng.choice(list(members))
    centre = incumbent.problem.tasks[rng.choice(news)].position if news else rng.choice(_places(incumbent, host))

    def remoteness(agent: int) -> float:
        return distance(centre, rng.choice(_places(incumbent, agent))) * rng.uniform(1, 2)

    able = [agent for agent, member in members.items() if member.sensors and member.horizon]
    chosen: dict[int, None] = {}
    for agent in heapq.nsmallest(CORE_AGENTS, able, key=remoteness) or [host]:
        if len(chosen) < CORE_AGENTS:
            chosen[agent] = None
            visits = incumbent.plan[agent].visits
            chosen.update(dict.fromkeys(members.keys() & rng.choice(visits).mates if visits else ()))
    return list(chosen)


def _open_tasks_near(incumbent: Incumbent, agents: list[int], wanted: int, rng: random.Random) -> list[int]:
    problem, teams = incumbent.problem, incumbent.teams
    carried = frozenset().union(*(problem.members[agent].sensors for agent in agents))
    keys = [key for key, task in problem.tasks.items() if key not in teams and not carried.isdisjoint(task.sensors)]
    keys = [key for key in keys if key not in problem.pinned]
    if len(keys) <= wanted:
        return keys
    places = [rng.choice(_places(incumbent, agent)) for agent in agents]
    if len(keys) > 8 * wanted:  # a cheap first cut
        keys = heapq.nsmallest(8 * wanted, keys, key=lambda key: distance(problem.tasks[key].position, places[0]))

    def appeal(key: int) -> float:
        task = problem.tasks[key]
        gap = min([distance(task.position, place) for place in places])
        return math.sqrt(task.score) * rng.uniform(1, 1.5) / (gap + 1e-9)

    return heapq.nlargest(wanted, keys, key=appeal)
