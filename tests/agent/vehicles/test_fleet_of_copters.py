"""Agent processes fly mock copter processes, over UDP that loses a fifth of the messages."""

import signal

import pytest

import covey
from covey.analysis.check import check_result

from support.copters import GEO
from support.processes import free_addresses
from support.results import agent, task

TIME_SCALE = 5


def farm(*tasks):
    starts = {"kite": (0, 0), "lark": (10, 0), "wren": (-60, 0)}
    sensors = {"kite": ["IR"], "lark": ["VIS"], "wren": ["IR"]}
    agents = [
        agent(name, start, sensors[name], home=start, speed=8, altitude=4 + 3 * n, travel_cost=0.05)
        for n, (name, start) in enumerate(starts.items())
    ]
    settings = {"time_scale": TIME_SCALE, "effort": 0.1, "grace": 100}
    return {"geo": GEO.model_dump(), "agents": agents, "tasks": list(tasks), "settings": settings}


def launch(fleet, names, **mock_flags):
    """The mocks and the agents, by id. lark has PX4's habits, and the others ArduCopter's."""
    mocks, agents = {}, {}
    for system, (name, address) in enumerate(zip(names, free_addresses(len(names)), strict=True), 1):
        flags = ["--system-id", system, "--loss", 0.2, "--autopilot", "px4" if name == "lark" else "arducopter"]
        link = ["--id", name, "--mavlink", f"udpin:{address}"]
        mocks[name] = fleet.covey("mock-copter", "scenario.json", *link, *flags, *mock_flags.get(name, ()))
        mocks[name].says("udpin")
        agents[name] = fleet.agent(name, "--mavlink", f"udpout:{address}", "--system-id", system, "--arm")
    return mocks, agents


def flown(fleet, **mock_flags):
    coordinator = fleet.coordinator("--fly")
    mocks, agents = launch(fleet, ["kite", "lark", "wren"], **mock_flags)
    for command in (coordinator, *agents.values()):
        command.ends()
    fleet.covey("check", "result.json").ends()
    return mocks, agents, covey.load_result(fleet.folder / "result.json")


@pytest.mark.slow
def test_three_copters_fly_from_take_off_to_landing_in_coalitions(fleet):
    meeting = {"duration": 2, "t_corr": 5, "partial": [0]}
    fleet.write(
        farm(task("barn", (20, 50), ["IR", "VIS"], **meeting), task("pond", (-20, 50), ["IR", "IR"], **meeting))
    )
    mocks, _, result = flown(fleet)
    assert check_result(result).coalitions == 2
    for copter in mocks.values():
        copter.says("photograph").says("disarmed")


@pytest.mark.slow
def test_a_spare_does_the_work_of_a_copter_that_a_pilot_takes_over(fleet):
    fleet.write(farm(task("barn", (30, 80), ["IR", "VIS"], t_corr=5, partial=[0])))
    mocks, agents, result = flown(fleet, kite=["--take-over-after", 5])
    assert {image.agent for image in check_result(result).credited["barn"]} == {"lark", "wren"}
    assert "chose LOITER" in agents["kite"].output and result.agents[0].stuck is not None
    before, after = mocks["kite"].output.split("the pilot takes over")
    assert "DO_REPOSITION" in before and "command" not in after


@pytest.mark.slow
def test_sigterm_leaves_the_copter_holding(fleet):
    scenario = farm(task("far", (0, 5000), score=1000))
    fleet.write(scenario | {"agents": scenario["agents"][:1]})
    coordinator = fleet.coordinator("--fly")
    mocks, agents = launch(fleet, ["kite"])
    mocks["kite"].says("DO_CHANGE_SPEED")
    orders = mocks["kite"].output.count("DO_REPOSITION")
    agents["kite"].process.send_signal(signal.SIGTERM)
    agents["kite"].ends(1).says("in the air, and holds")
    assert mocks["kite"].output.count("DO_REPOSITION") > orders
    coordinator.ends()
    assert fleet.result()["agents"][0]["visits"] == []


@pytest.mark.parametrize(
    ("changes", "words"), [({"geo": None}, "needs real places"), ({"agents": [agent("kite")]}, "kite has no home")]
)
def test_a_scenario_that_no_copter_could_fly_is_refused(fleet, changes, words):
    fleet.write(farm() | changes)
    fleet.agent("kite", "--mavlink", f"udpin:{free_addresses(1)[0]}").ends(2).says(words)
