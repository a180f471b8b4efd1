"""Keep a user's vehicle from crashing or hanging its agent."""

import threading
import traceback
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

from covey.agent.flight.vehicle import Telemetry, Vehicle
from covey.planning.model import LARGEST, Task
from covey.planning.travel import Point
from covey.protocol.log_lines import LogLine

CALL_TIMEOUT = 5.0  # seconds: far beyond "at once", even on a machine that is overloaded

Job = tuple[Callable[[], Any], "Future[Any]"]


class NonsenseError(Exception):
    """What `report` returned cannot be used."""


class GuardedVehicle:
    """Gives a vehicle the optional methods that it lacks, and turns its misbehaviour into a bus failure.

    The vehicle is called from one thread of its own, which is left behind if a call never returns.
    """

    def __init__(
        self, vehicle: Vehicle, position: Point, log_line: Callable[[LogLine], None], timeout: float = CALL_TIMEOUT
    ) -> None:
        """`position` stands for where it is until it has said so itself."""
        self._vehicle, self._log_line, self._timeout = vehicle, log_line, timeout
        self._last = Telemetry(position, arrived=False)
        self._has_failed = self._is_blocked = False
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        threading.Thread(target=_work, args=(self._jobs,), name="vehicle", daemon=True).start()
        weakref.finalize(self, self._jobs.put, None)

    def go_to(self, position: Point, now: float) -> None:
        self._command("go_to", position, now)

    def take_image(self, task: Task, sensors: tuple[str, ...], now: float) -> None:
        self._command("take_image", task, sensors, now)

    def hold_position(self, now: float) -> None:
        """The one command that a vehicle still gets after it has failed."""
        if self._has("hold_position"):
            self._call("hold_position", lambda: self._method("hold_position")(now))
        else:
            here = self.report(now).position
            self._call("go_to", lambda: self._vehicle.go_to(here, now))

    def abandon_image(self, now: float) -> None:
        if self._has("abandon_image"):
            self._command("abandon_image", now)

    def land_at(self, position: Point, now: float) -> None:
        self._command("land_at" if self._has("land_at") else "go_to", position, now)

    def report(self, now: float) -> Telemetry:
        if not self._has_failed:
            self._last = self._call("report", lambda: _checked(self._vehicle.report(now))) or self._last
        return replace(self._last, bus_failed=True) if self._has_failed else self._last

    def _has(self, name: str) -> bool:
        return callable(getattr(self._vehicle, name, None))

    def _method(self, name: str) -> Any:
        return getattr(self._vehicle, name)

    def _command(self, name: str, *arguments: object) -> None:
        if not self._has_failed:
            self._call(name, lambda: self._method(name)(*arguments))

    def _call(self, name: str, call: Callable[[], Any]) -> Any:
        if self._is_blocked:
            return None
        outcome: Future[Any] = Future()
        self._jobs.put((call, outcome))
        try:
            error = outcome.exception(self._timeout)
        except TimeoutError:
            self._is_blocked = True
            self._fail(f"{name}() has not returned after {self._timeout:g} s, and must return at once")
            return None
        if error is None:
            return outcome.result()
        self._fail(f"{name}() {_in_words(error)}")
        return None

    def _fail(self, reason: str) -> None:
        if not self._has_failed:
            self._log_line(LogLine("error", f"the vehicle has failed: {reason}"))
        self._has_failed = True


def _work(jobs: "SimpleQueue[Job | None]") -> None:
    while job := jobs.get():
        call, outcome = job
        try:
            outcome.set_result(call())
        except BaseException as error:  # sys.exit() in a driver is a failure like any other
            outcome.set_exception(error)
        del job, call, outcome  # they refer to the guard, whose end is what stops this thread


def _in_words(error: BaseException) -> str:
    if isinstance(error, NonsenseError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"raised {error!r} at {frame.filename}:{frame.lineno}"


def _checked(told: Any) -> Telemetry:
    """A copy made of plain values, since a vehicle may use numpy's, or change what it has returned."""
    try:
        failed = [told.failed_sensors] if isinstance(told.failed_sensors, str) else told.failed_sensors
        unavailable = getattr(told, "unavailable", None)
        telemetry = Telemetry(
            (float(told.position[0]), float(told.position[1])),
            bool(told.arrived),
            tuple(map(str, failed)),
            bool(told.bus_failed),
            max(float(getattr(told, "time_left", "inf")), 0.0),
            str(unavailable) if unavailable else None,
            float(getattr(told, "height", 0.0)),
        )
    except (AttributeError, LookupError, TypeError, ValueError):
        raise NonsenseError(f"returned {told!r:.200}. Return Telemetry((x, y), arrived)") from None
    if not (all(abs(value) <= LARGEST for value in telemetry.position) and telemetry.time_left >= 0):
        raise NonsenseError(f"returned {told!r:.200}. Its position must be finite, and its time_left a number")
    return telemetry
