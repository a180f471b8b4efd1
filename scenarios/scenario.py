"""A whole scenario, checked."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from covey.planning.model import MAX_AGENTS, MAX_TASKS, Agent, Name, Positive, Spec, Task
from covey.protocol.config import Settings
from covey.protocol.events import Event, NewTask
from covey.protocol.network import Network
from covey.scenarios.geo import Geo
from covey.scenarios.references import check_references

FORMAT = 1
MAX_EVENTS = 100_000


class Failures(Spec):
    """Mean lifetimes, in mission time, from which failures are drawn (beta in Eq 15)."""

    sensor: Positive | None = None
    bus: Positive | None = None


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
    geo: Geo | None = None  # where the plane lies, if its places are real
    assumptions: tuple[str, ...] | None = None  # what was guessed or left out when its files were read

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_references(self.agents, self.tasks, self.network, self.events)
        return self

    @property
    def all_tasks(self) -> tuple[Task, ...]:
        """Those known from the start, then those that events bring."""
        return (*self.tasks, *(event.task for event in self.events if isinstance(event, NewTask)))
