"""The interface through which an agent drives a vehicle of a user's own."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from covey.planning.model import Task
from covey.planning.travel import Point


@dataclass(frozen=True, slots=True)
class Telemetry:
    """What a vehicle says of itself."""

    position: Point
    arrived: bool  # it has reached the place of the last go_to, or is down at that of the last land_at
    failed_sensors: Collection[str] = ()
    bus_failed: bool = False
    time_left: float = math.inf  # for how much longer its energy keeps it in the air, in mission time
    unavailable: str | None = None  # why it takes no commands for now: a pilot has it, or its link is lost
    height: float = 0.0  # a change in it is progress, so that a long climb or landing is not taken for being stuck


class Vehicle(Protocol):
    """A vehicle of your own. Every method must return at once; `now` is mission time.

    It may also have any of the methods that `FullVehicle` adds.
    """

    def go_to(self, position: Point, now: float) -> None:
        """Set off for `position`, in place of any earlier target, and stay there."""

    def take_image(self, task: Task, sensors: tuple[str, ...], now: float) -> None:
        """Start imaging. The agent leaves the vehicle in place for the task's duration."""

    def report(self, now: float) -> Telemetry:
        """Asked whenever the agent wakes: at each expected arrival, and usually a few times a second."""


class FullVehicle(Vehicle, Protocol):
    """What an agent's core drives. `GuardedVehicle` makes one out of any `Vehicle`."""

    def hold_position(self, now: float) -> None:
        """Give up the last target and stay here. A vehicle that is on the ground stays there."""

    def abandon_image(self, now: float) -> None:
        """Break off the image that is being taken."""

    def land_at(self, position: Point, now: float) -> None:
        """Like `go_to`, but land there. It is called for the way home; a later `go_to` takes off again."""
