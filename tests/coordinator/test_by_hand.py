"""`covey agent` and `covey coordinator`, each started as on a machine of its own."""

import json
import re
import shutil
import signal
import socket
import urllib.request

import pytest
import zmq

from covey.planning.errors import InputError
from covey.protocol.codec import MAX_FRAME, WIRE_VERSION
from covey.protocol.transport.keys import holder_of, make_keys, private_path
from covey.scenarios import addresses as places
from covey.scenarios.load import load_scenario, scenario_from

from support.processes import living, survey, wait_for
from support.simulated import released_frame


def plan_of(agent):
    return re.findall(r"agreed on plan (\w+) among (\d+)", agent.output)[-1]


def own_keys(fleet, holder):
    """A folder with no other private key."""
    folder = fleet.folder / f"keys of {holder}"
    shutil.copytree(fleet.folder / "keys/public", folder / "public")
    (folder / "private").mkdir()
    shutil.copy(private_path(fleet.folder / "keys", holder), folder / "private")
    return folder


def test_agents_agree_without_a_coordinator_and_take_settings_from_variables(fleet):
    fleet.write(survey(2), coordinator=False)
    settings = {"COVEY_SCENARIO": "scenario.json", "COVEY_ID": "a1", "COVEY_LOG_FORMAT": "json"}
    agents = [fleet.agent("a0"), fleet.covey("agent", COVEY_HEALTH_FILE="health", **settings)]
    assert plan_of(agents[0].ends()) == plan_of(agents[1].ends())
    assert plan_of(agents[0])[1] == "2"
    entries = [json.loads(line) for line in agents[1].output.splitlines()]
    assert {(entry["source"], *sorted(entry)) for entry in entries} == {("a1", "event", "level", "source", "timestamp")}
    assert (fleet.folder / "health").exists()


def test_the_debug_level_shows_what_an_agent_hears_and_decides(fleet):
    fleet.write(survey(2))
    coordinator, quiet, wordy = fleet.coordinator(), fleet.agent("a0"), fleet.agent("a1", "--log-level", "debug")
    for text in "hears from a0: claim s=1 by a0: t1 to a1", "is planning: the turn is ours", "writes: turn s=":
        wordy.says(text)
    coordinator.ends()
    assert "claim" not in quiet.ends().output


def test_a_fleet_agrees_with_each_machine_holding_only_its_own_private_key(fleet):
    fleet.write(survey(2))
    fleet.covey("keys", "scenario.json", "--out", "keys").ends()
    commands = [fleet.agent(name, "--keys", own_keys(fleet, holder_of(name))) for name in ("a0", "a1")]
    commands.append(fleet.coordinator("--keys", own_keys(fleet, "coordinator")))
    output = "".join(command.ends().output for command in commands)
    assert living(fleet.accepted_result()) == ["a0", "a1"]
    for path in (fleet.folder / "keys/private").iterdir():
        assert json.loads(path.read_text())["key"] not in output


@pytest.mark.slow
def test_an_agent_with_keys_of_its_own_making_changes_nothing(fleet):
    scenario = fleet.write(survey(3, "full", grace=8), coordinator=False)
    for folder in "keys", "forged":
        make_keys(fleet.folder / folder, [agent["id"] for agent in scenario["agents"]])
    for name in "a0", "a1":
        shutil.copy(fleet.folder / f"keys/public/agent-{name}.pub", fleet.folder / "forged/public")
    stranger = fleet.agent("a2", "--keys", "forged", "--stay").says("listening")
    members = fleet.agents("--keys", "keys", "--stay", without=["a2"])
    stranger.says("it refuses our key").says("among 1 agent")
    for member in members.values():
        member.says("no answer from neighbour a2").says("refused a caller").says("among 2 agents")
        assert "among 3" not in member.output


def test_junk_on_a_link_is_counted_and_harms_nobody(fleet):
    scenario = fleet.write(survey(2, time_scale=100))
    coordinator, victim = fleet.coordinator("--stay"), fleet.agent("a0", "--stay")
    junk = [b"", b"\xc1", b"cv" + bytes([WIRE_VERSION]) + bytes(40), bytes(MAX_FRAME + 1), bytes(3 * MAX_FRAME)]
    junk.insert(0, released_frame("message"))
    with zmq.Context() as context, context.socket(zmq.XPUB) as publisher:
        publisher.rcvtimeo, publisher.linger = 60_000, 0
        publisher.bind(f"tcp://{scenario['network']['addresses']['a1']}")
        publisher.recv()
        fleet.view(lambda view: living(view) == ["a0"] and view["agents"][0]["stage"] == "waiting")
        for frame in junk:
            publisher.send(frame)
        fleet.view(lambda view: view["agents"][0]["dropped"] >= len(junk))
    victim.says(f"wire version 1, where this release speaks {WIRE_VERSION}")
    neighbour = fleet.agent("a1", "--stay")
    fleet.view(lambda view: view["idle"] and living(view) == ["a0", "a1"])
    fleet.inject("stop").ends()
    for command in coordinator, victim, neighbour:
        command.ends()
    assert fleet.accepted_result()["stats"]["dropped"] == len(junk)


@pytest.mark.slow
def test_a_second_agent_with_one_id_is_told_so_and_leaves(fleet):
    fleet.write(survey(2), coordinator=False)
    original = fleet.agents("--stay")["a0"].says("among 2 agents")
    twin = fleet.agent("a0", "--stay", "--bind", "127.0.0.1:0")
    twin.ends(2).says("two live agents have the id a0")
    assert original.process.poll() is None


@pytest.mark.slow
def test_agents_with_different_scenarios_are_told_so(fleet):
    scenario = fleet.write(survey(2))
    scenario["tasks"][0]["score"] += 1
    fleet.write(scenario, name="other.json")
    coordinator, first = fleet.coordinator(), fleet.agent("a0")
    second = fleet.covey("agent", "other.json", "--id", "a1")
    for command, culprit in (first, "a1"), (second, "a0"), (coordinator, "a1"):
        command.says(f"{culprit} runs a different scenario")


def test_sigterm_stops_an_agent_that_waits_and_a_coordinator_with_its_page(fleet):
    fleet.write(survey(2))
    agent, coordinator = fleet.agent("a0"), fleet.coordinator("--page", "127.0.0.1:0").says("watch the fleet at")
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(re.search(r"http://\S+", coordinator.output)[0]) as page:
        assert page.status == 200
    agent.says("listening")
    for command in agent, coordinator:
        command.process.send_signal(signal.SIGTERM)
        command.ends(1, limit=15)
    assert not fleet.result()["converged"]


def test_a_port_in_use_ends_an_agent_with_a_message(fleet):
    fleet.write(survey(1))
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        fleet.agent("a0", "--bind", f"127.0.0.1:{port}").ends(2).says(f"port {port} is in use")


@pytest.mark.slow
def test_an_idle_agent_keeps_touching_its_health_file(fleet):
    fleet.write(survey(1), coordinator=False)
    fleet.agent("a0", "--stay", "--health-file", "health").says("agreed")
    first = (fleet.folder / "health").stat().st_mtime_ns
    wait_for(lambda: (fleet.folder / "health").stat().st_mtime_ns > first)


def test_an_unknown_id_is_named_beside_the_known_ones():
    with pytest.raises(InputError, match=r"no agent 'a3'.*a1, a2"):
        places.agent_index(load_scenario("toy"), "a3")


def test_a_scenario_without_addresses_gets_fixed_ones_on_loopback():
    toy = load_scenario("toy")
    addresses = [places.coordinator_address(toy), *places.agent_addresses(toy, range(2)).values()]
    assert list(map(str, addresses)) == ["127.0.0.1:27400", "127.0.0.1:27401", "127.0.0.1:27402"]
    assert places.coordinator_address(toy, "none") is None


def test_a_missing_address_is_named():
    scenario = scenario_from(survey(2) | {"network": {"addresses": {"a0": "rover:27401"}}})
    assert places.coordinator_address(scenario) is None
    with pytest.raises(InputError, match=r"network\.addresses: a1 has none"):
        places.agent_addresses(scenario, range(2))
