"""Files as each format version wrote them. They are never regenerated: every later release must open them whole."""

import json
from pathlib import Path

from core.fleets import routes, sound

import covey
from covey.coordinator.recorder import recover

STORED = Path(__file__).parent / "stored"


def holds(now, then):
    """Whether `now` has everything that `then` had."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items() if value is not None)
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_a_result_of_format_1_opens_whole():
    path = STORED / "result-1.json"
    assert holds(json.loads(sound(covey.load_result(path)).to_json()), json.loads(path.read_text()))


def test_a_log_of_format_1_gives_its_result():
    recovered, stored = sound(recover(STORED / "log-1.jsonl")), covey.load_result(STORED / "result-1.json")
    assert routes(recovered) == {"a1": ["A"], "a2": ["A", "B"]}
    assert (recovered.utility, recovered.agents, recovered.events) == (stored.utility, stored.agents, stored.events)


def test_a_scenario_of_format_1_loads():
    scenario = json.loads((STORED / "result-1.json").read_text())["scenario"]
    assert holds(covey.load(scenario).model_dump(mode="json"), scenario)
