"""Small results, written out or drawn at random. They are plain mappings until `as_result` checks them."""

import math
import random

from covey.analysis.check import check_result
from covey.analysis.result import Result

IMG = "<img src=x onerror=alert(1)>"
END_SCRIPT = "</script><script>alert(2)</script><!--"


def agent(name, position=(0, 0), sensors=("IR",), **more):
    return {"id": name, "position": list(position), "sensors": list(sensors), **more}


def task(name, position=(3, 0), sensors=("IR",), score=100, **more):
    return {"id": name, "position": list(position), "sensors": list(sensors), "score": score, **more}


def visit(name, start, sensors=("IR",), **more):
    return {"task": name, "sensors": list(sensors), "start": start, **more}


def bid(name, bidder, y, tz, fate, sensors=("IR",), combination=None):
    parts = {"sensors": sensors, "combination": combination or sensors}
    return {"task": name, "agent": bidder, "y": y, "tz": tz, "fate": fate, **parts}


def plan(agents, tasks, routes=None, **more):
    records = [{"id": one["id"], "digest": "d", "visits": (routes or {}).get(one["id"], [])} for one in agents]
    scenario = {"name": "sample", "agents": agents, "tasks": tasks}
    return {"kind": "plan", "converged": True, "utility": 0, "agents": records, "scenario": scenario, **more}


def mission(agents, tasks, routes=None, events=(), **more):
    """Each agent flies straight to its visits, and waits there."""
    data = plan(agents, tasks, routes, kind="mission", events=[dict(event) for event in events], **more)
    data["scenario"]["events"] = [dict(event) for event in events]
    known = {one["id"]: one for one in tasks + [event["task"] for event in events if event["kind"] == "task"]}
    joins = {event["agent"]["id"]: event for event in events if event["kind"] == "join"}
    data["agents"] += [{"id": name, "digest": "d", "visits": (routes or {}).get(name, [])} for name in joins]
    for one, record in zip([*agents, *(join["agent"] for join in joins.values())], data["agents"], strict=True):
        track = record["track"] = [[joins[one["id"]]["at"] if one["id"] in joins else 0, *one["position"]]]
        for stop in record["visits"]:
            spot = stop.get("position") or known[stop["task"]]["position"]
            track.append([track[-1][0] + math.dist(track[-1][1:], spot) / one.get("speed", 1), *spot])
            track.append([stop.get("stopped", stop["start"] + known[stop["task"]].get("duration", 0)), *spot])
        if one.get("home") and record["visits"]:
            track.append([track[-1][0] + math.dist(track[-1][1:], one["home"]) / one.get("speed", 1), *one["home"]])
    return data


def as_result(data):
    """With the utility that it really earns."""
    result = Result.model_validate(data)
    return result.model_copy(update={"utility": check_result(result).utility})


def toy_plan(first="a1", shared="A"):
    """The auction's outcome on the paper's worked example."""
    costs = {"horizon": 2, "travel_cost": 1, "merge_cost": 2, "split_cost": 1}
    agents = [agent(first, (0, 0), ["IR"], **costs), agent("a2", (4, 0), ["MW"], **costs)]
    tasks = [task(shared, (0, 3), ["IR", "MW"], 100, cost=2, t_corr=1), task("B", (4, 3), ["MW"], 30, cost=2)]
    routes = {first: [visit(shared, 4)], "a2": [visit(shared, 5, ["MW"]), visit("B", 9, ["MW"])]}
    bids = [
        bid(shared, first, 43, 4, "won", ["IR"], ["IR", "MW"]),
        bid(shared, "a2", 41, 5, "won", ["MW"], ["IR", "MW"]),
        bid("B", "a2", 23, 9, "won", ["MW"]),
    ]
    history = [
        {"seconds": 0, "utility": 45, "views": 2, "agreed": 0},
        {"seconds": 0.1, "utility": 107, "views": 1, "agreed": 2},
    ]
    return plan(agents, tasks, routes, utility=107, bids=bids, links=[[first, "a2"]], history=history)


def small_mission():
    """A coalition, a task that appears, a partition and a failure. It earns 150 less 14."""
    agents = [agent("a1", home=[0, 0], return_by=30, travel_cost=1), agent("a2", (3, 4), ["MW"], merge_cost=2)]
    tasks = [task("A", sensors=["IR", "MW"], t_corr=1, duration=1)]
    events = [
        {"at": 2, "kind": "partition", "groups": [["a1"]]},
        {"at": 6, "kind": "task", "task": task("B", (3, 4), score=50)},
        {"at": 8, "kind": "heal"},
        {"at": 20, "kind": "bus_failure", "agent": "a2"},
    ]
    routes = {"a1": [visit("A", 4, mates=["a2"]), visit("B", 10)], "a2": [visit("A", 4, ["MW"], mates=["a1"])]}
    return mission(agents, tasks, routes, events, utility=136, links=[["a1", "a2"]])


def random_fleet(rng: random.Random, agents=3, tasks=6):
    def place():
        return rng.uniform(0, 20), rng.uniform(0, 20)

    def some(**options):
        return {key: value for key, value in options.items() if rng.random() < 0.5}

    def one_agent(name):
        limits = some(horizon=rng.randint(1, 3), resources=rng.uniform(10, 90), return_by=rng.uniform(20, 70))
        costs = some(travel_cost=rng.uniform(0, 3), merge_cost=2, split_cost=1, speed=2, home=list(place()))
        return agent(name, place(), rng.sample(["IR", "MW", "VIS"], rng.randint(1, 2)), **limits, **costs)

    def one_task(name):
        sensors = rng.choices(["IR", "MW", "VIS"], k=rng.randint(1, 3))
        times = some(t_start=rng.uniform(0, 8), t_end=rng.uniform(8, 35), duration=2, t_corr=3, decay=0.05)
        worth = some(cost=rng.uniform(0, 8), partial=[0] * (len(sensors) - 1), radius=2)
        return task(name, place(), sensors, rng.uniform(5, 90), **times, **worth)

    return [one_agent(f"a{n}") for n in range(agents)], [one_task(f"t{n}") for n in range(tasks)]
