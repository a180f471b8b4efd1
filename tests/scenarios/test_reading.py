"""YAML and JSON scenarios, as people write and save them."""

import codecs
import json
import math
import unicodedata

import pytest
from pydantic import BaseModel

from covey.planning.errors import InputError
from covey.scenarios.load import load_scenario, read_document, scenario_from, validated, warnings_about
from covey.scenarios.reading.text import MAX_BYTES

YAML = """\
name: Forêt
agents:
  - id: a1
    position: [0, 0]
    sensors: [IR]
  - {id: a2, position: [4, 0], sensors: [MW], speed: 2}
tasks:
  - id: A
    position: [0, 3]
    sensors: [IR, MW]
    score: 100
"""
DATA = {
    "name": "Forêt",
    "agents": [
        {"id": "a1", "position": [0, 0], "sensors": ["IR"]},
        {"id": "a2", "position": [4, 0], "sensors": ["MW"], "speed": 2},
    ],
    "tasks": [{"id": "A", "position": [0, 3], "sensors": ["IR", "MW"], "score": 100}],
}
JSON = json.dumps(DATA, indent=1, ensure_ascii=False)
SAVED = {
    "utf-8": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "code fence": lambda text: f"```yaml\n{text}\n```\n",
    "padded sensor": lambda text: text.replace('"MW"', '" MW "', 1),
    "exponent": lambda text: text.replace("100", "1e2"),
    "number as text": lambda text: text.replace("100", '"100"'),
}


def refusal(path):
    with pytest.raises(InputError) as raised:
        load_scenario(path)
    return str(raised.value).replace(f"{path.parent}/", "")


@pytest.mark.parametrize(
    ("name", "text"), [("s.yaml", YAML), ("s.JSON", JSON), ("s", JSON)], ids=["yaml", "json", "bare"]
)
@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_scenario(save, name, text, way):
    assert load_scenario(save(name, SAVED[way](text))) == scenario_from(DATA)


def test_the_western_code_page_is_read_with_a_warning(save):
    scenario = load_scenario(save("s.yaml", YAML.encode("cp1252")))
    assert scenario.name == "Forêt"
    assert "line 1" in warnings_about(scenario)[0] and "Windows-1252" in warnings_about(scenario)[0]


@pytest.mark.parametrize(
    "content", ["name: Пожар".encode("cp1251"), "name: 火".encode("gbk"), "name: é".encode() + b" \xe9"]
)
def test_other_code_pages_are_not_guessed(save, content):
    assert "line 1" in (message := refusal(save("s.yaml", content))) and "Save it as UTF-8" in message


@pytest.mark.parametrize("written", ["007", "1.10", "1e3", "0x1F", "12", "1.5", "NO", "2024-01-01", "1:30", "inf"])
def test_an_id_stays_as_written(save, written):
    scenario = load_scenario(save("s.yaml", YAML.replace("a1", written) + f"network: {{edges: [[{written}, a2]]}}"))
    assert scenario.agents[0].id == written
    assert scenario.network.edges == ((written, "a2"),)


def test_a_json_id_stays_as_written_and_numbers_are_plain(save):
    scenario = load_scenario(save("s.json", JSON.replace('"a1"', "1.10").replace("100", "1.50")))
    assert scenario.agents[0].id == "1.10"
    assert type(scenario.tasks[0].score) is float


@pytest.mark.parametrize("written", ["inf", ".inf", "Infinity", "null", "~", ""])
def test_no_limit(save, written):
    text = YAML.replace("sensors: [IR]", f"sensors: [IR]\n    horizon: {written}") + f"    t_end: {written}\n"
    scenario = load_scenario(save("s.yaml", text))
    assert (scenario.agents[0].horizon, scenario.tasks[0].t_end) == (None, math.inf)


def test_shorthands(save):
    text = YAML.replace("[IR, MW]", "IR + MW + IR").replace("100", "010\n    partial: 0").replace("name: Forêt", "")
    scenario = load_scenario(save("patrol.yaml", text))
    task = scenario.tasks[0]
    assert (scenario.name, task.sensors, task.score, task.partial) == ("patrol", ("IR", "MW", "IR"), 10, (0, 0))


def test_anchors_merge_with_own_keys_first(save):
    text = "x-a: &a {speed: 5, horizon: 1}\nx-b: &b {horizon: 9, travel_cost: 3}\n$schema: here\n"
    agent = load_scenario(save("s.yaml", text + YAML.replace("{id: a2", "{<<: [*a, *b], id: a2"))).agents[1]
    assert (agent.speed, agent.horizon, agent.travel_cost) == (2, 1, 3)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("speed", "sped", "s.yaml, line 6: agents[1] (a2).sped: unknown key. Did you mean speed?"),
        ("score", "Score", "s.yaml, line 11: tasks[0] (A).Score: unknown key. Did you mean score?"),
        ("score", "reward", "s.yaml, line 11: tasks[0] (A).reward: unknown key. Did you mean score?"),
        ("    score: 100\n", "", "s.yaml, line 8: tasks[0] (A).score: is missing. Add it."),
        ("100", "true", "s.yaml, line 11: tasks[0] (A).score: must be a number, not true."),
        ("100", ".nan", "s.yaml, line 11: tasks[0] (A).score: must be a number, not NaN."),
        ("100", "-1", "s.yaml, line 11: tasks[0] (A).score: must be at least 0, not -1."),
        ("[0, 3]", "[0, false]", "s.yaml, line 9: tasks[0] (A).position[1]: must be a number, not false."),
        (
            "id: a2",
            "id: a1",
            "s.yaml, line 6: agents[1] (a1).id: duplicate id a1, which agents[0] has too. Rename one.",
        ),
        ("100", "100\n    score: 5", "s.yaml, line 12: duplicate key score, also on line 11. Keep one."),
        ("name: Forêt", "format: 2\nnew: 1", "s.yaml, line 1: format: is 2, and this covey reads 1. Upgrade covey."),
    ],
)
def test_a_yaml_fault_gets_one_message_with_line_place_and_cure(save, old, new, expected):
    assert refusal(save("s.yaml", YAML.replace(old, new))) == expected


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("speed: 2", "speed: 2,5", "decimal point"),
        ("speed: 2", "speed:2", "space after the colon"),
        ("speed: 2", "speed: 2 kg", "'2 kg' is not a speed"),
        ("speed: 2", "speed: 2,5 km/h", "decimal point"),
        ("speed: 2", "horizon: true", "not true"),
        ("speed: 2", "resources: nan", "NaN"),
        ("    score", "\tscore", "Line 11 has a tab"),
        ("name: ", "name:\xa0", "Line 1 has a no-break space"),
        ("[0, 3]", "[0, 3, 9]", "must be two numbers"),
        ("[IR, MW]", "[a, b, c, d, e]", "limit of 4"),
        ("[IR, MW]", "[IR, MW", "not valid YAML"),
        ("id: A", 'id: "\\e[31m"', "control character"),
        ("id: A", "id: \x07", "line 8: control character 0x07"),
        ("id: A", "id: *nothing", "*nothing"),
        ("id: A", "id: &loop [*loop]", "*loop"),
        ("id: A", "id: !!python/name:os.system x", "not supported"),
        ("tasks:", "---\ntasks:", "second document"),
        ("tasks:", "events: [{at: 1, kind: heel}]\ntasks:", "Did you mean heal?"),
        ("tasks:", "events: [{at: 1, kind: task, task: {scor: 1}}]\ntasks:", "events[0].task.scor: unknown key. Did"),
        (YAML, "# nothing yet", "covey new"),
        (YAML, " \n", "empty"),
        (YAML, "PK\x03\x04", "workbook"),
    ],
)
def test_yaml_faults_name_their_cause(save, old, new, cause):
    assert cause in refusal(save("s.yaml", YAML.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"speed"', '"sped"', "line 23: agents[1] (a2).sped: unknown key. Did you mean speed?"),
        ('"speed": 2', '"speed": 2,\n"speed": 3', "line 24: duplicate key speed, also on line 23"),
        ("100", "NaN", "line 37: tasks[0] (A).score: must be a number, not NaN"),
        ("100", "100,", "trailing comma"),
        ('"name"', '// why\n"name"', "line 2, column 2: not valid JSON: JSON has no comments"),
        ('"name"', "\u201cname\u201d", "straight double quotes"),
        ("100", "9" * 5000, "digits"),
        (JSON, JSON[:-9], "ends too early"),
        (JSON, '{"kind": "plan", "agents": []}', "a result, not a scenario"),
    ],
    ids=lambda value: value[:20],
)
def test_json_faults_name_their_cause(save, old, new, cause):
    assert cause in refusal(save("s.json", JSON.replace(old, new)))


def test_many_faults_are_counted_not_listed(save):
    message = refusal(save("s.json", json.dumps(DATA | {"tasks": [{**DATA["tasks"][0], "score": -1}] * 300})))
    assert message.splitlines()[5:] == ["... and 295 more."]


def test_limits(save):
    laughs = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20))
    chain = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40))
    assert "aliases expand past the limit" in refusal(save("s.yaml", laughs))
    for name, text in [
        ("s.yaml", chain),
        ("s.yaml", "- " * 5000),
        ("s.json", "[" * 10**5),
        ("s.json", "[" * 33 + "]" * 33),
    ]:
        assert "nesting is over the limit of 32" in refusal(save(name, text))
    assert "limit of 2 MB" in refusal(save("s.yaml", "#" * 2_000_001))
    assert "line 1002: agents: they are over the limit" in refusal(save("s.yaml", "agents:\n" + "- a\n" * 5000))
    assert "1,001 are over the limit of 1,000" in refusal(save("s.json", json.dumps({"agents": [{}] * 1001})))
    assert "over the limit of 100,000" in refusal(save("s.json", json.dumps(DATA | {"tasks": [0] * 100_001})))
    with (huge := save("huge.json", "")).open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "limit of 100 MB" in refusal(huge)


def test_a_missing_file_lists_the_examples(tmp_path):
    assert "no such file" in (message := refusal(tmp_path / "tyo")) and "toy" in message
    assert "directory" in refusal(tmp_path)


def test_any_model_gets_the_same_messages(save):
    class Sweep(BaseModel, extra="forbid"):
        seeds: list[int]

    assert validated(Sweep, save("s.yaml", "seeds: [1, 02]")).seeds == [1, 2]
    assert read_document(save("s.yaml", "a: [1e3, NO, null]")) == {"a": [1000.0, "NO", None]}
    with pytest.raises(InputError, match=r"line 2: sedes: unknown key. Did you mean seeds\?$"):
        validated(Sweep, save("s.yaml", "\nsedes: [1]"))
