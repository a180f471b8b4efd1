"""Problems that mix the rules, routes for them that are any mess, and an auction with no network."""

import math
import random

from covey.agent.auction.bidder import Bidder
from covey.planning.plan import Problem, Visit
from covey.planning.worlds import world_of


def problem_for(scenario):
    world = world_of(scenario.environment, scenario.agents)
    return Problem.fresh(scenario.agents, scenario.tasks, scenario.minimal, world)


def messy_routes(problem, seed):
    """Wrong sensors, mates, times and turnarounds, a task twice, and one that is not open."""
    rng, routes = random.Random(seed), {}
    for agent, member in problem.members.items():
        visits = []
        for key in rng.choices([*problem.tasks, 999], k=rng.randint(0, len(problem.tasks) + 2)):
            sensors = tuple(sensor for sensor in ("IR", "MW", "VIS") if rng.random() < 0.5 + (sensor in member.sensors))
            mates = tuple(rng.sample(range(5), rng.randrange(3)))
            visits.append(Visit(key, sensors, rng.uniform(0, 90), None, mates, rng.randint(1, 3), rng.random() < 0.3))
        routes[agent] = sorted(visits, key=lambda visit: visit.start)
    return routes


def routes_of(plan):
    return {agent: route.visits for agent, route in plan.items()}


def auctioned(problem, w_solo=1):
    """The routes that bidders come to when each hears the others after every step."""
    bidders = {agent: Bidder(problem, agent, w_solo) for agent in problem.members}
    now, acted = 0, True
    while acted or any(bidder.waiting_since < math.inf for bidder in bidders.values()):
        now, acted = now + 1, False
        for agent, bidder in bidders.items():
            if bidder.step(now, patience=3):
                acted = True
                for other in bidders.keys() - {agent}:
                    bidders[other].hear(agent, bidder.claims)
    return {agent: [entry.visit for entry in bidder.path] for agent, bidder in bidders.items()}
