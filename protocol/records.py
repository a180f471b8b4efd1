"""The records that a fleet replicates. Each has a slot, in which the higher stamp `s` wins."""

from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple

import msgpack
from pydantic import AfterValidator, Field

from covey.planning.bids import Subtask
from covey.planning.digest import digest
from covey.planning.model import MAX_TASK_SENSORS, Agent, Name, Task
from covey.planning.plan import Finite, TaskKey
from covey.protocol.codec import BadFrame, by_position, compact, parse, validate
from covey.protocol.fields import AgentNumber, Count, Mates, Place, Runs, Slots, Stamp, Time
from covey.protocol.vehicle_state import VehicleState

MOST_SECONDS = 1e9
Seconds = Annotated[float, Field(ge=0, le=MOST_SECONDS)]
Team = Annotated[tuple[AgentNumber, ...], Field(max_length=MAX_TASK_SENSORS)]


class Announcement(NamedTuple):
    """A task that the scenario does not list."""

    key: TaskKey
    task: Annotated[Task, by_position(Task)]
    all_told_at: Time | None = None  # if the coordinator told everybody, those out of reach know of it too


class Closed(NamedTuple):
    """The tombstone of a task that is done, given up or cancelled. It replaces every other record of that task."""

    key: TaskKey
    outcome: Literal["cancelled", "given up", "done"]
    ended: Time = 0.0  # when its last image did
    id: Name | None = None  # of an announced task, for those that come `after` it
    group: Name | None = None

    @property
    def s(self) -> int:
        """Work that is done stays done, even if it is then cancelled."""
        return int(self.outcome == "done")


class Claim(NamedTuple):
    """Who does a task, and when. With no team, nobody does."""

    key: TaskKey
    s: Stamp
    author: AgentNumber
    z: Team = ()  # the winners
    tz: tuple[Time, ...] = ()  # their starts
    sensors: tuple[Slots, ...] = ()  # their parts
    y: Finite = 0.0  # the score that they will earn, to three digits
    positions: tuple[Place | None, ...] = ()  # if any of them stands off
    turnarounds: Team = ()  # those who first go home
    ties: tuple[Count, ...] = ()  # if any of them has other visits with the same start: how many of those come first


class Image(NamedTuple):
    """One member of a team has taken its images."""

    key: TaskKey
    agent: AgentNumber
    s: Stamp  # of the claim that it flew
    start: Time
    sensors: Slots
    mates: Mates = ()


class Newcomer(NamedTuple):
    """An agent that the scenario does not list."""

    agent: AgentNumber
    s: Stamp
    description: Annotated[Agent, by_position(Agent)]


class Links(NamedTuple):
    """Whom an agent hears. Together, these tell everybody who is in reach."""

    agent: AgentNumber
    s: Stamp
    hears: Runs = ()
    delay: Seconds = 0.0  # of its usual link, repeats included
    weak: Runs = ()  # of those that it hears, the ones that lose many messages


class Motion(NamedTuple):
    """Where a vehicle was and where it was going, from which the others work out where it is."""

    agent: AgentNumber
    s: Stamp
    state: VehicleState
    goal: Place | None = None
    requests: Count = 0  # rises each time that it asks for a new plan
    imaging: TaskKey | None = None
    is_available: bool = True  # false if it is stuck, under a pilot's control, or has left


class Turn(NamedTuple):
    """The end of a turn at planning: what it answered, and who goes next."""

    s: Stamp
    author: AgentNumber
    next: AgentNumber
    news: Count  # the digest of the news and of the members that it planned for
    claims: Count  # the digest of the claims that it left
    searches: Count = 0  # of the first plan, those that are still to be made
    elapsed: Seconds = 0.0  # on the first plan so far
    review_at: Time | None = None  # when a claim that it left standing needs another look


class Settled(NamedTuple):
    """An agent has nothing to change in the plan, or the bids, with this digest."""

    agent: AgentNumber
    s: Stamp
    digest: Count


class Auction(NamedTuple):
    """A turn that is taken as the paper's auction. It is open until a later `Turn`."""

    s: Stamp
    author: AgentNumber
    members: Runs
    tasks: Runs
    moment: Time | None = None  # in a mission: the bids are for work from then on
    hope_for: Seconds | None = None  # how long bidders may wait for mates


class Bids(NamedTuple):
    """Agent `z`'s bundle: subtasks `j`, with their bids `y` and starts `tz`, and the order of flying them."""

    z: AgentNumber
    s: Stamp
    auction: Count
    j: tuple[Subtask, ...] = ()
    y: tuple[Finite, ...] = ()
    tz: tuple[Time, ...] = ()
    path: tuple[Count, ...] = ()  # places in j


Record = Announcement | Closed | Claim | Image | Newcomer | Links | Motion | Turn | Settled | Auction | Bids
Slot = tuple[Any, ...]


def _whole_claim(claim: Claim) -> Claim:
    size = len(set(claim.z))
    required, optional = (claim.z, claim.tz, claim.sensors), (claim.positions, claim.ties)
    if any(len(vector) != size for vector in (*required, *filter(None, optional))):
        raise ValueError("z, tz, sensors, positions and ties do not match")
    return claim


def _whole_bids(bids: Bids) -> Bids:
    size = len({subtask.task for subtask in bids.j})
    if not size == len(bids.j) == len(bids.y) == len(bids.tz) or sorted(bids.path) != list(range(size)):
        raise ValueError("j, y, tz and path do not match")
    return bids


# A record's kind on the wire is its place here.
KINDS = Announcement, Closed, Claim, Image, Newcomer, Links, Motion, Turn, Settled, Auction, Bids
_SCHEMAS: dict[Any, Any] = {kind: kind for kind in KINDS} | {
    Claim: Annotated[Claim, AfterValidator(_whole_claim)],
    Bids: Annotated[Bids, AfterValidator(_whole_bids)],
}


class Packed(NamedTuple):
    """A record with its bytes, which are passed on as they came."""

    record: Record
    data: bytes
    slot: Slot
    rank: tuple[int, int, bytes]  # of two records for one slot, the higher wins
    digest: int


def slot_of(record: Record) -> Slot:
    width = 3 if isinstance(record, Image) else 0 if isinstance(record, Turn | Auction) else 1
    return type(record), *record[:width]


@lru_cache(maxsize=1 << 14)  # a record usually arrives from several neighbours
def unpack_record(data: bytes) -> Packed:
    """Raises BadFrame, and nothing else, whatever the bytes."""
    fields = parse(data)
    if not isinstance(fields, tuple) or not fields or type(fields[0]) is not int or not 0 <= fields[0] < len(KINDS):
        raise BadFrame("a record is of no known kind")
    record: Record = validate(_SCHEMAS[KINDS[fields[0]]], fields[1:])
    rank = getattr(record, "s", 0), getattr(record, "author", 0), data
    return Packed(record, data, slot_of(record), rank, digest(data) & 0xFFFFFFFF)


def pack_record(record: Record) -> Packed:
    """Its author keeps what the others will read, to the bit."""
    return unpack_record(msgpack.packb((KINDS.index(type(record)), *compact(record))))
