import dataclasses
import itertools
import random

import pytest

from covey.planning.orbits import draft
from covey.planning.orbits.kernel import annealing
from covey.planning.orbits.search import OrbitSearch
from covey.planning.plan import Route, Visit, make_plan, plan_value, teams_of
from covey.planning.repair import repair
from covey.planning.search import polisher_for
from covey.planning.validity import plan_fault, schedule_fault

from support.ruled import problem_for, routes_of
from support.satellites import SLEW, random_scenario, satellite, scenario_of, searched, target, visits_by_name


def planned(agents, tasks, **keys):
    scenario = scenario_of(agents, tasks, **keys)
    problem = problem_for(scenario)
    plan = searched(problem, effort=3)
    assert plan_fault(problem, plan) is None
    return visits_by_name(scenario, plan)


def test_orbits_get_their_own_search():
    assert polisher_for(problem_for(random_scenario(0)).world) is OrbitSearch


@pytest.mark.parametrize("seed", range(12))
def test_plans_keep_every_rule(seed):
    problem = problem_for(random_scenario(seed))
    plan = searched(problem, effort=0.1)
    assert plan_fault(problem, plan) is None
    assert plan_value(plan) > 0


@pytest.mark.parametrize("seed", range(8))
def test_a_turn_in_mid_mission_keeps_the_rules_and_the_pinned_visits(seed):
    fresh, now = problem_for(random_scenario(seed)), 300.0
    plan, members = searched(fresh, effort=0.05), {}
    teams = teams_of(routes_of(plan).items())
    for agent, member in list(fresh.members.items())[1:]:  # the first is out of reach
        past = [(fresh.tasks[visit.task], visit.start) for visit in plan[agent].visits if visit.start < now]
        state = fresh.world.state_after(agent, [(task, start, start + task.duration) for task, start in past])
        members[agent] = dataclasses.replace(member, free_at=max([now, *state[:1]]), world_state=state)
    pinned = {key: team for key, team in teams.items() if 0 in team or min(v.start for v in team.values()) < now}
    problem = dataclasses.replace(fresh, members=members, pinned=pinned)
    ahead = {agent: [v for v in plan[agent].visits if v.task in pinned and v.start >= now] for agent in members}
    before = repair(problem, ahead)
    after = searched(problem, before, effort=0.1)
    assert plan_fault(problem, after) is None
    assert plan_value(after) >= plan_value(before)
    for agent in members:
        assert {visit for visit in before[agent].visits if visit.task in pinned} <= set(after[agent].visits)


@pytest.mark.parametrize("seed", range(3))
def test_one_satellite_finds_the_best_of_all_routes(seed):
    rng = random.Random(seed)
    tasks = [
        target(f"t{n}", rng.uniform(0, 2), rng.uniform(-3, 3), score=rng.randint(1, 9), duration=20) for n in range(5)
    ]
    problem = problem_for(scenario_of([satellite(slew=SLEW)], tasks, time_step=10))

    def best(visits):
        more = (
            [*visits, Visit(key, ("VIS",), float(start))]
            for key, task in problem.tasks.items()
            for first, last in problem.world.windows(0, task)
            for start in range(int(first), int(last) + 1, 10)
            if not visits or start > visits[-1].start + 20
        )
        own = plan_value(make_plan(problem, {0: visits}))
        return max([own, *(best(route) for route in more if schedule_fault(problem, 0, route) is None)])

    assert best([]) == plan_value(searched(problem, effort=10)) < sum(task["score"] for task in tasks)


def test_two_bands_are_taken_within_t_corr_or_not_at_all():
    agents = [satellite("eye"), satellite("heat", behind=35, sensors=["IR"])]  # 260 s apart, in view for 120 s
    both = {"sensors": ["VIS", "IR"], "t_corr": 60}
    tasks = [
        target("loose", **both | {"t_corr": 200}),
        target("whole", 1, **both, partial=0),
        target("part", 2, **both),
    ]
    served = planned(agents, tasks)
    assert {name: len(team) for name, team in served.items()} == {"loose": 2, "part": 1}
    assert served["loose"]["heat"] - served["loose"]["eye"] <= 200


def test_a_tip_that_earns_nothing_is_taken_only_for_its_cue():
    agents = [satellite("scout", sensors=["IR"]), satellite("eye", behind=35)]
    tasks = [
        target("tip", sensors=["IR"], score=0),
        target("cue", after=[{"task": "tip", "min": 150, "max": 160}]),
        target("idle tip", 5, sensors=["IR"], score=0),
        target("hasty cue", 5, after=[{"task": "idle tip", "max": 20}]),
    ]
    served = planned(agents, tasks)
    assert served.keys() == {"tip", "cue"}
    assert 150 <= served["cue"]["eye"] - served["tip"]["scout"] - 10 <= 160


def test_a_small_battery_goes_to_the_most_score():
    agents = [satellite(battery={"capacity": 2.05, "imaging": 360})]  # 1 Wh for 10 s
    tasks = [
        target("long", 0, score=5, duration=20),
        target("a", 10, score=3),
        target("b", 20, score=3),
        target("c", 30),
    ]
    assert planned(agents, tasks).keys() == {"a", "b"}


def test_an_urgent_task_is_taken_as_it_comes_into_view():
    scenario = scenario_of([satellite("late", behind=40), satellite("first")], [target(decay=0.01)])
    problem = problem_for(scenario)
    opens = problem.world.windows(1, scenario.tasks[0])[0][0]
    assert visits_by_name(scenario, searched(problem)) == {"t": {"first": opens}}


def test_no_new_slew_begins_before_the_member_is_free():
    scenario = scenario_of([satellite(slew=SLEW)], [target()])
    problem = problem_for(scenario)
    now = problem.world.windows(0, scenario.tasks[0])[0][0]
    problem = dataclasses.replace(problem, members={0: dataclasses.replace(problem.members[0], free_at=now)})
    start = searched(problem)[0].visits[0].start
    assert now <= problem.world.loads(0, [(scenario.tasks[0], start, start + 10)])[0].begins < now + 1


def test_news_changes_only_the_visits_in_its_way():
    places = itertools.product(range(0, 120, 30), (-2, 0, 2))
    tasks = [target(f"t{n}", lon, lat, duration=30) for n, (lon, lat) in enumerate(places)]
    problem = problem_for(
        scenario_of([satellite(slew=SLEW)], [*tasks, target("news", 30, 3, score=9, duration=30)], 3000)
    )
    news = len(tasks)
    before = searched(dataclasses.replace(problem, tasks=dict(list(problem.tasks.items())[:news])), effort=5)
    after = searched(problem, before, effort=3, sweeps=False, focus=[news])
    changed = {visit.task for visit in set(before[0].visits) ^ set(after[0].visits)}
    assert news in changed
    assert {problem.tasks[key].position[0] for key in changed} == {30}
    assert searched(problem, after, effort=3, min_gain=100) == after


def test_a_search_that_is_cut_short_gives_a_valid_plan():
    problem = problem_for(random_scenario(1))
    search = OrbitSearch(problem, 0, dict.fromkeys(problem.members, Route(0.0, ())), random.Random(0), 100)
    for _ in range(3):
        search.step()
    assert not search.spent
    search.settle()
    assert plan_fault(problem, search.plan) is None
    assert search.value == pytest.approx(plan_value(search.plan))


@pytest.mark.parametrize("seed", [2, 5])
def test_python_finds_the_same_plan_as_c(seed, monkeypatch):
    problem = problem_for(random_scenario(seed))
    compiled = searched(problem, effort=0.02)
    monkeypatch.setattr(draft, "annealing", annealing)
    assert searched(problem, effort=0.02) == compiled
