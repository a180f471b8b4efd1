"""The simulator's results, judged by a checker that shares no code with covey."""

import json
import sys

import pytest

import covey
from covey.analysis.recording import faults_of, result_of
from covey.simulation.campaign import run_trial

from support.simulated import SHARED

pytestmark = pytest.mark.shared


@pytest.fixture(scope="module")
def judge():
    sys.path.append(str(SHARED))
    import referee

    return lambda scenario, result: referee.judge(scenario, json.loads(result.to_json()))


@pytest.mark.parametrize("method", ["polish", "ccbba"])
@pytest.mark.parametrize("name", ["burst", "everything", "sensor-fails", "spare-takes-over", "split-and-heal"])
def test_missions(judge, name, method):
    path = SHARED / "cases" / "missions" / f"{name}.json"
    verdict = judge(json.loads(path.read_text()), covey.run(path, engine="sim", method=method))
    expected = json.loads((SHARED / "cases" / "missions.expected.json").read_text())[name]
    assert verdict.faults == []
    if method == "polish":
        assert verdict.utility >= expected.pop("least_utility", 0)
        assert {key: getattr(verdict, key) for key in expected} == expected


@pytest.mark.parametrize("seed", range(50_000, 50_060))
def test_campaign_missions(judge, seed):
    outcome = run_trial(seed, faults_of, "missions")
    assert outcome.fault is None
    assert (
        judge(json.loads(result_of(outcome.recorder).to_json())["scenario"], result_of(outcome.recorder)).faults == []
    )
