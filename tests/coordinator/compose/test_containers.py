"""Fleets on a real Docker engine."""

import json
import os
import re
import shutil
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from covey.scenarios.load import load_scenario

from support.awkward_ids import AWKWARD_IDS, awkward
from support.containers import BUILD_PATIENCE, inspect, run
from support.processes import REPOSITORY, living, survey, wait_for

pytestmark = pytest.mark.docker

OWNER = os.getuid() or 4321  # somebody who is neither root, nor the usual 1000, nor the containers' user


def fresh_clone(folder):
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=REPOSITORY).splitlines():
        if (REPOSITORY / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(REPOSITORY / name, folder / name)
    os.chown(folder, OWNER, -1)
    return folder


def composed(folder, scenario):
    (folder / "fleet.json").write_text(json.dumps(scenario))
    run(sys.executable, "-P", "-m", "covey", "compose", "fleet.json", "--out", "docker-compose.yml", cwd=folder)
    return folder


def once_it_flies(up):
    wait_for(lambda: up.process.poll() is not None or "agree on plan" in up.output, BUILD_PATIENCE)
    return up.says("agree on plan")


def members(project):
    return {service: container for service, container in project.containers().items() if service != "setup"}


@pytest.mark.shared
def test_up_in_a_fresh_clone_flies_the_demo(project_in, tmp_path, referee):
    project = project_in(fresh_clone(tmp_path / "covey"))
    stored_keys = set(project.folder.rglob("*.key"))  # the throwaway ones of tests/promises
    up = once_it_flies(project.up()).ends()

    assert len(re.findall(r"Successfully tagged|naming to .* done", up.output)) <= 1
    assert re.search("wildfire appears.*VIS of curlew fails.*bus of dunlin fails.*5 agents agree", up.output, re.DOTALL)
    assert list(project.exit_statuses().values()) == [0] * 8
    demo = load_scenario("demo").model_dump(mode="json", exclude_none=True)
    assert referee(demo, project.result_file)["coalitions"] > 0

    results = project.result_file.parent
    assert results.stat().st_uid == OWNER
    assert sorted(path.name for path in results.iterdir()) == ["result.json", "result.log.jsonl"]
    assert set(project.folder.rglob("*.key")) == stored_keys


def test_awkward_ids_run_twice_from_outside_the_checkout(project_in, tmp_path):
    ids = AWKWARD_IDS[:3]
    project = project_in(composed(tmp_path, awkward(ids)))
    for keys in "made 5 keys", "the keys are those of the last run":
        project.result_file.unlink(missing_ok=True)
        once_it_flies(project.up()).ends()
        assert keys in project.compose("logs", "setup")
        assert set(project.exit_statuses().values()) == {0}
        result = json.loads(project.result_file.read_text())
        assert {agent["id"]: len(agent["visits"]) for agent in result["agents"]} == dict.fromkeys(ids, 1)
    assert len(list(project.result_file.parent.glob("*.jsonl"))) == 2


def test_a_running_fleet_is_confined_and_healthy_and_stops_on_sigterm(project_in, tmp_path):
    scenario = survey(2) | {"events": [{"at": 1e5, "kind": "heal"}]}
    project = project_in(composed(tmp_path, scenario))
    up = once_it_flies(project.up())
    keys = {"agent-a0": ["agent-a0.key"], "agent-a1": ["agent-a1.key"]}
    keys["coordinator"] = ["coordinator.key", "operator.key"]
    for service, container in members(project).items():
        assert run("docker", "exec", container, "sh", "-c", "id -u; ls /kit/private").split() == [
            "10001",
            *keys[service],
        ]
        wait_for(lambda container=container: inspect(container)["State"]["Health"]["Status"] == "healthy")

    assert run("docker", "port", members(project)["coordinator"]).endswith(f"-> {project.page}")
    with build_opener(ProxyHandler({})).open(f"http://{project.page}/state.json", timeout=60) as page:
        assert b"a1" in page.read()

    project.compose("stop", "--timeout", 60)
    up.process.wait(60)
    assert project.exit_statuses() == {"setup": 0} | dict.fromkeys(keys, 1)  # cut short, and not killed
    assert json.loads(project.result_file.read_text())["converged"] is False


def address_of(container, network):
    return inspect(container)["NetworkSettings"]["Networks"][network]["IPAddress"]


def reconnect_elsewhere(project, container, network, old_address):
    """Docker hands out the lowest free address, so a bystander takes the old one first."""
    image = project.environment["COVEY_IMAGE"]
    bystander = run("docker", "run", "--detach", "--network", network, "--entrypoint", "sleep", image, 600)
    project.callback(run, "docker", "rm", "--force", bystander)
    run("docker", "network", "connect", network, container)
    assert address_of(container, network) != old_address


@pytest.mark.shared
def test_the_fleet_agrees_after_each_blow_to_a_container(project_in, tmp_path, referee):
    scenario = survey(4, "ring")
    project = project_in(composed(tmp_path, scenario))
    once_it_flies(project.up(COVEY_STAY="1"))
    everyone, network = {"a0", "a1", "a2", "a3"}, f"{project.name}_fleet"
    a0, a1, a2, a3 = (project.containers()[f"agent-{name}"] for name in sorted(everyone))

    run("docker", "pause", a0)
    project.agrees(everyone - {"a0"})
    run("docker", "unpause", a0)
    project.agrees(everyone)

    old_address = address_of(a1, network)
    run("docker", "network", "disconnect", network, a1)
    project.agrees(everyone - {"a1"})
    reconnect_elsewhere(project, a1, network, old_address)
    project.agrees(everyone)

    run("docker", "restart", a2)
    wait_for(lambda: "a2 restarts" in project.compose("logs", "coordinator"))
    project.agrees(everyone)

    run("docker", "kill", a3)
    project.ask("inject", "task", "id=late", "position=6,2", "sensors=IR+MW", "score=500")
    project.agrees(everyone - {"a3"})

    wait_for(lambda: json.loads(project.ask("status", "--json"))["idle"])
    project.ask("inject", "stop")
    wait_for(lambda: None not in project.exit_statuses().values())
    assert {service: status for service, status in project.exit_statuses().items() if status} == {"agent-a3": 137}
    result = json.loads(project.result_file.read_text())
    assert living(result) == ["a0", "a1", "a2"]
    # The task came before a3 was missed, so a first try may have counted on it.
    late = [visit for agent in result["agents"] for visit in agent["visits"] if visit["task"] == "late"]
    assert sorted(visit["sensors"] for visit in late if visit["mates"] not in ([], ["a3"])) == [["IR"], ["MW"]]
    assert referee(scenario, project.result_file)["utility"] > 0
