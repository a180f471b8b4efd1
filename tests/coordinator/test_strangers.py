"""`covey agent --join`: a vehicle that the scenario does not name, as a real process."""

import json
import shutil

import pytest

from support.processes import living
from support.simulated import agent, task

STRANGER = {"position": [4, 3], "sensors": ["UV"]}


@pytest.fixture
def fleet(fleet):
    """Its one task needs a sensor that only the stranger has."""
    both = task("both", (4, 0), "IR+UV", t_corr=1, partial=[0])
    fleet.write({"agents": [agent("a0", (0, 0))], "tasks": [both], "settings": {"effort": 0.1, "time_scale": 10}})
    (fleet.folder / "stranger.json").write_text(json.dumps(STRANGER))
    return fleet


def started(fleet, *flags):
    coordinator, member = fleet.coordinator("--stay", *flags), fleet.agent("a0", "--stay", *flags)
    coordinator.says("1 agent agrees")
    return coordinator, member


def join(fleet, *flags):
    return fleet.agent("new", "--join", "stranger.json", "--stay", *flags)


def see_it_through(fleet, commands, *flags):
    commands[0].says("new images both (UV) with a0").says("a0 images both (IR) with new")
    fleet.view(lambda view: view["idle"], *flags[1:])
    fleet.inject("stop", *flags).ends()
    for command in commands:
        command.ends()
    result = fleet.accepted_result()
    assert (living(result), result["utility"]) == (["a0", "new"], 100)
    assert [(event["kind"], event["agent"]["id"]) for event in result["events"]] == [("join", "new")]


def test_a_stranger_joins_a_fleet_in_flight(fleet):
    see_it_through(fleet, [*started(fleet), join(fleet)])


@pytest.mark.slow
def test_with_keys_it_is_refused_until_its_public_key_is_copied_in(fleet):
    fleet.covey("keys", "scenario.json", "--out", "keys").ends()
    shutil.copytree(fleet.folder / "keys", fleet.folder / "guest")
    fleet.covey("keys", "scenario.json", "--out", "guest", "--guest", "new").ends().says("1 new")
    commands = started(fleet, "--keys", "keys")

    stranger = join(fleet, "--keys", "guest").says("it refuses our key")
    for command in commands:
        assert "new" not in command.says("refused a caller").output

    shutil.copy(fleet.folder / "guest/public/guest-new.pub", fleet.folder / "keys/public")
    see_it_through(fleet, [*commands, stranger], "--keys", fleet.folder / "keys")


@pytest.mark.parametrize(
    ("name", "keys", "complaint"),
    [
        ("a0", STRANGER, "already names a0"),
        pytest.param("new", STRANGER | {"id": "other"}, "no other id than --id", marks=pytest.mark.slow),
        pytest.param("new", {"sensors": ["UV"]}, "position", marks=pytest.mark.slow),
    ],
)
def test_a_bad_stranger_is_told_why(fleet, name, keys, complaint):
    (fleet.folder / "stranger.json").write_text(json.dumps(keys))
    fleet.agent(name, "--join", "stranger.json").ends(2).says(complaint)
