"""Nothing in a mission depends on the coordinator's link, or on the agents' clocks being alike."""

import pytest

from covey.analysis.recording import result_of
from covey.simulation.simulator import Clock, Simulation

from support.simulated import agent, event, routes, scenario, sound, task

AGENTS = [
    agent("ir", (0, 0), travel_cost=0.1),
    agent("mw", (60, 0), "MW", travel_cost=0.1),
    agent("spare", (30, 90), "MW", travel_cost=0.1),
]
TASKS = [task("near", (5, 0), t_end=9), task("both", (30, 0), "IR+MW", t_start=90, t_corr=1, partial=[0])]
UNLIKE_CLOCKS = {0: Clock(86_400, 1.0001), 1: Clock(-300, 0.9999), 2: Clock(1.7e9)}


def images_of(simulation):
    """Fills with (agent, task), as the agents themselves log them."""
    images = []

    def note(number, line):
        if line.text.startswith("images"):
            images.append((simulation.config.ids[number], line.text.split()[1]))

    simulation.on_agent_line = note
    return images


@pytest.mark.parametrize("clocks", [None, UNLIKE_CLOCKS], ids=["like clocks", "unlike clocks"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("loss", [0.5, 0.9])
def test_a_lossy_coordinator_still_gets_the_whole_record(loss, seed, clocks):
    news = event(20, "task", task=task("new", (30, 80), "MW"), heard_by=["ir"])
    simulation = Simulation(scenario(AGENTS, TASKS, [news], topology="line", seed=seed), fly=True, clocks=clocks)
    simulation.control_loss = loss
    assert routes(sound(result_of(simulation.run()))) == {"ir": ["near", "both"], "mw": ["both"], "spare": ["new"]}


@pytest.mark.parametrize("method", ["polish", "ccbba"])
@pytest.mark.parametrize("coordinator", ["none", "never heard", "lost in flight"])
def test_without_one_the_fleet_mends_a_death_and_leaves_when_its_work_is_done(coordinator, method):
    given = scenario(AGENTS, TASKS, method=method, time_scale=2)
    simulation = Simulation(given, fly=True, coordinated=coordinator != "none", clocks=UNLIKE_CLOCKS)
    images, nodes = images_of(simulation), dict(simulation.nodes)
    simulation.coordinator.exited = lambda *_: None  # it is not there to see
    simulation.run(until=2 * (coordinator == "lost in flight"))
    simulation.control_loss = 1
    simulation.at(8, lambda: simulation.kill(1))
    simulation.at(120, lambda: None)
    simulation.run(until=120)
    assert sorted(images) == [("ir", "both"), ("ir", "near"), ("spare", "both")]
    assert [nodes[number].ending for number in (0, 2)] == [(0, "done")] * 2


def test_one_that_is_cut_off_for_the_whole_flight_is_told_of_it_afterwards():
    simulation = Simulation(scenario(AGENTS, TASKS), fly=True)
    images = images_of(simulation)
    simulation.run(until=1)
    simulation.control_loss = 1
    simulation.run(until=26)
    assert len(images) == 3
    simulation.control_loss = 0
    assert routes(sound(result_of(simulation.run()))) == {"ir": ["near", "both"], "mw": ["both"], "spare": []}
