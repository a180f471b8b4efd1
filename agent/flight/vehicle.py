"""The door through which an agent drives a vehicle, and the vehicle that is built in."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from covey.planning.model import Task
from covey.planning.travel import Point, distance, toward


@dataclass(frozen=True, slots=True)
class Telemetry:
    """What a vehicle says of itself."""

    position: Point
    arrived: bool  # it has reached the place of the last go_to
    failed_sensors: Collection[str] = ()
    bus_failed: bool = False


class Vehicle(Protocol):
    """A vehicle of your own. Every method must return at once; `now` is mission time."""

    def go_to(self, position: Point, now: float) -> None:
        """Set off for `position`, in place of any earlier target, and stay there."""

    def take_image(self, task: Task, sensors: tuple[str, ...], now: float) -> None:
        """Start imaging. The agent leaves the vehicle in place for the task's duration."""

    def report(self, now: float) -> Telemetry:
        """Asked whenever the agent wakes: at each expected arrival, and usually a few times a second."""


class StraightLine:
    """A simulated vehicle that flies straight at a constant speed, and never fails."""

    def __init__(self, position: Point, speed: float) -> None:
        self._origin = self._target = position
        self._speed, self._left_at = speed, 0.0

    def go_to(self, position: Point, now: float) -> None:
        self._origin, self._target, self._left_at = self.report(now).position, position, now

    def take_image(self, task: Task, sensors: tuple[str, ...], now: float) -> None:
        """Its images exist only in the result."""

    def report(self, now: float) -> Telemetry:
        if now >= self._left_at + distance(self._origin, self._target) / self._speed:
            return Telemetry(self._target, arrived=True)
        return Telemetry(toward(self._origin, self._target, (now - self._left_at) * self._speed), arrived=False)
