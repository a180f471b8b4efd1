"""The channel to the coordinator, for agents and for `covey inject` and `covey status`.

A message is one frame: the channel's version, a kind, and a body.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import zmq

from covey.protocol.transport.addresses import Address
from covey.protocol.transport.context import FLUSH_MS, AsyncSocket, SocketContext
from covey.protocol.transport.keys import COORDINATOR
from covey.protocol.transport.link import Link

VERSION = 1
PING_AFTER = 1.5  # seconds of silence
MISSED_AFTER = 3.0


class Kind(IntEnum):
    PING = 0  # answered in kind, whatever its version
    AGENT = 1  # a report, or an order
    CLIENT = 2  # a question, or its answer


def _frame(kind: Kind, body: bytes = b"") -> bytes:
    return bytes((VERSION, kind)) + body


class ControlClient:
    """The calling end. It carries on whether or not a coordinator is there, and finds a restarted one."""

    def __init__(self, context: SocketContext, address: Address, kind: Kind, receive: Callable[[bytes], None]) -> None:
        self._context, self._kind, self._receive = context, kind, receive
        self.link = Link(context, zmq.DEALER, "the coordinator", COORDINATOR, self._heard, hello=_frame(Kind.PING))
        self.link.point_at(address)

    def send(self, body: bytes) -> None:
        self.link.send(_frame(self._kind, body))

    def tend(self, now: float) -> None:
        quiet = now - self.link.heard_at
        if quiet > PING_AFTER:
            self.link.send(_frame(Kind.PING))
        self.link.tend(now, missed=quiet > MISSED_AFTER)

    def close(self) -> None:
        self.link.close()

    def _heard(self, frame: bytes) -> None:
        if frame[:2] == _frame(self._kind):
            self._receive(frame[2:])
        elif frame and frame[0] != VERSION:
            self._context.warn_once(
                f"the coordinator speaks control version {frame[0]}, and we speak {VERSION}: install the same covey"
            )


class Client(NamedTuple):
    route: bytes
    holder: str | None  # whose key it proved to have; None without keys


Handler = Callable[[Client, bytes], None]


class ControlServer:
    """The coordinator's end. Whatever is not a message of this version goes to the agents' handler as an empty body."""

    def __init__(self, context: SocketContext, bind: Address) -> None:
        self.from_agent: Handler = lambda _caller, _body: None
        self.from_client: Handler = lambda _caller, _body: None
        self._context = context
        router, self.address = context.server(zmq.ROUTER, bind)
        self._port = AsyncSocket(router, self._heard)

    def send(self, route: bytes, kind: Kind, body: bytes = b"") -> None:
        """Dropped if that caller has gone, or its queue is full."""
        self._port.send(route, _frame(kind, body))

    def close(self) -> None:
        self._port.close(FLUSH_MS)

    def _heard(self, parts: list[zmq.Frame]) -> None:
        frame = parts[1].bytes if len(parts) == 2 else b""
        caller = Client(parts[0].bytes, str(parts[1]["User-Id"]) if self._context.keys else None)
        if len(frame) == 2 and frame[1] == Kind.PING:
            self.send(caller.route, Kind.PING)
            if frame[0] != VERSION:
                self._context.warn_once(f"a caller speaks control version {frame[0]}, and we speak {VERSION}")
        elif frame[:2] == _frame(Kind.CLIENT):
            self.from_client(caller, frame[2:])
        else:
            self.from_agent(caller, frame[2:] if frame[:2] == _frame(Kind.AGENT) else b"")
