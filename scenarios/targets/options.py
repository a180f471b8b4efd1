"""The `targets` section of a scenario: how to read a file of tasks."""

import json
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from covey.planning.model import Name, Number, Spec
from covey.scenarios.reading.dates import time_zone

Timing = Literal["t_start", "t_end", "windows", "duration", "t_corr", "after"]
Shared = Literal["sensors", "score", "cost", Timing, "decay", "partial", "radius", "gamma", "group", "alt", "sun"]
Key = Literal["id", "lat", "lon", "x", "y", "position", Shared]


def _known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name} is not an encoding. Use one such as cp1252, cp1251, gbk or cp932") from None
    return name


def _known_zone(name: str) -> str:
    time_zone(name)
    return name


def _as_stored(defaults: dict[str, Any]) -> Any:
    """So that a scenario is the same after it has been stored: lists for tuples, and text for infinity."""
    try:
        return json.loads(json.dumps(defaults, default=str), parse_constant=str)
    except (TypeError, ValueError):
        raise ValueError("these must be numbers, text and lists") from None


class Targets(Spec):
    """How to read a file of tasks."""

    file: str | None = None  # relative to the scenario; gone once it has been read
    sheet: Name | None = None
    columns: dict[Key, Name | None] = Field(default_factory=dict)  # null ignores the column of that name
    defaults: Annotated[dict[Shared, Any], AfterValidator(_as_stored)] = Field(default_factory=dict)
    at_least: dict[Name, Number] = Field(default_factory=dict)  # by column
    at_most: dict[Name, Number] = Field(default_factory=dict)
    encoding: Annotated[Name, AfterValidator(_known_encoding)] | None = None
    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    time_zone: Annotated[Name, AfterValidator(_known_zone)] | None = None

    @property
    def shared(self) -> dict[str, Any]:
        return {key: value for key, value in self.defaults.items() if value is not None}
