"""A compose file that a release wrote starts a fleet on every later image."""

import os
import re
import secrets
import subprocess
from pathlib import Path

import pytest
from promises import user

import covey

REPOSITORY = Path(__file__).resolve().parents[2]
BUILD_PATIENCE = 900  # seconds


def run(*words, **variables):
    command, environment = list(map(str, words)), user.environment(**variables)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=BUILD_PATIENCE)
    assert done.returncode == 0, f"{words}\n{done.stdout}\n{done.stderr}"
    return done.stdout.strip()


def unique_name():
    return f"covey-test-{secrets.token_hex(4)}"


@pytest.fixture(scope="module")
def image():
    base, name = os.environ.get("COVEY_BASE_IMAGE") or run(REPOSITORY / ".ci" / "docker-base"), unique_name()
    run("docker", "build", "--build-arg", f"COVEY_BASE_IMAGE={base}", "--tag", name, REPOSITORY)
    yield name
    run("docker", "rmi", "--no-prune", name)


def test_the_modules_that_the_file_starts_are_still_there(release):
    """The file names one by its path, which makes that path public. This much can be seen without Docker."""
    text = (release / "compose" / "docker-compose.yml").read_text(encoding="utf-8")
    starts = re.findall(r"entrypoint: \[python, -m, ([\w.]+)", text)
    if not starts:
        pytest.skip("this file starts only the covey command")
    for module in starts:
        find = f"import importlib.util; print(importlib.util.find_spec({module!r}) is not None)"
        assert user.python("-c", find, cwd=release).strip() == "True", module


@pytest.mark.docker
def test_the_file_starts_a_fleet(release, image):
    has_plugin = subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0
    tool, folder = ("docker", "compose") if has_plugin else ("docker-compose",), release / "compose"
    project = unique_name()
    compose = (*tool, "-p", project, "-f", folder / "docker-compose.yml")
    variables = {"COVEY_IMAGE": image, "COVEY_PAGE_PORT": str(user.free_ports(1)[0])}
    try:
        story = run(*compose, "up", **variables)
        containers = run("docker", "ps", "--all", "--quiet", "--filter", f"label=com.docker.compose.project={project}")
        statuses = run("docker", "inspect", "--format", "{{.State.ExitCode}}", *containers.split()).split()
    finally:
        run(*compose, "down", "--volumes", "--timeout", 1, **variables)

    scenario = covey.load(folder / "docker-compose.yml.scenario.json")
    assert statuses == ["0"] * (len(scenario.agents) + 2), story  # with the coordinator and the setup
    result = covey.load_result(folder / "results" / "result.json")
    assert (result.kind, result.converged, result.scenario.tasks) == ("mission", True, scenario.tasks)
    assert all(agent.alive and agent.visits for agent in result.agents)
