"""The auction's bids under order, groups, windows, zones, sorties and tables, with no network between the bidders."""

import pytest

from covey.planning.plan import make_plan
from covey.planning.validity import plan_fault
from covey.scenarios.load import scenario_from
from covey.simulation.campaign.random_rules import small_scenario

from support.ruled import auctioned, problem_for


def agent(name, x, sensors="IR", **more):
    return {"id": name, "position": [x, 0], "sensors": sensors, "travel_cost": 1, **more}


def task(name, x, sensors="IR", score=100, **more):
    return {"id": name, "position": [x, 0], "sensors": sensors, "score": score, **more}


def starts(agents, tasks):
    problem = problem_for(scenario_from({"agents": agents, "tasks": tasks}))
    routes = auctioned(problem)
    assert plan_fault(problem, make_plan(problem, routes)) is None
    return [{problem.tasks[visit.task].id: visit.start for visit in visits} for visits in routes.values()]


@pytest.mark.parametrize("block", range(3))
def test_the_agreed_bids_are_a_valid_plan_with_no_repair(block):
    visits = 0
    for seed in range(block * 20, block * 20 + 20):
        problem = problem_for(small_scenario(seed, stand_off=True))
        routes = auctioned(problem)
        assert plan_fault(problem, make_plan(problem, routes)) is None, seed
        visits += sum(map(len, routes.values()))
    assert visits > 30


def test_the_higher_bid_takes_the_group():
    tasks = [task("poor", 1, group="g", score=50), task("rich", 9, "MW", group="g")]
    assert starts([agent("a", 0), agent("b", 10, "MW")], tasks) == [{}, {"rich": 1}]


def test_a_follower_moves_when_its_first_task_is_won_by_another():
    fleet = [agent("far", 20), agent("follower", 0, "MW"), agent("near", 2)]
    tasks = [task("tip", 0), task("cue", 0, "MW", after=[{"task": "tip", "min": 1, "max": 4}])]
    assert starts(fleet, tasks) == [{}, {"cue": 3}, {"tip": 2}]


def test_a_visit_put_before_a_late_one_leaves_home_late():
    drone = agent("a", 0, home=[0, 0], endurance=25)
    assert starts([drone], [task("late", 10, t_start=100), task("on the way", 4, score=20, t_end=95)]) == [
        {"on the way": 89, "late": 100}
    ]
