import json
import subprocess
import sys

import pytest

import covey


def command(*words, cwd=None):
    return subprocess.run(
        [sys.executable, "-m", "covey", *map(str, words)], capture_output=True, text=True, cwd=cwd, timeout=120
    )


def test_plan_prints_who_does_what_and_writes_the_result(tmp_path):
    done = command("plan", "toy", "--engine", "sim", "--method", "ccbba", "--out", "deep/toy.json", cwd=tmp_path)
    assert done.returncode == 0
    assert "diameter D = 1" in done.stderr
    assert ["a1", "4.0", "A", "IR", "a2"] in [line.split() for line in done.stdout.splitlines()]
    result = json.loads((tmp_path / "deep" / "toy.json").read_text())
    assert (result["format"], result["kind"], result["converged"], result["utility"]) == (1, "plan", True, 107)
    assert all(result["stats"][key] > 0 for key in ("agreement_s", "messages", "bytes"))


def test_run_keeps_a_log_that_recover_reads(tmp_path):
    flown = command("run", "toy", "--engine", "sim", "--out", "toy.json", cwd=tmp_path)
    recovered = command("recover", "toy.log.jsonl", cwd=tmp_path)
    assert (flown.returncode, recovered.returncode) == (0, 0)
    assert "Utility 110" in recovered.stdout


def test_no_agreement_is_status_1():
    done = command("plan", "toy", "--engine", "sim", "--loss", "1")
    assert done.returncode == 1
    assert "a1 | a2" in done.stderr


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--loss", "2"], "loss"),
        (["--topology", "mesh"], "ring"),
        (["--effort", "nan"], "effort"),
        (["--diameter", "5"], "use 1 or less"),
        (["--range", "1"], "not connected"),
        (["--out", "."], "cannot write"),
    ],
)
def test_bad_input_is_status_2_with_a_cure(flags, complaint):
    done = command("plan", "toy", "--engine", "sim", *flags)
    assert done.returncode == 2
    assert complaint in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("words", [["agent", "toy", "--id", "a1"], ["coordinator", "toy"], ["compose", "toy"]])
def test_every_way_to_start_a_fleet_takes_the_link_faults(words, tmp_path):
    done = command(*words, "--jitter", "-1", cwd=tmp_path)
    assert done.returncode == 2
    assert "the setting jitter" in done.stderr


def test_help_lists_every_command():
    listed = command("--help").stdout
    assert all(name in listed for name in ("plan", "run", "compose", "report", "study", "campaign"))


def test_the_public_names_all_exist():
    assert [name for name in covey.__all__ if not callable(getattr(covey, name))] == []


def test_an_unknown_keyword_is_refused():
    with pytest.raises(covey.InputError, match="no setting efort"):
        covey.plan("toy", engine="sim", efort=2)
