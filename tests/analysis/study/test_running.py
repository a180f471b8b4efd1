"""`covey study` as a user runs it."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import psutil
import pytest

from covey.analysis.study.design import Study
from covey.analysis.study.runner import run_study

STUDY = {
    "generate": {
        "area": 10,
        "agents": [{"sensors": ["IR"]}, {"sensors": ["MW"]}],
        "tasks": [{"count": 3, "sensors": ["IR", "MW"], "score": [20, 40], "t_corr": 1}],
        "every_agent": {"travel_cost": 1},
        "settings": {"effort": 0.02},
    },
    "factors": {"loss": [0, 0.3], "method": ["ccbba", "polish"]},
    "replicates": 3,
}
WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "matplotlib", "ortools", "distributed"]))
from covey.cli import main
main()
"""


def command(folder, *flags, extras=False, **changes):
    folder.mkdir(exist_ok=True)
    (folder / "study.json").write_text(json.dumps(STUDY | changes))
    covey = ["-m", "covey"] if extras else ["-c", WITHOUT_EXTRAS]
    return [sys.executable, *covey, "study", folder / "study.json", "--out", folder, *flags]


def study(folder, *flags, **changes):
    return subprocess.run(command(folder, *flags, **changes), capture_output=True, text=True, timeout=240)


def rows(folder, name="runs.csv"):
    return list(csv.DictReader((folder / name).read_text().splitlines()))


def checkpoint(folder):
    path = folder / "journal.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextmanager
def running(arguments, **options):
    # A test run in the background ignores SIGINT, and children would inherit that.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(arguments, preexec_fn=heed_ctrl_c, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def under_way(folder):
    """A long study with one worker, of which some runs are done. Gives the command's process and the worker's."""
    with running(
        command(folder, "--workers", "1", "--replicates", "200"), stderr=subprocess.PIPE, text=True
    ) as process:
        wait_until(lambda: len(checkpoint(folder)) >= 3)
        (worker,) = (child for child in psutil.Process(process.pid).children() if "spawn_main" in str(child.cmdline()))
        yield process, worker


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    done = study(folder, "--workers", "2", extras=True)
    assert done.returncode == 0, done.stderr
    return folder


def test_a_study_gives_rows_tests_and_plots(whole):
    assert [row["status"] for row in rows(whole)] == ["ok"] * 12
    assert all(float(row["utility"]) > 0 and int(row["bytes"]) > int(row["messages"]) > 0 for row in rows(whole))
    assert [line["runs"] for line in rows(whole, "summary.csv")] == ["3"] * 4
    assert [line["factor"] for line in rows(whole, "tests.csv")] == ["loss", "loss", "method", "method"]
    assert (whole / "loss.png").read_bytes().startswith(b"\x89PNG")


def test_a_killed_study_resumes_with_nothing_lost_or_repeated(whole, tmp_path):
    with under_way(tmp_path) as (process, worker):
        process.kill()
        wait_until(lambda: has_ended(worker))
    kept = checkpoint(tmp_path)[:3]
    crashed = json.dumps(json.loads(kept[2]) | {"row": {"status": "error"}})
    (tmp_path / "journal.jsonl").write_text("\n".join([*kept[:2], crashed, kept[0][:40]]))  # ends in a torn line
    assert "2 already done" in study(tmp_path, "--workers", "1").stderr
    assert len(checkpoint(tmp_path)) == 4 + 10
    assert rows(tmp_path) == rows(whole)


def test_a_study_outlives_a_worker_and_stops_cleanly_on_ctrl_c(tmp_path):
    with under_way(tmp_path) as (process, worker):
        worker.kill()
        before = len(checkpoint(tmp_path))
        wait_until(lambda: len(checkpoint(tmp_path)) > before + 2)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
        assert "Traceback" not in process.stderr.read()
    assert sum(row["status"] == "ok" for row in rows(tmp_path)) >= before + 2


def test_a_run_that_is_being_written_at_ctrl_c_reaches_the_csv(tmp_path, monkeypatch):
    def interrupt_after_the_first_row(_descriptor):
        if checkpoint(tmp_path):
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt_after_the_first_row)
    with pytest.raises(KeyboardInterrupt):
        run_study(Study.model_validate(STUDY), tmp_path / "study.json", tmp_path, workers=1)
    assert [row["status"] for row in rows(tmp_path)] == ["ok"]


def test_failed_runs_are_reported_and_the_rest_kept(tmp_path):
    cases = {"fine": {}, "deaf": {"loss": 1, "timeout": 2}, "apart": {"network.range": 1e-6}}
    done = study(tmp_path, "--workers", "1", factors={"case": cases}, replicates=1)
    assert done.returncode == 1
    assert [row["status"] for row in rows(tmp_path)] == ["ok", "not_agreed", "error"]
    assert "case = apart, method = polish, replicate 1" in done.stderr
    assert "not connected" in rows(tmp_path)[2]["note"]
    assert json.loads((tmp_path / "failed" / f"{rows(tmp_path)[1]['seed']}.json").read_text())["network"]["loss"] == 1


def test_without_extras_there_are_rows_and_advice(tmp_path):
    done = study(tmp_path, "--quick", "--workers", "1", factors={"method": ["ccbba", "optimum"]})
    assert (done.returncode, [row["method"] for row in rows(tmp_path)]) == (0, ["ccbba"] * 2)
    assert "covey[study]" in done.stderr
    assert "covey[exact]" in done.stderr


def test_rows_of_another_version_are_kept_with_a_warning(whole, tmp_path):
    older = [json.dumps(json.loads(line) | {"covey": "0.0.1"}) for line in checkpoint(whole)]
    (tmp_path / "journal.jsonl").write_text("\n".join(older))
    said = study(tmp_path).stderr
    assert "12 already done" in said
    assert "made by covey 0.0.1" in said


@pytest.mark.extras
def test_the_fleet_is_compared_with_the_optimum_of_the_same_scenario(tmp_path):
    assert study(tmp_path, "--workers", "1", extras=True, factors={"method": ["ccbba", "optimum"]}).returncode == 0
    for fleet, central in zip(rows(tmp_path)[::2], rows(tmp_path)[1::2], strict=True):
        assert float(fleet["of_optimum"]) == pytest.approx(float(fleet["utility"]) / float(central["utility"]))
        assert float(fleet["of_optimum"]) <= 1 + 1e-5


@pytest.mark.extras
def test_a_dask_cluster_gives_the_same_rows(whole, tmp_path):
    from distributed import Client

    contact = tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
    dask = [sys.executable, "-m", "dask"]
    worker = [*dask, "worker", *local, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
    with (
        running([*dask, "scheduler", *local, "--port", "0"]),
        running(worker),
        running(worker),
        Client(scheduler_file=str(contact), timeout=120) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        done = study(tmp_path / "out", "--scheduler", client.scheduler.address, extras=True)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out" / "runs.csv").read_bytes() == (whole / "runs.csv").read_bytes()
    assert sum(executed.values()) >= 12
    assert min(executed.values()) > 0
