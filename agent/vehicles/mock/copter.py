"""The mock's autopilots. They do no I/O and read no clock.

Their mode numbers are written out apart from the adapter's, so that a slip in one shows against the other.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

from covey.agent.vehicles.mavlink.wire import DEGREE, Message, Projection, command_name, mav
from covey.agent.vehicles.mock.airframe import Airframe
from covey.planning.travel import Point

ACCEPTED, DENIED, FAILED = mav.MAV_RESULT_ACCEPTED, mav.MAV_RESULT_DENIED, mav.MAV_RESULT_FAILED
GROUND_LEVEL = 488.0  # metres above the sea, so that a height in the wrong frame shows
FIRST_FIX = 2.0  # seconds after the start; until then its position is 0, 0
DISARM_WHEN_IDLE = 10.0  # seconds on the ground
FAILSAFE_BATTERY = 10  # per cent, at which it lands
SIMULATED = mav.MAV_MODE_FLAG_HIL_ENABLED  # tells the adapter that its clock may run fast
SENSORS = 0b101111  # gyro, accelerometer, compass, barometer and GPS


class MockCopter(ABC):
    AUTOPILOT: ClassVar[int]
    MODES: ClassVar[dict[str, int]]  # the pilot's mode first
    GUIDED: ClassVar[str]
    LAND: ClassVar[str]

    def __init__(
        self, system: int, projection: Projection, position: Point, endurance: float, say: Callable[[str], None]
    ) -> None:
        """`endurance` is the seconds in which flight empties its battery."""
        self.system, self._projection, self._endurance, self._say = system, projection, endurance, say
        self.airframe = Airframe(position, position)
        self.mode = next(iter(self.MODES))
        self.is_armed = self.is_in_failsafe = False
        self.time = self.time_in_air = self._idle_since = 0.0
        self.photographs: list[Point] = []
        self._intervals = {mav.MAVLINK_MSG_ID_HEARTBEAT: 1.0}  # the rest must be asked for
        self._sent_at: dict[int, float] = {}

    @property
    def battery(self) -> int:
        return max(math.ceil(100 - 100 * self.time_in_air / self._endurance), 0)

    def set_mode(self, mode: str) -> None:
        if mode != self.mode:
            self._say(f"mode {mode}")
            self.mode, self.airframe.target = mode, self.airframe.position
            self.airframe.target_height = 0.0 if mode == self.LAND else self.airframe.height

    def take_over(self) -> None:
        """As a pilot would, who then hovers."""
        self._say("the pilot takes over")
        self.set_mode(next(iter(self.MODES)))

    def set_armed(self, is_armed: bool) -> None:
        self._say("armed" if is_armed else "disarmed")
        self.is_armed, self._idle_since = is_armed, self.time

    def step(self, seconds: float) -> None:
        self.time += seconds
        self.airframe.step(seconds)
        if self.airframe.height:
            self.time_in_air, self._idle_since = self.time_in_air + seconds, self.time
            if self.battery <= FAILSAFE_BATTERY and not self.is_in_failsafe:
                self._say("battery failsafe")
                self.is_in_failsafe = True
                self.set_mode(self.LAND)
        elif self.is_armed and self.time - self._idle_since > (1.0 if self.mode == self.LAND else DISARM_WHEN_IDLE):
            self.set_armed(False)

    def telemetry(self) -> Iterator[Message]:
        """The messages that are due."""
        for kind, interval in self._intervals.items():
            if self.time - self._sent_at.get(kind, -math.inf) >= interval:
                self._sent_at[kind] = self.time
                yield self._STREAMS[kind](self)

    def answer(self, message: Message) -> Message | None:
        if message.get_type() not in ("COMMAND_LONG", "COMMAND_INT") or message.target_system not in (0, self.system):
            return None
        rest = ("x", "y", "z") if message.get_type() == "COMMAND_INT" else ("param5", "param6", "param7")
        parameters = [getattr(message, name) for name in ("param1", "param2", "param3", "param4", *rest)]
        if message.command != mav.MAV_CMD_SET_MESSAGE_INTERVAL:
            self._say(f"command {command_name(message.command)}")
        result = self._obey(message.command, parameters, getattr(message, "frame", None))
        sender = message.get_srcSystem(), message.get_srcComponent()
        return mav.MAVLink_command_ack_message(message.command, result, 0, 0, *sender)

    def _obey(self, command: int, parameters: Sequence[float], frame: int | None) -> int:
        result: int = ACCEPTED
        match command:
            case mav.MAV_CMD_SET_MESSAGE_INTERVAL if parameters[0] in self._STREAMS and parameters[1] > 0:
                self._intervals[int(parameters[0])] = parameters[1] / 1e6
            case mav.MAV_CMD_DO_SET_MODE if mode := self._mode_in(parameters):
                self.set_mode(mode)
            case mav.MAV_CMD_COMPONENT_ARM_DISARM:
                result = self._arm(parameters[0] == 1)
            case mav.MAV_CMD_NAV_TAKEOFF:
                result = self._take_off(parameters[6])
            case mav.MAV_CMD_DO_REPOSITION if frame is not None and abs(parameters[4]) <= 90 * DEGREE:
                place = self._projection.to_plane(parameters[4] / DEGREE, parameters[5] / DEGREE)
                result = self._reposition(place, parameters, frame)
            case mav.MAV_CMD_DO_CHANGE_SPEED if parameters[1] > 0:
                self.airframe.speed = parameters[1]
            case mav.MAV_CMD_NAV_LAND:
                self.set_mode(self.LAND)
            case mav.MAV_CMD_DO_DIGICAM_CONTROL if parameters[4] == 1:
                self.photographs.append(self.airframe.position)
                self._say("photograph at {:.6f}, {:.6f}".format(*self._projection.to_lat_lon(self.airframe.position)))
            case _:
                result = mav.MAV_RESULT_UNSUPPORTED
        return result

    def _arm(self, arms: bool) -> int:
        if arms != self.is_armed:
            if self.airframe.height or self.time < FIRST_FIX or self.mode == self.LAND or self.is_in_failsafe:
                return int(FAILED)
            self.set_armed(arms)
        return int(ACCEPTED)

    def _head_for(self, place: Point, height: float) -> int:
        if self.airframe.height and math.isfinite(height):
            self.airframe.target, self.airframe.target_height = place, max(height, 0.0)
        return int(ACCEPTED)

    def _mode_in(self, parameters: Sequence[float]) -> str | None:
        return next((name for name, number in self.MODES.items() if number == self._mode_number(parameters)), None)

    @abstractmethod
    def _mode_number(self, parameters: Sequence[float]) -> float: ...

    @abstractmethod
    def _take_off(self, height: float) -> int: ...

    @abstractmethod
    def _reposition(self, place: Point, parameters: Sequence[float], frame: int) -> int: ...

    def _heartbeat(self) -> Message:
        flags = SIMULATED | mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_SAFETY_ARMED * self.is_armed
        usual = mav.MAV_STATE_ACTIVE if self.airframe.height else mav.MAV_STATE_STANDBY
        state = mav.MAV_STATE_CRITICAL if self.is_in_failsafe else usual
        return mav.MAVLink_heartbeat_message(
            mav.MAV_TYPE_QUADROTOR, self.AUTOPILOT, flags, self.MODES[self.mode], state, 3
        )

    def _position(self) -> Message:
        airframe = self.airframe
        place = self._projection.to_lat_lon(airframe.position) if self.time >= FIRST_FIX else (0, 0)
        heights = (round(1000 * height) for height in (GROUND_LEVEL + airframe.height, airframe.height))
        east, north = (round(100 * min(max(part, -327), 327)) for part in airframe.velocity)
        return mav.MAVLink_global_position_int_message(
            round(1000 * self.time) % 2**32, *(round(DEGREE * angle) for angle in place), *heights, north, east, 0, 0
        )

    def _health(self) -> Message:
        return mav.MAVLink_sys_status_message(SENSORS, SENSORS, SENSORS, 0, 15_000, -1, self.battery, *[0] * 6)

    def _landed_state(self) -> Message:
        state = mav.MAV_LANDED_STATE_IN_AIR if self.airframe.height else mav.MAV_LANDED_STATE_ON_GROUND
        return mav.MAVLink_extended_sys_state_message(mav.MAV_VTOL_STATE_UNDEFINED, state)

    _STREAMS: ClassVar[dict[int, Callable[["MockCopter"], Message]]] = {
        mav.MAVLINK_MSG_ID_HEARTBEAT: _heartbeat,
        mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: _position,
        mav.MAVLINK_MSG_ID_SYS_STATUS: _health,
        mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: _landed_state,
    }


class MockArduCopter(MockCopter):
    """It takes off in GUIDED, to a height above home. DO_REPOSITION needs GUIDED or the flag, and sets no speed."""

    AUTOPILOT = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    MODES: ClassVar = {"LOITER": 5, "STABILIZE": 0, "GUIDED": 4, "LAND": 9}
    GUIDED, LAND = "GUIDED", "LAND"

    def _mode_number(self, parameters: Sequence[float]) -> float:
        return parameters[1]

    def _take_off(self, height: float) -> int:
        if self.mode != self.GUIDED or not self.is_armed or self.airframe.height or not height > 0:
            return int(FAILED)
        self._say(f"takes off to {height:g} m")
        self.airframe.target_height, self.airframe.speed = height, Airframe.speed
        return int(ACCEPTED)

    def _reposition(self, place: Point, parameters: Sequence[float], frame: int) -> int:
        if self.mode != self.GUIDED and parameters[1] != mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE:
            return int(DENIED)
        self.set_mode(self.GUIDED)
        is_above_sea = frame in (mav.MAV_FRAME_GLOBAL, mav.MAV_FRAME_GLOBAL_INT)
        return self._head_for(place, parameters[6] - GROUND_LEVEL * is_above_sea)


class MockPx4(MockCopter):
    """Its heights are above the sea, whatever the frame. It takes off in a mode of its own, and then holds.

    Like some of PX4's releases, it knows DO_REPOSITION only with the flag that changes the mode.
    """

    AUTOPILOT = mav.MAV_AUTOPILOT_PX4
    MODES: ClassVar = {"Position": 0x00030000, "Takeoff": 0x02040000, "Hold": 0x03040000, "Land": 0x06040000}
    GUIDED, LAND = "Hold", "Land"

    def step(self, seconds: float) -> None:
        super().step(seconds)
        if self.mode == "Takeoff" and self.airframe.height >= self.airframe.target_height:
            self.set_mode(self.GUIDED)

    def _mode_number(self, parameters: Sequence[float]) -> float:
        return parameters[1] * 2**16 + parameters[2] * 2**24

    def _take_off(self, height: float) -> int:
        if self.is_armed:
            self.set_mode("Takeoff")
            self.airframe.target_height = height - GROUND_LEVEL if height > GROUND_LEVEL else 2.5
        return int(ACCEPTED if self.is_armed else DENIED)

    def _reposition(self, place: Point, parameters: Sequence[float], frame: int) -> int:
        if parameters[1] != mav.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE:
            return int(mav.MAV_RESULT_UNSUPPORTED)
        self.set_mode(self.GUIDED)
        self.airframe.speed = parameters[0] if parameters[0] > 0 else Airframe.speed
        return self._head_for(place, parameters[6] - GROUND_LEVEL)
