"""The `targets` section of a scenario: how to read a file of tasks."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from covey.planning.model import Name, Number, Spec

Shared = Literal[
    "sensors", "score", "cost", "t_start", "t_end", "duration", "t_corr", "decay", "partial", "radius", "gamma"
]
Key = Literal["id", "lat", "lon", "x", "y", "position", Shared]


def _known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{name} is not an encoding. Use one such as cp1252, cp1251, gbk or cp932") from None
    return name


class Targets(Spec):
    """Tasks from a CSV or GeoJSON file."""

    file: str | None = None  # relative to the scenario
    columns: dict[Key, Name | None] = Field(default_factory=dict)  # null ignores the column of that name
    defaults: dict[Shared, Any] = Field(default_factory=dict)
    at_least: dict[Name, Number] = Field(default_factory=dict)  # by column
    at_most: dict[Name, Number] = Field(default_factory=dict)
    encoding: Annotated[Name, AfterValidator(_known_encoding)] | None = None
    decimal: Literal[".", ","] | None = None

    @property
    def shared(self) -> dict[str, Any]:
        return {key: value for key, value in self.defaults.items() if value is not None}
