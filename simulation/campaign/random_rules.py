"""Order, either-or, windows, zones, sorties and tables of distances, mixed into small random scenarios."""

import math
import random
from collections.abc import Sequence
from typing import Any

from covey.planning.travel import Point
from covey.scenarios.scenario import Scenario

Data = dict[str, Any]
SIDE = 20
SENSORS = ("IR", "MW", "VIS")


def add_rules(data: Data, rng: random.Random) -> None:
    """Give a scenario's data, whose places lie in a square of `SIDE`, some of each rule that a mission can have."""
    if rng.random() < 0.6:
        _add_order(data["tasks"], rng)
    if rng.random() < 0.4:
        _add_groups(data["tasks"], rng)
    if rng.random() < 0.5:
        _add_windows(data["tasks"], rng)
    if rng.random() < 0.6:
        _add_sorties(data["agents"], rng)
    if rng.random() < 0.5:
        _add_zones(data, rng)


def small_scenario(seed: int, *, stand_off: bool = False) -> Scenario:
    """Up to three agents and seven tasks, so that the optimum can be proven. Some are on a table of distances."""
    rng = random.Random(seed)
    data: Data = {
        "name": f"rules-{seed}",
        "agents": [_agent(rng, f"a{number}") for number in range(rng.choice((1, 2, 2, 3, 3)))],
        "tasks": [_task(rng, f"t{number}") for number in range(rng.randint(4, 7))],
    }
    add_rules(data, rng)
    if "zones" not in data and rng.random() < 0.3:
        _move_to_table(data, rng)
    elif stand_off:
        for task in rng.sample(data["tasks"], 2):
            task.update(radius=rng.uniform(1, 5), gamma=rng.choice((None, 0.5, 4)))
    return Scenario.model_validate(data)


def _place(rng: random.Random) -> Point:
    return round(rng.uniform(0, SIDE), 1), round(rng.uniform(0, SIDE), 1)


def _agent(rng: random.Random, name: str) -> Data:
    return {
        "id": name,
        "position": _place(rng),
        "sensors": rng.sample(SENSORS, rng.choice((1, 2, 2, 3))),
        "speed": rng.choice((1, 1, 2)),
        "travel_cost": rng.choice((0, 0.3, 0.3, 1)),
        "merge_cost": rng.choice((0, 0, 2)),
        "split_cost": rng.choice((0, 0, 1)),
        "horizon": rng.choice((None, None, None, 3)),
        "resources": rng.choice((None, None, None, rng.uniform(20, 60))),
        "return_by": rng.choice((None, None, rng.uniform(50, 120))),
    }


def _task(rng: random.Random, name: str) -> Data:
    return {
        "id": name,
        "position": _place(rng),
        "sensors": rng.sample(SENSORS, rng.choice((1, 1, 2))),
        "score": round(rng.uniform(10, 120)),
        "cost": rng.choice((0, 0, 2)),
        "duration": rng.choice((0, 2, 5)),
        "t_corr": rng.choice((None, 0, 3)),
        "decay": rng.choice((0, 0, 0.01)),
        "partial": rng.choice((None, 0)),
    }


def _add_order(tasks: Sequence[Data], rng: random.Random) -> None:
    """A task follows only those listed before it, so there is no cycle."""
    for number, task in enumerate(tasks):
        if number and rng.random() < 0.4:
            firsts = rng.sample(tasks[:number], min(rng.choice((1, 1, 1, 2)), number))
            task["after"] = [_lag(first["id"], rng) for first in firsts]


def _lag(first: str, rng: random.Random) -> Data:
    least = rng.choice((0, 0, rng.uniform(0, 15)))
    return {"task": first, "min": least, "max": rng.choice((None, None, least, least + rng.uniform(0, 25)))}


def _add_groups(tasks: Sequence[Data], rng: random.Random) -> None:
    for task in tasks:
        if rng.random() < 0.5:
            task["group"] = rng.choice(("one", "one", "other"))


def _add_windows(tasks: Sequence[Data], rng: random.Random) -> None:
    for task in tasks:
        if rng.random() < 0.5:
            closes, task["windows"] = task.get("t_start") or 0.0, []
            for _ in range(rng.randint(1, 3)):
                opens = closes + rng.uniform(0, 25)
                closes = opens + rng.choice((0, 3, 10, 20))
                task["windows"].append((opens, closes))
            task.pop("t_end", None)


def _add_sorties(agents: Sequence[Data], rng: random.Random) -> None:
    for agent in agents:
        if rng.random() < 0.8:
            speed = agent.get("speed", 1)
            agent["home"] = agent["position"] if rng.random() < 0.7 else agent.get("home") or _place(rng)
            way_home = math.dist(agent["position"], agent["home"])
            agent["endurance"] = (way_home + rng.uniform(20, 50)) / speed
            agent["turnaround"] = rng.choice((None, 0, 4, 4, 10))


def _add_zones(data: Data, rng: random.Random) -> None:
    """They may overlap and cover tasks, but keep clear of every start and home."""
    joiners = [event["agent"] for event in data.get("events") or () if event["kind"] == "join"]
    kept_clear = [agent[key] for agent in (*data["agents"], *joiners) for key in ("position", "home") if agent.get(key)]
    data["zones"] = []
    for number in range(rng.randint(1, 4)):
        centre = _place(rng)
        radius = min(rng.uniform(2, 6), *(math.dist(centre, place) - 0.2 for place in kept_clear))
        if radius > 1:
            shape = {"position": centre, "radius": radius} if rng.random() < 0.3 else _star(centre, radius, rng)
            data["zones"].append({"id": f"z{number}", **shape})


def _star(centre: Point, radius: float, rng: random.Random) -> Data:
    """A polygon, often concave."""
    corners = rng.randint(4, 8)
    angles = (math.tau * (corner + rng.uniform(0, 0.8)) / corners for corner in range(corners))
    rays = ((angle, radius * rng.choice((1, 1, 0.3))) for angle in angles)
    return {"polygon": [(centre[0] + r * math.cos(angle), centre[1] + r * math.sin(angle)) for angle, r in rays]}


def _move_to_table(data: Data, rng: random.Random) -> None:
    """Distances differ by direction, may exceed a way round, and a few ways are missing."""
    names: dict[Point, str] = {}
    for entry in (*data["agents"], *data["tasks"]):
        for key in ("position", "home"):
            if key in entry:
                entry[key] = names.setdefault(entry[key], f"p{len(names)}")

    def way(origin: Point, target: Point) -> float | None:
        return math.dist(origin, target) * rng.uniform(0.6, 1.6) if origin == target or rng.random() < 0.9 else None

    data["places"] = {"names": list(names.values()), "distances": [[way(a, b) for b in names] for a in names]}
