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
from covey.agent.process.loop import WakeTimer
from covey.agent.vehicles.guard import GuardedVehicle
from covey.protocol.config import FleetConfig
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address
from covey.protocol.transport.context import Log, SocketContext
from covey.protocol.transport.control import ControlClient, Kind
from covey.protocol.transport.keys import Keyring
from covey.protocol.transport.mesh import Mesh


@dataclass(frozen=True)
class NetworkSetup:
    bind: Address
    introduce: Callable[[Mesh], Awaitable[None]]  # tells the mesh where its neighbours are; then the agent starts
    coordinator: Address | None = None
    keys: Keyring | None = None
    insecure: bool = False
    health_file: Path | None = None
    advertised: Address | None = None  # where a stranger asks to be dialled
    debug: bool = False  # log what the agent hears and decides


class AgentProcess:
    def __init__(self, node: Node, context: SocketContext, mesh: Mesh, setup: NetworkSetup) -> None:
        self._node, self._mesh, self._log_line = node, mesh, context.log_line
        self._pace = WakeTimer(setup.health_file)
        self._uplink = ControlClient(context, setup.coordinator, Kind.AGENT, self._obey) if setup.coordinator else None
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
            if self._pace.is_maintenance_due(now):
                self._mesh.tend(now, set(node.silent_among(self._mesh.neighbours, now)))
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
            self._log_line(line)


def _interrupted(node: Node, config: FleetConfig) -> Ending:
    """A signal is the ordinary end of an agent that stays. Any other is cut short by it."""
    if config.stay and node.core and node.core.is_settled:
        return Ending(0, "stopped")
    return Ending(1, "stopped before the work was done")


async def serve(
    config: FleetConfig,
    me: int,
    setup: NetworkSetup,
    stop: asyncio.Event,
    log_line: Log,
    vehicle: Vehicle | None = None,
) -> Ending:
    """Be agent number `me` until its work ends or `stop` is set."""
    neighbours = {other: config.agents[other].id for other in config.neighbours_of(me)}
    agent = config.agent(me)
    stranger = (agent.id, setup.advertised) if setup.advertised else None
    guarded = None if vehicle is None else GuardedVehicle(vehicle, agent.position, log_line)
    with (
        SocketContext(setup.keys, log_line, insecure=setup.insecure) as context,
        closing(Mesh(context, setup.bind, neighbours, stranger)) as mesh,
    ):
        log_line(LogLine("info", f"listening on {mesh.address}, {'with' if setup.keys else 'without'} keys"))
        await setup.introduce(mesh)
        coordinated = setup.coordinator is not None
        node = Node(
            config,
            me,
            secrets.randbits(16),
            time.monotonic(),
            coordinated=coordinated,
            vehicle=guarded,
            debug=setup.debug,
        )
        with closing(AgentProcess(node, context, mesh, setup)) as shell:
            ending = await shell.run(stop) or _interrupted(node, config)
    log_line(LogLine("error" if ending.status else "info", ending.text))
    return ending
