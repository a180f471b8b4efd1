"""A connection to one peer that mends itself.

A quiet connection may be dead, or only unlucky, and under heavy loss a new handshake takes seconds. So a new connection
is made beside the old one, and the first to deliver a frame stays.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import zmq

from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address, resolve
from covey.protocol.transport.connection import Connection, State
from covey.protocol.transport.context import FLUSH_MS, SocketContext

TEND_EVERY = 0.5
QUIET = 1.5  # seconds without a frame, or without progress in a handshake, before another attempt
QUIET_ON_LOOPBACK = 10.0  # there the peer is only busy, and more connections would make it busier
COMPLAIN_AFTER = 5.0
MAX_CONNECTIONS = 4  # per numeric address
MAX_LOOKUPS = 12  # at once: a resolver that was cut off takes ten seconds to give up


class Link:
    """`kind` is SUB or DEALER. A message that could not be read whole reaches `receive` as an empty frame.

    The peer is given `hello` on each connection: as a message or, by a subscriber, as a topic.
    """

    def __init__(
        self,
        context: SocketContext,
        kind: int,
        name: str,
        holder: str,
        receive: Callable[[bytes], None],
        hello: bytes = b"",
    ) -> None:
        self.address: Address | None = None
        self.heard_at = time.monotonic()
        self.refusal = ""
        self.complains = True  # of a long silence, in the log
        self._context, self._kind, self._name, self._holder = context, kind, name, holder
        self._receive, self._hello = receive, hello
        self._loop = asyncio.get_running_loop()
        self._endpoints: list[Address] = []
        self._connections: list[Connection] = []  # oldest first
        self._lookups = 0
        self._redial_at = 0.0
        self._complaint = ""
        self._is_closed = False

    def point_at(self, address: Address | None) -> None:
        """Dial `address` from now on, or nobody. Word of an address may still come while the process is ending."""
        if address != self.address and not self._is_closed:
            self._hang_up()
            self.address, self.heard_at = address, time.monotonic()
            self._endpoints = [address] if address and address.ip else []
            self._redial(self.heard_at)

    def send(self, frame: bytes) -> None:
        """Dropped if no connection is open, or its queue is full."""
        for connection in reversed(self._connections):
            if connection.state is State.OPEN:
                connection.port.send(frame)
                return

    def tend(self, now: float, *, missed: bool) -> None:
        """Call every TEND_EVERY. `missed`: the peer should have been heard by now."""
        for connection in [
            connection
            for connection in self._connections
            if connection.state is State.CUT and now - connection.since > TEND_EVERY / 2
        ]:
            self._drop(connection)
            self._receive(b"")
        if self.address and (missed or not self._connections) and now >= self._redial_at:
            self._redial(now)
            if self.complains and now - self.heard_at > COMPLAIN_AFTER:
                self._complain()

    def close(self) -> None:
        self._is_closed = True
        self._hang_up()

    def _hang_up(self) -> None:
        self.address = None
        while self._connections:
            connection = self._connections.pop()
            connection.close(FLUSH_MS if self._kind == zmq.DEALER and connection.state is State.OPEN else 0)

    @property
    def diagnosis(self) -> str:
        """The likeliest reason why nothing is heard."""
        if self.refusal:
            reason = self.refusal
        elif not self._endpoints:
            reason = "that name does not resolve"
        elif all(connection.state is State.CONNECTING for connection in self._connections):
            reason = "it is not running, or cannot be reached"
        else:
            reason = "the connection is silent"
        return f"no answer from {self._name} at {self.address}: {reason}"

    def _complain(self) -> None:
        # A changing guess about one silence is not news, but a refusal is.
        if not self._complaint or (self.refusal and self.refusal not in self._complaint):
            self._complaint += self.diagnosis
            self._context.log_line(LogLine("warning", self.diagnosis))

    def _redial(self, now: float) -> None:
        self._redial_at = now + 1.5 * TEND_EVERY
        self._dial(now)
        if self.address and not self.address.ip and self._lookups < MAX_LOOKUPS:
            self._lookups += 1
            # Not the loop's executor: a process must be able to end while a lookup hangs.
            threading.Thread(target=self._look_up, args=(self.address,), daemon=True).start()

    def _look_up(self, address: Address) -> None:
        endpoints = resolve(address)
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._found, address, endpoints)

    def _found(self, address: Address, endpoints: list[Address]) -> None:
        self._lookups -= 1
        if endpoints and address == self.address:
            self._endpoints = endpoints
            for connection in [connection for connection in self._connections if connection.endpoint not in endpoints]:
                self._drop(connection)
            self._dial(time.monotonic())

    def _dial(self, now: float) -> None:
        if now < self.heard_at + QUIET and any(connection.state is State.OPEN for connection in self._connections):
            return
        for endpoint in self._endpoints:
            connections = [connection for connection in self._connections if connection.endpoint == endpoint]
            if not connections or (
                self._wants_another(connections, now) and self._context.grants_spare_connection(endpoint, now)
            ):
                if len(connections) == MAX_CONNECTIONS:
                    self._drop(connections[0])
                self._connections.append(self._connection(endpoint))

    def _wants_another(self, connections: list[Connection], now: float) -> bool:
        quiet = QUIET_ON_LOOPBACK if connections[0].endpoint.is_loopback else QUIET
        stuck = [
            c for c in connections if c.state is not State.CONNECTING and now > max(self.heard_at, c.since) + quiet
        ]
        # Silence without a hang-up suggests a partition. Several connections then race, in case it heals with loss.
        is_cut_off = any(connection.state is State.OPEN for connection in stuck)
        return len(stuck) == len(connections) or (is_cut_off and len(connections) < MAX_CONNECTIONS)

    def _connection(self, endpoint: Address) -> Connection:
        client = self._context.client(self._kind, self._holder)
        if self._kind == zmq.SUB:
            for topic in {b"", self._hello}:
                client.subscribe(topic)
        else:
            client.immediate = 1  # what was queued for a peer that died is not for its successor
        return Connection(client, endpoint, self._heard, self._changed)

    def _drop(self, connection: Connection) -> None:
        self._connections.remove(connection)
        connection.close()

    def _changed(self, connection: Connection) -> None:
        if connection.state is State.REFUSED:
            self.refusal = connection.refusal
            self._drop(connection)
        elif connection.state is State.OPEN:
            self.refusal = ""
            if self._hello and self._kind == zmq.DEALER:
                connection.port.send(self._hello)

    def _heard(self, connection: Connection, frame: bytes) -> None:
        self.heard_at = time.monotonic()
        if len(self._connections) > 1:
            for other in [other for other in self._connections if other is not connection]:
                self._drop(other)
        if self._complaint:
            self._complaint = ""
            self._context.log_line(LogLine("info", f"{self._name} answers at {self.address}"))
        self._receive(frame)
