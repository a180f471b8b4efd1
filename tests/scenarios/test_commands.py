"""covey examples, new, schema and check."""

import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from covey.cli import main
from covey.scenarios.examples import bundled
from covey.scenarios.load import load_scenario, read_document, scenario_from, warnings_about
from covey.scenarios.schema import scenario_schema

DOCS = Path(__file__).parents[2] / "docs"
SCHEMA = json.loads(scenario_schema())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


@pytest.fixture
def covey(monkeypatch, capsys, tmp_path):
    """Runs the command line in an empty directory, and returns its status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["covey", *map(str, arguments)])
        with pytest.raises(SystemExit) as raised:
            main()
        return raised.value.code or 0, "".join(capsys.readouterr())

    return run


def toy_result(meeting=4.0, **more):
    first = [{"task": "A", "sensors": ["IR"], "start": meeting}]
    second = [{"task": "A", "sensors": ["MW"], "start": 5.0}, {"task": "B", "sensors": ["MW"], "start": 9.0}]
    agents = [{"id": "a1", "digest": "d", "visits": first}, {"id": "a2", "digest": "d", "visits": second}]
    return json.dumps({"format": 1, "kind": "plan", "converged": True, "utility": 107.0, "agents": agents} | more)


def stored(scenario):
    return json.loads(scenario.model_dump_json(exclude_none=True))


@pytest.mark.parametrize("name", bundled())
def test_an_example_is_listed_clean_and_loads_again_from_its_dump(covey, name):
    scenario = load_scenario(name)
    assert re.search(rf"^{name} +[A-Z]", covey("examples")[1], re.MULTILINE)
    assert covey("examples", name) == (0, bundled()[name].read_text(encoding="utf-8"))
    assert warnings_about(scenario) == []
    assert scenario_from(stored(scenario)) == scenario
    VALIDATOR.validate(read_document(bundled()[name]))
    VALIDATOR.validate(stored(scenario))


def test_an_unknown_example(covey):
    assert covey("examples", "tyo") == (2, "covey: there is no example tyo. Did you mean toy?\n")


def test_new_writes_a_sound_file_once(covey):
    assert covey("new")[0] == 0
    path = Path("scenario.yaml")
    assert warnings_about(load_scenario(path)) == []
    path.write_text(everything := re.sub(r"(?m)^( *)#(?=\w|  )", r"\1", path.read_text()))
    assert len(load_scenario(path).events) == 2
    VALIDATOR.validate(read_document(path))
    status, output = covey("new")
    assert (status, "exists already" in output, path.read_text()) == (2, True, everything)


def test_the_published_schema_is_current(covey):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    published = json.loads((DOCS / "scenario.schema.json").read_text())
    assert json.loads(covey("schema")[1]) == published, "run: covey schema > docs/scenario.schema.json"


def test_every_key_is_described_and_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    keys = [pair for model in (SCHEMA, *SCHEMA["$defs"].values()) for pair in model["properties"].items()]
    assert [key for key, schema in keys if "description" not in schema or f"`{key}`" not in manual] == []


@pytest.mark.parametrize("change", [{"sped": 1}, {"speed": 0}, {"position": {"lat": 95, "lon": 0}}, {"horizon": 1.5}])
def test_the_schema_finds_faults(change):
    agent = {"id": 7, "position": [0, 0], "sensors": ["IR"], "resources": None}
    assert VALIDATOR.is_valid({"agents": [agent]})
    assert not VALIDATOR.is_valid({"agents": [agent | change]})


def test_check_sums_up_a_scenario(covey, save):
    status, output = covey("check", "lossy", "--tasks", save("t.csv", "x,y,sensors,score\n1,2,IR+MW+UV,5"))
    assert status == 0
    assert output.startswith("lossy: 6 agents, 1 task\n")
    assert "6 links, diameter D = 3" in output and "warning: no agent carries the sensor UV" in output


def test_check_refuses_a_graph_in_pieces(covey, save):
    status, output = covey(
        "check", save("s.json", json.dumps(stored(load_scenario("toy")) | {"network": {"edges": []}}))
    )
    assert status == 2 and "not connected: a1 | a2" in output


def test_check_audits_a_result(covey, save):
    status, output = covey("check", "toy", save("r.json", toy_result()))
    assert status == 0 and "valid" in output and "utility  107 " in output
    status, output = covey("check", "toy", save("r.json", toy_result(meeting=2.0)))
    assert status == 1 and "fault: a1 at A" in output
    assert covey("check", "r.json")[0] == 2
    assert covey("check", save("r.json", toy_result(scenario=stored(load_scenario("toy")))))[0] == 0
    assert covey("check", "lossy", "r.json")[0] == 1
    assert covey("check", "toy", bundled()["toy"])[0] == 2


def test_loading_json_imports_nothing_heavy(save):
    path = save("s.json", load_scenario("wildfire").model_dump_json(exclude_none=True))
    script = "import sys, covey.scenarios.load as load; load.load_scenario(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True).stdout
    assert {
        "pyproj",
        "shapely",
        "sgp4",
        "openpyxl",
        "ruamel.yaml",
        "difflib",
        "covey.scenarios.targets.formats",
    }.isdisjoint(modules.split())
