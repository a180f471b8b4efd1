import pytest

from covey.analysis.check import check_result
from covey.analysis.result import Result

from support.results import agent, as_result, mission, plan, small_mission, task, toy_plan, visit


def checked(data):
    return check_result(Result.model_validate(data))


def changed(data, path, value):
    *steps, last = [int(step) if step.lstrip("-").isdigit() else step for step in path.split(".")]
    part = data
    for step in steps:
        part = part[step]
    part[last] = value
    return data


def test_the_worked_example_earns_107():
    found = checked(toy_plan())
    assert (found.score, found.cost, found.tasks_done, found.coalitions, found.faults) == (130, 23, 2, 1, [])
    assert [image.agent for image in found.credited["A"]] == ["a1", "a2"]


def test_a_mission_pays_for_its_track_and_its_mates():
    found = checked(small_mission())
    assert (found.score, found.cost, found.wasted_images, found.faults) == (150, 14, 0, [])


PLAN_FAULTS = [
    ("utility", 108, "utility is given as 108"),
    ("converged", False, "before the agents had converged"),
    ("agents.0.digest", "other", "2 different plans"),
    ("agents.0.id", "a2", "exactly once"),
    ("agents", [], "exactly once"),
    ("agents.0.alive", False, "although it is dead"),
    ("agents.0.visits.0.task", "Z", "do not exist: Z"),
    ("agents.0.visits.0.sensors", [], "takes no image"),
    ("agents.0.visits.0.sensors", ["MW"], "MW is not carried"),
    ("agents.0.visits.0.sensors", ["IR", "IR"], "repeat a sensor"),
    ("agents.0.visits.0.start", 3.5, "more than t_corr apart"),
    ("agents.0.visits.0.start", -1e308, "outside the window"),
    ("agents.0.visits.0.position", [1.7e308, -1.7e308], "cannot arrive"),
    ("agents.1.visits.1.start", 8.9, "cannot arrive before 9"),
    ("agents.1.visits.1.task", "A", "same task twice"),
    ("scenario.tasks.1.t_end", 8, "outside the window"),
    ("scenario.tasks.1.t_start", 10, "outside the window"),
    ("scenario.agents.1.horizon", 1, "past its horizon"),
    ("scenario.agents.1.resources", 15, "past its resources"),
    ("scenario.agents.1.return_by", 8, "after its return_by"),
    ("scenario.agents.1.sensors", ["MW", "IR"], "a1 is a spare member"),
]
MISSION_FAULTS = [
    ("agents.0.track", None, "has no track"),
    ("agents.0.track", [], "has no track"),
    ("agents.0.track.0", [0, 1, 0], "does not begin"),
    ("agents.0.track.1", [2, 3, 0], "exceeds its speed"),
    ("agents.0.track.2", [1, 3, 0], "exceeds its speed"),
    ("agents.0.track.2", [4.5, 3, 0], "somewhere else at 5"),
    ("agents.0.track.-1", [15, 1, 1], "does not end at home"),
    ("agents.0.track.-1", [31, 0, 0], "after its return_by"),
    ("events.1.at", 10.5, "before the task was known"),
    ("events.1.at", 5, "missing or early: task 'B'"),
    ("events.2.at", 13.5, "took effect late"),
    ("events.2", {"at": 3, "kind": "sensor_failure", "agent": "a1", "sensor": "IR"}, "out of action since 3"),
    ("events.2", {"at": 1, "kind": "bus_failure", "agent": "a2"}, "with its bus down"),
]


@pytest.mark.parametrize(
    ("sample", "path", "value", "fault"),
    [(toy_plan, *case) for case in PLAN_FAULTS] + [(small_mission, *case) for case in MISSION_FAULTS],
)
def test_each_fault_is_caught(sample, path, value, fault):
    assert fault in "\n".join(checked(changed(sample(), path, value)).faults)


def test_a_record_cannot_rewrite_a_scripted_task():
    data = small_mission()
    data["events"][1]["task"] = task("B", (3, 4), score=5000)
    assert checked(data).score == 150


@pytest.mark.parametrize(
    ("event", "score"),
    [
        ({"at": 4, "kind": "sensor_failure", "agent": "a1", "sensor": "IR"}, 0),
        ({"at": 5, "kind": "sensor_failure", "agent": "a1", "sensor": "IR"}, 100),
        ({"at": 4, "kind": "bus_failure", "agent": "a1"}, 0),
        ({"at": 2, "kind": "cancel", "task": "A"}, 0),
        ({"at": 4, "kind": "cancel", "task": "A"}, 100),
    ],
)
def test_an_image_counts_if_it_began_before_a_cancel_and_ended_before_a_failure(event, score):
    found = check_result(
        as_result(mission([agent("a1")], [task("A", duration=2, cost=7)], {"a1": [visit("A", 3)]}, [event]))
    )
    assert (found.score, found.cost, found.wasted_images, found.faults) == (score, 7, int(not score), [])


def test_agents_that_meet_by_chance_are_no_coalition():
    routes = {"a1": [visit("A", 3)], "a2": [visit("A", 3, ["MW"])]}
    data = mission([agent("a1"), agent("a2", sensors=["MW"])], [task("A", sensors=["IR", "MW"], score=90)], routes)
    assert (checked(data).score, checked(data).wasted_images) == (30, 1)
    routes["a2"][0]["mates"] = ["a1"]
    assert (checked(data).score, checked(data).wasted_images, checked(data).duplicated) == (90, 0, ())


def test_of_many_teams_only_the_best_is_credited():
    sensors, names = ["A", "B", "C", "D"], [[f"{team}.{place}" for place in range(4)] for team in range(60)]
    agents = [agent(name, sensors=sensors) for team in names for name in team]
    routes = {
        name: [visit("T", 70 - number, [sensor], mates=[mate for mate in team if mate != name])]
        for number, team in enumerate(names)
        for name, sensor in zip(team, sensors, strict=True)
    }
    found = checked(mission(agents, [task("T", sensors=sensors, decay=0.01)], routes))
    assert sorted(image.agent for image in found.credited["T"]) == names[-1]
    assert (found.duplicated, found.wasted_images) == (("T",), 236)


def test_a_second_try_after_a_mate_stayed_away_is_no_duplicate():
    agents = [agent("a1"), agent("a2", sensors=["MW"]), agent("a3", sensors=["MW"])]
    routes = {
        "a1": [visit("A", 3, mates=["a2"]), visit("A", 9, mates=["a3"])],
        "a3": [visit("A", 9, ["MW"], mates=["a1"])],
    }
    found = checked(mission(agents, [task("A", sensors=["IR", "MW"], t_corr=1)], routes))
    assert (found.score, found.wasted_images, found.duplicated) == (100, 1, ())


def test_an_image_from_beyond_the_radius_is_wasted():
    found = checked(plan([agent("a1")], [task("A", radius=1)], {"a1": [visit("A", 3, position=[1, 0])]}))
    assert (found.score, found.tasks_done, found.wasted_images, found.credited) == (0, 0, 1, {})
