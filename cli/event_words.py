"""Turn the words after `covey inject` into events, as a scenario would write them."""

from collections.abc import Mapping, Sequence
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.load import read_document

USAGE = {
    "task": "id=T9 position=3,4 sensors=IR+MW score=50, or a YAML or JSON file of tasks",
    "cancel": "TASK",
    "sensor-failure": "AGENT SENSOR",
    "bus-failure": "AGENT",
    "restart": "AGENT",
    "partition": "AGENT,AGENT AGENT,AGENT ...",
    "heal": "",
    "stop": "",
}
FIELDS = {"cancel": ("task",), "sensor-failure": ("agent", "sensor"), "bus-failure": ("agent",), "restart": ("agent",)}
SEPARATORS = {"position": ",", "partial": ",", "sensors": "+"}


def events_in(what: str, words: Sequence[str]) -> list[dict[str, Any]]:
    """Only the shape is checked here: the coordinator knows the scenario."""
    kind = what.replace("_", "-")
    if kind not in USAGE:
        raise InputError(f"cannot inject {what!r}. Use one of: {', '.join(USAGE)}")
    if kind == "task" and words:
        tasks = [_task_in(words)] if len(words) > 1 or words[0].startswith("id=") else _tasks_in_file(words[0])
        return [{"kind": "task", "task": task} for task in tasks]
    if kind == "partition" and words:
        return [{"kind": "partition", "groups": [word.split(",") for word in words]}]
    fields = FIELDS.get(kind, ())
    if kind in ("task", "partition") or len(words) != len(fields):
        raise InputError(f"write this as: covey inject {kind} {USAGE[kind]}".rstrip())
    return [{"kind": kind.replace("-", "_"), **dict(zip(fields, words, strict=True))}]


def _task_in(words: Sequence[str]) -> dict[str, Any]:
    task: dict[str, Any] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or key in task:
            raise InputError(f"{word!r}: give each key of the task once, as in: covey inject task {USAGE['task']}")
        if key == "sensors":
            value = value.replace(",", "+")
        task[key] = [part.strip() for part in value.strip("[]").split(SEPARATORS[key])] if key in SEPARATORS else value
    if degrees := {key: _number(key, task.pop(key)) for key in ("lat", "lon") if key in task}:
        task.setdefault("position", degrees)
    return task


def _number(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{key}={text}: write decimal degrees, such as {key}=41.39") from None


def _tasks_in_file(path: str) -> list[Any]:
    data = read_document(path)
    tasks = data.get("tasks", [data]) if isinstance(data, Mapping) else data
    if not isinstance(tasks, list) or not tasks:
        raise InputError(f"{path}: there is no task in it. Write one task, or a list of them, as in a scenario.")
    return tasks
