"""A whole scenario, checked."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AwareDatetime,
    Field,
    FieldSerializationInfo,
    SerializerFunctionWrapHandler,
    field_serializer,
    model_validator,
)

from covey.planning.environment import Environment, Places, Zone
from covey.planning.model import MAX_AGENTS, MAX_TASKS, Agent, Amount, Name, Positive, Spec, Task
from covey.protocol.config import ORBITAL_TIME_SCALE, Settings
from covey.protocol.events import Event, Join, NewTask
from covey.protocol.network import Network
from covey.scenarios.consistency import check_consistency
from covey.scenarios.geo import Geo
from covey.scenarios.notation import SECTIONS, Notation
from covey.scenarios.references import check_references
from covey.scenarios.targets.options import Targets

FORMAT = 1
MAX_EVENTS = 100_000


class Failures(Spec):
    """Mean lifetimes, in mission time, from which failures are drawn (beta in Eq 15)."""

    sensor: Positive | None = None
    bus: Positive | None = None


class Tolerance(Spec):
    """How far a user's own vehicle may stray from the model before `covey check` calls it a fault."""

    position: Amount | None = None  # distance from the place of an image, or from home
    speed: Amount | None = None  # above its `speed`, as a part of it


class Scenario(Spec):
    format: Literal[1] = 1
    name: Name = "scenario"
    agents: Annotated[tuple[Agent, ...], Field(min_length=1, max_length=MAX_AGENTS)]
    tasks: Annotated[tuple[Task, ...], Field(max_length=MAX_TASKS)] = ()
    minimal: bool = True
    network: Network = Field(default_factory=Network)
    events: Annotated[tuple[Event, ...], Field(max_length=MAX_EVENTS)] = ()
    failures: Failures = Field(default_factory=Failures)
    settings: Settings = Field(default_factory=Settings)
    zones: tuple[Zone, ...] | None = None
    places: Places | None = None
    start: AwareDatetime | None = None
    until: Positive | None = None
    time_step: Positive | None = None
    tolerance: Tolerance | None = None
    targets: Targets | None = None  # how its file of tasks was read, and how injected ones will be
    geo: Geo | None = None  # where the plane lies, if its places are real
    assumptions: tuple[str, ...] | None = None  # what was guessed or left out when its files were read

    @model_validator(mode="before")
    @classmethod
    def _read_positions(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        notation, settings = Notation.in_data(given), given.get("settings") or {}
        if notation.in_orbit and isinstance(settings, dict) and settings.get("time_scale") is None:
            given = given | {"settings": settings | {"time_scale": ORBITAL_TIME_SCALE}}
        return given | {section: notation.read(section, given[section]) for section in SECTIONS if section in given}

    @field_serializer(*SECTIONS, mode="wrap")
    def _store_positions(self, entries: Any, dump: SerializerFunctionWrapHandler, info: FieldSerializationInfo) -> Any:
        return self.notation.stored(info.field_name, dump(entries))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_references(self.agents, self.tasks, self.network, self.events)
        check_consistency(self)
        return self

    @property
    def notation(self) -> Notation:
        return Notation.of(self.places, self.agents)

    @property
    def environment(self) -> Environment:
        return Environment(self.zones or (), self.places, self.start, self.until, self.time_step)

    @property
    def all_agents(self) -> tuple[Agent, ...]:
        """Those listed, then those that events bring."""
        return (*self.agents, *(event.agent for event in self.events if isinstance(event, Join)))

    @property
    def all_tasks(self) -> tuple[Task, ...]:
        """Those known from the start, then those that events bring."""
        return (*self.tasks, *(event.task for event in self.events if isinstance(event, NewTask)))
