"""Real processes that lose messages, start late and die."""

import re
from subprocess import TimeoutExpired

import pytest

from support.processes import living, survey, wait_for

pytestmark = pytest.mark.slow

# Slow links keep an auction going for long enough to be interrupted.
SLOW_LINKS = {"delay": 0.15}


def is_agreed_among(count):
    return lambda view: view["agreed"] and len(living(view)) == count


def is_bidding(view):
    return all(agent["stage"] == "auction" for agent in view["agents"])


def slow_survey(agents, topology, **settings):
    scenario = survey(agents, topology, method="ccbba", **settings)
    scenario["network"] |= SLOW_LINKS
    return scenario


@pytest.mark.parametrize("loss", [0, 0.3, 0.6])
def test_nine_agents_on_a_line_agree(fleet, loss):
    fleet.write(survey(9))
    fleet.covey("plan", "scenario.json", "--loss", loss, "--out", "result.json").ends(limit=600)
    result = fleet.accepted_result()
    assert (len(living(result)), result["stats"]["diameter"]) == (9, 8)
    assert result["utility"] > 0


def test_an_agent_killed_in_mid_auction_is_left_out_and_taken_back(fleet):
    fleet.write(slow_survey(4, "ring", time_scale=0.5))
    coordinator, agents = fleet.coordinator("--stay"), fleet.agents("--stay")
    fleet.view(is_bidding)
    agents["a1"].kill()
    assert "agreed" not in agents["a1"].output
    assert living(fleet.view(is_agreed_among(3))) == ["a0", "a2", "a3"]
    fleet.agent("a1", "--stay")
    fleet.view(is_agreed_among(4))
    coordinator.says("4 agents agree")


def test_a_launched_plan_ends_without_an_agent_that_was_killed(fleet):
    fleet.write(slow_survey(4, "ring"))
    launcher = fleet.covey("plan", "scenario.json", "--out", "result.json", "--listen", fleet.coordinator_address)
    fleet.view(is_bidding)
    launcher.agents(4)["a2"].kill()
    launcher.ends().says("a2 was ended by signal 9")
    assert living(fleet.accepted_result()) == ["a0", "a1", "a3"]


def test_thirty_agents_wait_for_one_that_is_ten_seconds_late(fleet):
    fleet.write(survey(30, "grid", tasks=30, grace=300))
    coordinator, punctual = fleet.coordinator(), fleet.agents(without=["a7"])
    for agent in punctual.values():
        agent.says("listening")
    with pytest.raises(TimeoutExpired):
        coordinator.process.wait(10)
    fleet.agent("a7").ends(limit=300)
    coordinator.ends()
    assert len(living(fleet.accepted_result())) == 30


def test_a_mission_ends_right_though_its_coordinator_is_killed_in_flight(fleet):
    fleet.write(survey(2, time_scale=2))
    coordinator, agents = fleet.coordinator("--fly"), fleet.agents("--fly")
    coordinator.says("agree on plan").kill()
    assert not all(f"images t{n} " in agents["a1"].output for n in (0, 1, 3))
    wait_for(lambda: all(f"images t{n} " in agents["a1"].output for n in (0, 1, 3)))
    for command in fleet.coordinator("--fly"), *agents.values():
        command.ends()
    assert sum(len(agent["visits"]) for agent in fleet.accepted_result()["agents"]) == 6


def test_killing_the_coordinator_does_not_stop_agreement(fleet):
    fleet.write(slow_survey(3, "line"))
    coordinator, agents = fleet.coordinator(), fleet.agents()
    fleet.view(is_bidding)
    coordinator.kill()
    assert not any("agreed" in agent.output for agent in agents.values())
    plans = {re.findall(r"agreed on plan (\w+) among 3 agents", agent.ends().output)[-1] for agent in agents.values()}
    assert len(plans) == 1
