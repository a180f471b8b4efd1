"""What the auction's bidders tell each other."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from covey.planning.plan import Finite, Sensors, TaskKey, Visit

# What became of an agent's last bid on a task.
Fate = Literal["won", "outbid", "mutex", "timing", "spare", "no_mate", "cascade", "cost"]


class Subtask(NamedTuple):
    task: TaskKey
    combination: Annotated[Sensors, Field(min_length=1)]  # what the whole coalition would use, as in Table 1
    sensors: Annotated[Sensors, Field(min_length=1)]  # the bidder's part of it
    position: tuple[Finite, Finite] | None
    turnaround: bool = False  # the bidder first goes home, and renews its endurance


class Bid(NamedTuple):
    subtask: Subtask
    bid: float
    start: float


def visit_for(subtask: Subtask, start: float, mates: tuple[int, ...] = ()) -> Visit:
    task, combination, sensors, position, turnaround = subtask
    return Visit(task, sensors, start, position, mates, len(combination), turnaround)
