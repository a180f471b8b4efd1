"""The part of a large problem that lies round one point, as a problem of its own."""

import heapq
import math
import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from covey.planning.plan import Problem
from covey.planning.search.incumbent import Incumbent
from covey.planning.travel import Point, distance
from covey.planning.validity import whole_team

CORE_AGENTS = 16
MOST_AGENTS = 48
OPEN_TASKS = 100


def around(incumbent: Incumbent, me: int, news: Sequence[int], rng: random.Random) -> Problem:
    """The agents that pass closest to a task that is news, or else to a point of my route, and the tasks near it.

    Their mates come along, since a task moves with its whole team. A task that still has an outsider is pinned.
    """
    problem = incumbent.problem
    host = me if me in problem.members else rng.choice(list(problem.members))
    centre = problem.tasks[rng.choice(news)].position if news else _any_place(incumbent, host, rng)
    way = distance if problem.world.has_stand_off else problem.world.length  # near enough among zones, and quick
    core = _agents_near(incumbent, lambda place: way(place, centre), rng)
    mates = [mate for agent in core for visit in incumbent.plan[agent].visits for mate in visit.mates]
    agents = [agent for agent in dict.fromkeys(core + mates) if agent in problem.members][:MOST_AGENTS]
    served = {visit.task for agent in agents for visit in incumbent.plan[agent].visits}
    return _part(incumbent, set(agents), served.union(_open_tasks_near(incumbent, lambda place: way(centre, place))))


def _any_place(incumbent: Incumbent, agent: int, rng: random.Random) -> Point:
    visits = incumbent.plan[agent].visits
    index = int(rng.random() * (len(visits) + 1))
    problem = incumbent.problem
    return problem.tasks[visits[index].task].position if index < len(visits) else problem.members[agent].position


def _agents_near(incumbent: Incumbent, remoteness: Callable[[Point], float], rng: random.Random) -> list[int]:
    def blurred(agent: int) -> float:
        member = incumbent.problem.members[agent]
        if not (member.sensors and member.horizon):
            return math.inf
        return (remoteness(_any_place(incumbent, agent, rng)) + 1e-9) * (1 + rng.random())

    return heapq.nsmallest(CORE_AGENTS, incumbent.problem.members, key=blurred)


def _open_tasks_near(incumbent: Incumbent, remoteness: Callable[[Point], float]) -> list[int]:
    tasks = incumbent.problem.tasks
    keys = sorted(tasks.keys() - incumbent.teams.keys() - incumbent.problem.pinned.keys())
    return heapq.nsmallest(OPEN_TASKS, keys, key=lambda key: remoteness(tasks[key].position))


def _part(incumbent: Incumbent, agents: set[int], keys: set[int]) -> Problem:
    problem, teams = incumbent.problem, incumbent.teams
    keys = keys | _linked(problem, keys)
    keys |= {key for key in _linked(problem, keys) if key in teams or key in problem.pinned}
    pinned = {
        key: whole_team(problem, key, teams)
        for key in sorted(keys)
        if key in problem.pinned or not agents.issuperset(teams.get(key, ()))
    }
    members = {agent: problem.members[agent] for agent in sorted(agents)}
    return replace(problem, members=members, tasks={key: problem.tasks[key] for key in sorted(keys)}, pinned=pinned)


def _linked(problem: Problem, keys: Collection[int]) -> set[int]:
    """The tasks that share an `after` or a `group` with one of these."""
    links = problem.links
    groups = {group for key in keys if (group := problem.tasks[key].group) is not None}
    lags = [lag for key in keys for lag in (*links.before(key), *links.behind(key))]
    return {key for lag in lags for key in (lag.first, lag.follower)}.union(*(links.groups[name] for name in groups))
