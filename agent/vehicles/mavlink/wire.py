"""MAVLink messages as bytes, and the places that they name."""

from typing import Any, Protocol

from pymavlink.dialects.v20 import common as mav

from covey.planning.travel import Point

__all__ = ["Codec", "Message", "Projection", "command_name", "mav"]

Message = Any  # one of pymavlink's classes, which are generated

DEGREE = 10_000_000  # latitudes and longitudes travel as integers


def command_name(number: int) -> str:
    known = mav.enums["MAV_CMD"].get(number)
    return str(known.name).removeprefix("MAV_CMD_") if known else str(number)


class Projection(Protocol):
    """Between the scenario's plane, in metres east and north, and the Earth."""

    def to_plane(self, lat: float, lon: float) -> Point: ...

    def to_lat_lon(self, point: Point) -> tuple[float, float]: ...


class Codec:
    """Reads MAVLink 1 and 2, and writes 2."""

    def __init__(self, system: int, component: int) -> None:
        self._mavlink = mav.MAVLink(None, system, component)
        self._mavlink.robust_parsing = True

    def decode(self, data: bytes) -> list[Message]:
        """Noise is passed over, and a message that is cut short waits for its rest."""
        return [message for message in self._mavlink.parse_buffer(data) or () if message.get_msgId() >= 0]

    def encode(self, message: Message) -> bytes:
        data = bytes(message.pack(self._mavlink))
        self._mavlink.seq = (self._mavlink.seq + 1) % 256
        return data
