"""Bring a copter to its goal: compare the goal with what the copter says, and send the one command that is missing.

It does no I/O and reads no clock. Times are seconds as the copter counts them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from covey.agent.flight.vehicle import Telemetry
from covey.agent.vehicles.mavlink import commands
from covey.agent.vehicles.mavlink.authority import Authority
from covey.agent.vehicles.mavlink.autopilots import AUTOPILOTS
from covey.agent.vehicles.mavlink.commands import Command, Repeater
from covey.agent.vehicles.mavlink.status import CopterStatus
from covey.agent.vehicles.mavlink.wire import Message, Projection, command_name, mav
from covey.planning.travel import Point, distance
from covey.protocol.log_lines import LogLine

COMPONENT = mav.MAV_COMP_ID_ONBOARD_COMPUTER  # ours, in the copter's own system: 255 would pass for its ground station
LINK_TIMEOUT = 5.0  # seconds of real time without a heartbeat, or without a position
ARRIVAL_RADIUS = 1.5  # metres
ARRIVAL_SPEED = 1.0  # metres a second
HEIGHT_TOLERANCE = 1.5  # metres
LANDING_RADIUS = 10.0  # metres: a copter that is down this near its goal is not flown there
PROGRESS_TIMEOUT = 8.0  # seconds: "accepted" may have answered an earlier command, so without progress ask again
PHOTOGRAPH_TIMEOUT = 4.0  # seconds for which the copter stays for the camera's answer
STREAMS = {  # in hertz
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 5,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 1,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 2,
    mav.MAVLINK_MSG_ID_HEARTBEAT: 2,
}


@dataclass(frozen=True)
class FlightSetup:
    projection: Projection
    altitude: float
    speed: float
    may_arm: bool = False
    has_camera: bool = True
    time_scale: float = 1.0  # of a simulated copter's clock


@dataclass
class Goal:
    place: Point
    lands: bool = False
    is_reached: bool = False
    nearest: float = math.inf  # that the copter has come
    nearest_at: float = math.inf


class Photograph(NamedTuple):
    command: Command
    sensors: tuple[str, ...]
    until: float


class CopterControl:
    def __init__(self, heartbeat: Message, setup: FlightSetup, log_line: Callable[[LogLine], None]) -> None:
        """`heartbeat` is one of the autopilot's."""
        self.system, self._component = heartbeat.get_srcSystem(), heartbeat.get_srcComponent()
        self.autopilot, self._setup, self._log_line = AUTOPILOTS[heartbeat.autopilot], setup, log_line
        self.status = CopterStatus(self.autopilot, setup.projection)
        self._authority, self._repeater = Authority(self.autopilot, setup.may_arm), Repeater()
        self._goal: Goal | None = None
        self._accepted: set[Command] = set()  # for this goal
        self._climbs_at: Point | None = None  # if it was handed over in the air
        self._is_level = False  # it has reached its altitude in this flight
        self._needs_mode_flag = False
        self._camera: int | None = None  # a component of its own, if there is one
        self._photograph: Photograph | None = None
        self._photographs = 0
        self._failed_sensors: set[str] = set()
        self._streams_at = -math.inf
        self._said: dict[str, str | None] = {}

    # What the agent asks.

    def set_goal(self, place: Point, lands: bool = False) -> None:
        self._goal = Goal(place, lands)
        self._accepted.clear()

    def hold(self, now: float) -> None:
        if self.status.is_flying and not self._authority.has_sent_land:
            self.set_goal(self.status.reckoned(now))
        else:
            self._goal = None

    def photograph(self, sensors: tuple[str, ...], now: float) -> None:
        if self._setup.has_camera:
            self._photographs += 1
            command = commands.photograph(self._photographs, self._camera)
            self._photograph = Photograph(command, sensors, now + PHOTOGRAPH_TIMEOUT)

    def abandon_photograph(self) -> None:
        self._photograph = None

    def telemetry(self, now: float) -> Telemetry:
        status = self.status
        return Telemetry(
            status.reckoned(now),
            arrived=bool(self._goal and self._goal.is_reached),
            failed_sensors=tuple(self._failed_sensors),
            time_left=0.0 if status.is_in_failsafe and status.is_armed else status.battery.time_left,
            unavailable=self.unavailable(now),
            height=status.height,
        )

    def unavailable(self, now: float) -> str | None:
        status, authority, timeout = self.status, self._authority, LINK_TIMEOUT * self._setup.time_scale
        if authority.taken_over:
            return authority.taken_over
        if now - status.heartbeat_at > timeout:
            return "its link is lost"
        if now - status.position_at > timeout:
            return "it has no position"
        if status.is_armed and not authority.is_ours:
            return f"a pilot has it, until it is switched to {self.autopilot.guided_mode}"
        if not status.is_flying and (status.unhealthy or status.is_in_failsafe):
            return f"it is not fit to fly: {', '.join(status.unhealthy) or 'a failsafe is on'}"
        return None

    def not_ready(self, now: float) -> str | None:
        """Why it could not set off now."""
        is_startable = self.status.is_armed or self._authority.may_arm
        return self.unavailable(now) or (None if is_startable else f"arm it in {self.autopilot.guided_mode}")

    def is_settled(self, now: float) -> bool:
        """Whether it has been told all that it needs to know."""
        return bool(self.unavailable(now)) or self._needed(now) is None

    # What the copter says.

    def receive(self, message: Message, now: float) -> None:
        if message.get_srcSystem() != self.system:
            return
        kind, sender = message.get_type(), message.get_srcComponent()
        if kind == "COMMAND_ACK" and sender in (self._component, self._camera):
            self._note_answer(message, now)
        elif kind == "HEARTBEAT" and message.type == mav.MAV_TYPE_CAMERA:
            self._camera = self._camera or sender
        elif sender != self._component:
            return
        elif kind == "STATUSTEXT" and message.severity <= mav.MAV_SEVERITY_WARNING:
            self._say("text", f"the autopilot says: {message.text}")
        else:
            self.status.note(message, now)
            if kind == "HEARTBEAT":
                self._authority.review(self.status, wants_to_fly=bool(self._goal and not self._goal.is_reached))
            self._note_progress(now)

    def _note_answer(self, ack: Message, now: float) -> None:
        is_for_us = ack.target_system in (0, self.system) and ack.target_component in (0, COMPONENT)
        if not (is_for_us and (command := self._repeater.answered_by(ack, now))):
            return
        photograph = self._photograph if self._photograph and self._photograph.command == command else None
        if photograph and ack.result != mav.MAV_RESULT_TEMPORARILY_REJECTED:
            self._photograph = None
        if ack.result in (mav.MAV_RESULT_ACCEPTED, mav.MAV_RESULT_IN_PROGRESS):
            self._accepted.add(command)
        elif command.id == mav.MAV_CMD_DO_REPOSITION and self._wants_mode_flag(ack):
            self._needs_mode_flag = True
        elif photograph and not self._photograph:
            self._failed_sensors.update(photograph.sensors)
            self._say("camera", "the camera refuses. If the autopilot does not trigger it, give --no-camera")
        elif not (command.id == mav.MAV_CMD_NAV_TAKEOFF and self._repeater.repeats):  # the first may have been obeyed
            self._say("refusal", f"the autopilot refuses {command_name(command.id)}")

    def _wants_mode_flag(self, ack: Message) -> bool:
        """Some releases of PX4 know DO_REPOSITION only with the flag that changes the mode."""
        return bool(ack.result == mav.MAV_RESULT_UNSUPPORTED) and not self._needs_mode_flag

    def _note_progress(self, now: float) -> None:
        status, goal = self.status, self._goal
        if not status.is_flying:
            self._is_level, self._climbs_at = False, None
        elif status.mode == self.autopilot.guided_mode and abs(status.height - self._setup.altitude) < HEIGHT_TOLERANCE:
            self._is_level = True
        if not goal or goal.is_reached:
            return
        gap = distance(status.position, goal.place)
        goal.is_reached = not status.is_flying and gap < LANDING_RADIUS if goal.lands else self._is_over(goal)
        if gap < goal.nearest - ARRIVAL_RADIUS or not self._is_level:
            goal.nearest, goal.nearest_at = gap, now
        elif now - goal.nearest_at > PROGRESS_TIMEOUT:
            goal.nearest, goal.nearest_at = gap, now
            self._accepted.clear()

    def _is_over(self, goal: Goal) -> bool:
        status = self.status
        is_still = self._is_level and not self._authority.has_sent_land and math.hypot(*status.velocity) < ARRIVAL_SPEED
        return is_still and distance(status.position, goal.place) < ARRIVAL_RADIUS

    # What it is told.

    def outgoing(self, now: float) -> Iterator[Message]:
        unavailable = self.unavailable(now)
        if self._authority.taken_over:
            self._say("state", f"{unavailable}: it gets no more commands until this agent is started again")
            return
        yield from self._stream_requests(now)
        self._say("health", f"unhealthy: {', '.join(self.status.unhealthy)}" if self.status.unhealthy else None)
        if self._photograph and now > self._photograph.until:
            self._photograph = None
            self._say("camera", "the camera has not answered, so an image may be missing")
        command = None if unavailable else self._needed(now)
        if self._repeater.is_due(command, self.status.heartbeat_at, now) and command:
            self._authority.has_sent_takeoff |= command.id == mav.MAV_CMD_NAV_TAKEOFF
            self._authority.has_sent_land |= command.id == mav.MAV_CMD_NAV_LAND
            yield command.message(self.system, self._component, self._repeater.repeats)

    def _stream_requests(self, now: float) -> Iterator[Message]:
        """Asked for again and again, more often if they stop: a request may be lost, and a restart forgets it."""
        is_missing = now - self.status.position_at > 1 or now - self.status.health_at > 3
        if now - self._streams_at >= (2 if is_missing else 30):
            self._streams_at = now
            yield from (commands.stream(*rate).message(self.system, self._component) for rate in STREAMS.items())

    def _needed(self, now: float) -> Command | None:
        goal = self._goal
        if self._photograph:
            return self._photograph.command
        if self._authority.has_sent_land and self.status.mode == self.autopilot.land_mode:
            return None  # a landing is never broken off
        if not goal or (goal.is_reached and (goal.lands or self._accepted)):
            return None
        return self._in_the_air(goal) if self.status.is_flying else self._on_the_ground()

    def _on_the_ground(self) -> Command | None:
        if self.status.is_armed:
            is_starting = self.status.mode != self.autopilot.guided_mode or self._authority.has_sent_land
            return None if is_starting else commands.take_off(self.autopilot, self._height)
        if not self._authority.may_arm:
            self._say("arming", f"it has work to do: arm it in {self.autopilot.guided_mode}")
            return None
        return commands.ARM if self._authority.is_ours else commands.guided_mode(self.autopilot)

    def _in_the_air(self, goal: Goal) -> Command | None:
        """It climbs before it sets off, since the altitudes are what keeps copters apart."""
        if not self._is_level:
            if self._authority.has_sent_takeoff and not self._authority.has_sent_land:
                return None
            self._climbs_at = self._climbs_at or self.status.position
        elif self._authority.has_sent_land or (goal.lands and self._is_over(goal)):
            return commands.land(self.autopilot)
        place = self._setup.projection.to_lat_lon(goal.place if self._is_level else self._climbs_at or goal.place)
        steps = (
            commands.reposition(self.autopilot, place, self._height, self._setup.speed, self._needs_mode_flag),
            commands.change_speed(self._setup.speed),  # ArduCopter ignores the first one's speed, and may reset it
        )
        return next((step for step in steps if step not in self._accepted), None)

    @property
    def _height(self) -> float:
        return self._setup.altitude + self.status.ground_level * self.autopilot.heights_above_sea

    def _say(self, topic: str, warning: str | None) -> None:
        """Each warning is logged once, until its topic changes."""
        if warning and warning != self._said.get(topic):
            self._log_line(LogLine("warning", warning))
        self._said[topic] = warning
