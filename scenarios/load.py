"""Load a scenario from a file, a bundled example or a mapping."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from covey.protocol.errors import InputError
from covey.protocol.model import Task
from covey.scenarios.scenario import Scenario

Model = TypeVar("Model", bound=BaseModel)


def read_document(path: str | Path) -> Any:
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
        if Path(path).suffix == ".json":
            return json.loads(text)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    from ruamel.yaml import YAML

    return YAML(typ="safe").load(text)


def _checked(model: type[Model], data: Any, where: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{where}: {error}") from None


def validated(model: type[Model], path: str | Path) -> Model:
    return _checked(model, read_document(path), str(path))


def scenario_from(data: Mapping[str, Any], where: str = "scenario") -> Scenario:
    return _checked(Scenario, dict(data), where)


def task_from(scenario: Scenario, data: Mapping[str, Any], where: str = "task") -> Task:
    return _checked(Task, dict(data), where)


def load_scenario(source: str | Path, tasks: Path | None = None) -> Scenario:
    example = Path(__file__).parent / "examples" / f"{source}.yaml"
    return validated(Scenario, example if not Path(source).is_file() and example.is_file() else source)


def warnings_about(scenario: Scenario) -> list[str]:
    carried = {sensor for agent in scenario.agents for sensor in agent.sensors}
    wanted = {sensor for task in scenario.tasks for sensor in task.sensors}
    return [f"no agent carries the sensor {sensor}" for sensor in sorted(wanted - carried)]
