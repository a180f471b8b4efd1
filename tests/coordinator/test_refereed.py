"""Outside cases in the process engine, judged by the outside referee."""

import json
import subprocess
import sys

import pytest

from support.processes import SHARED, living

pytestmark = pytest.mark.shared

CASES = SHARED / "cases"
MISSIONS = "burst", "everything", "sensor-fails", "spare-takes-over", "split-and-heal"


def verdict_on(case, result):
    referee = subprocess.run([sys.executable, SHARED / "referee.py", case, result], capture_output=True, text=True)
    assert referee.returncode == 0, referee.stdout + referee.stderr
    return json.loads(referee.stdout)


@pytest.mark.parametrize(
    ("case", "flags", "size"), [("triples/triples-1.json", ["--topology", "line"], 9), ("top/p4.4.k.json", [], 4)]
)
def test_a_plan_is_accepted(fleet, case, flags, size):
    launcher = fleet.covey("plan", CASES / case, "--out", "result.json", *flags)
    launcher.agents(size)
    launcher.ends()
    assert len(living(fleet.result())) == size
    assert verdict_on(CASES / case, fleet.folder / "result.json")["utility"] > 0


def test_every_mission_is_accepted(fleet):
    """Side by side, since a mission spends most of its time waiting; but each starts alone."""
    expected = json.loads((CASES / "missions.expected.json").read_text())
    assert sorted(expected) == sorted(MISSIONS)
    runs = {
        name: fleet.covey("run", CASES / f"missions/{name}.json", "--out", f"{name}.json").says("agree on plan")
        for name in ("split-and-heal", "burst", "sensor-fails", "spare-takes-over", "everything")
    }
    for name, run in runs.items():
        run.ends(limit=300)
        verdict = verdict_on(CASES / f"missions/{name}.json", fleet.folder / f"{name}.json")
        assert verdict["utility"] >= expected[name].pop("least_utility", 0), name
        assert {key: verdict[key] for key in expected[name]} == expected[name], name


def test_a_mission_with_no_events_earns_its_plan(fleet):
    case = CASES / "small" / "small-1.json"
    fleet.covey("plan", case, "--out", "plan.json").ends()
    fleet.covey("run", case, "--out", "mission.json").ends()
    planned, flown = (verdict_on(case, fleet.folder / name)["utility"] for name in ("plan.json", "mission.json"))
    assert flown >= 0.95 * planned > 0


FLIGHTS = "a-stranger-joins", "cancelled-at-work", "cue-waits-for-a-new-tip", "sorties-round-the-wall", "word-travels"


@pytest.mark.parametrize("engine", ["sim", "process"])
def test_every_flight_gives_its_expected_values(fleet, engine):
    expected = json.loads((CASES / "flights.expected.json").read_text())
    assert sorted(expected) == list(FLIGHTS)
    runs = {
        name: fleet.covey("run", CASES / f"flights/{name}.json", "--engine", engine, "--out", f"{name}.json")
        for name in FLIGHTS
    }
    for name, run in runs.items():
        run.ends(limit=300)
        verdict = verdict_on(CASES / f"flights/{name}.json", fleet.folder / f"{name}.json")
        assert verdict["last_end"] >= expected[name].pop("least_last_end", 0), name
        assert {key: verdict[key] for key in expected[name]} == pytest.approx(expected[name]), name
