"""References between the parts of a scenario, and warnings."""

import copy
import random
import re
from pathlib import Path

import pytest

from covey.planning.errors import InputError
from covey.scenarios.examples import bundled
from covey.scenarios.load import load_scenario, read_document, scenario_from, warnings_about

AGENTS = [{"id": "a1", "position": [0, 0], "sensors": ["IR"]}, {"id": "a2", "position": [4, 0], "sensors": ["MW"]}]
TASK = {"id": "A", "position": [0, 3], "sensors": ["IR", "MW"], "score": 100}
LATE = TASK | {"id": "B", "decay": 0.001}
CASES = Path(__file__).parents[3] / "shared" / "cases"


def scenario(**changes):
    return scenario_from({"agents": AGENTS, "tasks": [TASK]} | changes)


def fleet(**keys):
    return [agent | keys for agent in AGENTS]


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
        ({"tasks": [TASK | {"after": "a"}]}, "tasks[0] (A).after[0].task: there is no task a. Did you mean A?"),
        ({"tasks": [TASK | {"after": "B"}, TASK | {"id": "B", "after": "A"}]}, "a cycle: A after B after A"),
        ({"tasks": [TASK | {"after": "A"}]}, "a cycle: A after A"),
        ({"tasks": [TASK, TASK | {"id": "B", "after": {"task": "A", "min": 2, "max": 1}}]}, "max (1) is below min"),
        ({"tasks": [TASK | {"windows": [[0, 1], [5, 4]]}]}, "windows[1]: ends (4) before it begins (5)"),
        ({"events": [event("task", task=TASK | {"id": "B"}, heard_by=["zz"])]}, "heard_by[0]: there is no agent zz"),
        ({"events": [event("join", agent=AGENTS[0])]}, "events[0].agent (a1).id: duplicate id a1"),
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
    assert warnings_about(loaded) == []


def test_a_joiner_may_be_named_and_its_sensors_match():
    joins = event("join", agent=AGENTS[1] | {"id": "new", "sensors": ["mw"]})
    events = [joins, event("sensor_failure", 2, agent="new", sensor="Mw")]
    loaded = scenario(events=events, network={"edges": [["a1", "a2"], ["a2", "new"]]})
    assert (loaded.all_agents[2].sensors, loaded.events[1].sensor, warnings_about(loaded)) == (("MW",), "MW", [])


def test_spellings_that_are_both_carried_and_needed_stay_apart():
    loaded = scenario(agents=[AGENTS[0], AGENTS[1] | {"sensors": ["ir"]}], tasks=[TASK | {"sensors": ["IR", "ir"]}])
    assert loaded.tasks[0].sensors == ("IR", "ir")
    assert warnings_about(loaded) == ["these sensors differ only in case, and count as different: IR, ir"]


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
        (
            {"agents": fleet(return_by=2)},
            "for a1, a2: a1 has 2 and needs 3. Plain numbers are seconds: for minutes, write",
        ),
        ({"agents": fleet(home=[0, 0], endurance=5)}, "endurance is too short for any task, for a1, a2"),
        ({"agents": fleet(endurance=50)}, "with no home, endurance ends at the last image"),
        ({"agents": fleet(turnaround=5)}, "turnaround needs a home and an endurance"),
        ({"agents": fleet(travel_cost=40)}, "at best A scores 100 and costs 120. Raise the scores"),
        ({"geo": {"lat": 46.5, "lon": 8.1}}, "default speed of 1 is 1 m/s, a slow walk, for a1, a2. Set one"),
        ({"tasks": [TASK | {"cost": 50}]}, "the score of A does not cover the cost of its images"),
        ({"tasks": [TASK | {"score": 0}]}, "every score is 0"),
        ({"tasks": [TASK | {"t_start": 9, "windows": [[1, 8]]}]}, "no window of A lies between"),
        ({"tasks": [TASK | {"group": "g"}, TASK | {"id": "B", "group": "g", "after": "A"}]}, "of its own group"),
        ({"until": 60}, "until: for satellites only"),
        ({"events": [event("task", 600, task=LATE)]}, "B has lost 45% of its score when it appears at 600. Give it"),
        (
            {"events": [event("join", 5, agent=AGENTS[0] | {"id": "b"}), event("bus_failure", agent="b")]},
            "before it joins",
        ),
    ],
)
def test_warnings(changes, expected):
    assert expected in warnings_about(scenario(**changes))[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"agents": fleet(speed=1), "geo": {"lat": 46.5, "lon": 8.1}},
        {"agents": fleet(return_by=5)},
        {"agents": fleet(travel_cost=40), "tasks": [TASK, TASK | {"id": "B"}]},
        {"tasks": [TASK | {"cost": 50}, TASK | {"id": "B", "after": "A"}]},
        {"events": [event("task", 600, task=LATE | {"t_start": 0})]},
    ],
    ids=["a speed of 1 that is meant", "just in time", "pay together", "first at a loss", "a decay that is meant"],
)
def test_no_warning_for_what_is_sound(changes):
    assert warnings_about(scenario(**changes)) == []


def test_overrides_come_before_the_one_check():
    data = {"agents": AGENTS, "network": {"edges": [["a1", "gone"]], "loss": 0.5}}
    loaded = load_scenario(data, topology="ring", seed=3, effort=None)
    assert (loaded.network.edges, loaded.network.loss, loaded.settings.seed) == (None, 0.5, 3)
    assert load_scenario(loaded) is loaded and load_scenario(loaded, loss=0).network.topology == "ring"
    with pytest.raises(InputError, match="the setting loss: must be at most 1"):
        load_scenario(loaded, loss=2)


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
