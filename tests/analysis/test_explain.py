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


CASES = [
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
    story = said(toy_plan(), "A")
    assert "Planned for a1 and a2 at 4, earning 100 of 100." in story
    assert "a1 IR of IR+MW 43 4 won a2 MW of IR+MW 41 5 won" in " ".join(story.split())
    assert "polish" not in story


def test_it_says_so_when_the_polish_changed_the_team():
    bids = [bid("T", "a1", 9, 3, "won"), bid("T", "a2", 8, 3, "outbid")]
    data = plan([agent("a1"), agent("a2")], [task("T")], {"a2": [visit("T", 3)]}, bids=bids)
    assert "The auction gave it to a1. The polish then changed the plan, and gave it to a2." in said(data, "T")
    assert "the polish changed its route: it removed T" in said(data, "a1")
    data["scenario"]["settings"] = {"method": "ccbba"}
    assert "polish" not in said(data, "T") + said(data, "a1")


def test_an_agent_shows_what_it_earns_and_pays():
    story = said(toy_plan(), "a2")
    assert "Plans 2 visits, earning 80 at a cost of 16." in story
    assert "9 for travel, 4 for images and 3 for merging and splitting" in story
    assert "Its horizon is full." in story


def test_an_idle_agent_says_what_keeps_it_from_the_open_tasks():
    story = said(plan([agent("a1")], [task("T", sensors=["UV"]), task("U", t_end=1)]), "a1")
    assert "1 needing sensors that it lacks; 1 closing before it can get there" in story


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
            stop["start"] = max(arrival, goal.get("t_start", 0), latest[goal["id"]] - goal.get("t_corr", math.inf))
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
