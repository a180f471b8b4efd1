"""Real ZeroMQ ends inside the test's own event loop."""

import asyncio
import time
from contextlib import ExitStack, closing

from covey.protocol.transport.addresses import Address
from covey.protocol.transport.context import SocketContext
from covey.protocol.transport.keys import Keyring, holder_of
from covey.protocol.transport.mesh import Mesh

ANY_PORT = Address("127.0.0.1", 0)


def keyring(folder, agent, *peers):
    return Keyring.load(folder, holder_of(agent), map(holder_of, peers))


class End:
    """An agent's mesh, with one neighbour, and all that it has heard and logged."""

    def __init__(self, stack, neighbour, keys, bind):
        self.heard, self.lines = [], []
        self.context = stack.enter_context(SocketContext(keys, self.lines.append))
        self.mesh = stack.enter_context(closing(Mesh(self.context, bind, {0: neighbour})))
        self.mesh.receive = self.heard.append
        self.address = self.mesh.address

    def follow(self, address):
        self.mesh.point_at({0: address})

    def logged(self, text):
        return any(text in line.text for line in self.lines)


class Wires(ExitStack):
    def __init__(self):
        super().__init__()
        self.chores = []

    def end(self, neighbour="other", keys=None, bind=ANY_PORT, says=b"beacon"):
        end = End(self, neighbour, keys, bind)

        def chore(now):
            end.mesh.publish(says)
            end.mesh.tend(now, {0})

        self.chores.append(chore)
        return end

    async def until(self, condition, limit=30):
        deadline = time.monotonic() + limit
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            for chore in self.chores:
                chore(time.monotonic())
            await asyncio.sleep(0.02)
