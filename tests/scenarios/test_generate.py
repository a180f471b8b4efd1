import json
import math
from collections import Counter

import pytest
from pydantic import ValidationError

from covey.cli.generate import command
from covey.planning.errors import InputError
from covey.scenarios.generate import Description, generate
from covey.scenarios.load import load_scenario

BASE = {
    "area": [80, 20],
    "agents": [{"count": 2, "sensors": ["IR"]}, {"sensors": ["MW"], "speed": 3}],
    "tasks": [{"count": 20, "sensors": ["IR", "MW"]}, {"count": 10, "sensors": ["MW"], "score": 5}],
    "every_agent": {"speed": [1, 2], "resources": 100},
    "every_task": {"score": [10, 50]},
}


def generated(seed=1, **changes):
    return generate(Description.model_validate(BASE | changes), seed)


def test_a_seed_names_one_scenario():
    assert generated(1) == generated(1)
    assert not {task.position for task in generated(1).tasks} & {task.position for task in generated(2).tasks}


def test_draws_keep_to_the_description():
    scenario = generated()
    assert Counter(task.sensors for task in scenario.tasks) == {("IR", "MW"): 20, ("MW",): 10}
    assert all(0 <= task.position[0] <= 80 and 0 <= task.position[1] <= 20 for task in scenario.tasks)
    assert max(task.position[0] for task in scenario.tasks) > 40
    assert len({task.score for task in scenario.tasks[:20] if 10 <= task.score <= 50}) == 20
    assert {task.score for task in scenario.tasks[20:]} == {5}
    assert [1 < agent.speed < 2 for agent in scenario.agents] == [True, True, False]
    assert {agent.resources for agent in scenario.agents} == {100}


def test_a_change_to_one_key_leaves_the_other_draws_alone():
    other = generated(agents=[{"count": 9, "sensors": ["IR"]}], every_task={"score": [10, 50], "duration": [1, 2]})
    assert [(t.position, t.score) for t in other.tasks] == [(t.position, t.score) for t in generated().tasks]


@pytest.mark.parametrize(("total", "pairs"), [(3, 2), (10, 7), (100, 67), (0, 0)])
def test_a_total_keeps_the_proportions(total, pairs):
    tasks = generated(total_tasks=total).tasks
    assert (len(tasks), sum(len(task.sensors) == 2 for task in tasks)) == (total, pairs)


def test_scores_take_a_bonus_and_then_a_total():
    assert sum(task.score > 1000 for task in generated(bonus={"share": 0.2, "score": 1000}).tasks) == 6
    scaled = generated(bonus={"share": 0.2, "score": 1000}, total_score=300)
    assert sum(task.score for task in scaled.tasks) == pytest.approx(300, rel=1e-5)


def test_windows_homes_and_the_rest_of_a_scenario():
    scenario = generated(
        every_task={"score": 1, "t_start": [0, 100], "window": 7, "t_corr": math.inf},
        every_agent={"home": "start"},
        network={"topology": "ring", "loss": 0.1},
        events=[{"at": 3, "kind": "bus_failure", "agent": "a2"}],
    )
    assert all(task.t_end == pytest.approx(task.t_start + 7) for task in scenario.tasks)
    assert all(agent.home == agent.position for agent in scenario.agents)
    assert (scenario.network.topology, scenario.network.loss, scenario.events[0].agent) == ("ring", 0.1, "a2")


@pytest.mark.parametrize(
    ("changes", "cure"),
    [
        ({"every_task": {"score": [50, 10]}}, r"write \[10, 50\]"),
        ({"every_task": {"score": 1, "t_corr": [1, math.inf]}}, "finite end"),
        ({"every_task": {}}, "need a score"),
        ({"agents": [{"count": 0, "sensors": ["IR"]}]}, "add up to 0"),
        ({"agents": [{"count": 600, "sensors": ["IR"]}] * 2}, "add up to 1200"),
    ],
)
def test_a_bad_description_names_its_cure(changes, cure):
    with pytest.raises(ValidationError, match=cure):
        generated(**changes)


@pytest.mark.parametrize("name", ["made.yaml", "made.json"])
def test_the_command_writes_the_same_scenario(tmp_path, name):
    odd = {"name": "1e3", "every_task": {"score": [1e-7, 1e-6]}, "agents": [{"sensors": ["NO", "a: b, c"]}]}
    (tmp_path / "family.json").write_text(json.dumps(BASE | odd))
    command(tmp_path / "family.json", seed=4, tasks=6, out=tmp_path / name)
    assert load_scenario(tmp_path / name) == generated(4, total_tasks=6, **odd)


def test_the_command_keeps_its_description(tmp_path):
    (tmp_path / "family.json").write_text(json.dumps(BASE))
    with pytest.raises(InputError, match="would replace"):
        command(tmp_path / "family.json", out=tmp_path / "family.json")
