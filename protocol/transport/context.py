"""One process's ZeroMQ context on an asyncio loop: it makes the sockets, guards them, and reads them."""

import asyncio
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

import zmq
from zmq.utils import z85

from covey.planning.errors import InputError
from covey.protocol.codec import MAX_FRAME
from covey.protocol.log_lines import LogLine, OnceFilter
from covey.protocol.transport.addresses import Address, listen_on
from covey.protocol.transport.keys import Keyring

Socket = zmq.Socket[bytes]
Log = Callable[[LogLine], None]

QUEUE = 256  # messages per connection and direction; later ones are dropped
BATCH = 32  # messages read from one socket before the others have their turn
LARGEST_READ = 2 * MAX_FRAME  # libzmq hangs up on more; below that, an oversized frame costs only itself
FLUSH_MS = 500
READABLE = int(zmq.POLLIN)
MAX_WARNINGS = 100
SPARE_CONNECTIONS, SPARE_CONNECTIONS_PER_SECOND = 40, 4


def allow_many_files() -> None:
    """Each neighbour takes five file descriptors, and some systems allow a process only 256 unless it asks."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 10_240 if hard == resource.RLIM_INFINITY else min(hard, 10_240)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


class AsyncSocket:
    """A socket that never blocks, and hands what arrives to `receive`. It owns the socket."""

    def __init__(self, socket: Socket, receive: Callable[[list[zmq.Frame]], None]) -> None:
        self.socket = socket
        self._receive = receive
        self._loop = asyncio.get_running_loop()
        self._descriptor = socket.fileno()
        self._due = False
        self._loop.add_reader(self._descriptor, self._read)
        self._read_soon()

    def send(self, *parts: bytes) -> None:
        with suppress(zmq.Again):
            self.socket.send_multipart(parts, zmq.NOBLOCK)
        self._read_soon()

    def close(self, linger_ms: int = 0) -> None:
        if not self.socket.closed:
            self._loop.remove_reader(self._descriptor)
            self.socket.close(linger_ms)

    def _read_soon(self) -> None:
        """The descriptor signals only changes, and any use of the socket can swallow one."""
        if not self._due:
            self._due = True
            self._loop.call_soon(self._read_again)

    def _read_again(self) -> None:
        self._due = False
        self._read()

    def _read(self) -> None:
        for _ in range(BATCH):
            if self.socket.closed or not int(self.socket.get(zmq.EVENTS)) & READABLE:
                return
            parts = [self.socket.recv(zmq.NOBLOCK, copy=False)]
            while parts[-1].more:
                parts.append(self.socket.recv(zmq.NOBLOCK, copy=False))
            try:
                self._receive(parts)
            except Exception:
                self._read_soon()  # the loop logs the error; the socket must not fall deaf
                raise
        self._read_soon()


class SocketContext:
    """With `keys`, every socket is encrypted, and a listening one admits only the keyring's peers."""

    def __init__(self, keys: Keyring | None, log_line: Log, *, insecure: bool = False) -> None:
        allow_many_files()
        self.keys = keys
        self.log_line = log_line
        self._insecure = insecure
        self._warnings = OnceFilter(MAX_WARNINGS)
        self._spare_connections, self._counted_at = float(SPARE_CONNECTIONS), time.monotonic()
        self._context: zmq.Context[Socket] = zmq.Context()
        self._context.set(zmq.MAX_SOCKETS, 10_000)
        self._authenticator = AsyncSocket(self._context.socket(zmq.REP), self._admit)
        self._authenticator.socket.bind("inproc://zeromq.zap.01")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._authenticator.close()
        self._context.destroy()

    def server(self, kind: int, address: Address, largest: int = LARGEST_READ) -> tuple[Socket, Address]:
        """A listening socket, and where it listens: port 0 asks for a free one."""
        if not (self.keys or self._insecure or address.is_loopback):
            raise InputError(
                f"listening on {address} without keys would let anyone on the network read and steer the fleet. "
                "Make keys with `covey keys` and pass --keys DIR, or pass --insecure."
            )
        listener = listen_on(address)
        bound = Address(address.host, listener.getsockname()[1])
        socket = self._socket(kind)
        socket.maxmsgsize = largest
        socket.tcp_keepalive, socket.tcp_keepalive_idle, socket.tcp_keepalive_intvl = 1, 30, 5
        if self.keys:
            socket.curve_server, socket.curve_secretkey, socket.zap_domain = 1, self.keys.secret, b"covey"
        socket.set(zmq.USE_FD, listener.detach())
        socket.bind("tcp://127.0.0.1:1")  # libzmq ignores this address, and takes the descriptor
        return socket, bound

    def client(self, kind: int, holder: str) -> Socket:
        """A socket that will talk only to the owner of `holder`'s key."""
        socket = self._socket(kind)
        socket.reconnect_ivl, socket.reconnect_ivl_max = 100, 400
        if self.keys:
            socket.curve_secretkey, socket.curve_publickey = self.keys.secret, self.keys.public
            socket.curve_serverkey = self.keys.peers[holder]
        return socket

    def grants_spare_connection(self, endpoint: Address, now: float) -> bool:
        """Attempts beside a live connection are rationed, or a fleet that is short of CPU would choke on them."""
        earned = (now - self._counted_at) * SPARE_CONNECTIONS_PER_SECOND
        self._spare_connections, self._counted_at = min(self._spare_connections + earned, SPARE_CONNECTIONS), now
        price = SPARE_CONNECTIONS if endpoint.is_loopback else 1
        if granted := self._spare_connections >= price:
            self._spare_connections -= price
        return granted

    def warn_once(self, text: str) -> None:
        """For what strangers can cause: they must not be able to fill the log."""
        if self._warnings.is_new(text):
            self.log_line(LogLine("warning", text))

    def _socket(self, kind: int) -> Socket:
        socket = self._context.socket(kind)
        socket.sndhwm = socket.rcvhwm = QUEUE
        socket.maxmsgsize, socket.linger, socket.tcp_maxrt = LARGEST_READ, 0, 15_000
        socket.handshake_ivl = 120_000
        return socket

    def _holder_of(self, key: bytes) -> str | None:
        if self.keys is None:
            return None
        if key not in self.keys.peers.values():
            self.keys.add_guests()
        return next((holder for holder, known in self.keys.peers.items() if known == key), None)

    def _admit(self, request: list[zmq.Frame]) -> None:
        """Answer libzmq's question about a caller (ZAP, RFC 27)."""
        version, number, _domain, caller, _identity, mechanism, *proof = (part.bytes for part in request)
        holder = self._holder_of(z85.encode(proof[0])) if mechanism == b"CURVE" else None
        if holder is None:
            self.warn_once(f"refused a caller at {caller.decode().removeprefix('::ffff:')}: its key is not listed")
        self._authenticator.send(version, number, b"200" if holder else b"400", b"", (holder or "").encode(), b"")
