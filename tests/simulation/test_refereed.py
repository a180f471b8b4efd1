"""The simulator's results, judged by a checker that shares no code with covey."""

import json
import os
import sys

import pytest

import covey
from covey.analysis.recording import result_of
from covey.simulation.campaign import run_trial
from covey.simulation.campaign.random_rules import small_scenario

from support.simulated import SHARED

pytestmark = pytest.mark.shared
METHODS = "polish", "ccbba"


@pytest.fixture(scope="module")
def judge():
    sys.path.append(str(SHARED))
    import referee

    return lambda scenario, result: referee.judge(scenario, json.loads(result.to_json()))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["burst", "everything", "sensor-fails", "spare-takes-over", "split-and-heal"])
def test_missions(judge, name, method):
    path = SHARED / "cases" / "missions" / f"{name}.json"
    verdict = judge(json.loads(path.read_text()), covey.run(path, engine="sim", method=method))
    expected = json.loads((SHARED / "cases" / "missions.expected.json").read_text())[name]
    assert verdict.faults == []
    if method == "polish":
        assert verdict.utility >= expected.pop("least_utility", 0)
        assert {key: getattr(verdict, key) for key in expected} == expected


RULES = SHARED / "cases" / "rules.expected.json"


def test_rules(judge):
    for name, expected in json.loads(RULES.read_text()).items():
        path = SHARED / "cases" / "rules" / f"{name}.json"
        verdicts = [judge(json.loads(path.read_text()), covey.plan(path, engine="sim", method=m)) for m in METHODS]
        assert [(verdict.faults, verdict.wasted_images) for verdict in verdicts] == [([], 0)] * 2, name
        for key, value in expected.items():
            found = getattr(verdicts[0], key.removeprefix("least_"))
            assert found >= value if key.startswith("least_") else found == pytest.approx(value, abs=1e-3), (name, key)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PLANS", 20))))
def test_plans_with_mixed_rules(judge, seed):
    for method in METHODS:
        result = covey.plan(small_scenario(seed), engine="sim", method=method)
        verdict = judge(json.loads(result.to_json())["scenario"], result)
        assert (verdict.faults, verdict.wasted_images) == ([], 0)


@pytest.mark.parametrize("seed", range(50_000, 50_000 + int(os.environ.get("MISSIONS", 60))))
def test_campaign_missions(judge, seed):
    """The referee stands in for `covey check`. The trial knows when a split fleet, or a late event, is no fault."""

    def refereed(recorder):
        result = result_of(recorder)
        faults = judge(json.loads(result.to_json())["scenario"], result).faults
        return [
            fault.replace("the living agents do not agree", "no agreement").replace("came late", "took effect late")
            for fault in faults
        ]

    assert run_trial(seed, refereed, "missions").fault is None
