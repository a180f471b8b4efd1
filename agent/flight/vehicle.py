"""The interface through which an agent drives a vehicle, and the vehicle that is built in."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from covey.planning.model import Task
from covey.planning.travel import Point, distance, toward


@dataclass(frozen=True, slots=True)
class Telemetry:
    """What a vehicle says of itself."""

    position: Point
    arrived: bool  # it has reached the place of the last go_to, or is down at that of the last land_at
    failed_sensors: Collection[str] = ()
    bus_failed: bool = False
    time_left: float = math.inf  # for how much longer its energy keeps it in the air, in mission time
    unavailable: str | None = None  # why it takes no commands for now: a pilot has it, or its link is lost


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


class StraightLine:
    """A simulated vehicle that flies straight at a constant speed, and never fails."""

    def __init__(self, position: Point, speed: float) -> None:
        self._origin = self._target = position
        self._speed, self._left_at = speed, 0.0

    def go_to(self, position: Point, now: float) -> None:
        self._origin, self._target, self._left_at = self.report(now).position, position, now

    def take_image(self, task: Task, sensors: tuple[str, ...], now: float) -> None:
        """Its images exist only in the result."""

    def hold_position(self, now: float) -> None:
        self.go_to(self.report(now).position, now)

    def abandon_image(self, now: float) -> None:
        """It has no camera to stop."""

    def land_at(self, position: Point, now: float) -> None:
        self.go_to(position, now)

    def report(self, now: float) -> Telemetry:
        if now >= self._left_at + distance(self._origin, self._target) / self._speed:
            return Telemetry(self._target, arrived=True)
        return Telemetry(toward(self._origin, self._target, (now - self._left_at) * self._speed), arrived=False)
