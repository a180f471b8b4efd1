"""Whatever the claims say, `repair` makes a valid plan of them, and keeps what it can."""

import random
from dataclasses import replace

import pytest

from covey.planning.model import Task
from covey.planning.plan import Problem, Visit
from covey.planning.remaining import remaining_tasks
from covey.planning.repair import repair
from covey.planning.validity import plan_fault
from covey.simulation.campaign.random_rules import small_scenario

from support.problems import member, random_problem, with_pins
from support.ruled import messy_routes, problem_for, routes_of

UNIX = 1.7e9


def task(name, x, sensors="IR", score=100, **more):
    return Task(id=name, position=(x, 0), sensors=sensors.split(), score=score, **more)


def problem_of(members, tasks, **more):
    return Problem(dict(enumerate(members)), dict(enumerate(tasks)), **more)


def route(sensor, *keys):
    return [Visit(key, (sensor,), float(order)) for order, key in enumerate(keys)]


def starts(problem, routes):
    plan = repair(problem, routes)
    assert plan_fault(problem, plan) is None
    return [{problem.tasks[visit.task].id: visit.start for visit in route.visits} for route in plan.values()]


def shifted(problem, by):
    def later(task):
        windows = task.windows and tuple((a + by, b + by) for a, b in task.windows)
        return task.model_copy(update={"t_start": task.t_start + by, "t_end": task.t_end + by, "windows": windows})

    members = {a: replace(m, free_at=m.free_at + by, return_by=m.return_by + by) for a, m in problem.members.items()}
    return replace(problem, members=members, tasks={key: later(task) for key, task in problem.tasks.items()})


def mixed_problem(seed):
    return problem_for(small_scenario(seed)) if seed % 2 else random_problem(seed, agents=4, tasks=6)


@pytest.mark.parametrize("block", range(4))
def test_any_mess_becomes_a_valid_plan_that_a_second_repair_leaves_alone(block):
    kept = 0
    for seed in range(block * 50, block * 50 + 50):
        problem = mixed_problem(seed)
        routes = messy_routes(problem, seed)
        plan = repair(problem, routes)
        assert plan_fault(problem, plan) is None, seed
        assert repair(problem, routes_of(plan)) == plan, seed
        kept += sum(len(route.visits) for route in plan.values())
    assert kept > 50


def test_unix_seconds_keep_the_same_visits():
    for seed in range(80):
        problem = mixed_problem(seed)
        routes, late = routes_of(repair(problem, messy_routes(problem, seed))), shifted(problem, UNIX)
        plan = repair(late, {agent: [v._replace(start=v.start + UNIX) for v in routes[agent]] for agent in routes})
        assert plan_fault(late, plan) is None, seed
        assert [len(route.visits) for route in plan.values()] == [len(visits) for visits in routes.values()], seed
        assert repair(late, routes_of(plan)) == plan, seed


def test_pinned_visits_stay_whatever_else_is_claimed():
    pins = 0
    for seed in range(60):
        whole = random_problem(seed, agents=5, tasks=8)
        problem, before = with_pins(whole, repair(whole, messy_routes(whole, seed)), random.Random(seed))
        mess = messy_routes(problem, seed + 1)
        routes = {}
        for agent, old in routes_of(before).items():
            others = [visit for visit in mess[agent] if visit.task not in problem.pinned]
            routes[agent] = sorted([*old, *others], key=lambda visit: visit.start)
        plan = repair(problem, routes)
        assert plan_fault(problem, plan) is None, seed
        assert routes_of(repair(problem, routes_of(before))) == routes_of(before), seed
        for agent, old in routes_of(before).items():
            pinned = {visit for visit in old if visit.task in problem.pinned}
            assert pinned <= set(plan[agent].visits), seed
            pins += len(pinned)
    assert pins > 20


def test_a_late_member_delays_its_mate_and_their_follower():
    fleet = [member((0, 0), free_at=7.0), member((9, 0), "MW"), member((20, 0), "VIS")]
    tasks = [
        task("pair", 10, "IR MW", t_corr=2, duration=1),
        task("cue", 20, "VIS", after=[{"task": "pair", "min": 3}]),
    ]
    routes = {0: route("IR", 0), 1: route("MW", 0), 2: route("VIS", 1)}
    assert starts(problem_of(fleet, tasks), routes) == [{"pair": 17}, {"pair": 15}, {"cue": 21}]


def test_a_first_task_waits_for_a_follower_that_must_be_close_behind():
    tasks = [task("tip", 0), task("cue", 0, "MW", after=[{"task": "tip", "max": 3}])]
    problem = problem_of([member((1, 0)), member((60, 0), "MW")], tasks)
    assert starts(problem, {0: route("IR", 0), 1: route("MW", 1)}) == [{"tip": 57}, {"cue": 60}]
    assert starts(problem, {1: route("MW", 1)}) == [{}, {}]


@pytest.mark.parametrize(("partial", "expected"), [(None, {"pair": 10}), (0, {})])
def test_the_rest_of_a_team_stays_only_if_it_earns(partial, expected):
    problem = problem_of([member((0, 0))], [task("pair", 10, "IR MW", partial=partial)])
    assert starts(problem, {0: [Visit(0, ("IR",), 30.0, None, (7,), 2)]}) == [expected]


def test_of_two_meetings_in_a_circle_the_better_stays():
    tasks = [task(name, x, "IR MW", score, t_corr=0, partial=0) for name, x, score in (("a", 5, 10), ("b", 9, 90))]
    problem = problem_of([member((0, 0)), member((0, 0), "MW")], tasks)
    assert starts(problem, {0: route("IR", 0, 1), 1: route("MW", 1, 0)}) == [{"b": 9}, {"b": 9}]


def test_one_cheap_visit_is_dropped_to_save_better_ones():
    tasks = [task("cheap", -5, score=1), task("b", 5, t_end=6), task("c", 7, t_end=8)]
    assert starts(problem_of([member((0, 0))], tasks), {0: route("IR", 0, 1, 2)}) == [{"b": 5, "c": 7}]


def test_a_turnaround_is_put_in_to_save_a_visit_and_the_wait_is_at_home():
    drone = member((0, 0), home=(0, 0), endurance=25.0, turnaround=4.0)
    tasks = [task("east", 10), task("west", -10), task("late", -11, t_start=100)]
    plan = repair(problem_of([drone], tasks), {0: route("IR", 0, 1, 2)})
    assert [(visit.start, visit.turnaround) for visit in plan[0].visits] == [(10, False), (96, True), (100, False)]


def test_a_turnaround_is_taken_out_to_save_a_visit():
    drone = member((0, 0), home=(0, 0), endurance=25.0, turnaround=4.0)
    problem = problem_of([drone], [task("a", 10), task("b", 11, t_end=12)])
    assert starts(problem, {0: [Visit(0, ("IR",), 1.0), Visit(1, ("IR",), 2.0, turnaround=True)]}) == [
        {"a": 10, "b": 11}
    ]


def test_a_visit_gives_way_to_a_pinned_one_and_a_member_that_cannot_come_leaves_it_alone():
    team = {agent: Visit(1, (sensor,), 12.0, None, (1 - agent,), 2) for agent, sensor in enumerate(("IR", "MW"))}
    tasks = [task("rich", -5, score=999), task("meeting", 10, "IR MW", partial=0)]
    problem = problem_of([member((0, 0)), member((50, 0), "MW")], tasks, pinned={1: team})
    assert starts(problem, {0: [*route("IR", 0), team[0]], 1: [team[1]]}) == [{"meeting": 12}, {}]


def test_a_pinned_visit_keeps_its_place_in_a_later_sortie_when_another_is_dropped():
    drone = member((0, 0), home=(0, 0), endurance=25.0, turnaround=4.0)
    tasks = [task("east", 10), task("west", -10), task("pinned", -11), task("gone", 3, t_end=1)]
    visits = (Visit(0, ("IR",), 10.0), Visit(1, ("IR",), 34.0, turnaround=True), Visit(2, ("IR",), 35.0))
    problem = problem_of([drone], tasks, pinned={0: {0: visits[0]}, 2: {0: visits[2]}})
    assert repair(problem, {0: [*visits, Visit(3, ("IR",), 60.0)]})[0].visits == visits


def test_a_long_chain_is_repaired_without_recursion():
    tasks = [task(f"t{n}", n, t_end=1100, after=[{"task": f"t{n - 1}"}] if n else None) for n in range(1200)]
    assert len(starts(problem_of([member((0, 0))], tasks), {0: route("IR", *range(1200))})[0]) == 1101


def test_what_has_ended_becomes_a_window_and_what_cannot_follow_drops_out():
    tasks = [
        task("cue", 0, after=[{"task": "tip", "min": 2, "max": 30}, {"task": "open"}], windows=[(0, 15), (35, 99)]),
        task("open", 0),
        task("too-late", 0, after=[{"task": "tip", "max": 1}], t_start=50),
        task("second", 0, after=[{"task": "too-late"}]),
        task("lost", 0, after=[{"task": "half-done"}]),
        task("stranger", 0, after=[{"task": "unheard-of"}]),
        task("rival", 0, group="g"),
        task("pinned", 0, group="g"),
    ]
    left = remaining_tasks(dict(enumerate(tasks)), {"tip": 10.0, "half-done": None, "pinned": 5.0}, {"g"})
    assert [task.id for task in left.values()] == ["cue", "open", "pinned"]
    assert (left[0].windows, [rule.task for rule in left[0].after]) == (((12, 15), (35, 40)), ["open"])
