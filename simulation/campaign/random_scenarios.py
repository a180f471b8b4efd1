"""Small random scenarios that use every part of the model."""

import random
from typing import Any

from covey.scenarios.scenario import Scenario
from covey.simulation.campaign.random_rules import add_rules

SENSORS = ("IR", "MW", "VIS")
SIDE = 20


def _place(rng: random.Random) -> tuple[float, float]:
    """Often on a coarse grid, since ties and shared spots are where agreement is hardest."""
    if rng.random() < 0.3:
        return rng.randrange(3) * SIDE / 2, rng.randrange(3) * SIDE / 2
    return round(rng.uniform(0, SIDE), 1), round(rng.uniform(0, SIDE), 1)


def _some(rng: random.Random, chance: float, **keys: Any) -> dict[str, Any]:
    return keys if rng.random() < chance else {}


def random_agent(rng: random.Random, name: str) -> dict[str, Any]:
    return {
        "id": name,
        "position": _place(rng),
        "sensors": rng.sample(SENSORS, rng.choice((1, 1, 1, 2, 2, 3))),
        **_some(rng, 0.4, speed=rng.choice((0.7, 2.0))),
        **_some(rng, 0.6, horizon=rng.randint(1, 4)),
        **_some(rng, 0.8, travel_cost=rng.choice((0.2, 1.0))),
        **_some(rng, 0.5, merge_cost=rng.choice((1, 8)), split_cost=rng.choice((0, 3))),
        **_some(rng, 0.4, resources=rng.uniform(5, 50)),
        **_some(rng, 0.3, home=_place(rng)),
        **_some(rng, 0.25, return_by=rng.uniform(15, 70)),
    }


def random_task(rng: random.Random, name: str) -> dict[str, Any]:
    size, opens = rng.choice((1, 1, 2, 2, 2, 3, 4)), rng.uniform(0, 25)
    return {
        "id": name,
        "position": _place(rng),
        "sensors": rng.choices(SENSORS, k=size),
        "score": rng.choice((60, rng.uniform(5, 150))),
        **_some(rng, 0.5, cost=rng.choice((1, 4))),
        **_some(rng, 0.3, t_start=opens, t_end=opens + rng.uniform(0, 30)),
        **_some(rng, 0.3, duration=rng.choice((1, 4))),
        **_some(rng, 0.8, t_corr=rng.choice((0, 1, 5))),
        **_some(rng, 0.4, decay=rng.choice((0.01, 0.08))),
        **_some(rng, 0.3, partial=[rng.choice((0, 0, 0.6))] * (size - 1)),
        **_some(rng, 0.25, radius=rng.uniform(0, 5), gamma=rng.choice((None, 0.5, 4))),
    }


def _network(rng: random.Random, size: int) -> dict[str, Any]:
    """Now and then a link that is slow or narrow for good."""
    return {
        "topology": rng.choice(("full", "line", "ring", "star", "grid", "random")),
        "diameter": rng.randint(1, max(size - 1, 1)),
        **_some(rng, 0.08, delay=rng.uniform(0.2, 2), jitter=rng.uniform(0, 0.5)),
        **_some(rng, 0.08, bandwidth=rng.choice((300, 1_000, 2_000))),
    }


def random_scenario(rng: random.Random, *, fly: bool) -> Scenario:
    size = rng.choice((1, 2, 2, 3, 3, 3, 4, 4, 5, 6))
    data: dict[str, Any] = {
        "name": "campaign",
        "agents": [random_agent(rng, f"a{number}") for number in range(1, size + 1)],
        "tasks": [random_task(rng, f"t{number}") for number in range(1, rng.randint(0, 9) + 1)],
        "minimal": rng.random() < 0.8,
        "network": _network(rng, size) | _some(rng, 0.15 * fly, range=rng.uniform(6, 25)),
        "settings": {
            "method": rng.choice(("polish", "ccbba")),
            "effort": 0.02,
            "w_solo": rng.choice((0, 1, 1, 3)),
            "time_scale": rng.choice((4, 10, 20)),
            "grace": rng.choice((1, 3)),
            **_some(rng, 0.15, deadline=rng.uniform(0, 0.3)),
        },
    }
    if rng.random() < (0.7 if fly else 0.3):
        add_rules(data, rng)
    return Scenario.model_validate(data)
