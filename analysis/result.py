"""What a run gives back, as stored in a result file."""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, SerializerFunctionWrapHandler, field_serializer, model_validator

from covey.planning.bids import Fate
from covey.planning.errors import InputError
from covey.planning.model import Name
from covey.planning.travel import Point
from covey.protocol.events import Event
from covey.scenarios.notation import Notation
from covey.scenarios.scenario import Scenario


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class VisitRecord(Part):
    task: Name
    sensors: tuple[str, ...]
    start: float
    position: Point | None = None  # only if it stands off
    mates: tuple[Name, ...] = ()
    via: tuple[Point, ...] | None = None  # plans only: the turning points on the way here
    turnaround: Literal[True] | None = None  # plans only: it first goes home, and renews its endurance
    via_home: tuple[Point, ...] | None = None  # on that way home
    clock: str | None = None  # its start as a date and time, if the scenario has a `start`
    stopped: float | None = None  # missions only: when it was broken off


class AgentRecord(Part):
    id: Name
    digest: str = ""  # names the whole plan as this agent sees it
    alive: bool = True
    visits: tuple[VisitRecord, ...] = ()
    track: tuple[tuple[float, float, float], ...] | None = None  # missions only: (t, x, y)
    via_home: tuple[Point, ...] | None = None  # plans only: the turning points of its last leg
    own_vehicle: Literal[True] | None = None  # it flew a user's vehicle, which is checked within tolerances
    stuck: float | None = None  # since when its vehicle had made no progress, if it never moved again


class BidRecord(Part):
    """An agent's last bid on a task in an auction, and what became of it."""

    task: Name
    agent: Name
    sensors: tuple[str, ...]
    combination: tuple[str, ...]  # the sensors of the whole coalition that it bid to join
    y: float
    tz: float
    fate: Fate


class Sample(Part):
    """How far agreement had come."""

    seconds: float  # since the first bid
    at: float | None = None  # mission time, once that runs
    utility: float  # the sum of what the agents each expect from their own routes
    views: int  # different views of the plan among the living agents
    agreed: int  # agents that know of an agreement


class Stats(Part):
    agreement_s: float = 0.0
    takeoff_s: float | None = None  # missions only: from the run's beginning to mission time zero
    messages: int = 0
    bytes: int = 0
    largest_message: int = 0
    dropped: int = 0  # malformed or absurd messages
    steps: int = 0  # the most times that one agent changed its bids
    plans: int = 0  # plans agreed
    diameter: int = 0


class Result(Part):
    """An agreed plan, or a mission as it was flown."""

    format: Literal[1] = 1
    kind: Literal["plan", "mission"]
    converged: bool
    cut_short: Literal[True] | None = None  # the run was stopped, and this is the mission so far
    utility: float
    agents: tuple[AgentRecord, ...]
    stats: Stats = Stats.model_construct()
    scenario: Scenario
    events: tuple[Event, ...] = ()  # missions only: what really happened
    duplicated: tuple[Name, ...] = ()  # tasks that more than one team completed
    links: tuple[tuple[Name, Name], ...] = ()  # at the start
    bids: tuple[BidRecord, ...] = ()
    history: tuple[Sample, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _read_event_positions(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("scenario"), dict) or "events" not in given:
            return given
        return given | {"events": Notation.in_data(given["scenario"]).read("events", given["events"])}

    @field_serializer("events", mode="wrap")
    def _store_event_positions(self, events: tuple[Event, ...], dump: SerializerFunctionWrapHandler) -> Any:
        return self.scenario.notation.stored("events", dump(events))

    def to_json(self) -> str:
        return self.model_dump_json(exclude_none=True) + "\n"

    def save(self, path: str | Path) -> None:
        """Write it as JSON."""
        try:
            Path(path).write_text(self.to_json(), encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: cannot write the result: {error.strerror}. Choose another path.") from None
