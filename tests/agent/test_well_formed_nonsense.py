"""Whatever a well-formed frame says, it crashes nobody, and the fleet goes on working."""

import random
from functools import cache
from itertools import count, product

import pytest

import covey
from covey.agent.claims.auction_turn import auction_id
from covey.analysis.recording import result_of
from covey.protocol.codec import encode
from covey.protocol.events import NewTask
from covey.simulation.simulator import Simulation

from support.nonsense import Nonsense
from support.simulated import agent, give, routes, sound, task

QUICK, ALL = 1, 4  # seeds for each fleet
MOST_STEPS = 20_000  # of all agents together: more is a livelock
PLACES = {"n": (0, 0), "e": (9, 0), "s": (9, 9), "w": (0, 9)}
FLEETS = [
    (mode, method, world)
    for mode, method, world in product(["plan", "mission"], ["polish", "ccbba"], ["plane", "zones", "table"])
    if (mode, world) != ("mission", "table")
]


@cache
def scenario_in(world, method):
    n, e, s, w = PLACES if world == "table" else PLACES.values()
    data = {
        "agents": [
            agent("a", n, "IR+VIS", travel_cost=0.1),
            agent("b", e, "MW+VIS", travel_cost=0.1, home=e, endurance=60, turnaround=2),
            agent("c", w, "IR+MW+VIS", merge_cost=1, horizon=2, resources=500),
        ],
        "tasks": [
            task("pair", s, "IR+MW", t_corr=1, duration=1, decay=0.01),
            task("first", w, group="g"),
            task("second", e, "MW", after=[{"task": "first", "max": 40}]),
            task("or", n, "IR+IR", group="g", windows=[[5, 8], [20, 30]]),
        ],
    }
    if world == "zones":
        data["zones"] = [{"id": "z", "polygon": [[3, 3], [6, 3], [6, 6], [3, 6]]}]
    if world == "table":
        distances = [[0, 9, None, 9], [9, 0, 9, 14], [20, 9, 0, 9], [9, 12, 9, 0]]
        data["places"] = {"names": list(PLACES), "distances": distances}
    return covey.load(data, method=method, effort=0.02, topology="line")


class Trial:
    def __init__(self, mode, method, world, seed, **limits):
        self.simulation = Simulation(scenario_in(world, method), fly=mode == "mission", debug=True)
        self.rng = random.Random(f"{mode} {method} {world} {seed}")
        self.nonsense = Nonsense(self.rng, self.simulation.config, **limits)
        self.boots, self._steps = {}, count()
        self.simulation.on_message = lambda message, _: self.boots.update({message.sender: message.boot})
        self.simulation.on_step = self._count_step
        self.simulation.at(6, lambda: None)

    def _count_step(self, _number, _node):
        assert next(self._steps) < MOST_STEPS

    def disturb(self, action):
        """While the fleet meets, plans and flies."""
        for seconds in sorted(self.rng.uniform(0, self.rng.choice([0.1, 0.3, 5])) for _ in range(12)):
            self.simulation.run(until=seconds)
            action(self)

    def send_message(self):
        target = self.rng.randrange(3)
        auction = (core := self.simulation.nodes[target].core) and core.ledger.auction
        give(self.simulation, target, encode(self.nonsense.message(self.boots, auction_id(auction) if auction else 0)))

    def send_orders(self):
        target = self.rng.randrange(3)
        if node := self.simulation.nodes.get(target):
            node.obey(encode(self.nonsense.orders(self.boots.get(target, 0))), self.simulation.now)
            self.simulation.resume(target)

    def send_report(self):
        self.simulation.coordinator.hear(encode(self.nonsense.report(self.boots)), self.simulation.now)
        self.simulation.coordinator.view(self.simulation.now)


def over_fleets_and_seeds(test):
    seeds = [*range(QUICK), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(QUICK, ALL))]
    return pytest.mark.parametrize("fleet", FLEETS, ids=" ".join)(pytest.mark.parametrize("seed", seeds)(test))


@over_fleets_and_seeds
def test_after_any_messages_the_fleet_agrees_and_takes_new_work(fleet, seed):
    """But for a stamp that is so high that it splits the fleet, which docs/security.md admits."""
    trial = Trial(*fleet, seed, largest_stamp=2**31)
    simulation = trial.simulation
    trial.disturb(Trial.send_message)
    if fleet[0] == "plan":
        sound(result_of(simulation.run()))
        return
    simulation.at(40, lambda: None)
    simulation.run(until=20)
    simulation.coordinator.request(NewTask(at=0, task=task("fresh", (1, 1), "VIS", score=1e4)), simulation.now)
    result = result_of(simulation.run(until=60))
    assert any("fresh" in route for route in routes(result).values())
    assert len({node.core.digest for node in simulation.nodes.values()}) == 1


@over_fleets_and_seeds
@pytest.mark.parametrize("action", [Trial.send_message, Trial.send_orders, Trial.send_report], ids=lambda f: f.__name__)
def test_nothing_crashes_or_spins(fleet, seed, action):
    trial = Trial(*fleet, seed)
    trial.disturb(action)
    result = result_of(trial.simulation.run(until=15))
    assert covey.Result.model_validate_json(result.to_json()).agents == result.agents
