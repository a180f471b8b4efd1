"""What an agent does with its neighbours' plans."""

import itertools

import pytest

from covey.planning.plan import Route, Visit, make_plan, plan_value
from covey.planning.search import rank
from covey.planning.validity import plan_fault

from support.problems import member, polished, polisher_of, problem_of, random_problem, served, task

PROBLEM = problem_of(
    [member((0, 0), "IR"), member((0, 0), "MW"), member((0, 0), "IR"), member((0, 0), "IR")],
    [task((1, 0), "IR MW", 90, t_corr=1), task((0, 1), "IR", 200), task((0, 2), "IR", 10)],
)
PAIR = {0: [Visit(0, ("IR",), 1.0)], 1: [Visit(0, ("MW",), 1.0)]}
RICH = Visit(1, ("IR",), 1.0)
POOR = Visit(2, ("IR",), 2.0)


def plan_of(routes):
    return make_plan(PROBLEM, dict.fromkeys(PROBLEM.members, ()) | routes)


@pytest.mark.parametrize("order", [1, -1])
def test_independent_improvements_add_up(order):
    mine, other = [plan_of(PAIR), plan_of({2: [RICH]})][::order]
    polisher = polisher_of(PROBLEM, mine)
    assert polisher.offer(other)
    assert polisher.plan == plan_of(PAIR | {2: [RICH]})


def test_changes_that_share_a_task_go_together():
    mine, other = plan_of({2: [RICH]}), plan_of({3: [RICH, POOR._replace(start=3.0)]})
    polisher = polisher_of(PROBLEM, mine)
    assert polisher.offer(other)
    assert polisher.plan == other


def test_a_group_must_gain_more_than_the_least_gain_but_a_better_plan_need_not():
    polisher = polisher_of(PROBLEM, plan_of(PAIR), min_gain=20)
    polisher.offer(plan_of({3: [POOR]}))
    assert served(polisher.plan) == {0}
    polisher.offer(plan_of(PAIR | {3: [POOR]}))
    assert served(polisher.plan) == {0, 2}


def test_a_spent_agent_adopts_groups_and_a_settled_one_only_whole_plans():
    polisher = polisher_of(PROBLEM, plan_of(PAIR), effort=0)
    polisher.offer(plan_of({3: [POOR]}))
    assert served(polisher.plan) == {0, 2}
    polisher.settle()
    polisher.offer(plan_of({2: [RICH]}))
    assert served(polisher.plan) == {1}
    polisher.offer(plan_of(PAIR))
    assert served(polisher.plan) == {1}


@pytest.mark.parametrize(
    "plans", [(plan_of({2: [RICH]}), plan_of({3: [RICH]})), (plan_of({}), plan_of({}) | {0: Route(-0.0, ())})]
)
def test_plans_of_equal_value_have_one_winner(plans):
    for mine, other in plans, plans[::-1]:
        polisher = polisher_of(PROBLEM, mine)
        assert polisher.offer(other)
        assert rank(polisher.plan) == max(map(rank, plans))


INVALID = {
    "inflated value": {2: Route(1e30, ())},
    "unknown task": {2: Route(500.0, (Visit(99, ("IR",), 1.0),))},
    "too early": {2: Route(200.0, (RICH._replace(start=0.5),))},
    "missing sensor": {1: Route(200.0, (RICH,))},
    "task twice": {2: Route(400.0, (RICH, RICH))},
    "two agents for one sensor": {2: Route(200.0, (RICH,)), 3: Route(200.0, (RICH,))},
    "joins unnamed": {2: Route(30.0, (Visit(0, ("IR",), 1.0),))},
    "leaves a mate that still names it": {0: Route(200.0, (RICH,))},
    "other agents": {7: Route(1.0, ())},
}


@pytest.mark.parametrize("settled", [False, True])
@pytest.mark.parametrize("fault", INVALID)
def test_an_invalid_plan_is_refused(fault, settled):
    mine = plan_of(PAIR)
    polisher = polisher_of(PROBLEM, mine)
    if settled:
        polisher.settle()
    assert not polisher.offer(mine | INVALID[fault])
    assert polisher.plan is mine
    assert polisher.offer(plan_of(PAIR | {2: [RICH]}))
    assert plan_value(polisher.plan) == 290


@pytest.mark.parametrize("seed", range(6))
def test_agents_that_searched_apart_come_to_one_valid_plan(seed):
    problem = random_problem(seed, 24, 50)
    found = [polished(problem, effort=0.05, seed=number) for number in range(4)]
    polishers = [polisher_of(problem, plan) for plan in found]
    for one, other in itertools.chain(*itertools.repeat(list(itertools.permutations(polishers, 2)), 3)):
        assert one.offer(other.plan)
        assert plan_fault(problem, one.plan) is None
    assert len({rank(polisher.plan) for polisher in polishers}) == 1
    assert rank(polishers[0].plan) >= max(map(rank, found))
