"""References between the parts of a scenario, and warnings."""

import copy
import random
import re
from pathlib import Path

import pytest

from covey.planning.errors import InputError
from covey.scenarios.examples import bundled
from covey.scenarios.load import load_scenario, read_document, scenario_from, task_from, warnings_about

AGENTS = [{"id": "a1", "position": [0, 0], "sensors": ["IR"]}, {"id": "a2", "position": [4, 0], "sensors": ["MW"]}]
TASK = {"id": "A", "position": [0, 3], "sensors": ["IR", "MW"], "score": 100}
CASES = Path(__file__).parents[3] / "shared" / "cases"


def scenario(**changes):
    return scenario_from({"agents": AGENTS, "tasks": [TASK]} | changes)


def event(kind, at=1, **keys):
    return {"at": at, "kind": kind} | keys


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"tasks": [TASK, TASK]}, "tasks[1] (A).id: duplicate id A"),
        ({"events": [event("task", task=TASK)]}, "events[0].task (A).id: duplicate id A, which tasks[0] has too"),
        ({"events": [event("cancel", task="a")]}, "events[0].task: there is no task a. Did you mean A?"),
        ({"events": [event("bus_failure", agent="zz")]}, "events[0].agent: there is no agent zz. Choose from: a1, a2."),
        ({"events": [event("restart", agent="zz")]}, "there is no agent zz"),
        ({"events": [event("sensor_failure", agent="a1", sensor="MW")]}, "there is no sensor on a1 called MW"),
        ({"events": [event("partition", groups=[["a1"], ["zz"]])]}, "events[0].groups[1][0]: there is no agent zz"),
        ({"events": [event("partition", groups=[["a1"], ["a1"]])]}, "a1 is in two groups"),
        ({"network": {"edges": [["a1", "zz"]]}}, "network.edges[0][1]: there is no agent zz"),
        ({"network": {"edges": [["a1", "a1"]]}}, "links a1 to itself"),
        ({"network": {"faults": [{"link": ["zz", "a1"]}]}}, "network.faults[0].link[0]: there is no agent zz"),
        ({"network": {"faults": [{"groups": [["zz"]]}]}}, "network.faults[0].groups[0][0]: there is no agent zz"),
        ({"network": {"addresses": {"zz": "localhost:1"}}}, "network.addresses.zz: there is no agent zz"),
        ({"network": {"loss": True}}, "network.loss: must be a number, not true"),
        ({"settings": {"seed": True}}, "settings.seed: must be a number, not true"),
    ],
)
def test_refusals(changes, expected):
    with pytest.raises(InputError, match=re.escape(expected)):
        scenario(**changes)


def test_sensors_match_in_any_case():
    late = TASK | {"id": "B", "sensors": ["Mw"]}
    events = [event("task", task=late), event("sensor_failure", agent="a1", sensor="ir"), event("cancel", task="B")]
    loaded = scenario(tasks=[TASK | {"sensors": ["ir", "\uff2d\uff37"]}], events=events)
    assert [task.sensors for task in loaded.all_tasks] == [("IR", "MW"), ("MW",)]
    assert loaded.events[1].sensor == "IR"
    assert task_from(loaded, TASK | {"id": "C", "sensors": "ir"}).sensors == ("IR",)
    assert warnings_about(loaded) == []


def test_spellings_that_are_both_carried_and_needed_stay_apart():
    loaded = scenario(agents=[AGENTS[0], AGENTS[1] | {"sensors": ["ir"]}], tasks=[TASK | {"sensors": ["IR", "ir"]}])
    assert loaded.tasks[0].sensors == ("IR", "ir")
    assert warnings_about(loaded) == ["these sensors differ only in case, and count as different: IR, ir"]


def test_a_new_task_may_not_reuse_an_id():
    with pytest.raises(InputError, match="already has a task A"):
        task_from(scenario(), TASK)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {"tasks": [TASK | {"sensors": ["IR.", "MW"]}]},
            "carries the sensor IR., which is needed by A. Did you mean IR?",
        ),
        ({"tasks": [TASK | {"sensors": ["IR", "IR", "MW"]}]}, "only 1 agent(s) carry IR, too few to complete A"),
        ({"tasks": [TASK | {"sensors": ["IR"]}]}, "no task needs a sensor of a2"),
        ({"tasks": [TASK | {"t_end": 2}]}, "no agent can arrive before t_end at A"),
        ({"tasks": None}, "there are no tasks"),
        ({"agents": [AGENTS[0] | {"home": [9, 0], "return_by": 8}, AGENTS[1]]}, "home cannot be reached"),
        ({"agents": [AGENTS[0] | {"sensors": ["IR", "IR"]}, AGENTS[1]]}, "listed twice"),
        ({"network": {"topology": "ring", "range": 9}}, "comes from range, not from topology"),
        ({"network": {"topology": "ring", "diameter": 1}}, "diameter is ignored"),
        ({"network": {"range": 3}}, "not all agents are in range"),
        ({"events": [event("restart", agent="a1")]}, "with no bus_failure before it"),
        ({"events": [event("task", 5, task=TASK | {"id": "B"}), event("cancel", task="B")]}, "before it appears"),
    ],
)
def test_warnings(changes, expected):
    assert expected in warnings_about(scenario(**changes))[0]


def _containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _containers(inner)


@pytest.mark.parametrize("example", ["wildfire", "lossy"])
def test_any_value_anywhere_loads_or_is_refused_in_words(example, monkeypatch):
    monkeypatch.chdir(bundled()[example].parent)
    rng, original, refused = random.Random(example), read_document(bundled()[example]), 0
    odd = [None, True, -1, 10**400, float("nan"), float("inf"), "", "x", "\0", [], {}, [[]], [1, 2], {"lat": 1}, {1: 2}]
    for _ in range(200):
        data = copy.deepcopy(original)
        holder = rng.choice(list(_containers(data)))
        holder[rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))] = rng.choice(odd)
        try:
            warnings_about(scenario_from(data))
        except InputError:
            refused += 1
    assert 100 < refused < 200


@pytest.mark.shared
def test_every_shared_case_loads():
    paths = [CASES / "toy.json", *CASES.glob("*/*.json")]
    assert len(paths) > 60
    for path in paths:
        assert [task.id for task in load_scenario(path).tasks] == [task["id"] for task in read_document(path)["tasks"]]
