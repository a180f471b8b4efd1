"""`covey compose`, without an engine."""

import json
import re
import shutil

import pytest
from ruamel.yaml import YAML

from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.coordinator.compose import document
from covey.coordinator.compose.document import build_context, compose_text
from covey.coordinator.compose.layout import for_containers, services_of
from covey.scenarios.examples import bundled
from covey.scenarios.graph import components, diameter, graph_of
from covey.scenarios.load import load_scenario, scenario_from
from covey.simulation.simulator import simulate

from support.awkward_ids import AWKWARD_IDS, awkward
from support.processes import REPOSITORY, Fleet


@pytest.fixture
def shell(tmp_path):
    with Fleet(tmp_path) as fleet:
        yield fleet


def services_in(text):
    return YAML(typ="safe").load(text)["services"]


def test_the_committed_file_is_the_output_for_the_demo(shell, tmp_path):
    shutil.copy(REPOSITORY / "Dockerfile", tmp_path)
    (tmp_path / "coordinator" / "compose").mkdir(parents=True)
    shell.covey("compose", "demo").ends()
    written, committed = ((folder / "docker-compose.yml").read_text() for folder in (tmp_path, REPOSITORY))
    assert written == committed, "run: covey compose demo"
    assert not list(tmp_path.glob("*.json"))


def test_the_demo_tells_its_story():
    demo = load_scenario("demo")
    graph = graph_of(demo)
    lost = [agent.id for agent in demo.agents].index(demo.events[-1].agent)
    without = tuple(() if agent == lost else tuple(set(heard) - {lost}) for agent, heard in enumerate(graph))
    assert diameter(graph) >= 3
    assert len(components(without)) == 2  # the lost agent, and all the others

    result = result_of(simulate(demo, fly=True))
    verdict = check_result(result)
    assert [event.kind for event in result.events] == ["task", "sensor_failure", "bus_failure"]
    assert (verdict.faults, verdict.tasks_done, verdict.coalitions) == ([], len(demo.all_tasks), 3)


def test_any_id_stays_text_and_gets_a_host_name_of_its_own():
    scenario = scenario_from(awkward(AWKWARD_IDS))
    services = services_in(compose_text(scenario, "demo", "."))
    assert len(services) == len(AWKWARD_IDS) + 2
    for agent_id, service in services_of(scenario).items():
        assert re.fullmatch(r"[a-z][a-z0-9-]{0,61}[a-z0-9]", service)
        assert services[service]["environment"]["COVEY_ID"] == agent_id.replace("$", "$$")


def test_the_services_replace_the_scenarios_own_addresses():
    data = awkward(["a", "b"]) | {"network": {"addresses": {"a": "rover1:1", "b": "rover2:2"}, "loss": 0.2}}
    network = for_containers(scenario_from(data)).network
    assert (network.addresses, network.loss) == ({"a": "agent-a:27400", "b": "agent-b:27400"}, 0.2)


def test_a_scenario_travels_with_its_tasks_and_flags(shell, tmp_path):
    for name in "wildfire.yaml", "wildfire.csv":
        shutil.copy(bundled()["wildfire"].with_name(name), tmp_path)
    shell.covey("compose", "wildfire.yaml", "--seed", 7, "--out", "new folder/$x.yml").ends()
    (tmp_path / "wildfire.csv").unlink()

    setup = services_in((tmp_path / "new folder" / "$x.yml").read_text())["setup"]
    assert setup["environment"]["COVEY_SCENARIO"] == "$$x.yml.scenario.json"
    copy = load_scenario(tmp_path / "new folder" / "$x.yml.scenario.json")
    assert (copy.tasks, copy.settings.seed) == (load_scenario("wildfire").tasks, 7)


def test_the_image_is_built_from_the_nearest_checkout(tmp_path, monkeypatch):
    assert build_context(REPOSITORY / "docs" / "figures") == "../.."
    monkeypatch.chdir(REPOSITORY / "docs")
    assert build_context(tmp_path) == str(REPOSITORY.resolve())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(document, "__file__", str(tmp_path / "covey" / "coordinator" / "compose" / "document.py"))
    assert build_context(tmp_path) is None


def test_without_a_checkout_nothing_is_built():
    assert not any(
        "build" in service for service in services_in(compose_text(load_scenario("toy"), "toy", None)).values()
    )


def test_a_file_that_is_not_ours_is_kept(shell, tmp_path):
    (tmp_path / "docker-compose.yml").write_text("services: {database: {}}\n")
    shell.covey("compose", "toy").ends(2).says("not a file that covey wrote")
    assert "database" in (tmp_path / "docker-compose.yml").read_text()


def test_a_graph_in_pieces_is_refused_before_any_container_starts(shell, tmp_path):
    (tmp_path / "apart.json").write_text(json.dumps(awkward(["a", "b", "c"]) | {"network": {"edges": [["a", "b"]]}}))
    shell.covey("compose", "apart.json").ends(2).says("not connected")
    assert not (tmp_path / "docker-compose.yml").exists()
