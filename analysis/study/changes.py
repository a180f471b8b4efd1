"""Apply a study's changes, such as `network.loss: 0.2`, to a scenario or a description."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

from covey.planning.errors import InputError
from covey.planning.model import Agent, Task
from covey.protocol.config import Settings
from covey.protocol.network import Network
from covey.scenarios.generate import AgentGroup, Description, TaskGroup
from covey.scenarios.reading.spelling import nearest
from covey.scenarios.scenario import Failures, Scenario

Document = dict[str, Any]
Path = tuple[str, ...]
Change = tuple[Path, Any]

SECTIONS: dict[str, type[BaseModel]] = {"settings": Settings, "network": Network, "failures": Failures}
LISTS: dict[str, type[BaseModel]] = {"agents": Agent, "tasks": Task}
GROUPS: dict[str, type[BaseModel]] = {"agents": AgentGroup, "tasks": TaskGroup}
SHARED_KEYS = {"agents": "every_agent", "tasks": "every_task"}


def whole_path(name: str, generated: bool) -> Path:
    """A key that only one section has may be written alone: `loss` for `network.loss`."""
    tops = (Description if generated else Scenario).model_fields
    path = tuple(name.split("."))
    if path[0] not in tops:
        known = [
            (section, key)
            for section, model in (SECTIONS | (GROUPS if generated else LISTS)).items()
            for key in model.model_fields
        ]
        found = [f"{section}.{name}" for section, key in known if key == path[0]]
        if len(found) > 1:
            raise InputError(f"{name} is ambiguous: write {' or '.join(found)}")
        if not found:
            near = nearest(path[0], [*tops, *(key for _, key in known)])
            cure = f"did you mean {near}?" if near else "write a path such as network.loss or tasks.t_corr"
            raise InputError(f"{name} is not a key of a scenario: {cure}")
        path = tuple(found[0].split("."))
    if path == ("settings", "seed"):
        raise InputError("each run has its own seed: set the study's `seed` or `replicates` instead")
    return path


def changed(document: Mapping[str, Any], changes: Iterable[Change]) -> Document:
    """A copy with the changes made. Whole lists go first, so that `agents.speed` reaches a fleet that a level gives."""
    copy: Document = _editable(document)
    for path, value in sorted(changes, key=lambda change: len(change[0])):
        if len(path) == 2:
            _uncover(copy, *path)
        _put(copy, path, value, ".".join(path))
    return copy


def _editable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _editable(item) for key, item in value.items()}
    return [_editable(item) for item in value] if isinstance(value, list | tuple) else value


def _uncover(document: Document, section: str, key: str) -> None:
    """Remove what would silently win over the new value."""
    hiding: tuple[str, ...] = ()
    if section in SHARED_KEYS:
        section, hiding = SHARED_KEYS[section], (key,)
    elif section == "network":
        hiding = {"topology": ("edges", "range"), "diameter": ("edges", "range"), "range": ("edges",)}.get(key, ())
    if isinstance(part := document.get(section), dict):
        for name in hiding:
            part.pop(name, None)


def _put(place: Any, path: Path, value: Any, name: str) -> None:
    key, rest = path[0], path[1:]
    slot: Any = key
    if isinstance(place, list):
        slot = _index_in(place, key) if rest or key.isdecimal() else None
        if slot is None and (key.isdecimal() or rest):
            raise InputError(f"{name}: the list has no entry {key}. Use an id, or a position counted from 0")
        if slot is None:
            for entry in place:
                _put(entry, path, value, name)
            return
    elif not isinstance(place, dict):
        raise InputError(f"{name}: what comes before {key} is a single value. Shorten the path")
    elif rest and place.get(key) is None:
        place[key] = {}
    if rest:
        _put(place[slot], rest, value, name)
    else:
        place[slot] = _editable(value)


def _index_in(entries: list[Any], key: str) -> int | None:
    for index, entry in enumerate(entries):
        if isinstance(entry, dict) and str(entry.get("id")) == key:
            return index
    return int(key) if key.isdecimal() and int(key) < len(entries) else None
