"""On a good network, a dead agent's work has a new owner within ten seconds."""

import pytest

from covey.simulation.simulator import Simulation

from support.simulated import agent, scenario, task

SOON = 10  # seconds
FLEETS = [("full", 2, 0), ("full", 9, 4), ("ring", 9, 0), ("line", 9, 8), ("star", 6, 3), ("grid", 9, 4)]
CASES = [
    *((*fleet, "polish") for fleet in FLEETS),
    ("ring", 4, 1, "ccbba"),
    *(pytest.param(*fleet, "ccbba", marks=pytest.mark.slow) for fleet in FLEETS),
]


@pytest.mark.parametrize("dies_at", [4.0, pytest.param(40.7, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("topology", "size", "doomed", "method"), CASES)
def test_its_work_has_a_new_owner_that_knows_it(topology, size, doomed, method, dies_at):
    agents = [agent(f"a{n}", (300 * n, 0), travel_cost=0.01) for n in range(size)]
    tasks = [task(f"t{n}", (300 * n, 400)) for n in range(size)]
    agents[doomed]["travel_cost"] = 0
    simulation = Simulation(scenario(agents, tasks, topology=topology, method=method, effort=0.02), fly=True)

    def owners():
        cores = {number: node.core for number, node in simulation.nodes.items()}
        return {stop.task.id: number for number, core in cores.items() for stop in core.follower.executive.stops}

    simulation.at(dies_at + SOON, lambda: None)  # or quiet time would be jumped over
    simulation.run(until=dies_at)
    assert doomed in owners().values()
    simulation.kill(doomed)
    simulation.run(until=dies_at + SOON)
    assert len(owners()) == size
