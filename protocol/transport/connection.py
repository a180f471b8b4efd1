"""One attempt to reach a peer: a socket, and what libzmq's monitor tells of it."""

import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto

import zmq

from covey.protocol.transport.addresses import Address, retransmit_eagerly
from covey.protocol.transport.context import AsyncSocket, Socket


class State(Enum):
    CONNECTING = auto()  # libzmq keeps trying by itself
    HANDSHAKING = auto()
    OPEN = auto()
    CUT = auto()  # libzmq reconnects at once, unless the peer broke the rules, as with a huge frame
    REFUSED = auto()


STATES = {
    zmq.EVENT_CONNECT_RETRIED: State.CONNECTING,
    zmq.EVENT_CONNECTED: State.HANDSHAKING,
    zmq.EVENT_HANDSHAKE_SUCCEEDED: State.OPEN,
    zmq.EVENT_DISCONNECTED: State.CUT,
}
HUNG_UP = "the handshake fails, as it does with a wrong key or with keys on one side only. Check --keys on both"
REFUSALS = {
    zmq.EVENT_HANDSHAKE_FAILED_AUTH: "it refuses our key. Give it our public key, and the same scenario",
    # Which of these two comes depends on who hangs up first.
    zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL: HUNG_UP,
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL: HUNG_UP,
}


class Connection:
    def __init__(
        self,
        client: Socket,
        endpoint: Address,
        receive: Callable[["Connection", bytes], None],
        changed: Callable[["Connection"], None],
    ) -> None:
        self.endpoint = endpoint
        self.state = State.CONNECTING
        self.since = time.monotonic()
        self.refusal = ""
        self._receive, self._changed = receive, changed
        self._monitor = AsyncSocket(client.get_monitor_socket(sum(STATES) + sum(REFUSALS)), self._note)
        client.ipv6 = ":" in endpoint.host
        if not endpoint.is_loopback:
            client.connect_timeout = 1_200  # left to itself, TCP waits up to two minutes between attempts
        client.connect(f"tcp://{endpoint}")
        self.port = AsyncSocket(client, self._deliver)

    def close(self, linger_ms: int = 0) -> None:
        if not self.port.socket.closed:
            # In this order: libzmq's thread would block on an event that nobody is left to read.
            self.port.socket.disable_monitor()
            self._monitor.close()
            self.port.close(linger_ms)

    def _deliver(self, parts: list[zmq.Frame]) -> None:
        self._receive(self, parts[0].bytes if len(parts) == 1 else b"")

    def _note(self, parts: list[zmq.Frame]) -> None:
        event, detail = struct.unpack("=HI", parts[0].bytes)
        self.state, self.since = STATES.get(event, State.REFUSED), time.monotonic()
        if self.state is State.HANDSHAKING:
            with suppress(OSError), socket.fromfd(detail, socket.AF_INET, socket.SOCK_STREAM) as tcp:
                retransmit_eagerly(tcp)
        elif self.state is State.REFUSED:
            self.refusal = REFUSALS[event]
        self._changed(self)
