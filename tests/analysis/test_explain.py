import copy
import math
import random
from itertools import combinations, product

import pytest

from covey.analysis.check import check_result
from covey.analysis.explain import evidence_of, explain_task, text
from covey.planning.errors import InputError

from support.results import agent, as_result, bid, mission, plan, random_fleet, task, toy_plan, visit

PAIR = ["IR", "MW"]
BUSY = {"a1": [visit("busy", 5)]}


def said(data, name):
    return text.about(evidence_of(as_result(data)), name, "r.json")


def with_busy(first, wanted, **busy):
    return plan([first], [wanted, task("busy", (-5, 0), **busy)], BUSY)


def failure(at, name="a1"):
    return {"at": at, "kind": "bus_failure", "agent": name}


def within(data, **keys):
    data["scenario"].update(keys)
    return data


def stuck(data, since):
    data["agents"][0]["stuck"] = since
    return data


def on_table(distances, tasks, routes=None):
    data = plan([agent("a1") | {"position": "a"}], [one | {"position": at} for at, one in tasks.items()], routes)
    return within(data, places={"names": ["a", "b", "c"], "distances": distances})


def in_range(**limits):
    return with_busy(agent("a1", home=[0, 0], endurance=11, **limits), task("T"))


AFTER_BUSY = [{"task": "busy", "max": 2}]
NEWS = {"at": 1, "kind": "task", "task": task("T", t_end=12), "heard_by": ["a1"]}
JOIN = {"at": 10, "kind": "join", "agent": agent("late")}
NO_DIRECT_WAY = [[0, 1, None], [1, 0, 1], [1, 1, 0]]

CASES = [
    (with_busy(agent("a1"), task("T", group="g"), group="g"), "group", "group g is done, and that is busy"),
    (
        plan([agent("a1")], [task("T", after=[{"task": "U"}]), task("U", sensors=["UV"])]),
        "first_task",
        "must follow U, which is not complete.\n  - U: Not planned: no agent carries UV.",
    ),
    (with_busy(agent("a1"), task("T", after=AFTER_BUSY)), "no_room", "busy, which it follows, ends at 5"),
    (with_busy(agent("a1"), task("T", (9, 0), after=AFTER_BUSY)), "out_of_reach", "to follow busy it must start by 7"),
    (with_busy(agent("a1"), task("T", after=AFTER_BUSY, t_end=4)), "out_of_reach", "none of its windows is open"),
    (plan([agent("a1")], [task("T", windows=[[0, 1], [2, 2.5]])]), "out_of_reach", "its last window closes at 2.5"),
    (with_busy(agent("a1"), task("T", windows=[[3, 4], [6, 12]]), t_end=6), "no_room", "no time for it before"),
    (plan([agent("a1", home=[0, 0], endurance=5)], [task("T")]), "out_of_reach", "endurance, even for this task alone"),
    (in_range(), "no_room", "too little endurance left"),
    (in_range(turnaround=20, return_by=25), "no_room", "no further sortie"),
    (in_range(turnaround=20), "passed_over", "could make room"),
    (on_table(NO_DIRECT_WAY, {"c": task("T")}), "no_way", "table of places has no way there"),
    (on_table(NO_DIRECT_WAY, {"c": task("T"), "b": task("U")}, {"a1": [visit("U", 1)]}), "passed_over", "100, at c"),
    (stuck(mission([agent("a1")], [task("T")]), 1), "failure", "a1: out of action before it could be done"),
    (mission([agent("a1", sensors=["MW"])], [], events=[NEWS, JOIN]), "out_of_reach", "can start before 13"),
    (mission([agent("a1")], [], events=[NEWS]), "passed_over", "Only a1 heard of it then"),
    (mission([agent("a1")], [task("T")], cut_short=True), "pending", "when the run was cut short"),
    (mission([agent("a1")], [task("T", duration=5)], {"a1": [visit("T", 3, stopped=4)]}), "failure", "broke off at 4"),
    (
        mission([agent("a1")], [task("T", after=[{"task": "U"}]), task("U")], {"a1": [visit("T", 3)]}),
        "wasted",
        "the images do not count: it must follow U",
    ),
    (plan([agent("a1")], [task("T", score=0)], {"a1": [visit("T", 3)]}), "done", "earning 0 of 0"),
    (plan([agent("a1")], [task("T", sensors=["UV"])]), "no_sensor", "no agent carries UV"),
    (plan([agent("a1")], [task("T", sensors=["IR", "IR"], partial=[0])]), "no_sensor", "too few agents carry IR"),
    (plan([agent("a1")], [task("T", t_end=2)]), "out_of_reach", "closes at 2, and no agent that could do it can start"),
    (plan([agent("a1", home=[0, 0], return_by=5)], [task("T")]), "out_of_reach", "a1: cannot do it and still finish"),
    (plan([agent("a1", travel_cost=2, resources=5)], [task("T")]), "out_of_reach", "even for this task alone"),
    (with_busy(agent("a1", horizon=1), task("T")), "no_room", "a1: horizon full"),
    (with_busy(agent("a1"), task("T", t_end=4), t_end=6), "no_room", "a1: no time for it"),
    (with_busy(agent("a1", travel_cost=1, resources=8), task("T")), "no_room", "a1: too few resources left"),
    (with_busy(agent("a1"), task("T", t_end=4)), "no_slack", "only if other visits move"),
    (with_busy(agent("a1"), task("T", t_end=13)), "passed_over", "a1: could make room"),
    (plan([agent("a1")], [task("T", cost=100)]), "unprofitable", "before any travel"),
    (plan([agent("a1", travel_cost=40)], [task("T", cost=1)]), "unprofitable", "at most 100 and cost at least 121"),
    (plan([agent("a1")], [task("T", t_end=2, radius=1.5)]), "passed_over", "no single limit rules it out"),
    (
        plan([agent("a1"), agent("a2", (90, 0), ["MW"])], [task("T", sensors=PAIR, partial=[0], t_end=9)]),
        "no_mate",
        "no mate is free to bring MW",
    ),
    (
        plan([agent("a1")], [task("T", sensors=PAIR)], bids=[bid("T", "a1", 50, 3, "no_mate", ["IR"], PAIR)]),
        "no_mate",
        "Not planned: in the auction a1 bid on it, but found no mate in time.",
    ),
    (
        plan([agent("a1")], [task("T", sensors=PAIR, score=90)], {"a1": [visit("T", 3)]}),
        "partial",
        "earning 30 of 90.\n  - Without MW it keeps 33% of its score.\n  - No agent carries MW.",
    ),
    (mission([agent("a1")], [task("T")], events=[{"at": 1, "kind": "cancel", "task": "T"}]), "cancelled", "at 1"),
    (mission([agent("a1")], [task("T")], events=[failure(2)]), "failure", "out of action first"),
    (
        mission([agent("a1")], [task("T", duration=2)], {"a1": [visit("T", 3)]}, [failure(4)]),
        "failure",
        "a1 was there, but its bus failed at 4",
    ),
    (
        mission([agent("a1")], [task("T"), task("busy", (-5, 0))], BUSY, [failure(6)]),
        "failure",
        "out of action before it had time",
    ),
    (
        mission([agent("a1")], [task("T")], events=[failure(5)], bids=[bid("T", "a1", 9, 7, "won")]),
        "passed_over",
        "a1 won it in an auction, to start at 7, but its bus failed at 5",
    ),
    (
        mission([agent("a1")], [], events=[{"at": 8, "kind": "task", "task": task("T", t_end=10)}]),
        "out_of_reach",
        "can start before 11",
    ),
    (
        mission(
            [agent("a1"), agent("a2", sensors=["MW"])],
            [task("T", sensors=PAIR, partial=[0])],
            {"a1": [visit("T", 3, mates=["a2"])]},
            [failure(1, "a2")],
        ),
        "no_mate",
        "a1 had planned to meet a2, which took no image: its bus failed at 1",
    ),
]


@pytest.mark.parametrize(("data", "reason", "words"), CASES, ids=[words[:30] for *_, words in CASES])
def test_each_reason_is_given(data, reason, words):
    assert explain_task(evidence_of(as_result(data)), "T").reason == reason
    assert words in said(data, "T")


def test_a_won_task_shows_its_team_and_its_bids():
    explanation = said(toy_plan(), "A")
    assert "Planned for a1 and a2 at 4, earning 100 of 100." in explanation
    assert "a1 IR of IR+MW 43 4 won a2 MW of IR+MW 41 5 won" in " ".join(explanation.split())
    assert "polish" not in explanation


def test_it_says_so_when_the_last_team_is_not_the_auction_s():
    bids = [bid("T", "a1", 9, 3, "won"), bid("T", "a2", 8, 3, "outbid")]
    data = plan([agent("a1"), agent("a2")], [task("T")], {"a2": [visit("T", 3)]}, bids=bids)
    assert "An auction gave it to a1, but in the end it went to a2." in said(data, "T")
    assert "auction" not in said(data | {"bids": []}, "T")


def test_an_agent_shows_its_sorties_in_a_plan_and_in_a_mission():
    drone, tasks = agent("a1", home=[0, 0], endurance=8, turnaround=5), [task("T"), task("U", (-4, 0))]
    data = plan([drone], tasks, {"a1": [visit("T", 4), visit("U", 20, turnaround=True)]})
    words = "2 sorties: 1 to 7 and 16 to 24. The longest lasts 8, of an endurance of 8."
    assert words in said(data, "a1")
    data = mission([drone], tasks, {"a1": [visit("T", 4), visit("U", 20)]})
    data["agents"][0]["track"] = [[0, 0, 0], [1, 0, 0], [4, 3, 0], [7, 0, 0], [16, 0, 0], [20, -4, 0], [24, 0, 0]]
    assert words in said(data, "a1")


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        (task("T", (3, 0)), "it lies inside the zone wall"),
        (task("T", (3, 0), radius=2), "no single limit rules it out"),
        (task("T", (8, 0), t_end=10), "can start before 12.13"),
    ],
)
def test_zones_hide_tasks_and_lengthen_ways(goal, words):
    wall = {"id": "wall", "polygon": [[2, -4], [4, -4], [4, 4], [2, 4]]}
    assert words in said(within(plan([agent("a1")], [goal]), zones=[wall]), "T")


def test_times_are_clock_times_when_the_scenario_has_a_start():
    data = plan([agent("a1")], [task("T", t_end=86_400)], {"a1": [visit("T", 90)]})
    explanation = said(within(data, start="2026-03-01T09:00:00+01:00"), "T")
    assert "window 09:00:00 to 2026-03-02 09:00:00" in explanation
    assert "Planned for a1 at 09:01:30" in explanation


def test_an_agent_shows_what_it_earns_and_pays():
    explanation = said(toy_plan(), "a2")
    assert "Plans 2 visits, earning 80 at a cost of 16." in explanation
    assert "9 for travel, 4 for images and 3 for merging and splitting" in explanation
    assert "Its horizon is full." in explanation


def test_an_idle_agent_says_what_keeps_it_from_the_open_tasks():
    explanation = said(plan([agent("a1")], [task("T", sensors=["UV"]), task("U", t_end=1)]), "a1")
    assert "1 needing sensors that it lacks; 1 closing before it can get there" in explanation


def test_an_unknown_id_gets_a_suggestion():
    with pytest.raises(InputError, match=r"r\.json: there is no task or agent 'A1'\. Did you mean 'a1'\?"):
        said(toy_plan(), "A1")


def test_the_overview_lists_faults_and_keeps_control_characters_out():
    result = as_result(toy_plan(first="a\u202e1"))
    assert "found no fault" in text.overview(evidence_of(result))
    overview = text.overview(evidence_of(result.model_copy(update={"utility": 1})))
    assert "found 1 fault" in overview
    assert "a\\u202e1" in overview


def test_a_result_for_another_scenario_is_refused():
    with pytest.raises(InputError, match="do not exist: Z"):
        evidence_of(as_result(plan([agent("a1")], [], {"a1": [visit("Z", 1)]})))


def timed(agents, tasks, routes):
    """The plan with every start as early as its route and its mates allow."""
    routes, known = copy.deepcopy(routes), {one["id"]: one for one in tasks}
    latest = dict.fromkeys(known, 0.0)
    for one in agents * 6:
        place, free = one["position"], 0.0
        for stop in routes[one["id"]]:
            goal = known[stop["task"]]
            arrival = free + math.dist(place, goal["position"]) / one.get("speed", 1)
            start = max(arrival, goal.get("t_start", 0), latest[goal["id"]] - goal.get("t_corr", math.inf))
            stop["start"] = next((max(start, a) for a, b in goal.get("windows", ()) if start <= b), start)
            latest[goal["id"]] = max(latest[goal["id"]], stop["start"])
            place, free = goal["position"], stop["start"] + goal.get("duration", 0)
    return as_result(plan(agents, tasks, routes))


def additions(agents, routes, goal):
    """Every way of adding a task to the routes, with any team."""
    choices = []
    for one in agents:
        route, own = routes[one["id"]], sorted(set(one["sensors"]) & set(goal["sensors"]))
        parts = [visit(goal["id"], 0, part) for size in (1, 2) for part in combinations(own, size)]
        choices.append([route, *([*route[:at], part, *route[at:]] for at in range(len(route) + 1) for part in parts)])
    return [dict(zip(routes, choice, strict=True)) for choice in product(*choices)][1:]


def test_a_task_that_is_ruled_out_cannot_be_added_with_profit():
    reasons = set()
    for seed in range(60):
        rng = random.Random(seed)
        agents, tasks = random_fleet(rng)
        agents[0]["endurance"] = rng.uniform(10, 50)
        tasks[0]["windows"] = tasks[-1]["windows"] = [[0, 9], [15, 20], [28, 30]]
        routes = {one["id"]: [] for one in agents}
        for goal in tasks[:3]:
            options = additions(agents, routes, goal)
            rng.shuffle(options)
            routes = next(
                (option for option in options if not check_result(timed(agents, tasks, option)).faults), routes
            )
        evidence = evidence_of(timed(agents, tasks, routes))
        for goal in tasks[3:]:
            reasons.add(reason := explain_task(evidence, goal["id"]).reason)
            tries = [] if reason in ("passed_over", "no_slack") else additions(agents, routes, goal)
            valid = [found for option in tries if not (found := check_result(timed(agents, tasks, option))).faults]
            assert not (valid and reason in ("out_of_reach", "no_room")), (seed, goal["id"])
            assert all(found.utility <= evidence.findings.utility + 1e-9 for found in valid), (seed, goal["id"])
    assert reasons >= {"no_sensor", "out_of_reach", "no_room", "no_mate", "unprofitable"}
