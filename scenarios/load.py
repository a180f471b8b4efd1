"""The way in: a scenario from a file, an example, a mapping or another scenario. Every fault is an InputError."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.advice import warnings_about
from covey.scenarios.draft import LIMITS, ScenarioDraft
from covey.scenarios.examples import bundled
from covey.scenarios.reading.document import Document
from covey.scenarios.reading.files import PLACE_FILES, Model, checked, open_document
from covey.scenarios.reading.spelling import listed
from covey.scenarios.reading.text import count_keys
from covey.scenarios.scenario import Scenario

__all__ = [
    "LIMITS",
    "Source",
    "load_scenario",
    "read_document",
    "scenario_from",
    "scenario_in",
    "scenario_path",
    "validated",
    "warnings_about",
]

Source = Scenario | Mapping[str, Any] | str | Path


def load_scenario(source: Source, tasks: str | Path | None = None, **overrides: Any) -> Scenario:
    """A file of `tasks` replaces the scenario's own. Each override is a key of `settings` or `network`, or None."""
    overrides = {key: value for key, value in overrides.items() if value is not None}
    if isinstance(source, Scenario):
        if not tasks and not overrides:
            return source
        return scenario_from(source.model_dump(mode="json", exclude_none=True), source.name, tasks, overrides)
    if isinstance(source, Mapping):
        return scenario_from(source, "scenario", tasks, overrides)
    path = scenario_path(source)
    return scenario_in(open_document(path, LIMITS), path, tasks, overrides)


def scenario_from(
    data: Mapping[str, Any],
    where: str = "scenario",
    tasks: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """A file that `data` names is looked for in the working directory."""
    return scenario_in(Document(where, data), Path("scenario"), tasks, overrides)


def scenario_in(
    document: Document, path: Path, tasks: str | Path | None = None, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """`path` gives the default name, and the folder of the files that the scenario names."""
    return ScenarioDraft(document, path).finished(Path(tasks) if tasks else None, overrides or {})


def scenario_path(source: str | Path) -> Path:
    """`source` is a file, or else the name of a bundled example."""
    path = Path(source)
    if path.suffix.lower() in PLACE_FILES:
        raise InputError(f"{path}: a scenario is YAML or JSON. Give this file as --tasks, after one from `covey new`.")
    is_there = os.path.exists(path)  # noqa: PTH110 (Path.exists raises for an impossible name)
    if is_there and not path.is_dir():
        _refuse_too_many_tasks(path)
        return path
    if str(source) in (examples := bundled()):
        return examples[str(source)]
    what = "this is a directory" if is_there else "no such file"
    raise InputError(f"{path}: {what}. Give a scenario file, or the name of an example: {listed(examples)}.")


def _refuse_too_many_tasks(path: Path) -> None:
    """Before the file is parsed, which takes ten times its size in memory."""
    scores, events = count_keys(path, "score", "at")
    if scores - events > MAX_TASKS + 10:  # the keys are counted roughly
        raise InputError(f"{path}: tasks: they are over the limit of {MAX_TASKS:,}. Remove some.")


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
