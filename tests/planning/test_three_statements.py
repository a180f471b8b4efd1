"""The reference rules, the compiled search and `covey check` state the rules apart, and must agree."""

import random

import pytest

from covey.analysis.check import check_result
from covey.analysis.optimum import result_of
from covey.planning.plan import make_plan, plan_value
from covey.planning.repair import repair
from covey.planning.validity import plan_fault
from covey.simulation.campaign.random_rules import small_scenario

from support.problems import polished
from support.ruled import messy_routes, problem_for, routes_of


def altered(routes, rng):
    """One visit is moved in time or in its route, dropped, given to another agent, or its turnaround is switched."""
    routes = {agent: list(visits) for agent, visits in routes.items()}
    agent = rng.choice([agent for agent in routes if routes[agent]])
    place = rng.randrange(len(routes[agent]))
    visit = routes[agent].pop(place)
    later = visit._replace(start=visit.start + rng.choice((-1e-4, 1e-4, -2, 2, 9, 30)))
    match rng.randrange(7):
        case 0 | 1 | 2:
            routes[agent].insert(place, later)
        case 3:
            routes[agent].insert(place, later._replace(turnaround=not visit.turnaround))
        case 4:
            routes[rng.choice(list(routes))].append(visit._replace(start=visit.start + rng.uniform(0, 60)))
        case 5:
            routes[agent].insert(place, visit._replace(task=rng.randrange(4)))
    return routes


@pytest.mark.parametrize("block", range(4))
def test_the_reference_and_the_check_accept_the_same_plans_at_the_same_value(block):
    verdicts = []
    for seed in range(block * 15, block * 15 + 15):
        scenario, rng = small_scenario(seed, stand_off=True), random.Random(seed)
        problem = problem_for(scenario)
        routes = routes_of(repair(problem, messy_routes(problem, seed)))
        for tried in [routes, *(altered(routes, rng) for _ in range(12) if any(routes.values()))]:
            plan = make_plan(problem, tried)
            fault = plan_fault(problem, plan)
            if abs(plan_value(plan)) < 1e30:  # a result cannot hold a way that does not exist
                found = check_result(result_of(scenario, plan))
                # The check reports an image that earns nothing as wasted, since a mission may have one.
                assert bool(fault) == bool(found.faults or found.wasted_images), (seed, fault, found.faults)
                assert fault or found.utility == pytest.approx(plan_value(plan), abs=1e-6)
                verdicts.append(bool(fault))
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


@pytest.mark.parametrize("block", range(4))
def test_the_searchs_plans_have_the_references_times_and_pass_the_check(block):
    visits = 0
    for seed in range(block * 15, block * 15 + 15):
        scenario = small_scenario(seed, stand_off=bool(seed % 2))
        problem = problem_for(scenario)
        plan = polished(problem, effort=0.1)
        assert plan_fault(problem, plan) is None, seed
        assert routes_of(repair(problem, routes_of(plan))) == routes_of(plan), seed
        found = check_result(result_of(scenario, plan))
        assert (found.faults, found.utility) == ([], pytest.approx(plan_value(plan), abs=1e-6)), seed
        visits += sum(len(route.visits) for route in plan.values())
    assert visits > 25
