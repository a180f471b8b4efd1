"""One agent's place in the graph: it publishes to whoever listens, and subscribes to its neighbours alone.

A stranger subscribes to a topic that holds its id and address, and so is subscribed to in return.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

import zmq

from covey.planning.errors import InputError
from covey.planning.model import MAX_NAME
from covey.protocol.config import stranger_number
from covey.protocol.transport.addresses import Address, parse_address
from covey.protocol.transport.context import FLUSH_MS, AsyncSocket, SocketContext
from covey.protocol.transport.keys import guest_holder_of, holder_of
from covey.protocol.transport.link import Link

LARGEST_SUBSCRIPTION = 1024  # room for a handshake, or a stranger's topic: subscribers have nothing else to say
SUBSCRIBE, JOIN = b"\x01", b"join "
MOST_STRANGERS = 200


class Mesh:
    """`neighbours` maps agent numbers to ids. Nobody is dialled until `point_at` says where.

    A `stranger` gives its id and the address at which it can be dialled; port 0 stands for the one that it is given.
    """

    def __init__(
        self,
        context: SocketContext,
        bind: Address,
        neighbours: Mapping[int, str],
        stranger: tuple[str, Address] | None = None,
    ) -> None:
        self.receive: Callable[[bytes], None] = lambda _frame: None
        self._context = context
        socket, self.address = context.server(zmq.XPUB, bind, LARGEST_SUBSCRIPTION)
        self._publisher = AsyncSocket(socket, self._note_subscription)
        topic = b""
        if stranger:
            name, (host, port) = stranger
            topic = JOIN + f"{Address(host, port or self.address.port)} {name}".encode()
        self._links = {number: self._link(name, holder_of(name), topic) for number, name in neighbours.items()}
        self._strangers: dict[int, Link] = {}

    def _link(self, name: str, holder: str, topic: bytes = b"") -> Link:
        return Link(self._context, zmq.SUB, f"neighbour {name}", holder, lambda frame: self.receive(frame), topic)

    def _note_subscription(self, parts: list[zmq.Frame]) -> None:
        """With keys, only one whose guest key we hold is dialled, and it must prove that key when it answers."""
        if not parts[0].bytes.startswith(SUBSCRIBE + JOIN):
            return
        address, _, name = parts[0].bytes.removeprefix(SUBSCRIBE + JOIN).decode(errors="replace").partition(" ")
        number, holder, keys = stranger_number(name), guest_holder_of(name), self._context.keys
        has_room = number in self._strangers or len(self._strangers) < MOST_STRANGERS
        if has_room and 0 < len(name) <= MAX_NAME and (keys is None or holder in keys.peers):
            with suppress(InputError):
                target = parse_address(address, name)
                if keys or target.is_loopback or not self.address.is_loopback:
                    self._strangers.setdefault(number, self._link(name, holder)).point_at(target)

    def point_at(self, addresses: Mapping[int, Address]) -> None:
        for number, link in self._links.items():
            link.point_at(addresses.get(number))

    def publish(self, frame: bytes) -> None:
        """Never blocks: a subscriber whose queue is full misses the frame."""
        self._publisher.send(frame)

    @property
    def neighbours(self) -> list[int]:
        return [*self._links, *self._strangers]

    def tend(self, now: float, silent: Collection[int]) -> None:
        for number, link in (self._links | self._strangers).items():
            link.tend(now, missed=number in silent)

    def close(self) -> None:
        for link in (self._links | self._strangers).values():
            link.close()
        self._publisher.close(FLUSH_MS)
