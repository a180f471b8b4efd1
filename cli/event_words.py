"""Turn the words after `covey inject` into events, as a scenario would write them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.injection import InjectedFile
from covey.scenarios.reading.numerals import angle

USAGE = {
    "task": "id=T9 position=3,4 sensors=IR+MW score=50, or a file of tasks",
    "cancel": "TASK",
    "sensor-failure": "AGENT SENSOR",
    "bus-failure": "AGENT",
    "restart": "AGENT",
    "partition": "AGENT,AGENT AGENT,AGENT ...",
    "heal": "",
    "stop": "",
}
FIELDS = {"cancel": ("task",), "sensor-failure": ("agent", "sensor"), "bus-failure": ("agent",), "restart": ("agent",)}
SEPARATORS = {"position": ",", "partial": ",", "sensors": "[+,]", "after": "[+,]"}


def events_in(
    what: str, words: Sequence[str], heard_by: Sequence[str] = (), file: InjectedFile | None = None
) -> list[dict[str, Any]]:
    """Only the shape is checked here: the coordinator knows the scenario."""
    kind = what.replace("_", "-")
    if kind not in USAGE:
        raise InputError(f"cannot inject {what!r}. Use one of: {', '.join(USAGE)}")
    if kind == "task" and words:
        is_file = "=" not in words[0] or (not words[1:] and not words[0].startswith("id="))
        tasks = (file or InjectedFile()).tasks(Path(words[0]), _task_in(words[1:])) if is_file else [_task_in(words)]
        hearers = {"heard_by": [name for word in heard_by for name in word.split(",")]} if heard_by else {}
        return [{"kind": "task", "task": task} | hearers for task in tasks]
    if heard_by:
        raise InputError("--heard-by is for a new task: leave it out.")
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
        parts = [part.strip() for part in re.split(SEPARATORS[key], value.strip("[]"))] if key in SEPARATORS else []
        task[key] = parts if parts and (parts[1:] or key != "position") else value  # a lone word names a place
    if degrees := {key: _angle(key, task.pop(key)) for key in ("lat", "lon") if key in task}:
        task.setdefault("position", degrees)
    return task


def _angle(key: str, text: str) -> float:
    try:
        return angle(text, "ns" if key == "lat" else "ew")
    except ValueError:
        raise InputError(f"{key}={text}: write decimal degrees, such as {key}=41.39") from None
