"""Where ArduCopter and PX4 differ."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from covey.agent.vehicles.mavlink.wire import Message, mav

COPTER_TYPES = {
    mav.MAV_TYPE_QUADROTOR,
    mav.MAV_TYPE_COAXIAL,
    mav.MAV_TYPE_HELICOPTER,
    mav.MAV_TYPE_HEXAROTOR,
    mav.MAV_TYPE_OCTOROTOR,
    mav.MAV_TYPE_TRICOPTER,
    mav.MAV_TYPE_DODECAROTOR,
    mav.MAV_TYPE_DECAROTOR,
}
EQUIPMENT_TYPES = {mav.MAV_TYPE_GCS, mav.MAV_TYPE_GIMBAL, mav.MAV_TYPE_CAMERA, mav.MAV_TYPE_ONBOARD_CONTROLLER}


@dataclass(frozen=True)
class Autopilot:
    name: str
    modes: Mapping[str, int]  # by name, as a heartbeat's custom_mode gives them
    guided_mode: str  # in which it obeys DO_REPOSITION
    takeoff_mode: str
    land_mode: str
    guided_parameters: tuple[int, ...]  # that select the guided mode, after DO_SET_MODE's first
    unchanged: float  # the heading, latitude or longitude that means "as it is"
    heights_above_sea: bool  # in commands, whatever their frame says
    failsafe_holds: bool  # a failsafe may begin in the guided mode, so that only the heartbeat's status shows it

    def mode_name(self, custom_mode: int) -> str:
        return next((name for name, number in self.modes.items() if number == custom_mode), f"mode {custom_mode}")


def _px4_mode(main: int, sub: int = 0) -> int:
    return main << 16 | sub << 24


ARDUCOPTER = Autopilot(
    "ArduCopter",
    {"STABILIZE": 0, "ALT_HOLD": 2, "AUTO": 3, "GUIDED": 4, "LOITER": 5, "RTL": 6, "LAND": 9, "POSHOLD": 16}
    | {"BRAKE": 17, "SMART_RTL": 21},
    guided_mode="GUIDED",
    takeoff_mode="GUIDED",
    land_mode="LAND",
    guided_parameters=(4,),
    unchanged=0.0,
    heights_above_sea=False,
    failsafe_holds=False,
)
PX4 = Autopilot(
    "PX4",
    {"Manual": _px4_mode(1), "Altitude": _px4_mode(2), "Position": _px4_mode(3), "Offboard": _px4_mode(6)}
    | {name: _px4_mode(4, sub) for sub, name in enumerate(("Takeoff", "Hold", "Mission", "Return", "Land"), 2)},
    guided_mode="Hold",
    takeoff_mode="Takeoff",
    land_mode="Land",
    guided_parameters=(4, 3),
    unchanged=math.nan,
    heights_above_sea=True,
    failsafe_holds=True,
)
AUTOPILOTS = {mav.MAV_AUTOPILOT_ARDUPILOTMEGA: ARDUCOPTER, mav.MAV_AUTOPILOT_PX4: PX4}


def is_from_autopilot(message: Message) -> bool:
    """Whether it is a vehicle's heartbeat. Ground stations, radios, gimbals and cameras send heartbeats too."""
    is_heartbeat = message.get_type() == "HEARTBEAT"
    return is_heartbeat and message.autopilot != mav.MAV_AUTOPILOT_INVALID and message.type not in EQUIPMENT_TYPES
