"""covey as a user gets it: installed into a fresh environment, and run far from its source."""

import shutil
import subprocess
import sys

import pytest

from support.processes import REPOSITORY, living

pytestmark = pytest.mark.slow


def run(*words, folder=None):
    done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of the files that git tracks, as they are now."""
    folder = tmp_path_factory.mktemp("source")
    for name in filter(None, run("git", "ls-files", "-z", folder=REPOSITORY).split("\0")):
        if (REPOSITORY / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(REPOSITORY / name, folder / name)
    identity = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for words in ("init",), ("add", "."), (*identity, "commit", "--no-verify", "-m", "Snapshot"):
        run("git", *words, folder=folder)
    return folder


def wheel_of(source, folder):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, source)
    [wheel] = folder.glob("covey-*.whl")
    return wheel


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_covey_plans_with_real_processes(fleet, source, tmp_path_factory, monkeypatch, origin):
    monkeypatch.setenv("CFLAGS", "-O0 -g0")  # optimising would take most of the test's time
    home = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", "--without-pip", home)
    package = wheel_of(source, home / "wheels") if origin == "wheel" else f"git+{source.as_uri()}"
    run(sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-compile", package)
    (fleet.folder / "agent.py").write_text("raise SystemExit('the wrong agent')")
    fleet.spawn(home / "bin/covey", "plan", "toy", "--out", "result.json", PYTHONPATH="").ends()
    result = fleet.accepted_result()
    assert (living(result), result["utility"]) == (["a1", "a2"], pytest.approx(110))
