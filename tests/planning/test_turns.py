"""What a turn may ask of the search: pinned visits, news to centre on, and an author who is no member."""

import random
from dataclasses import replace

import pytest

from covey.planning.plan import Visit, make_plan, plan_value
from covey.planning.search import Polisher
from covey.planning.validity import plan_fault

from support.problems import empty_plan, member, polished, problem_of, random_problem, served, task, with_pins


def turn(problem, plan, me, effort=0.1, **settings):
    polisher = Polisher(problem, me, plan, random.Random(0), effort, **settings)
    while not polisher.spent:
        polisher.step()
    return polisher.plan


def pinned_visits(problem, plan):
    return {(agent, visit) for agent, route in plan.items() for visit in route.visits if visit.task in problem.pinned}


@pytest.mark.parametrize("seed", range(30))
def test_pinned_visits_stay_as_they_are(seed):
    whole = random_problem(seed, *[(6, 14), (16, 30)][seed % 2])
    first = polished(whole, effort=1e-6)
    problem, start = with_pins(whole, first, random.Random(seed))
    plan = polished(problem, start, effort=0.05)
    assert pinned_visits(problem, plan) == pinned_visits(problem, start)
    assert plan_fault(whole, {**first, **plan}) is None


def test_visits_go_before_and_after_a_pinned_one():
    problem = problem_of([member((0, 0), travel_cost=1)], [task((5, 0)), task((2, 0)), task((8, 0)), task((-9, 0))])
    visit = Visit(0, ("IR",), 7.0)
    problem = replace(problem, pinned={0: {0: visit}, 3: {4: Visit(3, ("IR",), 50.0)}})
    plan = polished(problem, make_plan(problem, {0: [visit]}))
    assert [(visit.task, visit.start) for visit in plan[0].visits] == [(1, 2), (0, 7), (2, 10)]


def test_a_turn_without_sweeps_works_around_the_news():
    members = [member((100 * n, 0), travel_cost=1) for n in range(40)]
    problem = problem_of(members, [task((100 * (n % 40), 1 + n / 100)) for n in range(600)])
    plan = turn(problem, empty_plan(problem), me=0, effort=0.05, sweeps=False, focus=[35])
    assert 35 in served(plan)
    assert 0 not in served(plan)


@pytest.mark.parametrize("agents", [0, 1, 20])
def test_the_author_need_not_be_a_member(agents):
    problem = problem_of([member((n, 0)) for n in range(agents)], [task((1, 1))])
    assert plan_value(turn(problem, empty_plan(problem), me=99)) == pytest.approx(100 if agents else 0, abs=0.1)
