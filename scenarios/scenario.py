"""A whole scenario, checked."""

from typing import Annotated, Literal

from pydantic import Field

from covey.protocol.brief import Settings
from covey.protocol.events import Event
from covey.protocol.model import MAX_AGENTS, MAX_TASKS, Agent, Name, Positive, Spec, Task
from covey.protocol.network import Network
from covey.scenarios.geo import Geo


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
    events: tuple[Event, ...] = ()
    failures: Failures = Field(default_factory=Failures)
    settings: Settings = Field(default_factory=Settings)
    geo: Geo | None = None
