"""Run a whole fleet on this machine: the coordinator here, and one process per agent."""

import asyncio
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from covey.agent.process.loop import run_until_stopped
from covey.coordinator.core import Coordinator
from covey.coordinator.event_log import EventLog
from covey.coordinator.process.server import CoordinatorServer, Observer, no_observer
from covey.coordinator.process.supervisor import ProcessSupervisor
from covey.coordinator.recorder import Recorder
from covey.coordinator.view import Progress
from covey.planning.errors import InputError
from covey.protocol.config import FleetConfig
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address, parse_bind
from covey.protocol.transport.context import Log, SocketContext
from covey.protocol.transport.control import ControlServer
from covey.scenarios.addresses import DEFAULT_COORDINATOR
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.scenario import Scenario

ANY_PORT = Address(DEFAULT_COORDINATOR.host, 0)


def launch(
    scenario: Scenario,
    *,
    fly: bool,
    stay: bool = False,
    event_log: Path | None = None,
    on_line: Callable[[LogLine], None] | None = None,
    on_progress: Progress | None = None,
    listen: str | None = None,
    observer: Observer = no_observer,
) -> Recorder:
    """Ctrl-C and SIGTERM return the recording so far. No process outlives the call, or the caller."""
    config = fleet_config(scenario, fly=fly, stay=stay)
    log_line = on_line or (lambda _line: None)
    run = _Launch(scenario, config, event_log, log_line, on_progress, _listening_address(listen), observer)
    return run_until_stopped(run.main)


def _listening_address(listen: str | None) -> Address | None:
    if listen is None:
        return None
    address = parse_bind(ANY_PORT.host * listen.startswith(":") + listen, DEFAULT_COORDINATOR.port, "--listen")
    if not address.is_loopback:
        raise InputError(
            f"--listen: {address} is beyond loopback, and a launched fleet has no keys. "
            "For other machines, use `covey agent` and `covey coordinator` with --keys."
        )
    return address


async def _first_of(*events: asyncio.Event) -> None:
    waits = [asyncio.create_task(event.wait()) for event in events]
    await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
    for wait in waits:
        wait.cancel()


@dataclass(frozen=True)
class _Launch:
    scenario: Scenario
    config: FleetConfig
    event_log: Path | None
    log_line: Log
    on_progress: Progress | None
    listen: Address | None
    observer: Observer

    async def main(self, stop: asyncio.Event) -> Recorder:
        with (
            SocketContext(None, self.log_line) as context,
            closing(self._control_server(context)) as control_server,
            ExitStack() as stack,
        ):
            supervisor = ProcessSupervisor(self.config, control_server.address, self.log_line)
            try:
                for agent in range(len(self.config.agents)):
                    supervisor.start(agent)
                await _first_of(supervisor.all_started, stop)
                event_log = (
                    stack.enter_context(closing(EventLog(self.event_log, resume=False))) if self.event_log else None
                )
                coordinator = Coordinator(self.scenario, self.config, time.monotonic(), event_log, respawns=True)
                async with self.observer(coordinator):
                    await self._serve(coordinator, control_server, supervisor, stop)
                return coordinator.recorder
            finally:
                await supervisor.stop_all()

    def _control_server(self, context: SocketContext) -> ControlServer:
        if self.listen is None and self.config.stay:
            with suppress(InputError):  # another fleet has the usual port
                return ControlServer(context, DEFAULT_COORDINATOR)
        return ControlServer(context, self.listen or ANY_PORT)

    async def _serve(
        self,
        coordinator: Coordinator,
        control_server: ControlServer,
        supervisor: ProcessSupervisor,
        stop: asyncio.Event,
    ) -> None:
        server = CoordinatorServer(self.scenario, coordinator, control_server, self.log_line, None)
        server.on_progress, server.restart, supervisor.on_exit = self.on_progress, supervisor.start, server.exited
        for agent in supervisor.absent:
            server.exited(agent)
        if self.listen or self.config.stay:
            flag = "" if control_server.address == DEFAULT_COORDINATOR else f" --coordinator {control_server.address}"
            self.log_line(LogLine("info", f"reach this fleet with `covey status{flag}` and `covey inject{flag}`"))
        await server.run(stop)
        coordinator.stop(time.monotonic())
