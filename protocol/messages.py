"""What an agent publishes to its neighbours. With no records, it is a beacon."""

from typing import Annotated, NamedTuple

from pydantic import Field

from covey.protocol.fields import AgentNumber, Count, Place

Milliseconds = Annotated[int, Field(ge=-(2**50), le=2**50)]
MOST_BACKOFF = 2


class Ack(NamedTuple):
    """To one neighbour: which of its versions have arrived, and an echo from which it can time the link."""

    agent: AgentNumber
    boot: Count
    serial: Count  # of its last message that arrived
    held: Annotated[int, Field(ge=0, le=2**40)]  # milliseconds since then
    first: Count = 0  # all after `first` and up to `last` have arrived
    last: Count = 0


class Message(NamedTuple):
    fleet: Count  # the digest of the scenario
    sender: AgentNumber
    boot: Count  # tells the sender's process from an earlier one, or a twin
    serial: Count  # gaps in it measure the loss
    digest: Count  # of all the records that the sender holds
    clock: Milliseconds | None = None  # real time since take-off
    backoff: Annotated[int, Field(ge=0, le=MOST_BACKOFF)] = 0  # the time to its next beacon is doubled so often
    acks: tuple[Ack, ...] = ()
    position: Place | None = None  # only where emulated links depend on distance
    polls: tuple[AgentNumber, ...] = ()  # the neighbours that are asked to answer at once
    first: Count = 0  # `records` are all that the sender holds from after its version `first`, up to `last`
    last: Count = 0
    records: tuple[bytes, ...] = ()
