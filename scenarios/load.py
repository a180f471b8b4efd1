"""Load a scenario from a file, a bundled example or a mapping. Every fault is an InputError."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from covey.planning.errors import InputError
from covey.planning.model import MAX_AGENTS, MAX_NAME, MAX_TASKS, Task
from covey.scenarios.advice import warnings_about
from covey.scenarios.examples import bundled
from covey.scenarios.geo import Geo
from covey.scenarios.notation import Notation
from covey.scenarios.positions import project, project_task
from covey.scenarios.reading.document import Document, Place, PlacedError, plain
from covey.scenarios.reading.files import Model, checked, open_document, refuse_newer
from covey.scenarios.reading.spelling import listed
from covey.scenarios.scenario import FORMAT, MAX_EVENTS, Scenario
from covey.scenarios.sensors import respellings, respelt, with_matching_sensors

if TYPE_CHECKING:
    from covey.scenarios.targets.tasks import TaskFile

__all__ = ["load_scenario", "read_document", "scenario_from", "task_from", "validated", "warnings_about"]

LIMITS = {"agents": MAX_AGENTS, "tasks": MAX_TASKS, "events": MAX_EVENTS}


def load_scenario(source: str | Path, tasks: Path | None = None) -> Scenario:
    """`source` is a file, or else the name of a bundled example. A file of `tasks` replaces the scenario's own."""
    path = scenario_path(source)
    return scenario_in(open_document(path, LIMITS), path, tasks)


def scenario_from(data: Mapping[str, Any], where: str = "scenario", tasks: Path | None = None) -> Scenario:
    """A file that `data` names is looked for in the working directory."""
    return scenario_in(Document(where, data), Path("scenario"), tasks)


def task_from(scenario: Scenario, data: Mapping[str, Any], where: str = "task") -> Task:
    """One more task for `scenario`, written as it would be in the scenario's file."""
    document = Document(where, data)
    given = dict(data) if isinstance(data, Mapping) else checked(Task, data, document.at).model_dump()
    try:
        if scenario.notation == Notation():
            project_task(given, scenario.geo)
        given = scenario.notation.read("tasks", [given])[0]
    except PlacedError as error:
        raise InputError(f"{document.at(error.place[-1:])}: {error}.") from None
    task = checked(Task, given, document.at)
    if any(task.id == other.id for other in scenario.all_tasks):
        raise InputError(f"{document.at(('id',))}: the scenario already has a task {task.id}. Choose another id.")
    return respelt(task, respellings(scenario.all_agents, [task]))


def read_document(path: str | Path) -> Any:
    """The data in any YAML or JSON file."""
    return _opened(path).data


def validated(model: type[Model], path: str | Path) -> Model:
    """The data in a YAML or JSON file, checked against any model."""
    document = _opened(path)
    return checked(model, document.data, document.at)


def _opened(path: str | Path) -> Document:
    document = open_document(Path(path))
    for remark in document.remarks:
        import logging

        logging.getLogger("covey").warning(remark)
    return document


def scenario_path(source: str | Path) -> Path:
    path = Path(source)
    if path.suffix.lower() in (".csv", ".tsv", ".geojson"):
        raise InputError(f"{path}: a scenario is YAML or JSON. Give this file as --tasks, after one from `covey new`.")
    is_there = os.path.exists(path)  # noqa: PTH110 (Path.exists raises for an impossible name)
    if is_there and not path.is_dir():
        return path
    if str(source) in (examples := bundled()):
        return examples[str(source)]
    what = "this is a directory" if is_there else "no such file"
    raise InputError(f"{path}: {what}. Give a scenario file, or the name of an example: {listed(examples)}.")


def scenario_in(document: Document, path: Path, tasks: Path | None = None) -> Scenario:
    """`path` gives the default name, and the folder of a file that the scenario names."""
    return _Assembly(document, path).scenario(tasks)


def _top_level(document: Document) -> dict[str, Any]:
    data = document.data
    if not isinstance(data, Mapping):
        found = "nothing" if data is None else "a list" if isinstance(data, list) else repr(plain(data))
        cure = "`covey new` writes one to start from"
        raise InputError(f"{document.name}: a scenario is a mapping with agents and tasks, not {found}. {cure}.")
    refuse_newer(document, FORMAT)
    if data.get("kind") in ("plan", "mission"):
        raise InputError(f"{document.name}: this is a result, not a scenario. Give the file that it was made from.")
    for key, limit in LIMITS.items():
        if isinstance(entries := data.get(key), list | tuple) and len(entries) > limit:
            raise InputError(f"{document.at((key,))}: {len(entries):,} are over the limit of {limit:,}. Remove some.")
    # Editors want $schema, and x- keys are a home for YAML anchors.
    ignored = {key for key in data if key == "$schema" or str(key).startswith("x-")}
    ignored.update(key for key in (*Scenario.model_fields, "targets") if data.get(key) is None)
    return {key: value for key, value in data.items() if key not in ignored}


class _Assembly:
    """Joins a scenario's data with its file of tasks, and knows which file each value came from."""

    def __init__(self, document: Document, path: Path) -> None:
        self.document, self.folder = document, path.parent
        self.data = _top_level(document)
        if path.stem.isprintable() and path.stem.strip():
            self.data.setdefault("name", path.stem[:MAX_NAME])
        self.remarks = list(document.remarks)
        self.file: TaskFile | None = None
        self.own_tasks = 0  # those before the file's
        self.kept_events: list[int] = []  # their indexes in the scenario's file, if some were dropped

    def scenario(self, tasks: Path | None) -> Scenario:
        if tasks or "targets" in self.data or isinstance(self.data.get("tasks"), str):
            self._add_targets(tasks)
        geo = self._section(Geo, "geo", self.data["geo"]) if "geo" in self.data else None
        try:
            if Notation.in_data(self.data) == Notation():
                project(self.data, geo, self.remarks)
        except PlacedError as error:
            raise InputError(f"{self._at(error.place)}: {error}.") from None
        scenario = with_matching_sensors(checked(Scenario, self.data, self._at))
        return scenario.model_copy(update={"assumptions": (*(scenario.assumptions or ()), *self.remarks) or None})

    def _section(self, model: type[Model], key: str, data: Any) -> Model:
        return checked(model, data, lambda place: self.document.at((key, *place)))

    def _at(self, place: Place) -> str:
        if self.file and place[:1] == ("tasks",) and place[1:] and (index := int(place[1]) - self.own_tasks) >= 0:
            return self.file.at(index, place[2:]) or self.document.at(("targets", "defaults", *place[2:]))
        if self.kept_events and place[:1] == ("events",) and place[1:]:
            return self.document.at(("events", self.kept_events[int(place[1])], *place[2:]))
        return self.document.at(place)

    def _add_targets(self, replacement: Path | None) -> None:
        from covey.scenarios.targets.options import Targets
        from covey.scenarios.targets.tasks import TaskFile

        section, own = self.data.pop("targets", {}), self.data.get("tasks", [])
        options = self._section(Targets, "targets", {"file": section} if isinstance(section, str) else section)
        named, own = (own, []) if isinstance(own, str) else (options.file, own)
        if replacement:
            self.file, own = TaskFile(Path(replacement), options, self.remarks), []
        elif named and isinstance(own, list | tuple):
            self.file = TaskFile(self.folder / named.replace("\\", "/"), options, self.remarks)
        if self.file:
            self.own_tasks, self.data["tasks"] = len(own), [*own, *self.file.tasks]
        if replacement and isinstance(self.data.get("events"), list | tuple):
            self._drop_stale_cancellations()

    def _drop_stale_cancellations(self) -> None:
        """The script may cancel tasks that went with the scenario's own."""
        events = [event if isinstance(event, Mapping) else {} for event in self.data["events"]]
        tasks = [*self.data["tasks"], *(event.get("task") for event in events)]
        known = {str(task.get("id")) for task in tasks if isinstance(task, Mapping)}
        stale = [event.get("kind") == "cancel" and str(event.get("task")) not in known for event in events]
        self.kept_events = [index for index, is_stale in enumerate(stale) if not is_stale]
        self.data["events"] = [self.data["events"][index] for index in self.kept_events]
        if any(stale):
            self.remarks.append(f"{sum(stale)} event(s) cancel tasks that the file of tasks lacks, and are left out")
