"""A copter on a MAVLink link, as a vehicle for an agent."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from covey.agent.flight.vehicle import Telemetry
from covey.agent.vehicles.mavlink.autopilots import AUTOPILOTS, COPTER_TYPES, is_from_autopilot
from covey.agent.vehicles.mavlink.control import COMPONENT, CopterControl, FlightSetup
from covey.agent.vehicles.mavlink.links import Link, open_link
from covey.agent.vehicles.mavlink.wire import Codec, Message, mav
from covey.planning.errors import InputError
from covey.planning.model import Task
from covey.planning.travel import Point
from covey.protocol.log_lines import LogLine

Log = Callable[[LogLine], None]

HEARTBEAT = mav.MAVLink_heartbeat_message(
    mav.MAV_TYPE_ONBOARD_CONTROLLER, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE, 3
)
UNKNOWN_SYSTEM = 254  # ours until the copter's is known
# In seconds of real time.
POLL = 0.05
DISCOVERY_TIMEOUT = 30.0
LISTEN_FOR_OTHERS = 3.0  # before the only vehicle that was heard is taken for ours
LAST_COMMAND_TIMEOUT = 4.0


class Session:
    """Messages over a link, with our heartbeat among them."""

    def __init__(self, link: Link, system: int) -> None:
        self._link, self._codec = link, Codec(system, COMPONENT)
        self._heartbeat_at = 0.0

    def receive(self) -> list[Message]:
        if time.monotonic() >= self._heartbeat_at:
            self._heartbeat_at = time.monotonic() + 1
            self.send(HEARTBEAT)
        return self._codec.decode(self._link.read(POLL))

    def send(self, message: Message) -> None:
        self._link.write(self._codec.encode(message))


class MavlinkVehicle:
    """A thread of its own talks to the copter, so that the agent's planning never holds up the link."""

    def __init__(self, link: Link, heartbeat: Message, setup: FlightSetup, log_line: Log) -> None:
        self._control = CopterControl(heartbeat, setup, log_line)
        self._session, self._scale, self._log_line = Session(link, self._control.system), setup.time_scale, log_line
        self._lock, self._is_closed = threading.Lock(), False
        self._thread = threading.Thread(target=self._talk, name="mavlink", daemon=True)
        self._thread.start()

    def go_to(self, position: Point, now: float) -> None:
        with self._lock:
            self._control.set_goal(position)

    def land_at(self, position: Point, now: float) -> None:
        with self._lock:
            self._control.set_goal(position, lands=True)

    def hold_position(self, now: float) -> None:
        with self._lock:
            self._control.hold(self._now)

    def take_image(self, task: Task, sensors: tuple[str, ...], now: float) -> None:
        with self._lock:
            self._control.photograph(sensors, self._now)

    def abandon_image(self, now: float) -> None:
        with self._lock:
            self._control.abandon_photograph()

    def report(self, now: float) -> Telemetry:
        if not self._thread.is_alive():
            raise ConnectionError("the thread that talks to the autopilot has ended")
        with self._lock:
            return self._control.telemetry(self._now)

    @property
    def is_flying(self) -> bool:
        return self._control.status.is_flying

    def wait_until_ready(self) -> None:
        """For as long as it takes: a first fix, or a pilot."""
        said, quiet_until = None, time.monotonic() + 1
        while self._thread.is_alive():
            with self._lock:
                reason = self._control.not_ready(self._now)
            if not reason:
                return
            if reason != said and time.monotonic() > quiet_until:
                self._log_line(LogLine("info", f"waiting for the copter: {(said := reason)}"))
            time.sleep(POLL)

    def close(self) -> None:
        """A copter that is under way is told to hold."""
        if not self._control.telemetry(self._now).arrived:
            self.hold_position(0.0)
        deadline = time.monotonic() + LAST_COMMAND_TIMEOUT
        while not self._is_settled and time.monotonic() < deadline:
            time.sleep(POLL)
        if self.is_flying and not self._control.unavailable(self._now):
            doing = "holds or lands where it is" if self._is_settled else "has not confirmed the order to hold"
            self._log_line(LogLine("warning", f"the copter is in the air, and {doing}: take it over"))
        self._is_closed = True
        self._thread.join()

    @property
    def _is_settled(self) -> bool:
        with self._lock:
            return self._control.is_settled(self._now)

    @property
    def _now(self) -> float:
        return time.monotonic() * self._scale

    def _talk(self) -> None:
        while not self._is_closed:
            messages = self._session.receive()
            with self._lock:
                for message in messages:
                    self._control.receive(message, self._now)
                outgoing = list(self._control.outgoing(self._now))
            for message in outgoing:
                self._session.send(message)


@contextmanager
def connect(url: str, system: int | None, setup: FlightSetup, log_line: Log) -> Iterator[MavlinkVehicle]:
    """The copter with this system id, or the only one on the link."""
    with closing(open_link(url)) as link:
        log_line(LogLine("info", f"listening for an autopilot on {url}"))
        heartbeat = _choose(url, _listen(Session(link, system or UNKNOWN_SYSTEM), system), system)
        if setup.time_scale != 1 and not heartbeat.base_mode & mav.MAV_MODE_FLAG_HIL_ENABLED:
            raise InputError(
                f"--mavlink {url}: a real copter flies in real time, and the time_scale is {setup.time_scale:g}."
                " Put `settings: {time_scale: 1}` in the scenario."
            )
        log_line(LogLine("info", f"found {AUTOPILOTS[heartbeat.autopilot].name}, system {heartbeat.get_srcSystem()}"))
        with closing(MavlinkVehicle(link, heartbeat, setup, log_line)) as vehicle:
            yield vehicle


def _listen(session: Session, system: int | None) -> dict[int, Message]:
    """The heartbeats of the vehicles on the link, by system id."""
    heard: dict[int, Message] = {}
    deadline = time.monotonic() + DISCOVERY_TIMEOUT
    while system not in heard and time.monotonic() < deadline:
        heard |= {message.get_srcSystem(): message for message in session.receive() if is_from_autopilot(message)}
        if heard and not system:
            deadline = min(deadline, time.monotonic() + LISTEN_FOR_OTHERS)
    return heard


def _choose(url: str, heard: dict[int, Message], system: int | None) -> Message:
    where, ids = f"--mavlink {url}", ", ".join(map(str, sorted(heard)))
    if not heard:
        raise InputError(f"{where}: no autopilot was heard in {DISCOVERY_TIMEOUT:g} s. Check the address and the baud.")
    if system not in heard and (system or len(heard) > 1):
        raise InputError(f"{where}: the vehicles on this link have the system ids {ids}. Give one as --system-id.")
    heartbeat = heard[system or min(heard)]
    if heartbeat.autopilot not in AUTOPILOTS or heartbeat.type not in COPTER_TYPES:
        raise InputError(
            f"{where}: this is vehicle type {heartbeat.type} with autopilot {heartbeat.autopilot}, and covey flies only"
            " ArduCopter and PX4 copters. For others, write a vehicle of your own (docs/api.md)."
        )
    return heartbeat
