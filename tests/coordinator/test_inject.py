"""`covey inject` and `covey status`."""

import json
import re
import signal

import pytest

from covey.cli.event_words import events_in
from covey.coordinator.process.client import ask
from covey.coordinator.process.requests import Request
from covey.planning.errors import InputError
from covey.protocol.transport.keys import make_keys, private_path, public_path

from support.processes import free_addresses, living, survey

NEW_TASK = "task", "id=new", "position=1,1", "sensors=IR", "score=50"


def send(fleet, *words):
    """What `covey inject` does, without the cost of another process."""
    questions = [Request(topic="inject", event=event) for event in events_in(words[0], words[1:])]
    [answer] = ask(questions, fleet.coordinator_address, None, None, 60)
    return answer.outcome, answer.text


def rests_after(images):
    return lambda view: view["idle"] and view["images"] == images


def visits(result):
    return sorted(visit["task"] for agent in result["agents"] for visit in agent["visits"])


def staying(fleet, agents=2):
    fleet.write(survey(agents, "full", tasks=0, time_scale=10))
    launcher = fleet.covey(
        "run", "scenario.json", "--stay", "--listen", fleet.coordinator_address, "--out", "result.json"
    )
    launcher.says(f"covey inject --coordinator {fleet.coordinator_address}")
    fleet.view(rests_after(0))
    return launcher


def test_a_staying_fleet_takes_a_task_once_and_refuses_bad_requests_alone(fleet):
    launcher = staying(fleet)
    fleet.inject("bus-failure", "a9").ends(2).says("refused: there is no agent a9")
    for bad in ("cancel", "t9"), ("sensor-failure", "a0", "MW"), (*NEW_TASK[:-1], "score=nan"), NEW_TASK[:-1]:
        assert send(fleet, *bad)[0] == "refused"
    fleet.inject(*NEW_TASK).ends().says("arrived: task new appears")
    assert send(fleet, *NEW_TASK)[0] == "done"
    assert send(fleet, *NEW_TASK[:-1], "score=51")[0] == "refused"
    fleet.view(rests_after(1))
    status = fleet.covey("status", "--scenario", "scenario.json", "--wait", 60).ends()
    heading, _, first, _ = status.output.splitlines()
    assert heading.startswith("survey: 2 of 2 agents alive, agreed")
    assert (first.split()[:2], first.split()[-1]) == (["a0", "agreed"], "a1")
    x, y = fleet.view(bool)["agents"][0]["position"]
    assert re.search(rf" {x:.1f},{y:.1f} +- +\d+ s ago", first)
    launcher.process.send_signal(signal.SIGINT)
    launcher.ends()
    assert visits(fleet.accepted_result()) == ["new"]


@pytest.mark.slow
def test_every_kind_of_event_arrives_and_twice_is_harmless(fleet):
    launcher = staying(fleet, 3)

    def twice(*words):
        assert [send(fleet, *words)[0] for _ in range(2)] == ["done", "done"]

    twice("task", "id=far", "position=0,900", "sensors=IR", "score=5000")
    twice("cancel", "far")
    twice("sensor-failure", "a0", "IR")
    twice("partition", "a0,a1", "a2")
    fleet.view(lambda view: [agent["hears"] for agent in view["agents"]] == [["a1"], ["a0"], []])
    twice("heal")
    twice("bus-failure", "a2")
    fleet.view(lambda view: view["agreed"] and living(view) == ["a0", "a1"])
    twice("restart", "a2")
    twice(*NEW_TASK)
    fleet.view(lambda view: rests_after(1)(view) and len(living(view)) == 3)
    status = fleet.covey("status", "--json", "--wait", 60, COVEY_COORDINATOR=fleet.coordinator_address).ends()
    assert json.loads(status.output)["agreed"]
    fleet.inject("stop").ends()
    launcher.ends()
    result = fleet.accepted_result()
    kinds = ["task", "cancel", "sensor_failure", "partition", "heal", "bus_failure", "restart", "task"]
    assert [event["kind"] for event in result["events"]] == kinds
    assert [visit["task"] for visit in result["agents"][2]["visits"]] == visits(result) == ["new"]


@pytest.mark.slow
def test_a_restarted_coordinator_picks_the_fleet_up_and_reuses_no_task_id(fleet):
    fleet.write(survey(2, tasks=0, time_scale=10))
    first, _ = fleet.coordinator("--stay"), fleet.agents("--stay")
    fleet.view(rests_after(0))
    assert send(fleet, *NEW_TASK)[0] == "done"
    fleet.view(rests_after(1))
    first.kill()
    fleet.covey("recover", "result.log.jsonl", "--out", "result.json").ends()
    assert visits(fleet.result()) == ["new"]
    second = fleet.coordinator("--stay").says("picked the fleet up again")
    assert send(fleet, *NEW_TASK[:-1], "score=51")[0] == "refused"
    assert send(fleet, "task", "id=newer", *NEW_TASK[2:])[0] == "done"
    fleet.view(rests_after(2))
    fleet.inject("stop").ends()
    second.ends()
    assert visits(fleet.accepted_result()) == ["new", "newer"]


@pytest.mark.slow
def test_only_the_operators_key_may_steer_the_fleet(fleet):
    fleet.write(survey(1))
    keys = fleet.folder / "keys"
    make_keys(keys, ["a0"])
    fleet.coordinator("--stay", "--keys", keys).says("listening")
    question = [Request(topic="status")], fleet.coordinator_address, None, keys, 60
    assert ask(*question)[0].outcome == "done"
    for path in private_path, public_path:
        path(keys, "agent-a0").replace(path(keys, "operator"))
    assert ask(*question)[0].text == "only the operator's key may ask that"


def test_an_absent_coordinator_is_named(capsys):
    [address] = free_addresses(1)
    with pytest.raises(SystemExit, match="1"):
        ask([Request(topic="status")], address, None, None, 0.2)
    assert f"no answer from the coordinator at {address}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "event"),
    [
        ("heal", {"kind": "heal"}),
        ("sensor_failure a1 IR", {"kind": "sensor_failure", "agent": "a1", "sensor": "IR"}),
        ("partition a,b c", {"kind": "partition", "groups": [["a", "b"], ["c"]]}),
        ("task id=7 position=[-3,4]", {"kind": "task", "task": {"id": "7", "position": ["-3", "4"]}}),
        (
            "task sensors=A+B lat=1 lon=2",
            {"kind": "task", "task": {"sensors": ["A", "B"], "position": {"lat": 1, "lon": 2}}},
        ),
    ],
)
def test_words_become_events(words, event):
    what, *details = words.split()
    assert events_in(what, details) == [event]


@pytest.mark.parametrize("text", ["{id: A}", "[{id: A}]", "tasks: [{id: A}]"])
def test_tasks_come_from_a_file(tmp_path, text):
    (tmp_path / "more.yaml").write_text(text)
    assert events_in("task", [str(tmp_path / "more.yaml")]) == [{"kind": "task", "task": {"id": "A"}}]


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("explode", "Use one of"),
        ("task", "covey inject task id="),
        ("task id=A id=B", "each key of the task once"),
        ("task id=A lat=north", "decimal degrees"),
        ("task missing.yaml", "missing.yaml"),
        ("cancel", "covey inject cancel TASK"),
        ("heal now", "covey inject heal"),
    ],
)
def test_bad_words_get_the_cure(words, cure):
    what, *details = words.split()
    with pytest.raises(InputError, match=cure):
        events_in(what, details)
