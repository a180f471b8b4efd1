"""Bytes to and from an autopilot, over UDP, TCP or a serial port. A link that breaks is opened again.

pymavlink's own connections print, sleep and spin when a link is lost, and take an unknown name for a file or a program.
"""

import re
import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from covey.planning.errors import InputError

FORMS = "udpin:HOST:PORT to listen, udpout:HOST:PORT or tcp:HOST:PORT to dial, or serial:DEVICE:BAUD"
DEFAULT_BAUD = 57_600  # of telemetry radios
PEER_TIMEOUT = 10.0  # seconds for which a UDP sender is answered
REOPEN_EVERY = 1.0
LARGEST_READ = 65_536

# MAVProxy's spellings and MAVSDK's, which has two slashes.
_NETWORK = re.compile(r"(udp|udpin|udpout|tcp|tcpout):(?://)?\[?([^\[\]/]+)\]?:(\d{1,5})")
_SERIAL = re.compile(r"(?:serial:(?://)?|(?=/dev/|COM\d))(.+?)(?:[:,](\d{1,8}))?")


class Link(Protocol):
    def read(self, timeout: float) -> bytes:
        """Empty if nothing came in time."""

    def write(self, data: bytes) -> None:
        """What cannot be sent is lost."""

    def close(self) -> None: ...


def open_link(url: str) -> Link:
    try:
        if (network := _NETWORK.fullmatch(url)) and 0 < int(network[3]) < 65_536:
            scheme, address = network[1], (network[2], int(network[3]))
            if scheme.startswith("udp"):
                return UdpLink(address, listens=scheme != "udpout")
            return StreamLink(lambda: _TcpStream(address))
        if port := _SERIAL.fullmatch(url):
            return StreamLink(lambda: _SerialStream(port[1], int(port[2] or DEFAULT_BAUD)))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"--mavlink {url}: cannot open it: {reason}. Check the address and the autopilot.") from None
    raise InputError(f"--mavlink {url}: not a link. Write {FORMS}.")


class UdpLink:
    """One that listens answers all who have sent to it lately."""

    def __init__(self, address: tuple[str, int], listens: bool) -> None:
        found = socket.getaddrinfo(*address, type=socket.SOCK_DGRAM)
        family, *_, resolved = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._listens = listens
        self._heard_at: dict[Any, float] = {}
        try:
            (self._socket.bind if listens else self._socket.connect)(resolved)
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)

    def read(self, timeout: float) -> bytes:
        data = b""
        select.select([self._socket], [], [], timeout)
        with suppress(OSError):  # no more to read, or nobody listens there yet
            while len(data) < LARGEST_READ:
                datagram, sender = self._socket.recvfrom(LARGEST_READ)
                self._heard_at[sender] = time.monotonic()
                data += datagram
        return data

    def write(self, data: bytes) -> None:
        self._heard_at = {peer: at for peer, at in self._heard_at.items() if time.monotonic() - at < PEER_TIMEOUT}
        with suppress(OSError):
            if not self._listens:
                self._socket.send(data)
                return
            for peer in self._heard_at:
                self._socket.sendto(data, peer)

    def close(self) -> None:
        self._socket.close()


class StreamLink:
    """A stream whose methods raise OSError once it is broken."""

    def __init__(self, open_stream: Callable[[], Link]) -> None:
        self._open_stream = open_stream
        self._stream: Link | None = open_stream()
        self._reopen_at = 0.0

    def read(self, timeout: float) -> bytes:
        try:
            if not self._stream and time.monotonic() >= self._reopen_at:
                self._stream = self._open_stream()
            if self._stream:
                return self._stream.read(timeout)
        except OSError:
            self.close()
        time.sleep(timeout)
        return b""

    def write(self, data: bytes) -> None:
        try:
            if self._stream:
                self._stream.write(data)
        except OSError:
            self.close()

    def close(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream, self._reopen_at = None, time.monotonic() + REOPEN_EVERY


class _TcpStream:
    def __init__(self, address: tuple[str, int]) -> None:
        self._socket = socket.create_connection(address, timeout=REOPEN_EVERY)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, timeout: float) -> bytes:
        if not select.select([self._socket], [], [], timeout)[0]:
            return b""
        if data := self._socket.recv(LARGEST_READ):
            return data
        raise ConnectionResetError

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class _SerialStream:
    def __init__(self, device: str, baud: int) -> None:
        try:
            from serial import Serial  # type: ignore[import-untyped]
        except ImportError:
            raise InputError("A serial port needs pyserial. Install it with: pip install 'covey[mavlink]'") from None
        self._port = Serial(device, baud, write_timeout=REOPEN_EVERY)

    def read(self, timeout: float) -> bytes:
        if self._port.timeout != timeout:
            self._port.timeout = timeout
        return bytes(self._port.read(self._port.in_waiting or 1))

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def close(self) -> None:
        self._port.close()
