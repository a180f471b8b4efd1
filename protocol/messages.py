"""What agents publish to their neighbours. Every field is bounded, and checked when it is decoded."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Annotated, NamedTuple

from pydantic import Field

from covey.planning.bids import Bid, Subtask
from covey.planning.model import MAX_AGENT_SENSORS, MAX_AGENTS, MAX_TASK_SENSORS, MAX_TASKS, Name, Positive, Task
from covey.planning.plan import AgentIndex, Finite, Route, TaskKey, Visit

Count = Annotated[int, Field(ge=0, lt=2**63)]
Mask = Annotated[bytes, Field(max_length=MAX_AGENTS // 8 + 1)]  # see masks.py
Steps = Annotated[tuple[Count, ...], Field(max_length=4 * MAX_TASKS)]  # see keyset.py
Place = tuple[Finite, Finite]
Mates = Annotated[tuple[AgentIndex, ...], Field(max_length=MAX_TASK_SENSORS - 1)]
Loadout = Annotated[tuple[Name, ...], Field(max_length=MAX_AGENT_SENSORS)]
Few = Annotated[int, Field(ge=1, le=MAX_TASK_SENSORS)]


class Share(NamedTuple):
    """One member has taken its images. The task is done once its whole team has."""

    task: TaskKey
    attempt: Count  # names the meeting
    agent: AgentIndex
    images: Few
    team_size: Few


class Body(NamedTuple):
    """What stays true of a vehicle when its memory is wiped."""

    position: Place
    spent: Finite = 0.0
    mates: Mates = ()
    away: bool = False
    failed: Loadout = ()
    busy_until: Finite = 0.0


@dataclass(frozen=True)
class Row:
    """Only the agent `z` writes it, and the higher stamp `s` wins."""

    z: AgentIndex
    s: Count


@dataclass(frozen=True)
class Facts(Row):
    """An agent's answer to a call for a plan: how the plan's moment will find it."""

    call: Count
    moment: Finite
    members: Mask
    position: Place
    free_at: Finite
    sensors: Loadout
    speed: Positive
    spent: Finite
    known: Steps  # the open tasks that it knows of
    mates: Mates = ()
    away: bool = False
    busy: tuple[TaskKey, ...] = ()  # tasks that it will still do under the last plan
    shares: tuple[Share, ...] = ()
    tail: tuple[Visit, ...] = ()  # the rest of its last plan


@dataclass(frozen=True)
class Bids(Row):
    """An agent's bundle: subtasks `j`, with their bids `y` and start times `tz`, and the order of flying them."""

    epoch: Count
    j: tuple[Subtask, ...] = ()
    y: tuple[Finite, ...] = ()
    tz: tuple[Finite, ...] = ()
    path: tuple[Count, ...] = ()  # places in j

    def __post_init__(self) -> None:
        if not len(self.j) == len(self.y) == len(self.tz) or sorted(self.path) != list(range(len(self.j))):
            raise ValueError("j, y, tz and path do not match")

    @cached_property
    def claims(self) -> tuple[Bid, ...]:
        return tuple(map(Bid, self.j, self.y, self.tz))


@dataclass(frozen=True)
class Logbook(Row):
    """Left with the fleet after each image, for the day that its writer restarts."""

    body: Body


@dataclass(frozen=True)
class News:
    tasks: tuple[tuple[TaskKey, Task], ...] = ()
    closed: Steps = ()  # done or cancelled
    shares: tuple[Share, ...] = ()
    known: Steps | None = None  # the sender's open tasks, if it asks for those that it lacks


@dataclass(frozen=True)
class Beacon:
    beats: bytes  # every agent's heartbeat counter, as uint32
    digests: tuple[Count, Count, Count]  # of the tables of facts, bids and logbooks
    ledger: Count
    s: tuple[bytes, bytes, bytes] = (b"", b"", b"")  # the stamps, as int64, of each table that seems to differ


class Stage(IntEnum):
    AUCTION = 0
    POLISH = 1


class Vote(NamedTuple):
    """What the sender holds now, and who is known to have settled on it."""

    epoch: Count
    stage: Stage
    digest: Count
    voters: Mask


class Offer(NamedTuple):
    """The sender's plan, in the epoch of its vote."""

    value: Finite
    names: bytes  # of each member's route, as uint32
    routes: tuple[tuple[AgentIndex, Route], ...]  # those that a neighbour may lack


@dataclass(frozen=True)
class Message:
    fleet: Count  # names the scenario
    sender: AgentIndex
    serial: Count  # gaps in it measure the loss
    hears: Mask
    clock: Finite | None = None
    position: Place | None = None  # only where links depend on distance
    agreed: Count = 0  # the last epoch that the sender knows to be agreed
    vote: Vote | None = None
    beacon: Beacon | None = None
    facts: tuple[Facts, ...] = ()
    bids: tuple[Bids, ...] = ()
    logbooks: tuple[Logbook, ...] = ()
    news: News | None = None
    offer: Offer | None = None
    wants: tuple[tuple[AgentIndex, Mask], ...] = ()  # a neighbour, and whose routes in its offer were unknown
