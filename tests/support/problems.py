"""Problems to polish: small ones by hand, and random ones that use the whole model."""

import math
import random
from dataclasses import replace

from covey.planning.model import Agent, Task
from covey.planning.plan import Member, Problem, make_plan, teams_of
from covey.planning.search import Polisher

SENSORS = ("IR", "MW", "VIS")


def member(position, sensors="IR", **changes):
    return replace(Member.fresh(Agent(id="a", position=position, sensors=sensors.split())), **changes)


def task(position, sensors="IR", score=100, id="t", **more):
    return Task(id=id, position=position, sensors=sensors.split(), score=score, **more)


def problem_of(members, tasks, minimal=True):
    return Problem(dict(enumerate(members)), dict(enumerate(tasks)), minimal)


def empty_plan(problem):
    return make_plan(problem, dict.fromkeys(problem.members, ()))


def polisher_of(problem, plan=None, effort=1.0, min_gain=0.0, seed=0):
    me = list(problem.members)[seed % len(problem.members)]
    return Polisher(problem, me, plan or empty_plan(problem), random.Random(seed), effort, min_gain)


def polished(problem, plan=None, **settings):
    polisher = polisher_of(problem, plan, **settings)
    while not polisher.spent:
        polisher.step()
    return polisher.plan


def served(plan):
    return {visit.task for route in plan.values() for visit in route.visits}


def _place(rng):
    """Often on a coarse grid, so that places coincide."""
    return (rng.uniform(0, 40), rng.uniform(0, 40)) if rng.random() < 0.7 else (20.0 * rng.randrange(3), 20.0)


def _random_member(rng, others):
    return member(
        _place(rng),
        " ".join(rng.sample(SENSORS, rng.choice([0, 1, 1, 1, 1, 2, 2, 3]))),
        free_at=rng.choice([0.0, rng.uniform(0, 20)]),
        speed=rng.choice([1.0, 2.5]),
        horizon=rng.choice([math.inf, math.inf, 0, 2, 5]),
        travel_cost=rng.choice([0.0, 0.5]),
        merge_cost=rng.choice([0.0, 2.0]),
        split_cost=rng.choice([0.0, 1.0]),
        resources=rng.choice([math.inf, rng.uniform(0, 80)]),
        home=rng.choice([None, _place(rng)]),
        return_by=rng.choice([math.inf, rng.uniform(0, 150)]),
        mates=tuple(sorted(rng.sample(others, min(len(others), rng.randrange(4))))),
        away=rng.random() < 0.3,
    )


def _random_task(rng):
    sensors = rng.choices(SENSORS, k=rng.randint(1, 4))
    t_start = rng.choice([0, rng.uniform(-10, 60)])
    return task(
        _place(rng),
        " ".join(sensors),
        rng.choice([0, 100, rng.uniform(1, 200), rng.uniform(1, 200)]),
        cost=rng.choice([0, 3]),
        t_start=t_start,
        t_end=rng.choice([math.inf, max(t_start, 0) + rng.uniform(0, 60)]),
        duration=rng.choice([0, 3]),
        t_corr=rng.choice([math.inf, 0, 2, 30]),
        decay=rng.choice([0, 0.02]),
        partial=rng.choice([None, tuple(rng.choice([0, rng.random()]) for _ in sensors[1:])]),
        radius=rng.choice([0, 0, 4]),
        gamma=rng.choice([math.inf, math.inf, math.inf, 0, 0.5, 5]),
    )


def random_problem(seed, agents=6, tasks=14):
    """As in a replan, indexes and keys have gaps, and an earlier mate may be gone."""
    rng = random.Random(seed)
    fleet = range(2 * agents)
    indexes, keys = sorted(rng.sample(fleet, agents)), sorted(rng.sample(range(2**40), tasks))
    members = {me: _random_member(rng, [other for other in fleet if other != me]) for me in indexes}
    return Problem(members, {key: _random_task(rng) for key in keys}, rng.random() < 0.6)


def with_pins(problem, plan, rng):
    """Two members go out of reach, so their tasks are pinned, and some others too. Returns the problem and its plan."""
    gone = set(rng.sample(list(problem.members), 2))
    teams = teams_of((agent, route.visits) for agent, route in plan.items())
    pinned = {key: team for key, team in teams.items() if gone & team.keys() or rng.random() < 0.3}
    members = {agent: member for agent, member in problem.members.items() if agent not in gone}
    return replace(problem, members=members, pinned=pinned), {agent: plan[agent] for agent in members}
