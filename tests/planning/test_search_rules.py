"""The search on cases that are built to trap it: order, groups, sorties, missing ways, far clusters and ties."""

import math
import random
from dataclasses import replace

import pytest

from covey.planning.environment import Places, Zone
from covey.planning.plan import Visit, make_plan, plan_value
from covey.planning.search import COMPILED, neighbourhood
from covey.planning.search.incumbent import Incumbent
from covey.planning.search.kernel import searches as source
from covey.planning.search.kernel import ways
from covey.planning.validity import plan_fault
from covey.planning.worlds.table import DistanceTable
from covey.planning.worlds.zones import ZonedPlane

from support.problems import empty_plan, member, polished, polisher_of, problem_of, served, task

FIRST_PLAN = 1e-9  # as an effort
needs_speed = pytest.mark.skipif(not COMPILED, reason="Python makes too few steps")


def valid(problem, **settings):
    plan = polished(problem, **settings)
    assert plan_fault(problem, plan) is None
    return plan


def starts(plan):
    return {visit.task: visit.start for route in plan.values() for visit in route.visits}


def last_end(problem, plan):
    return max(start + problem.tasks[key].duration for key, start in starts(plan).items())


@needs_speed
def test_a_long_chain_is_flown_for_its_last_task():
    chain = [task((n, 0), score=0, id=f"t{n}", after=[{"task": f"t{n - 1}"}] if n else None) for n in range(1200)]
    chain[-1] = chain[-1].model_copy(update={"score": 2000})
    plan = valid(problem_of([member((0, 0), travel_cost=1)], chain), effort=FIRST_PLAN)
    assert plan_value(plan) == pytest.approx(2000 - 1199)


def test_a_first_task_is_flown_for_followers_that_repay_it_only_together():
    followers = [task((-1, 0), "VIS", 10, after=[{"task": "tip"}]) for _ in range(12)]
    members = [member((0, 0), travel_cost=1), member((-1, 0), "VIS")]
    plan = valid(problem_of(members, [task((100, 0), score=1, id="tip"), *followers]), effort=FIRST_PLAN)
    assert plan_value(plan) == pytest.approx(121 - 100)


def test_a_late_follower_holds_back_the_whole_chain():
    tasks = [task((0, 0), id="x"), task((0, 0), id="y", after=[{"task": "x", "max": 2}])]
    tasks.append(task((0, 0), "VIS", after=[{"task": "y", "min": 1, "max": 3}]))
    plan = valid(problem_of([member((0, 0)), member((0, 50), "VIS")], tasks))
    assert starts(plan) == pytest.approx({0: 45, 1: 47, 2: 50})


def test_a_follower_keeps_its_lag_after_an_outsider():
    tasks = [task((9, 9), id="tip", duration=2), task((1, 0), after=[{"task": "tip", "min": 5}])]
    problem = replace(problem_of([member((0, 0))], tasks), pinned={0: {7: Visit(0, ("IR",), 30.0)}})
    assert starts(valid(problem)) == {1: 37}


def test_the_first_task_of_a_pinned_follower_stays():
    tasks = [task((50, 0), score=1, id="tip"), task((0, 0), after=[{"task": "tip"}])]
    problem = replace(problem_of([member((0, 0), travel_cost=1)], tasks), pinned={1: {7: Visit(1, ("IR",), 60.0)}})
    assert starts(polished(problem, make_plan(problem, {0: [Visit(0, ("IR",), 50.0)]}))) == {0: 50}


def test_the_richer_task_of_a_group_gives_way_to_one_that_is_nearer():
    tasks = [task((60, 0), score=100, group="g"), task((1, 0), score=50, group="g")]
    assert served(valid(problem_of([member((0, 0), travel_cost=1)], tasks), effort=FIRST_PLAN)) == {1}


def test_no_image_is_planned_that_earns_nothing():
    tasks = [task((1, 0), "IR MW", partial=(0,)), task((2, 0), score=0, id="tip"), task((3, 0))]
    tasks.append(task((4, 0), after=[{"task": "tip"}], t_end=1))
    assert served(valid(problem_of([member((0, 0))], tasks))) == {2}


def test_as_many_sorties_are_flown_as_pay():
    spokes = [task((20 * math.cos(n * math.tau / 6), 20 * math.sin(n * math.tau / 6)), duration=1) for n in range(6)]
    drone = member((0, 0), home=(0, 0), endurance=42, turnaround=10, travel_cost=0.1, return_by=200)
    (route,) = valid(problem_of([drone], spokes)).values()
    assert [visit.turnaround for visit in route.visits] == [False, True, True, True]


def test_a_drone_in_the_air_lands_to_wait_for_a_late_window():
    drone = member((5, 0), home=(0, 0), endurance=42, turnaround=10, airborne=30, away=True)
    (route,) = valid(problem_of([drone], [task((20, 0), t_start=500)])).values()
    assert [(visit.start, visit.turnaround) for visit in route.visits] == [(500, True)]


def test_a_one_way_ring_is_driven_although_no_part_of_it_leads_home():
    size = 7
    table = [[1 if column == (row + 1) % size else None for column in range(size)] for row in range(size)]
    world = DistanceTable(Places(names=[f"p{n}" for n in range(size)], distances=table))
    problem = problem_of([member((0, 0), home=(0, 0), travel_cost=1)], [task((n, 0)) for n in range(1, size)])
    assert plan_value(valid(replace(problem, world=world))) == 600 - 7


def test_a_task_in_a_zone_is_imaged_from_outside():
    world = ZonedPlane([Zone(id="z", polygon=[(17, -3), (23, -3), (23, 3), (17, 3)])])
    problem = replace(problem_of([member((0, 0), travel_cost=1)], [task((20, 0), radius=5)]), world=world)
    assert plan_value(valid(problem)) == pytest.approx(100 - 15)


def test_with_too_many_places_for_a_table_the_ways_are_asked_for(monkeypatch):
    world = ZonedPlane([Zone(id="z", polygon=[(19, -8), (21, -8), (21, 6), (19, 6)])])
    problem = replace(problem_of([member((0, 0), travel_cost=1)], [task((40, 0)), task((45, 0))]), world=world)
    monkeypatch.setattr(ways, "MOST_TABLED", 1)
    search = source.Search(problem, {})
    list(search.set_up(empty_plan(problem), 0))
    search.begin_sweep(10**6)
    search.advance(10**9)
    assert search.gain == pytest.approx(200 - 2 * math.hypot(19, 6) - 2 - 5)


@needs_speed
@pytest.mark.parametrize(("size", "sensors"), [(12, "IR"), (60, "IR"), (110, "IR"), (30, "IR MW")])
def test_each_of_several_far_clusters_gets_its_team(size, sensors):
    """All but the last twentieth of a cluster goes to repay the trip."""
    rng, team = random.Random(size), sensors.split()
    score, corners = 1050 * len(team) / size, [(1000, 0), (-1000, 0), (0, 1000), (0, -1000)]
    places = [(x + rng.random(), y + rng.random()) for x, y in corners for _ in range(size)]
    tasks = [task(place, sensors, score, partial=(0,) * (len(team) - 1), t_corr=1) for place in places]
    members = [member((0, 0), sensor, travel_cost=1) for sensor in team * 4]
    assert len(served(valid(problem_of(members, tasks)))) == 4 * size


@needs_speed
@pytest.mark.parametrize("travel_cost", [0, 1])
def test_of_plans_that_earn_alike_the_one_that_ends_first_is_taken(travel_cost):
    tasks = [task((0, 0), duration=duration) for duration in [10, 7, 7, 5, 5, 4, 4] + [1] * 18]
    problem = problem_of([member((0, 0), travel_cost=travel_cost)] * 3, tasks)
    assert last_end(problem, valid(problem)) == 20


@needs_speed
def test_work_is_shared_out_although_one_task_is_out_of_reach():
    tasks = [task((20, n / 100), duration=30) for n in range(12)] + [task((99, 99), t_end=1)]
    problem = problem_of([member((0, 0))] * 4, tasks)
    assert last_end(problem, valid(problem)) == pytest.approx(110, abs=0.2)


@needs_speed
def test_times_may_be_unix_seconds():
    rng, epoch = random.Random(0), 1.8e9
    tasks = [
        task((rng.uniform(0, 50), rng.uniform(0, 50)), "IR MW", t_start=epoch + rng.random(), t_corr=0.1, duration=0.3)
        for _ in range(40)
    ]
    members = [member((0, 0), sensor, home=(0, 0), endurance=170.1, turnaround=7.7) for sensor in ("IR", "MW")]
    plan = valid(problem_of(members, tasks), effort=0.2)
    assert [len(route.visits) for route in plan.values()] == [40, 40]


@needs_speed
def test_a_survey_grid_is_planned_in_short_slices_and_can_be_stopped_early():
    problem = problem_of([member((0, 0), travel_cost=1)], [task((n % 70, n // 70)) for n in range(4900)])
    polisher, counts = polisher_of(problem), [0]
    while counts[-1] < 4900:
        for _ in range(4):
            polisher.step()
        counts.append(len(served(polisher.plan)))
    polisher.settle()
    assert any(0 < count < 4900 for count in counts)
    assert plan_fault(problem, polisher.plan) is None
    assert 100 * 4900 - plan_value(polisher.plan) < 1.25 * 4900


@needs_speed
@pytest.mark.parametrize("seed", range(4))
def test_a_neighbourhood_keeps_the_rules_that_reach_out_of_it(seed):
    """Every route of the search is put into the whole plan, with none of the polisher's checks."""
    rng = random.Random(seed)
    places = [(rng.uniform(0, 200), rng.uniform(0, 200)) for _ in range(260)]
    members = [member(at, ("IR", "MW")[n % 2], horizon=3, travel_cost=0.3) for n, at in enumerate(places[:60])]
    tasks = [
        task(
            place,
            rng.choice(["IR", "MW", "IR MW"]),
            id=f"t{n}",
            t_corr=2,
            group=rng.choice([None, f"g{n % 30}"]),
            after=[{"task": f"t{rng.randrange(n)}", "max": 40}] if n % 3 == 2 else None,
        )
        for n, place in enumerate(places[60:])
    ]
    problem = problem_of(members, tasks)
    whole = polished(problem, effort=FIRST_PLAN)
    part = neighbourhood.around(Incumbent(problem, whole, 0.0), 0, (), rng)
    found = polished(part, {agent: whole[agent] for agent in part.members}, effort=0.2)
    assert part.pinned
    assert plan_value({**whole, **found}) > plan_value(whole)
    assert plan_fault(problem, {**whole, **found}) is None
