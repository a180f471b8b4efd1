"""Tasks that are injected into a running fleet."""

import json

import pytest

from covey.cli.event_words import events_in
from covey.planning.errors import InputError
from covey.scenarios.injection import InjectedFile, InjectedTasks, reading_of
from covey.scenarios.load import scenario_from

from support.place_files import SITES, WRITERS
from support.processes import survey

FLEET = {
    "start": "2026-06-01T09:00+01:00",
    "agents": [{"id": "a", "lat": 46.5, "lon": -8.1, "sensors": "IR+MW"}],
    "tasks": [{"id": "t1", "lat": 46.5, "lon": -8.1, "sensors": "IR", "score": 1}],
    "targets": {"defaults": {"sensors": "IR", "t_corr": "1 min"}},
}
TASK = {"id": "new", "lat": 46.51, "lon": -8.1, "sensors": "ir", "score": 5}


@pytest.fixture
def injected():
    return InjectedTasks(scenario_from(FLEET))


@pytest.mark.parametrize("name", [*WRITERS, "geo.json"])
def test_every_file_of_places_is_read_as_the_scenario_would(save, injected, name):
    path, scenario = save(name, WRITERS.get(name, WRITERS["sites.geojson"])(SITES)), scenario_from(FLEET)
    events = events_in("task", [str(path), "score=9"], ["a"], InjectedFile(lambda: reading_of(scenario)))
    tasks = [injected.checked(event["task"], 0.0)[0] for event in json.loads(json.dumps(events))]
    is_mission = name.endswith((".plan", ".waypoints"))
    assert [(task.id, task.score) for task in tasks][1] == (("sites-2", 9) if is_mission else ("007", 30))
    assert [(*scenario.geo.to_lat_lon(task.position), task.t_corr) for task in tasks] == [
        (*site[1:3], 60) for site in SITES
    ]
    assert [event["heard_by"] for event in events] == [["a"]] * len(SITES)


def test_a_task_with_no_t_start_starts_now_and_is_the_same_when_sent_again(injected):
    task, warnings = injected.checked(TASK, 120.0)
    assert (task.t_start, task.sensors, warnings) == (120, ("IR",), ())
    injected.remember(task)
    assert injected.checked(TASK, 130.0)[0] == task
    assert injected.checked(TASK | {"id": "other", "t_start": 0}, 130.0)[0].t_start == 0


def test_words_take_units_clock_times_and_rules(injected):
    words = "id=b lat=46-30-36N lon=-8.1 sensors=IR score=5 duration=5min t_end=10:00 after=t1 windows=09:10-09:20"
    task = injected.checked(events_in("task", words.split())[0]["task"], 0.0)[0]
    assert (task.duration, task.t_end, task.after[0].task, task.windows) == (300, 3_600, "t1", ((600, 1_200),))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"sensors": "IRR"}, "no agent carries the sensor IRR, which is needed by new. Did you mean IR?"),
        ({"t_end": "1 min"}, "the window of new has passed: it closed at 60, and the time is 120.0"),
        ({"windows": [[0, 5], [50, 90]]}, "it closed at 90"),
    ],
)
def test_warnings(injected, change, expected):
    task, [warning] = injected.checked(TASK | change, 120.0)
    assert expected in warning and task.t_start <= task.t_end


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"id": "t1"}, "already has a task t1"),
        ({"after": "new"}, r"after\[0\]: there is no task new"),
        ({"windows": [[9, 1]]}, "before it begins"),
        ({"duration": "soon"}, "task new: duration: 'soon' is not a duration"),
    ],
)
def test_refusals(injected, change, expected):
    with pytest.raises(InputError, match=expected):
        injected.checked(TASK | change, 0.0)


@pytest.mark.slow
def test_a_running_fleet_takes_a_file_with_its_own_settings_and_warns(fleet):
    targets = {"columns": {"score": "worth"}, "defaults": {"sensors": "IR"}}
    fleet.write(survey(2, "full", tasks=0, time_scale=10) | {"targets": targets})
    (fleet.folder / "more.csv").write_text("x;y;worth;sensors;Duration (min)\n1;1;50;;0,01\n2;1;50;UV;\n")
    launcher = fleet.covey(
        "run", "scenario.json", "--stay", "--listen", fleet.coordinator_address, "--out", "result.json"
    )
    fleet.view(lambda view: view["idle"] and view["time"] > 1)
    fleet.inject("task", "more.csv", "--heard-by", "a9").ends(2).says("refused: there is no agent a9")
    fleet.inject("task", "more.csv", "--heard-by", "a1").ends().says("warning: no agent carries the sensor UV")
    fleet.view(lambda view: view["idle"] and view["images"] == 1)
    fleet.inject("stop").ends()
    launcher.ends()
    event = fleet.accepted_result()["events"][0]
    assert (event["task"]["id"], event["task"]["duration"], event["heard_by"]) == ("more-1", 0.6, ["a1"])
    assert 1 < event["task"]["t_start"] <= event["at"] + 0.001
