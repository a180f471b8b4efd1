"""The check against an independent referee, on right results and on wrong ones."""

import importlib
import json
import random
from pathlib import Path

import pytest

from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.analysis.result import Result
from covey.scenarios.load import scenario_from
from covey.simulation.simulator import simulate

from support.results import agent, as_result, mission, plan, random_fleet, visit
from support.satellites import SLEW, START, satellite, target

pytestmark = pytest.mark.shared
SHARED = Path(__file__).resolve().parents[3] / "shared"


@pytest.fixture(scope="module")
def judge():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(SHARED)
        yield importlib.import_module("referee").judge


def assert_same_verdict(judge, result):
    data = json.loads(result.to_json())
    ours, theirs = check_result(result), judge(data["scenario"], data)
    if ours.timeline.faults and ours.scored:
        # The referee stops at a missing or late event. The check goes on, so that a mission in flight has a score.
        assert len(ours.timeline.faults) == len(theirs.faults)
        return ours
    starts = [(ours.timeline.tasks.get(stop.task), stop.start) for one in result.agents for stop in one.visits]
    if any(goal and goal.decay and start < goal.t_start for goal, start in starts):
        # Both refuse an image from before its window, but the referee lets it earn more than the whole score.
        assert ours.faults
        assert theirs.faults
        return ours
    for figure in ("utility", "score", "cost", "tasks_done", "coalitions", "wasted_images"):
        assert getattr(ours, figure) == pytest.approx(getattr(theirs, figure), abs=1e-9), figure
    assert len(ours.faults) == len(theirs.faults), (ours.faults, theirs.faults)
    return ours


def random_event(rng, agents, tasks):
    victim = rng.choice(agents)
    kinds = [
        {"kind": "cancel", "task": rng.choice(tasks)["id"]},
        {"kind": "sensor_failure", "agent": victim["id"], "sensor": victim["sensors"][0]},
        {"kind": "bus_failure", "agent": victim["id"]},
        {"kind": "restart", "agent": victim["id"]},
        {"kind": "heal"},
    ]
    return {"at": rng.randint(0, 50), **rng.choice(kinds)}


def random_result(rng):
    agents, tasks = random_fleet(rng, agents=5, tasks=3)
    tasks[0]["gamma"] = 0.7
    routes = {}
    for one in agents:
        routes[one["id"]] = [
            visit(
                goal["id"],
                15 * (place + 1) + rng.choice([0, 0, 2, 5]),
                [sensor for sensor in one["sensors"] if sensor in goal["sensors"]],
                mates=[other["id"] for other in agents if rng.random() < 0.4],
                position=rng.choice([None, None, [goal["position"][0] + rng.uniform(0, 3), goal["position"][1]]]),
            )
            for place, goal in enumerate(rng.choices(tasks, k=rng.randint(0, 3)))
        ]
    if rng.random() < 0.3:
        return plan(agents, tasks, routes)
    data = mission(agents, tasks, routes)
    data["events"] = [random_event(rng, agents, tasks) for _ in range(rng.randint(0, 6))]
    data["scenario"]["events"] = [
        event | {"at": max(event["at"] - rng.choice([0, 0, 0, 2, 5, 6, -1]), 0)}
        for event in data["events"]
        if event["kind"] in ("heal", "cancel")
    ]
    for record in data["agents"]:
        record["track"].sort(key=lambda fix: fix[0])
    return data


def add_rules(rng, data):
    """Rules that the visits were not made to keep, so that some hold and some are broken."""
    scenario = data["scenario"]
    first, second, third = scenario["tasks"]
    second["after"] = rng.choice([None, [{"task": first["id"], "min": rng.choice([0, 14]), "max": 30}]])
    third["after"] = rng.choice([None, None, [{"task": second["id"]}]])
    for goal in scenario["tasks"]:
        goal["group"] = rng.choice([None, "g"])
        goal["windows"] = rng.choice([None, [[10, 17], [30, 46]]])
    wall = [[5, 5], [12, 5], [12, 7], [7, 7], [7, 14], [5, 14]]
    scenario["zones"] = [{"id": "wall", "polygon": wall}, {"id": "mast", "position": [15, 15], "radius": 2}]
    for one, record in zip(scenario["agents"], data["agents"], strict=True):
        one["endurance"], one["turnaround"] = rng.choice([None, 20, 40]), rng.choice([None, 0, 3])
        if rng.random() < 0.5:
            one["home"] = one["position"]
        for stop in record["visits"]:
            if data["kind"] == "mission":
                stop["stopped"] = rng.choice([None, None, stop["start"] + 1])
                continue
            stop["via"] = rng.choice([None, rng.sample(wall, 2)])
            if one.get("home") and rng.random() < 0.3:
                stop.update(turnaround=True, via_home=rng.choice([None, [rng.choice(wall)]]))
        if data["kind"] == "plan":
            record["via_home"] = rng.choice([None, [rng.choice(wall)]])
        elif rng.random() < 0.5:
            end, home = record["track"][-1][0], one.get("home") or one["position"]
            record["track"] += [[end + 20, *home], [end + 20 + rng.choice([1, 4]), *home], [end + 50, 0, 0]]
    if data["kind"] == "mission":
        data["events"].append(
            {"at": 9, "kind": "join", "agent": agent("late", third["position"], third["sensors"][:1])}
        )
        track = [
            [0, *third["position"]],
            [rng.choice([5, 9]), *third["position"]],
            [40, *third["position"]],
            [70, 1, 1],
        ]
        visits = [visit(third["id"], rng.choice([8, 12]), third["sensors"][:1])]
        data["agents"].append({"id": "late", "digest": "d", "visits": visits, "track": rng.choice([track, track[::3]])})
    return data


def corrupt(rng, data):
    record = rng.choice([record for record in data["agents"] if record["visits"]])
    stop, event = rng.choice(record["visits"]), rng.choice(data["events"] or [{"at": 0}])
    fix = rng.choice(record.get("track") or [[0, 0, 0]])
    changes = [
        lambda: stop.update(start=stop["start"] + rng.choice([-3, -1e-3, 1e-3, 3, 500])),
        lambda: stop.update(task=rng.choice([*data["scenario"]["tasks"], {"id": "nowhere"}])["id"]),
        lambda: stop.update(sensors=rng.sample(["IR", "MW", "VIS"], rng.randint(0, 2))),
        lambda: stop.update(mates=[]),
        lambda: record["visits"].remove(stop),
        lambda: record["visits"].append(stop),
        lambda: record.update(digest="other"),
        lambda: record.update(alive=False),
        lambda: fix.__setitem__(1, fix[1] + 0.5),
        lambda: event.update(at=max(event["at"] + rng.choice([-1, 3, 6]), 0)),
        lambda: data["agents"].remove(record),
        lambda: data.update(converged=False),
    ]
    rng.choice(changes)()
    return Result.model_validate(data)


def test_they_agree_on_random_results(judge):
    verdicts = [assert_same_verdict(judge, as_result(random_result(random.Random(seed)))) for seed in range(600)]
    assert sum(bool(found.coalitions) for found in verdicts) > 40
    assert sum(bool(found.duplicated) for found in verdicts) > 8


def test_they_agree_on_order_groups_windows_zones_sorties_and_joiners(judge):
    results = [add_rules(rng, random_result(rng)) for rng in map(random.Random, range(300))]
    verdicts = [assert_same_verdict(judge, as_result(data)) for data in results]
    said = "\n".join(line for found in verdicts for line in [*found.faults, *found.broken_rules.values()])
    rules = ["must follow", "must be at least", "same group", "windows", "enters wall", "inside mast"]
    for words in [*rules, "is out from", "has been out", "before it joined", "renews its endurance"]:
        assert said.count(words) >= 3, words


def random_schedule(rng):
    """Images near the times of the passes, so that some keep each rule and some break it."""
    battery = {"capacity": 9, "initial": rng.uniform(2, 9), "idle": 5, "imaging": 400, "slewing": 200, "charging": 20}
    slew = SLEW | {"acceleration": rng.choice([None, 0.02, 0.4])}
    targets = [target(f"t{n}", 3 * n, rng.uniform(-4, 4), sun=rng.choice([None, 84])) for n in range(4)]
    visits = [visit(f"t{n}", round(352 + 53 * n + rng.uniform(-25, 25)), ["VIS"]) for n in range(4)]
    data = plan([satellite(slew=slew, battery=battery)], targets, {"s": visits})
    until = rng.choice([520, 6000])
    data["scenario"] |= {"start": START.isoformat(), "until": until, "time_step": rng.choice([None, None, 2])}
    return data


def test_they_agree_on_satellites(judge):
    verdicts = [assert_same_verdict(judge, as_result(random_schedule(random.Random(seed)))) for seed in range(100)]
    said = "\n".join(fault for found in verdicts for fault in found.faults)
    for words in ("off nadir", "too dark", "cannot slew", "after the scenario's until", "time_step", "runs out"):
        assert said.count(words) >= 3, words


@pytest.mark.parametrize(
    ("case", "fly"), [("toy", False), ("missions/everything", True), ("missions/split-and-heal", True)]
)
def test_they_agree_on_real_results_and_on_corrupted_copies(judge, case, fly):
    given = json.loads((SHARED / "cases" / f"{case}.json").read_text())
    result = result_of(simulate(scenario_from(given | {"settings": {"effort": 0.05}}), fly=fly))
    assert assert_same_verdict(judge, result).faults == []
    rng = random.Random(case)
    verdicts = [assert_same_verdict(judge, corrupt(rng, json.loads(result.to_json()))) for _ in range(100)]
    assert sum(bool(found.faults) for found in verdicts) > 50
