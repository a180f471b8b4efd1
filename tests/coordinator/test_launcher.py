import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from covey._engines import run_fleet
from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.coordinator.process import supervisor
from covey.coordinator.process.launcher import launch
from covey.planning.errors import InputError
from covey.scenarios.load import load_scenario, scenario_from

from support.processes import is_gone, living, survey, wait_for

ENDLESS = {"effort": 10_000}  # a polish that outlasts the test


def test_a_plan_is_agreed_whatever_lies_in_the_folder_or_the_environment(fleet):
    for trap in "covey.py", "agent.py", "numpy.py":
        (fleet.folder / trap).write_text("raise SystemExit('the trap was imported')")
    scenario = survey(2)
    scenario["agents"][0]["id"] = "--help"
    scenario["network"]["addresses"] = {"--help": "127.0.0.1:1", "a1": "127.0.0.1:1"}
    fleet.write(scenario)
    fleet.covey("plan", "scenario.json", "--out", "result.json", COVEY_KEYS="nowhere", COVEY_ID="nobody").ends()
    result = fleet.accepted_result()
    assert living(result) == ["--help", "a1"]
    assert result["utility"] > 0


async def test_it_runs_where_a_loop_is_running_and_leaves_the_signal_handlers_as_they_were():
    handler, views = signal.getsignal(signal.SIGINT), []
    result = result_of(launch(scenario_from(survey(1)), fly=False, on_progress=views.append))
    assert result.converged
    assert views[0]().agents[0].id == "a0"
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.slow
def test_fleets_in_two_threads_keep_apart():
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: result_of(launch(load_scenario("toy"), fly=False)), range(2)))
    assert [(result.converged, check_result(result).faults, result.stats.dropped) for result in results] == [
        (True, [], 0)
    ] * 2


@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)])
def test_an_interrupted_run_gives_its_result_so_far_and_leaves_nothing(fleet, number):
    fleet.write(survey(2, tasks=12, **ENDLESS))
    launcher = fleet.covey("plan", "scenario.json", "--out", "result.json").says("polish")
    agents = launcher.agents(2)
    os.killpg(launcher.process.pid, number)  # as a terminal does
    launcher.ends(1)
    assert all(map(is_gone, agents.values()))
    assert not fleet.result()["converged"]


def test_an_interruption_while_agents_start_leaves_nothing(fleet):
    fleet.write(survey(20, **ENDLESS))
    launcher = fleet.covey("plan", "scenario.json", "--out", "result.json")
    agents = wait_for(psutil.Process(launcher.process.pid).children)
    launcher.process.send_signal(signal.SIGINT)
    launcher.ends(1)
    assert all(map(is_gone, agents))
    assert not fleet.result()["converged"]


@pytest.mark.parametrize("moment", ["polish", pytest.param("survey", marks=pytest.mark.slow)])
def test_agents_do_not_outlive_a_killed_launcher(fleet, moment):
    fleet.write(survey(2, tasks=12, **ENDLESS))
    launcher = fleet.covey("plan", "scenario.json").says(moment)
    agents = launcher.agents(2)
    launcher.kill()
    wait_for(lambda: all(map(is_gone, agents.values())), limit=30)


def test_a_crash_of_the_launcher_leaves_nothing():
    agents = []

    def crash(_view):
        agents.extend(child for child in psutil.Process().children() if "--id" in child.cmdline())
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        launch(scenario_from(survey(1)), fly=False, on_progress=crash)
    assert len(agents) == 1
    assert is_gone(agents[0])


def test_a_crashed_agents_error_is_shown_once(tmp_path, monkeypatch):
    (tmp_path / "zmq.py").write_text("raise ImportError('this installation is broken')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    lines = []
    result = result_of(launch(scenario_from(survey(2)), fly=False, on_line=lines.append))
    assert not result.converged
    assert [line.text.strip() for line in lines].count("ImportError: this installation is broken") == 1
    assert sum("had the same error" in line.text for line in lines) == 1


def test_an_agent_that_is_slow_to_start_still_joins(monkeypatch):
    monkeypatch.setattr(supervisor, "START_LIMIT", 0.01)
    lines = []
    result = result_of(launch(scenario_from(survey(2, grace=120)), fly=False, on_line=lines.append))
    assert (result.converged, [agent.alive for agent in result.agents]) == (True, [True, True])
    assert any("a1 is slow to start" in line.text for line in lines)


def test_a_python_that_cannot_be_started_is_named(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    lines = []
    assert not launch(scenario_from(survey(2)), fly=False, on_line=lines.append).converged
    assert any("cannot start a0" in line.text and "/no/such/python" in line.text for line in lines)


@pytest.mark.parametrize("where", [{"listen": "0.0.0.0:0"}, {"listen": "a b"}, {"page": "a b"}])
def test_a_bad_address_is_refused_before_anything_starts(where):
    with pytest.raises(InputError, match=f"--{next(iter(where))}"):
        run_fleet(load_scenario("toy"), "process", fly=False, **where)
