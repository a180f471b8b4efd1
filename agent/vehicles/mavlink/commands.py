"""MAVLink commands, and their repetition until they are answered."""

import math
from typing import NamedTuple

from covey.agent.vehicles.mavlink.autopilots import Autopilot
from covey.agent.vehicles.mavlink.wire import DEGREE, Message, mav

RETRY_AFTER = 0.5  # seconds without an answer
REPEAT_AFTER = 4.0  # seconds after an answer that has changed nothing
FRESH_HEARTBEAT = 0.25  # seconds


class Command(NamedTuple):
    id: int
    parameters: tuple[float, ...]  # those left out are 0
    frame: int | None = None  # of a place, which needs COMMAND_INT: a float holds a longitude only to a metre or two
    takes_mode: bool = False  # it would take the copter back from a pilot
    component: int | None = None  # if not the autopilot

    def message(self, system: int, autopilot: int, repeats: int = 0) -> Message:
        target, parameters = (system, self.component or autopilot), (*self.parameters, *[0] * 7)[:7]
        if self.frame is None:
            return mav.MAVLink_command_long_message(*target, self.id, min(repeats, 255), *parameters)
        return mav.MAVLink_command_int_message(*target, self.frame, self.id, 0, 0, *parameters)


ARM = Command(mav.MAV_CMD_COMPONENT_ARM_DISARM, (1,), takes_mode=True)


def stream(message_id: int, hertz: float) -> Command:
    return Command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, (message_id, 1e6 / hertz))


def guided_mode(autopilot: Autopilot) -> Command:
    parameters = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *autopilot.guided_parameters
    return Command(mav.MAV_CMD_DO_SET_MODE, parameters, takes_mode=True)


def take_off(autopilot: Autopilot, height: float) -> Command:
    here = autopilot.unchanged
    return Command(mav.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, here, here, here, height), takes_mode=True)


def land(autopilot: Autopilot) -> Command:
    return Command(mav.MAV_CMD_NAV_LAND, (0, 0, 0, *[autopilot.unchanged] * 4), takes_mode=True)


def reposition(
    autopilot: Autopilot, place: tuple[float, float], height: float, speed: float, takes_mode: bool
) -> Command:
    frame = mav.MAV_FRAME_GLOBAL if autopilot.heights_above_sea else mav.MAV_FRAME_GLOBAL_RELATIVE_ALT
    flags = mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE * takes_mode
    parameters = speed, flags, 0, math.nan, round(place[0] * DEGREE), round(place[1] * DEGREE), height
    return Command(mav.MAV_CMD_DO_REPOSITION, parameters, frame, takes_mode)


def change_speed(speed: float) -> Command:
    return Command(mav.MAV_CMD_DO_CHANGE_SPEED, (mav.SPEED_TYPE_GROUNDSPEED, speed, -1))


def photograph(number: int, camera: int | None) -> Command:
    """A MAVLink camera is told the photograph's number, so that it takes only one however often it is asked."""
    if camera:
        return Command(mav.MAV_CMD_IMAGE_START_CAPTURE, (0, 0, 1, number), component=camera)
    return Command(mav.MAV_CMD_DO_DIGICAM_CONTROL, (0, 0, 0, 0, 1, number))


class Repeater:
    """Sends one command at a time, since an acknowledgement names only the kind of command that it answers."""

    def __init__(self) -> None:
        self.command: Command | None = None
        self.repeats = 0
        self._next_at = -math.inf

    def is_due(self, command: Command | None, heartbeat_at: float, now: float) -> bool:
        """Whether to send it now. One that takes the mode waits for a heartbeat, to be sure that the mode is ours."""
        if command != self.command:
            self.command, self.repeats, self._next_at = command, -1, -math.inf
        if not command or now < self._next_at or (command.takes_mode and now - heartbeat_at > FRESH_HEARTBEAT):
            return False
        self.repeats, self._next_at = self.repeats + 1, now + RETRY_AFTER
        return True

    def answered_by(self, ack: Message, now: float) -> Command | None:
        if not self.command or self.repeats < 0 or ack.command != self.command.id:
            return None
        self._next_at = now + REPEAT_AFTER
        return self.command
