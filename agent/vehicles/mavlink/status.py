"""What one copter has last said of itself."""

import math

from covey.agent.vehicles.mavlink.autopilots import Autopilot
from covey.agent.vehicles.mavlink.wire import DEGREE, Message, Projection, mav
from covey.planning.travel import Point

RESERVE = 20  # per cent of the battery that is never planned with
LEAST_DRAIN = 3  # per cent that must be seen to go before the rate is believed
LONGEST_RECKONING = 2.0  # seconds for which the last velocity is believed

VITAL_SENSORS = {
    "gyro": mav.MAV_SYS_STATUS_SENSOR_3D_GYRO,
    "accelerometer": mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL,
    "compass": mav.MAV_SYS_STATUS_SENSOR_3D_MAG,
    "barometer": mav.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE,
    "GPS": mav.MAV_SYS_STATUS_SENSOR_GPS,
}


class BatteryGauge:
    """Turns a falling percentage into time, at the rate at which it has fallen in the air."""

    def __init__(self) -> None:
        self._percent = -1  # unknown
        self._fell_at: float | None = None  # the last step down, in this flight
        self._drained, self._drained_in = 0, 0.0

    def note(self, percent: int, is_flying: bool, now: float) -> None:
        if not is_flying:
            self._percent, self._fell_at = percent, None
        elif 0 <= percent < self._percent or self._percent < 0:  # a rise in the air is a voltage that recovers
            if self._fell_at is not None and self._percent >= 0:
                self._drained += self._percent - percent
                self._drained_in += now - self._fell_at
            self._percent, self._fell_at = percent, now

    @property
    def time_left(self) -> float:
        if 0 <= self._percent <= RESERVE:
            return 0.0
        if self._percent < 0 or self._drained < LEAST_DRAIN:
            return math.inf
        return (self._percent - RESERVE) * self._drained_in / self._drained


class CopterStatus:
    def __init__(self, autopilot: Autopilot, projection: Projection) -> None:
        self._autopilot, self._projection = autopilot, projection
        self.heartbeat_at = self.position_at = self.health_at = -math.inf
        self.mode = ""
        self.is_armed = self.is_in_failsafe = False
        self.position: Point = (0.0, 0.0)
        self.velocity: Point = (0.0, 0.0)
        self.height = 0.0  # above where it took off
        self.ground_level = 0.0  # of that place, above the sea
        self.unhealthy: tuple[str, ...] = ()
        self.battery = BatteryGauge()
        self._is_standing_by = True
        self._is_landed: bool | None = None  # old autopilots do not say

    @property
    def is_flying(self) -> bool:
        return self.is_armed and not (self._is_standing_by if self._is_landed is None else self._is_landed)

    def reckoned(self, now: float) -> Point:
        """Where it is by now."""
        age = min(now - self.position_at, LONGEST_RECKONING) if self.is_flying else 0.0
        return self.position[0] + age * self.velocity[0], self.position[1] + age * self.velocity[1]

    def note(self, message: Message, now: float) -> None:
        match message.get_type():
            case "HEARTBEAT":
                self.heartbeat_at, self.mode = now, self._autopilot.mode_name(message.custom_mode)
                self.is_armed = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
                self.is_in_failsafe = message.system_status in (mav.MAV_STATE_CRITICAL, mav.MAV_STATE_EMERGENCY)
                self._is_standing_by = message.system_status == mav.MAV_STATE_STANDBY
            case "GLOBAL_POSITION_INT" if message.lat or message.lon:  # 0, 0 comes before the first fix
                self._note_position(message, now)
            case "EXTENDED_SYS_STATE" if message.landed_state != mav.MAV_LANDED_STATE_UNDEFINED:
                self._is_landed = message.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
            case "SYS_STATUS":
                failing = message.onboard_control_sensors_enabled & ~message.onboard_control_sensors_health
                self.unhealthy = tuple(name for name, bit in VITAL_SENSORS.items() if failing & bit)
                self.battery.note(message.battery_remaining, self.is_flying, now)
                self.health_at = now

    def _note_position(self, message: Message, now: float) -> None:
        if not self.is_flying or self.position_at == -math.inf:
            self.ground_level = round((message.alt - message.relative_alt) / 1000, 1)
        self.position = self._projection.to_plane(message.lat / DEGREE, message.lon / DEGREE)
        self.velocity = message.vy / 100, message.vx / 100
        self.height, self.position_at = message.relative_alt / 1000, now
