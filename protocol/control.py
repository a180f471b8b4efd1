"""What passes between an agent and the coordinator. Each numbers what it sends, and repeats it until acknowledged."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import AliasChoices, Field

from covey.planning.bids import Fate
from covey.planning.model import Agent, Name
from covey.planning.plan import Finite, Sensors, TaskKey
from covey.protocol.fields import AgentNumber, Count, Mates, Place, Runs
from covey.protocol.vehicle_state import VehicleState

Activity = Literal["waiting", "auction", "polish", "agreed"]


class NamedVisit(NamedTuple):
    """A visit, with its task by name."""

    task: Name
    sensors: Sensors
    start: Finite
    position: Place | None
    mates: Mates
    turnaround: bool = False


class LastBid(NamedTuple):
    task: Name
    sensors: Sensors
    combination: Sensors
    y: Finite
    tz: Finite
    fate: Fate


@dataclass(frozen=True)
class Fix:
    """A corner of the track."""

    kind: Literal["fix"]
    at: Finite
    position: Place


@dataclass(frozen=True)
class Imaged:
    """A visit begins."""

    kind: Literal["imaged"]
    key: TaskKey
    visit: NamedVisit


@dataclass(frozen=True)
class Stopped:
    """The last visit is broken off."""

    kind: Literal["stopped"]
    at: Finite


@dataclass(frozen=True)
class Failed:
    kind: Literal["failed"]
    at: Finite
    sensor: Name | None = None  # None for the bus


@dataclass(frozen=True)
class Agreed:
    kind: Literal["agreed"]
    digest: Count
    visits: tuple[NamedVisit, ...]  # only of a fleet that plans and does not fly
    bids: tuple[LastBid, ...]


Entry = Annotated[Fix | Imaged | Stopped | Failed | Agreed, Field(discriminator="kind")]


class Traffic(NamedTuple):
    messages: Count = 0
    bytes: Count = 0
    largest: Count = 0
    dropped: Count = 0


@dataclass(frozen=True)
class Status:
    activity: Activity
    digest: Count  # of the plan as the agent sees it
    idle: bool  # agreed, with nothing left to do or to wait for
    outlook: Finite  # the utility that it expects from its own work
    steps: Count  # how often it has changed its bids, or the plan
    traffic: Traffic
    state: Annotated[VehicleState, Field(validation_alias=AliasChoices("state", "body"))]  # "body" in log format 1
    clock: Finite | None = None
    reach: Runs = ()
    neighbours: Runs = ()  # those that it hears
    doing: Annotated[str, Field(max_length=300)] = ""  # what its vehicle is busy with, in words
    own_vehicle: bool = False
    stuck_since: Finite | None = None


@dataclass(frozen=True)
class Report:
    fleet: Count
    agent: AgentNumber
    boot: Count
    session: Count  # of the coordinator whose orders `obeyed` counts
    obeyed: Count
    first: Count  # the number of the first entry
    entries: tuple[Entry, ...] = ()
    status: Status | None = None  # only when no entry before it is still to be sent
    newcomer: Agent | None = None  # if the scenario does not name the sender
    wants_answer: bool = False  # it has not heard the coordinator for a while


@dataclass(frozen=True)
class Order:
    """Obeying one twice is harmless."""

    news: tuple[bytes, ...] = ()  # records of new and closed tasks
    groups: tuple[tuple[AgentNumber, ...], ...] | None = None  # a partition; none at all heals it
    fail_sensor: Name | None = None
    fail_bus: Literal["exit", "sleep"] | None = None
    stop: Literal["agreed", "not agreed"] | None = None


@dataclass(frozen=True)
class Orders:
    fleet: Count
    boot: Count  # of the agent process that is meant
    session: Count
    received: Count  # entries
    seconds: Finite  # since the run began: the clock of scheduled link faults
    first: Count  # the number of the first order
    orders: tuple[Order, ...] = ()
    clock: Finite | None = None
    state: VehicleState | None = None  # for an agent that has been here before
    asleep: bool = False  # its restart, or its joining, is not due yet


def short(digest: int) -> str:
    """A digest as people see it."""
    return f"{digest:016x}"[-8:]
