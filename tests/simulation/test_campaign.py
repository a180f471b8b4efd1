import math
import subprocess
import sys

import pytest

import covey
from covey.agent.auction.winners import Winners
from covey.agent.claims.absences import Absences
from covey.agent.claims.route_follower import RouteFollower
from covey.agent.gossip import store
from covey.agent.gossip.neighbour import Neighbour
from covey.analysis.recording import faults_of, result_of
from covey.simulation.campaign import run_trial

from support.simulated import agent, scenario, task


def first_fault(scenario=None, kind="plans"):
    return next(outcome for seed in range(300) if (outcome := run_trial(seed, faults_of, kind, scenario)).fault)


@pytest.mark.parametrize("seed", range(40))
def test_a_trial_finds_no_fault(seed):
    assert run_trial(seed, faults_of).fault is None


HARD_SEEDS = {
    "an auction between distant mates on slow links": 1964,
    "a follower whose first task names an agent that could not get home": 9092,
    "a half-done task whose own first task was cancelled, with a follower": 10121,
    "a bid of rounding noise on a part that earns nothing": 22234,
    "a restart that inherits the turn of an agent that planned alone": 29343,
    "a bidder that has not yet heard why a task is on offer": 33514,
    "a visit that begins at once, and fills the horizon": 46723,
    "a restart that hears echoes of its last life over a slow link": 53939,
    "an auction that a restarted opener drops": 54882,
}


@pytest.mark.parametrize("story", HARD_SEEDS)
def test_a_hard_trial_ends_agreed(story):
    outcome = run_trial(HARD_SEEDS[story], faults_of)
    assert (outcome.fault, outcome.recorder.converged) == (None, True)


def test_it_catches_a_merge_that_takes_older_records(monkeypatch):
    monkeypatch.setattr(store, "outranks", lambda new, held: new.rank != held.rank)
    assert "older" in first_fault().fault


def test_it_catches_a_missing_mutex_release(monkeypatch):
    release_reason = Winners.release_reason
    monkeypatch.setattr(
        Winners, "release_reason", lambda *args: None if release_reason(*args) == "mutex" else release_reason(*args)
    )
    assert "conflicting bids" in first_fault().fault


def test_it_catches_records_that_are_never_repeated(monkeypatch):
    lossy = covey.load("toy", loss=0.3, timeout=20, grace=1, effort=0.02)
    monkeypatch.setattr(Neighbour, "go_back", lambda neighbour: setattr(neighbour, "resend_at", math.inf))
    caught = first_fault(lossy)
    assert "do not agree" in caught.fault
    again = run_trial(caught.seed, faults_of, "plans", lossy)
    assert (again.fault, result_of(again.recorder)) == (caught.fault, result_of(caught.recorder))
    monkeypatch.undo()
    assert run_trial(caught.seed, faults_of, "plans", lossy).fault is None


def test_it_catches_the_dead_keeping_their_claims(monkeypatch):
    monkeypatch.setattr(Absences, "overdue_at", lambda *_: math.inf)
    assert "is idle" in first_fault(kind="missions").fault


def test_it_catches_an_agent_that_never_asks_for_more_work(monkeypatch):
    monkeypatch.setattr(RouteFollower, "_ask_for_more_work", lambda _: None)
    short_sighted = scenario([agent("a", (0, 0), horizon=1)], [task(f"t{n}", (20 * n, 9)) for n in range(9)])
    assert "is idle" in first_fault(short_sighted, "missions").fault


def test_it_takes_a_users_scenario():
    outcome = run_trial(3, faults_of, "missions", covey.load("toy", effort=0.05))
    assert outcome.fault is None
    assert [record.id for record in result_of(outcome.recorder).agents] == ["a1", "a2"]
    assert any(event.kind == "task" for event in result_of(outcome.recorder).events)


def test_the_command_runs_seeds_and_replays_one(tmp_path):
    def campaign(*flags):
        return subprocess.run(
            [sys.executable, "-m", "covey", "campaign", "--kind", "plans", *flags],
            capture_output=True,
            text=True,
            check=True,
        ).stdout

    assert campaign("--seeds", "4", "--workers", "2", "--keep", str(tmp_path)).endswith("0 faults.\n")
    story = campaign("--replay", "2")
    assert f"agree on plan {covey.load_result(tmp_path / '2.json').agents[0].digest}" in story.replace(
        "agrees", "agree"
    )
