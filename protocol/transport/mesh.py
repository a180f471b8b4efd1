"""One agent's place in the graph: it publishes to whoever listens, and subscribes to its neighbours alone."""

from collections.abc import Callable, Collection, Mapping

import zmq

from covey.protocol.transport.addresses import Address
from covey.protocol.transport.context import FLUSH_MS, SocketContext
from covey.protocol.transport.keys import holder_of
from covey.protocol.transport.link import Link

LARGEST_SUBSCRIPTION = 1024  # room for a handshake: subscribers have nothing else to say


class Mesh:
    """`neighbours` maps agent indices to ids. Nobody is dialled until `point_at` says where."""

    def __init__(self, context: SocketContext, bind: Address, neighbours: Mapping[int, str]) -> None:
        self.receive: Callable[[bytes], None] = lambda _frame: None
        self._publisher, self.address = context.server(zmq.PUB, bind, LARGEST_SUBSCRIPTION)
        self._links = {
            index: Link(context, zmq.SUB, f"neighbour {name}", holder_of(name), lambda frame: self.receive(frame))
            for index, name in neighbours.items()
        }

    def point_at(self, addresses: Mapping[int, Address]) -> None:
        for index, link in self._links.items():
            link.point_at(addresses.get(index))

    def publish(self, frame: bytes) -> None:
        """Never blocks: a subscriber whose queue is full misses the frame."""
        self._publisher.send(frame)

    def tend(self, now: float, silent: Collection[int]) -> None:
        for index, link in self._links.items():
            link.tend(now, missed=index in silent)

    def close(self) -> None:
        for link in self._links.values():
            link.close()
        self._publisher.close(FLUSH_MS)
