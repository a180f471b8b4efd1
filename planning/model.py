"""Agents and tasks as users describe them, and what an image earns."""

import math
import re
import unicodedata
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    field_validator,
    model_validator,
)

MAX_AGENTS = 1_000
MAX_TASKS = 100_000
MAX_TASK_SENSORS = 4
MAX_AGENT_SENSORS = 32
MAX_NAME = 100
LARGEST = 1e12


def _as_name(value: Any) -> Any:
    """Numbers become text, and text that looks the same becomes the same."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    name = unicodedata.normalize("NFC", value).strip()
    if not name.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in name):
        raise ValueError(f"{name[:MAX_NAME]!r} has a line break or a control character: remove it")
    return name


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _split_sensors(value: Any) -> Any:
    return [name for name in re.split("[+,;|]", value) if name.strip()] if isinstance(value, str) else value


def _infinite_is_none(value: Any) -> Any:
    return None if isinstance(value, float | str) and str(value).lower() in ("inf", ".inf", "infinity") else value


NUMERIC = BeforeValidator(_no_boolean)  # pydantic would take true for 1

Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME), BeforeValidator(_as_name)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), NUMERIC]
Amount = Annotated[float, Field(ge=0, le=LARGEST), NUMERIC]
Positive = Annotated[float, Field(ge=1 / LARGEST, le=LARGEST), NUMERIC]
Fraction = Annotated[float, Field(ge=0, le=1), NUMERIC]
# JSON has no infinity, so "no limit" is stored as null.
Limit = Annotated[
    float, Field(ge=0), NUMERIC, PlainSerializer(lambda v: None if math.isinf(v) else v, when_used="json")
]
Position = tuple[Number, Number]
Horizon = Annotated[Annotated[int, Field(ge=0, le=MAX_TASKS), NUMERIC] | None, BeforeValidator(_infinite_is_none)]


class Spec(BaseModel):
    """A part of a scenario: immutable, with no unknown key, and null meaning the default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _null_is_default(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        # An unknown key stays even if null: YAML reads {speed: 2,5} as a speed of 2 and a key 5.
        return {key: value for key, value in given.items() if value is not None or key not in cls.__pydantic_fields__}


class Slew(Spec):
    """How a satellite turns, in degrees and seconds."""

    rate: Positive
    acceleration: Positive | None = None
    settle: Amount = 0.0


class Battery(Spec):
    """A satellite's battery, in watt-hours, and its loads, in watts."""

    capacity: Positive
    initial: Amount | None = None  # by default, full
    idle: Amount = 0.0
    imaging: Amount = 0.0
    slewing: Amount = 0.0
    charging: Amount = 0.0


class After(Spec):
    """Each image starts `min` to `max` after the last image of `task` ends."""

    task: Name
    min: Amount = 0.0
    max: Limit = math.inf


class Agent(Spec):
    """One vehicle."""

    id: Name
    position: Position
    sensors: Annotated[tuple[Name, ...], Field(max_length=MAX_AGENT_SENSORS), BeforeValidator(_split_sensors)]
    speed: Positive = 1.0
    horizon: Horizon = None
    travel_cost: Amount = 0.0
    merge_cost: Amount = 0.0
    split_cost: Amount = 0.0
    resources: Limit = math.inf
    home: Position | None = None
    return_by: Limit = math.inf
    endurance: Limit = math.inf
    turnaround: Amount | None = None
    altitude: Positive | None = None  # of a real drone, above its take-off point
    orbit: tuple[str, str] | None = None  # the two lines of a TLE
    off_nadir: Annotated[float, Field(gt=0, le=90), NUMERIC] | None = None
    slew: Slew | None = None
    battery: Battery | None = None


class Task(Spec):
    """One observation, of one or more sensors."""

    id: Name
    position: Position
    sensors: Annotated[
        tuple[Name, ...], Field(min_length=1, max_length=MAX_TASK_SENSORS), BeforeValidator(_split_sensors)
    ]
    score: Amount
    cost: Amount = 0.0
    t_start: Number = 0.0
    t_end: Limit = math.inf
    duration: Amount = 0.0
    t_corr: Limit = math.inf
    decay: Amount = 0.0
    partial: tuple[Fraction, ...] | None = None
    radius: Amount = 0.0
    gamma: Limit = math.inf
    windows: tuple[tuple[Number, Limit], ...] | None = None
    after: tuple[After, ...] | None = None
    group: Name | None = None
    alt: Number | None = None  # of a satellite's target, in metres; its position is then longitude and latitude
    sun: Annotated[float, Field(ge=-90, le=90), NUMERIC] | None = None

    @field_validator("partial", mode="before")
    @classmethod
    def _one_value_for_all(cls, given: Any, info: ValidationInfo) -> Any:
        return [given] * (len(info.data.get("sensors", ())) - 1) or None if isinstance(given, Real) else given

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.t_end < self.t_start:
            raise ValueError(f"t_end ({self.t_end:g}) is before t_start ({self.t_start:g}): swap or correct them")
        if self.partial and len(self.partial) != len(self.sensors) - 1:
            raise ValueError(f"partial needs {len(self.sensors) - 1} value(s), one for each incomplete set of sensors")
        return self

    def alpha(self, images: int) -> float:
        """The part of the score that is left when only `images` of the sensors are used (Eq 4)."""
        needed = len(self.sensors)
        if images >= needed:
            return 1.0
        return self.partial[images - 1] if self.partial else images / (2 * needed - images)

    def nearness(self, offset: float) -> float:
        """The part of the score that is left when the image is taken from `offset` away (Eq 5)."""
        if math.isinf(self.gamma):
            return 1.0 if offset <= self.radius + 1e-6 else 0.0
        exponent = min(self.gamma * (offset - self.radius), 700.0)
        return (1 + math.exp(-self.gamma * self.radius)) / (1 + math.exp(exponent))

    def image_score(self, images: int, start: float, offset: float = 0.0) -> float:
        """What one image earns, as one of `images` that belong together (Eq 3)."""
        share = self.score * self.alpha(images) / images
        if self.decay:
            share *= math.exp(-self.decay * max(start - self.t_start, 0.0))
        return share * self.nearness(offset) if offset else share
