"""Two live processes under one id."""

import random

import pytest

from covey.agent.states import State
from covey.analysis.recording import result_of
from covey.protocol.events import NewTask
from covey.simulation.simulator import Simulation

from support.simulated import agent, routes, scenario, sound, task
from support.twins import Twin

AGENTS = [agent(f"a{n}", (9 * n, 0), f"IR+own{n}", travel_cost=0.1) for n in range(3)]
TASKS = [task(f"t{n}", (9 * n, 5)) for n in range(3)]
SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 24))]


def after_a_twin(seed, *, fly):
    """Both are heard for a while, and then one of them is stopped. Returns the simulation, and the twins' number."""
    rng = random.Random(seed)
    network = {"topology": rng.choice(["full", "line"]), "loss": rng.choice([0, 0.2])}
    given = scenario(AGENTS, TASKS, seed=seed, method=rng.choice(["polish", "ccbba"]), **network)
    simulation, number = Simulation(given, fly=fly), rng.randrange(3)
    simulation.at(40, lambda: None)
    simulation.run(until=rng.choice([0, 0.1, 3]))
    twin = Twin(simulation, number)
    simulation.run(until=simulation.now + rng.uniform(4.5, 15))
    if twin.node.ending or (number in simulation.nodes and seed % 2):
        twin.stop()
    else:
        twin.replace_the_original()
        simulation.run(until=simulation.now + 1)
        simulation.start(number)  # if it was leaving just as the other was stopped, its user starts it again
    return simulation, number


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_is_agreed_once_one_is_stopped(seed):
    simulation, _ = after_a_twin(seed, fly=False)
    assert routes(sound(result_of(simulation.run(until=100)))) == {"a0": ["t0"], "a1": ["t1"], "a2": ["t2"]}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mission_agrees_again_and_has_work_for_the_one_that_is_left(seed):
    simulation, number = after_a_twin(seed, fly=True)
    simulation.run(until=30)
    simulation.coordinator.request(NewTask(at=0, task=task("new", (9, 0), f"own{number}")), simulation.now)
    result = result_of(simulation.run(until=100))
    assert result.converged
    assert routes(result)[f"a{number}"][-1] == "new"
    assert {node.core.state for node in simulation.nodes.values()} == {State.AGREED}


def test_the_second_says_so_and_leaves():
    simulation = Simulation(scenario(AGENTS, TASKS), fly=True)
    twin = Twin(simulation, 0, is_heard=False)
    sound(result_of(simulation.run()))
    assert twin.node.ending.status == 2
    assert "two live agents have the id a0" in twin.node.ending.text


@pytest.mark.parametrize(("delay", "restarts"), [(0, (10, 13, 16)), (2, (10, 13, 16)), (4, (9,))])
def test_a_quick_restart_is_not_taken_for_a_twin(delay, restarts):
    simulation, errors = Simulation(scenario(AGENTS, TASKS, delay=delay, jitter=delay), fly=True), []
    simulation.on_agent_line = lambda _, line: line.level == "error" and errors.append(line.text)
    for seconds in restarts:
        simulation.at(seconds, lambda: (simulation.kill(1), simulation.start(1)))
    simulation.at(40, lambda: None)
    assert all(record.alive for record in sound(result_of(simulation.run())).agents)
    assert errors == []
