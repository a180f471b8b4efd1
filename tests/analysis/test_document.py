import json
import math
import re
import subprocess
import sys

import pytest

from covey.analysis.report.document import report_html

from support.results import END_SCRIPT, IMG, agent, as_result, mission, plan, small_mission, task, toy_plan, visit


def data_of(sample):
    page = report_html(as_result(sample))
    return json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', page)[1])


def covey(*arguments):
    return subprocess.run([sys.executable, "-m", "covey", *map(str, arguments)], capture_output=True, text=True)


def test_users_text_never_becomes_markup():
    sample = toy_plan(IMG, END_SCRIPT)
    sample["scenario"]["name"] = "</title><b>$script"
    page = report_html(as_result(sample))
    assert "<img" not in page
    assert "<b>" not in page
    assert page.count("</script>") == 2
    assert data_of(sample)["tasks"][0]["id"] == END_SCRIPT


def test_a_plan_is_flown_by_leaving_at_once_and_waiting_at_the_task():
    view = data_of(plan([agent("a1", home=[0, 0])], [task("A", duration=2)], {"a1": [visit("A", 5)]}))
    assert view["agents"][0]["track"] == [[0, 0, 0], [3, 3, 0], [7, 3, 0], [10, 0, 0]]
    assert (view["end"], view["tasks"][0]["done"]) == (10, 7)


def test_a_plan_goes_by_its_turning_points_and_waits_at_home_between_sorties():
    drone = agent("a1", home=[0, 0], endurance=12, turnaround=2)
    visits = [visit("A", 9, via=[[3, 4]]), visit("B", 30, turnaround=True)]
    view = data_of(plan([drone], [task("A"), task("B", (0, 1), after=[{"task": "A"}])], {"a1": visits}))
    track = [[0, 0, 0], [5, 3, 4], [9, 3, 0], [12, 0, 0], [29, 0, 0], [30, 0, 1], [31, 0, 0]]
    assert (view["agents"][0]["track"], view["agents"][0]["sorties"]) == (track, [[0, 12], [29, 31]])
    assert view["order"] == [[0, 1]]


def test_the_places_of_a_table_are_laid_out_by_their_distances():
    sample = plan([agent("a1") | {"position": "a"}], [])
    distances = [[0, 1, None, None], [None, 0, 5, None], [None, None, 0, None], [None] * 4]
    sample["scenario"]["places"] = {"names": list("abcd"), "distances": distances}
    a, b, c, apart = (place["at"] for place in data_of(sample)["places"])
    assert 0 < math.dist(a, b) < math.dist(b, c) < math.dist(b, apart)


def test_a_track_keeps_only_its_turns_and_stops():
    sample = mission([agent("a1")], [])
    sample["agents"][0]["track"] = [[time, min(time, 50), 0] for time in range(100)]
    assert data_of(sample)["agents"][0]["track"] == [[0, 0, 0], [50, 50, 0], [99, 50, 0]]


def test_a_mission_shows_its_partitions_and_failures():
    view = data_of(small_mission())
    assert view["partitions"] == [{"start": 2, "end": 8, "groups": [[0]]}]
    assert view["agents"][1]["outages"] == [[20, None]]


@pytest.fixture
def result_path(tmp_path):
    (path := tmp_path / "toy.json").write_text(as_result(toy_plan()).to_json())
    return path


def test_the_commands_write_a_page_and_explain_a_task(result_path):
    assert covey("report", result_path).returncode == 0
    assert "Planned for a1 and a2" in result_path.with_suffix(".html").read_text(encoding="utf-8")
    assert "Planned for a1 and a2" in covey("explain", result_path, "A").stdout


def test_a_report_never_replaces_its_result(result_path):
    before, done = result_path.read_bytes(), covey("report", result_path, "--out", result_path)
    assert (done.returncode, result_path.read_bytes()) == (2, before)
    assert "would replace its own input" in done.stderr
