"""What one agent's search finds, and what it promises on the way."""

import itertools
import math
import random

import pytest

from covey.planning.plan import Visit, make_plan, plan_value
from covey.planning.search import COMPILED
from covey.planning.validity import plan_fault

from support.problems import empty_plan, member, polished, polisher_of, problem_of, random_problem, served, task


def order_of(route):
    return [visit.task for visit in route.visits]


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_is_valid_and_better_and_keeps_its_unchanged_routes(seed):
    problem = random_problem(seed, *([(6, 14), (1, 5), (20, 40)][seed % 3]))
    polisher = polisher_of(problem, effort=0.15, seed=seed)
    while not polisher.spent:
        before, copy = polisher.plan, dict(polisher.plan)
        polisher.step()
        assert before == copy
        assert plan_fault(problem, polisher.plan) is None
        assert plan_value(polisher.plan) >= plan_value(before) - 1e-9
        assert polisher.value == pytest.approx(plan_value(polisher.plan))
        for agent, route in polisher.plan.items():
            assert route is before[agent] or route.visits != before[agent].visits


def test_the_same_seed_gives_the_same_plan():
    problem = random_problem(1, 16, 30)
    assert polished(problem, effort=0.1, seed=3) == polished(problem, effort=0.1, seed=3)


def test_it_finds_an_order_that_no_insertion_gives():
    """The second agent must take its own task first, and the first must wait for it."""
    problem = problem_of(
        [member((0, 0), "IR", travel_cost=1), member((9, 0), "MW", travel_cost=1)],
        [task((4, 0), "IR MW", t_corr=1), task((7, 0), "MW", 30)],
    )
    start = make_plan(problem, {0: [Visit(0, ("IR",), 4.0)], 1: [Visit(0, ("MW",), 5.0), Visit(1, ("MW",), 8.0)]})
    plan = polished(problem, start)
    assert order_of(plan[1]) == [1, 0]
    assert plan_value(plan) == pytest.approx(130 - 4 - 5)


def test_without_effort_or_tasks_there_is_nothing_to_do():
    for polisher in polisher_of(random_problem(0), effort=0), polisher_of(problem_of([member((0, 0))], [])):
        plan = polisher.plan
        assert polisher.spent
        polisher.step()
        polisher.settle()
        assert polisher.plan is plan


@pytest.mark.skipif(not COMPILED, reason="a few slices of Python find too little")
def test_settling_takes_what_the_running_search_has_found():
    problem = random_problem(4, 8, 40)
    polisher = polisher_of(problem)
    before = polisher.plan
    polisher.step()
    polisher.settle()
    settled = polisher.plan
    polisher.step()
    assert plan_value(settled) > plan_value(before)
    assert plan_fault(problem, settled) is None
    assert polisher.plan is settled


def test_a_plan_changes_only_for_more_than_the_least_gain():
    problem = problem_of([member((0, 0), travel_cost=1), member((8, 0), travel_cost=1)], [task((5, 0))])
    start = make_plan(problem, {0: [Visit(0, ("IR",), 5.0)], 1: []})
    assert polished(problem, start, min_gain=2.1) is start
    assert order_of(polished(problem, start, min_gain=1.9)[1]) == [0]


@pytest.mark.skipif(not COMPILED, reason="Python needs more slices")
def test_the_first_slices_pick_up_a_burst_of_tasks_wherever_they_lie():
    rng = random.Random(0)
    places = [(rng.uniform(0, 300), rng.uniform(0, 300)) for _ in range(80)]
    members = [member(place, ("IR", "MW")[n % 2], travel_cost=0.1, horizon=5) for n, place in enumerate(places[:30])]
    tasks = [
        task(place, ("IR", "IR MW")[n % 2], t_corr=2, partial=(0,) * (n % 2)) for n, place in enumerate(places[30:])
    ]
    polisher = polisher_of(problem_of(members, tasks), effort=0.1, min_gain=1)
    for _ in range(2):
        polisher.step()
    polisher.settle()
    assert len(served(polisher.plan)) == 50


def test_a_far_spare_with_the_missing_sensor_is_found():
    members = [member((n, 0), "IR", travel_cost=0.1) for n in range(60)] + [member((500, 0), "MW", travel_cost=0.1)]
    problem = problem_of(members, [task((0, 1), "IR MW", t_corr=0, partial=(0,))])
    assert order_of(polished(problem, effort=0.01)[60]) == [0]


def test_a_cluster_is_served_that_pays_only_as_a_whole():
    problem = problem_of([member((0, 0), travel_cost=1)], [task((100, n), score=40) for n in range(4)])
    assert plan_value(polished(problem)) == pytest.approx(160 - 103)


def test_free_travel_is_not_wasted():
    problem = problem_of([member((0, 0))], [task((x, 0)) for x in (3, 1, 5, 2, 4)])
    assert [visit.start for visit in polished(problem)[0].visits] == [1, 2, 3, 4, 5]


def test_an_agent_that_cannot_get_home_does_not_stop_the_others():
    stranded = member((0, 0), home=(99, 0), return_by=5, resources=1, travel_cost=1, away=True)
    plan = polished(problem_of([stranded, member((9, 9))], [task((1, 0))]))
    assert (order_of(plan[0]), order_of(plan[1])) == ([], [0])


def test_mates_may_visit_in_opposite_orders_when_t_corr_is_wide():
    members = [member((0, 0), "IR", travel_cost=1), member((12, 0), "MW", travel_cost=1)]
    problem = problem_of(members, [task((1, 0), "IR MW", t_corr=10), task((11, 0), "IR MW", t_corr=10)])
    plan = polished(problem)
    assert (order_of(plan[0]), order_of(plan[1])) == ([0, 1], [1, 0])
    assert polished(problem, plan) is plan


def test_a_sharp_radius_is_used_to_its_edge():
    plan = polished(problem_of([member((0, 0), travel_cost=1)], [task((10, 0), radius=4)]))
    assert plan[0].visits[0].position == pytest.approx((6, 0))


@pytest.mark.parametrize(("radius", "gamma"), [(4, 0.5), (4, 5), (0, 0.1)])
def test_a_soft_radius_is_traded_against_travel(radius, gamma):
    target = task((20, 0), radius=radius, gamma=gamma)
    best = max(100 * target.nearness(step / 100) - 3 * (20 - step / 100) for step in range(2001))
    plan = polished(problem_of([member((0, 0), travel_cost=3)], [target]))
    assert plan_value(plan) == pytest.approx(best, rel=2e-3)


def every_plan_for_one_task(problem):
    ((key, target),) = problem.tasks.items()
    for owners in itertools.product([None, *problem.members], repeat=len(target.sensors)):
        team = {agent: problem.members[agent] for agent in owners if agent is not None}
        ready = {
            agent: max(mate.free_at + math.dist(mate.position, target.position) / mate.speed, target.t_start)
            for agent, mate in team.items()
        }
        routes = dict.fromkeys(problem.members, ())
        for agent in team:
            sensors = tuple(sensor for sensor, owner in zip(target.sensors, owners, strict=True) if owner == agent)
            routes[agent] = [Visit(key, sensors, max(ready[agent], max(ready.values()) - target.t_corr))]
        yield make_plan(problem, routes)


@pytest.mark.parametrize("seed", range(40))
def test_one_task_gets_the_best_of_all_teams(seed):
    problem = random_problem(seed, 4, 1)
    best = max(plan_value(plan) for plan in every_plan_for_one_task(problem) if not plan_fault(problem, plan))
    assert plan_value(polished(problem, empty_plan(problem), effort=1 if COMPILED else 20)) >= best - 1e-6
