import json
import random
import subprocess
import sys
from itertools import permutations, product
from pathlib import Path

import pytest

from covey.analysis.check import check_result
from covey.analysis.optimum import earliest_plan, optimum, problem_of
from covey.analysis.optimum.reach import reach_of
from covey.analysis.optimum.teams import teams_for
from covey.analysis.result_file import load_result
from covey.planning.errors import InputError
from covey.planning.plan import Visit, plan_value
from covey.scenarios.generate import Description, generate
from covey.scenarios.load import load_scenario, scenario_from
from covey.simulation.campaign.random_rules import small_scenario

CASES = Path(__file__).parents[3] / "shared" / "cases"
AGENT = {"id": "a", "position": [0, 0], "sensors": ["IR"]}
TASK = {"id": "t", "position": [3, 4], "sensors": ["IR"], "score": 10}


def tiny_scenario(seed):
    """Three agents and three tasks, with a random choice of the model's features."""
    rng = random.Random(seed)

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.5}

    loadouts = [["IR"], ["MW"], ["IR", "MW"]]
    needs = [["IR", "MW"], ["IR", "IR"], ["MW"], ["IR", "MW", "MW"]]
    description = {
        "area": 10,
        "minimal": rng.random() < 0.7,
        "agents": [{"sensors": rng.choice(loadouts)} for _ in range(3)],
        "tasks": [{"sensors": rng.choice(needs)} for _ in range(3)],
        "every_agent": {"travel_cost": [0, 1], "merge_cost": [0, 4], "split_cost": [0, 4]}
        | some(speed=[0.5, 2], horizon=2, resources=[8, 25], home="start", return_by=[15, 40]),
        "every_task": {"score": [20, 80], "cost": [0, 2], "t_corr": rng.choice([0, 1, 8])}
        | some(decay=[0, 0.2], t_start=[0, 10], window=[3, 15], duration=[0, 4]),
    }
    return generate(Description.model_validate(description), seed)


def every_route(problem, agent, teams):
    keys = [key for key in teams if agent in teams[key]]
    turns = (False, True) if problem.members[agent].turnaround is not None else (False,)
    for order, flags in product(permutations(keys), product(turns, repeat=len(keys))):
        yield [Visit(key, teams[key][agent], 0.0, turnaround=flag) for key, flag in zip(order, flags, strict=True)]


def best_of_all_plans(scenario):
    problem, values = problem_of(scenario), []
    reach = reach_of(problem)
    for choice in product(*([{}, *teams_for(problem, reach, key)] for key in problem.tasks)):
        teams = dict(enumerate(choice))
        for routes in product(*(every_route(problem, agent, teams) for agent in problem.members)):
            plans = (earliest_plan(problem, marked) for marked in with_each_last_image(problem, teams, routes))
            values += [plan_value(plan) for plan in plans if plan]
    return max(values)


def with_each_last_image(problem, teams, routes):
    """Any one image of a first task can be the one that waits for a follower."""
    firsts = [key for key in teams if teams[key] and problem.links.behind(key)]
    for lasts in product(*([(agent, key) for agent in teams[key]] for key in firsts)):
        yield {a: [v._replace(start=float((a, v.task) in lasts)) for v in route] for a, route in enumerate(routes)}


def tiny_with_rules(seed):
    scenario = small_scenario(seed)
    return scenario.model_copy(update={"agents": scenario.agents[:2], "tasks": scenario.tasks[:3]})


@pytest.mark.extras
@pytest.mark.parametrize(
    ("make", "seed"), [*product([tiny_scenario], range(1, 11)), *product([tiny_with_rules], range(30))]
)
def test_the_optimum_is_the_best_of_all_plans(make, seed):
    scenario = make(seed)
    best = optimum(scenario, 30, repeatable=True)
    assert best.proven
    assert best.result.utility == pytest.approx(best_of_all_plans(scenario), abs=1e-3)
    assert check_result(best.result).faults == []


@pytest.mark.extras
def test_the_command_proves_the_worked_example(tmp_path):
    command = [sys.executable, "-m", "covey", "optimum", "toy", "--out", tmp_path / "best.json"]
    assert "utility 110, proven optimal" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = check_result(load_result(tmp_path / "best.json"))
    assert (found.utility, found.faults) == (110, [])


@pytest.mark.extras
@pytest.mark.shared
@pytest.mark.parametrize("case", ["small/small-2", "small/small-11", "small/small-16", "small/small-21"])
def test_proven_values_are_reproduced(case):
    best = optimum(load_scenario(CASES / f"{case}.json"), 60, repeatable=True)
    assert best.proven
    assert best.result.utility == pytest.approx(
        json.loads((CASES / "reference.json").read_text())[case]["value"], abs=1e-3
    )


@pytest.mark.extras
def test_a_plan_that_only_rounding_allows_is_ruled_out():
    far = TASK | {"id": "far", "position": [1e6, 0], "score": 1}  # makes the ticks coarse
    first, second = TASK | {"t_end": 5}, TASK | {"id": "u", "position": [3, 5], "t_end": 5.9999, "score": 20}
    best = optimum(scenario_from({"agents": [AGENT], "tasks": [first, second, far]}), 30, repeatable=True)
    assert (best.result.utility, best.proven, check_result(best.result).faults) == (21, True, [])


@pytest.mark.extras
def test_a_search_cut_short_gives_a_bound():
    description = {
        "agents": [{"count": 2, "sensors": [sensor], "travel_cost": 1} for sensor in ("IR", "MW")],
        "tasks": [{"count": 7, "sensors": ["IR", "MW"], "score": [40, 80], "t_corr": 1}],
    }
    best = optimum(generate(Description.model_validate(description)), 0.02, repeatable=True)
    assert not best.proven
    assert best.result.utility < best.bound <= sum(task.score for task in best.result.scenario.tasks)
    assert check_result(best.result).faults == []


@pytest.mark.parametrize(
    ("tasks", "reason"),
    [
        ([TASK | {"radius": 2}], "task t: .* cannot model stand-off"),
        ([TASK | {"gamma": 2}], "cannot model stand-off"),
        ([TASK | {"id": f"t{number}"} for number in range(200)], "too large .* legs"),
    ],
)
def test_what_cannot_be_modelled_is_refused(tasks, reason):
    with pytest.raises(InputError, match=reason):
        optimum(scenario_from({"agents": [AGENT], "tasks": tasks}), 1)


def test_an_orbit_is_refused_by_name():
    scenario = scenario_from({"agents": [AGENT], "tasks": [TASK]})
    satellite = scenario.agents[0].model_copy(update={"orbit": ("line 1", "line 2")})
    with pytest.raises(InputError, match=r"agent a: .* cannot model an orbit"):
        optimum(scenario.model_copy(update={"agents": (satellite,)}), 1)


@pytest.mark.extras
@pytest.mark.shared
def test_every_case_of_the_rules_has_its_expected_value():
    for name, expected in json.loads((CASES / "rules.expected.json").read_text()).items():
        if name != "pays-only-together":  # too many tasks to prove quickly
            result = optimum(load_scenario(CASES / "rules" / f"{name}.json"), 60, repeatable=True).result
            assert result.utility >= expected.get("least_utility", 0)
            assert result.utility == pytest.approx(expected.get("utility", result.utility), abs=1e-3), name
            assert check_result(result).faults == [], name
