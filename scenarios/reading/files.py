"""Open a YAML or JSON file, and check data against a model."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from covey.planning.errors import InputError
from covey.scenarios.reading.document import Document, Place
from covey.scenarios.reading.json_text import parse_json
from covey.scenarios.reading.text import read_text

Model = TypeVar("Model", bound=BaseModel)

PLACE_FILES = (".csv", ".tsv", ".xlsx", ".geojson", ".kml", ".kmz", ".gpx", ".plan", ".waypoints")


def open_document(path: Path, limits: Mapping[str, int] | None = None) -> Document:
    """`limits`, on the lengths of top-level lists, only cut slow parsing short: callers still check them."""
    remarks: list[str] = []
    document = _parse(path, read_text(path, remarks), limits or {})
    document.remarks.extend(remarks)
    return document


def _parse(path: Path, text: str, limits: Mapping[str, int]) -> Document:
    if path.suffix.lower() in (".json", ".geojson"):
        return parse_json(str(path), text)
    if text.lstrip().startswith("{"):
        try:
            return parse_json(str(path), text)
        except InputError:
            pass  # YAML may begin with a brace too
    from covey.scenarios.reading.yaml_text import parse_yaml

    return parse_yaml(str(path), text, limits)


def refuse_newer(document: Document, known: int) -> None:
    """Comes before any other check, since a newer format may have keys that look like mistakes."""
    version = document.data.get("format") if isinstance(document.data, Mapping) else None
    if isinstance(version, int | float) and version > known:
        raise InputError(f"{document.at(('format',))}: is {version}, and this covey reads {known}. Upgrade covey.")


def checked(model: type[Model], data: Any, locate: Callable[[Place], str]) -> Model:
    """`locate` names the file, line and key of a place in `data`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        from covey.scenarios.reading.error_messages import error_message

        raise InputError(error_message(model, error, locate)) from None
