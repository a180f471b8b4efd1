"""The coordinator of a fleet whose agents are started by hand."""

import asyncio
import time
from contextlib import closing, nullcontext
from pathlib import Path

from covey.agent.process.loop import run_until_stopped
from covey.coordinator.core import Coordinator
from covey.coordinator.event_log import EventLog
from covey.coordinator.process.server import CoordinatorServer, Observer
from covey.coordinator.recorder import Recorder
from covey.protocol.log_lines import LogLine, counted
from covey.protocol.transport.context import Log, SocketContext
from covey.protocol.transport.control import ControlServer
from covey.protocol.transport.keys import COORDINATOR, OPERATOR, Keyring, holder_of
from covey.scenarios.addresses import DEFAULT_COORDINATOR, coordinator_address, listening_address
from covey.scenarios.fleet_config import describe_graph, fleet_config
from covey.scenarios.load import warnings_about
from covey.scenarios.scenario import Scenario


def run_coordinator(
    scenario: Scenario,
    log_line: Log,
    *,
    fly: bool,
    stay: bool,
    event_log: Path | None,
    observer: Observer,
    keys: Path | None,
    bind: str | None,
    coordinator: str | None,
    insecure: bool,
    health_file: Path | None,
) -> Recorder:
    """Ctrl-C and SIGTERM end the coordinator alone: the agents carry on, and a new coordinator can pick them up."""
    config = fleet_config(scenario, fly=fly or stay, stay=stay)
    advertised = coordinator_address(scenario, coordinator)
    address = listening_address(advertised or DEFAULT_COORDINATOR, bind)
    keyring = Keyring.load(keys, COORDINATOR, [OPERATOR, *map(holder_of, config.ids)]) if keys else None

    async def main(stop: asyncio.Event) -> Recorder:
        with (
            SocketContext(keyring, log_line, insecure=insecure) as context,
            closing(ControlServer(context, address)) as control_server,
        ):
            log_line(LogLine("info", f"listening on {control_server.address}, {'with' if keyring else 'without'} keys"))
            log_line(
                LogLine("info", f"{scenario.name}: {counted(len(config.agents), 'agent')}; {describe_graph(scenario)}")
            )
            for warning in warnings_about(scenario):
                log_line(LogLine("warning", warning))
            if advertised is None:
                log_line(LogLine("warning", "the scenario has no network.coordinator: give each agent --coordinator"))
            core = Coordinator(scenario, config, time.monotonic(), log)
            server = CoordinatorServer(scenario, core, control_server, log_line, health_file)
            async with observer(core):
                await server.run(stop)
            return core.recorder

    with closing(EventLog(event_log)) if event_log else nullcontext() as log:
        return run_until_stopped(main)
