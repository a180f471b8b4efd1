"""What passes between an agent and the coordinator. Each numbers what it sends, and repeats it until acknowledged."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from covey.planning.model import Name
from covey.planning.plan import AgentIndex, Finite, Sensors, TaskKey
from covey.protocol.messages import Body, Count, Mask, Mates, News, Place

Fate = Literal["won", "outbid", "mutex", "timing", "no_mate", "spare", "cost", "cascade"]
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
    kind: Literal["imaged"]
    key: TaskKey
    visit: NamedVisit


@dataclass(frozen=True)
class Failed:
    kind: Literal["failed"]
    at: Finite
    sensor: Name | None = None  # None for the bus


@dataclass(frozen=True)
class Agreed:
    kind: Literal["agreed"]
    digest: Count
    visits: tuple[NamedVisit, ...]
    bids: tuple[LastBid, ...]


Record = Annotated[Fix | Imaged | Failed | Agreed, Field(discriminator="kind")]


class Traffic(NamedTuple):
    messages: Count = 0
    bytes: Count = 0
    largest: Count = 0
    dropped: Count = 0


@dataclass(frozen=True)
class Status:
    activity: Activity
    digest: Count  # of the agreed plan, or until then of what it holds
    members: Mask
    hears: Mask
    idle: bool  # agreed, with nothing left to do or to ask for
    outlook: Finite  # the utility that it expects from its own route
    steps: Count
    traffic: Traffic
    body: Body
    clock: Finite | None = None


@dataclass(frozen=True)
class Report:
    fleet: Count
    agent: AgentIndex
    boot: Count
    session: Count  # of the coordinator whose orders `obeyed` counts
    obeyed: Count
    first: Count  # the number of the first record
    records: tuple[Record, ...] = ()
    status: Status | None = None  # only when no record before it is still to be sent


@dataclass(frozen=True)
class Order:
    """Obeying one twice is harmless."""

    news: News | None = None
    reach: Mask | None = None  # the agents that it can still hear
    fail_sensor: Name | None = None
    fail_bus: Literal["exit", "sleep"] | None = None
    stop: Literal["agreed", "not agreed"] | None = None


@dataclass(frozen=True)
class Orders:
    fleet: Count
    boot: Count  # of the agent process that is meant
    session: Count
    received: Count  # records
    seconds: Finite  # since the run began: the clock of scheduled link faults
    first: Count  # the number of the first order
    orders: tuple[Order, ...] = ()
    clock: Finite | None = None
    body: Body | None = None  # for an agent that has been here before
    asleep: bool = False  # its restart is not due yet


def short(digest: int) -> str:
    """A digest as people see it."""
    return f"{digest:016x}"[-8:]
