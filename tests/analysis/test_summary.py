import pytest

from covey.analysis.summary import timetable, totals

from support.results import agent, as_result, plan, small_mission, task, visit


def printed(data):
    result = as_result(data)
    return "\n".join([*timetable(result), *totals(result)])


@pytest.mark.parametrize(
    ("agents", "tasks", "words"),
    [
        ([agent("a1")], [], "the scenario has no task"),
        ([agent("a1")], [task("T", sensors=["UV"])], "Task T. Not planned: no agent carries UV."),
        ([agent("a1", return_by=1)], [task("T"), task("U")], "a1: cannot do it and still finish by return_by"),
        ([agent("a1", travel_cost=99)], [task("T")], "it costs more than it earns"),
        ([agent("a1", horizon=0)], [task("T")], "horizon full"),
    ],
)
def test_an_empty_plan_says_why(agents, tasks, words):
    assert words in printed(plan(agents, tasks))


def test_a_plan_whose_tasks_all_come_later_points_to_a_mission():
    data = plan([agent("a1")], [])
    data["scenario"]["events"] = [{"at": 5, "kind": "task", "task": task("T")}]
    assert "covey run" in printed(data)


def test_a_long_plan_is_summed_up_by_agent():
    agents, tasks = [agent(f"a{n}") for n in range(50)], [task(f"t{n}") for n in range(500)]
    routes = {one["id"]: [visit(goal["id"], 3) for goal in tasks[n::50]] for n, one in enumerate(agents)}
    lines = printed(plan(agents, tasks, routes)).splitlines()
    assert len(lines) < 50
    assert lines[1].split() == ["a0", "10", "t0", "at", "3.0", "t450", "at", "3.0"]


def test_a_mission_shows_clock_times_its_take_off_and_who_is_stuck():
    data = small_mission() | {"stats": {"takeoff_s": 1.5}}
    data["scenario"]["start"] = "2026-03-01T23:59:55Z"
    data["agents"][0]["stuck"] = 12
    for words in ("23:59:59  A", "2026-03-02 00:00:05  B", "stuck since 2026-03-02 00:00:07", "Set off after 1.50 s"):
        assert words in printed(data)
