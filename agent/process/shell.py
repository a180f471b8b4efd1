"""Drive one agent's core with real sockets and a real clock."""

import asyncio
import secrets
import time
from collections.abc import Awaitable, Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from covey.agent.flight.vehicle import Vehicle
from covey.agent.node import Ending, Node, Output
from covey.agent.process.loop import Pace
from covey.protocol.brief import Brief
from covey.protocol.lines import Line
from covey.protocol.transport.addresses import Address
from covey.protocol.transport.control import Kind, Uplink
from covey.protocol.transport.hub import Hub, Say
from covey.protocol.transport.keys import Keyring
from covey.protocol.transport.mesh import Mesh


@dataclass(frozen=True)
class Wiring:
    bind: Address
    introduce: Callable[[Mesh], Awaitable[None]]  # tells the mesh where its neighbours are; then the agent starts
    coordinator: Address | None = None
    keys: Keyring | None = None
    insecure: bool = False
    health_file: Path | None = None


class Shell:
    def __init__(self, node: Node, hub: Hub, mesh: Mesh, wiring: Wiring) -> None:
        self._node, self._mesh, self._say = node, mesh, hub.say
        self._pace = Pace(wiring.health_file)
        self._uplink = Uplink(hub, wiring.coordinator, Kind.AGENT, self._obey) if wiring.coordinator else None
        mesh.receive = self._hear

    async def run(self, stop: asyncio.Event) -> Ending | None:
        """None if it was stopped first."""
        node = self._node
        while not stop.is_set():
            now = time.monotonic()
            if now >= node.wake_at:
                self._emit(node.tick(now))
            if node.ending:
                return node.ending
            if self._pace.chores_are_due(now):
                self._mesh.tend(now, set(node.silent_neighbours(now)))
                if self._uplink:
                    self._uplink.tend(now)
            await self._pace.sleep(node.wake_at)
        self._emit(node.leave(time.monotonic()))
        return node.ending

    def close(self) -> None:
        if self._uplink:
            self._uplink.close()

    def _hear(self, frame: bytes) -> None:
        self._node.hear(frame, time.monotonic())
        self._pace.wake_by(self._node.wake_at)

    def _obey(self, frame: bytes) -> None:
        self._node.obey(frame, time.monotonic())
        self._pace.wake_by(self._node.wake_at)

    def _emit(self, output: Output) -> None:
        for frame in output.broadcasts:
            self._mesh.publish(frame)
        if self._uplink:
            for frame in output.reports:
                self._uplink.send(frame)
        for line in output.lines:
            self._say(line)


def _interrupted(node: Node, brief: Brief) -> Ending:
    """A signal is the ordinary end of an agent that stays. Any other is cut short by it."""
    if brief.stay and node.mind and node.mind.is_agreed:
        return Ending(0, "stopped")
    return Ending(1, "stopped before the work was done")


async def serve(
    brief: Brief, me: int, wiring: Wiring, stop: asyncio.Event, say: Say, vehicle: Vehicle | None = None
) -> Ending:
    """Be agent number `me` until its work ends or `stop` is set."""
    neighbours = {other: brief.agents[other].id for other in brief.neighbours[me]}
    with Hub(wiring.keys, say, insecure=wiring.insecure) as hub, closing(Mesh(hub, wiring.bind, neighbours)) as mesh:
        say(Line("info", f"listening on {mesh.address}, {'with' if wiring.keys else 'without'} keys"))
        await wiring.introduce(mesh)
        coordinated = wiring.coordinator is not None
        node = Node(brief, me, secrets.randbits(16), time.monotonic(), coordinated=coordinated, vehicle=vehicle)
        with closing(Shell(node, hub, mesh, wiring)) as shell:
            ending = await shell.run(stop) or _interrupted(node, brief)
    say(Line("error" if ending.status else "info", ending.text))
    return ending
