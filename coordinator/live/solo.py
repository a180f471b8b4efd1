"""The coordinator of a fleet whose agents are started by hand."""

import asyncio
import time
from contextlib import closing, nullcontext
from pathlib import Path

from covey.agent.process.loop import run_until_stopped
from covey.coordinator.conductor import Conductor
from covey.coordinator.journal import Journal
from covey.coordinator.live.places import DEFAULT_COORDINATOR, coordinator_address, listening_address
from covey.coordinator.live.station import Station, live_page, page_address
from covey.coordinator.result import Result
from covey.protocol.errors import InputError
from covey.protocol.lines import Line, counted
from covey.protocol.transport.control import Switchboard
from covey.protocol.transport.hub import Hub, Say
from covey.protocol.transport.keys import COORDINATOR, OPERATOR, Keyring, holder_of
from covey.scenarios.briefing import brief_of, describe_graph
from covey.scenarios.load import warnings_about
from covey.scenarios.scenario import Scenario


def run_coordinator(
    scenario: Scenario,
    say: Say,
    *,
    fly: bool,
    stay: bool,
    journal: Path | None,
    page: str | None,
    keys: Path | None,
    bind: str | None,
    coordinator: str | None,
    insecure: bool,
    health_file: Path | None,
) -> Result:
    """Ctrl-C and SIGTERM end the coordinator alone: the agents carry on, and a new coordinator can pick them up."""
    brief = brief_of(scenario, fly=fly or stay, stay=stay)
    advertised = coordinator_address(scenario, coordinator)
    address, watch = listening_address(advertised or DEFAULT_COORDINATOR, bind), page_address(page)
    if watch and not (watch.is_loopback or insecure):
        raise InputError(f"--page: anyone who can reach {watch} could watch the fleet. Use 127.0.0.1, or --insecure.")
    keyring = Keyring.load(keys, COORDINATOR, [OPERATOR, *map(holder_of, brief.ids)]) if keys else None

    async def main(stop: asyncio.Event) -> Result:
        with Hub(keyring, say, insecure=insecure) as hub, closing(Switchboard(hub, address)) as switchboard:
            say(Line("info", f"listening on {switchboard.address}, {'with' if keyring else 'without'} keys"))
            say(Line("info", f"{scenario.name}: {counted(len(brief.agents), 'agent')}; {describe_graph(scenario)}"))
            for warning in warnings_about(scenario):
                say(Line("warning", warning))
            if advertised is None:
                say(Line("warning", "the scenario has no network.coordinator: give each agent --coordinator"))
            conductor = Conductor(scenario, brief, time.monotonic(), log)
            station = Station(scenario, conductor, switchboard, say, health_file)
            async with live_page(watch, conductor, say):
                await station.run(stop)
            return conductor.result()

    with closing(Journal(journal)) if journal else nullcontext() as log:
        return run_until_stopped(main)
