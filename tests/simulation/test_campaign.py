import subprocess
import sys

import pytest

import covey
from covey.agent.auction.market import Market
from covey.agent.consensus import rows
from covey.analysis.recording import faults_of, result_of
from covey.simulation.campaign import run_trial


def first_fault(scenario=None):
    return next(outcome for seed in range(300) if (outcome := run_trial(seed, faults_of, "plans", scenario)).fault)


@pytest.mark.parametrize("seed", range(40))
def test_a_trial_finds_no_fault(seed):
    assert run_trial(seed, faults_of).fault is None


def test_it_catches_a_broken_stamp_comparison(monkeypatch):
    monkeypatch.setattr(rows, "is_newer", lambda stamp, held: stamp != held)
    assert "older" in first_fault().fault


def test_it_catches_a_missing_mutex_release(monkeypatch):
    objection = Market.objection
    monkeypatch.setattr(Market, "objection", lambda *args: None if objection(*args) == "mutex" else objection(*args))
    assert "conflicting bids" in first_fault().fault


def test_it_catches_a_missing_beacon_repair(monkeypatch):
    lossy = covey.load("toy", loss=0.3, timeout=20, grace=1, effort=0.02)
    monkeypatch.setattr(rows.Rows, "repair", lambda *_: None)
    caught = first_fault(lossy)
    assert "do not agree" in caught.fault
    again = run_trial(caught.seed, faults_of, "plans", lossy)
    assert (again.fault, result_of(again.recorder)) == (caught.fault, result_of(caught.recorder))
    monkeypatch.undo()
    assert run_trial(caught.seed, faults_of, "plans", lossy).fault is None


def test_it_takes_a_users_scenario():
    outcome = run_trial(3, faults_of, "missions", covey.load("toy", effort=0.05))
    assert outcome.fault is None
    assert [agent.id for agent in result_of(outcome.recorder).agents] == ["a1", "a2"]
    assert any(event.kind == "task" for event in result_of(outcome.recorder).events)


def test_the_command_runs_seeds_and_replays_one(tmp_path):
    def campaign(*flags):
        return subprocess.run(
            [sys.executable, "-m", "covey", "campaign", *flags], capture_output=True, text=True, check=True
        ).stdout

    assert campaign("--seeds", "4", "--workers", "2", "--keep", str(tmp_path)).endswith("0 faults.\n")
    story = campaign("--replay", "2")
    assert f"agree on plan {covey.load_result(tmp_path / '2.json').agents[0].digest}" in story.replace(
        "agrees", "agree"
    )
