"""Run a whole fleet on this machine: the coordinator here, and one process per agent."""

import asyncio
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from covey.agent.process.loop import run_until_stopped
from covey.coordinator.conductor import Conductor, FleetView
from covey.coordinator.journal import Journal
from covey.coordinator.live.crew import Crew
from covey.coordinator.live.places import DEFAULT_COORDINATOR
from covey.coordinator.live.station import Station, live_page, page_address
from covey.coordinator.result import Result
from covey.protocol.brief import Brief
from covey.protocol.errors import InputError
from covey.protocol.lines import Line
from covey.protocol.transport.addresses import Address, parse_bind
from covey.protocol.transport.control import Switchboard
from covey.protocol.transport.hub import Hub, Say
from covey.scenarios.briefing import brief_of
from covey.scenarios.scenario import Scenario

ANY_PORT = Address(DEFAULT_COORDINATOR.host, 0)


def launch(
    scenario: Scenario,
    *,
    fly: bool,
    stay: bool = False,
    journal: Path | None = None,
    on_line: Callable[[Line], None] | None = None,
    on_progress: Callable[[FleetView], None] | None = None,
    listen: str | None = None,
    page: str | None = None,
) -> Result:
    """Ctrl-C and SIGTERM return the result so far. No process outlives the call, or the caller."""
    brief = brief_of(scenario, fly=fly, stay=stay)
    say = on_line or (lambda _line: None)
    run = _Launch(scenario, brief, journal, say, on_progress, _listening_address(listen), page_address(page))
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
    brief: Brief
    journal: Path | None
    say: Say
    on_progress: Callable[[FleetView], None] | None
    listen: Address | None
    page: Address | None

    async def main(self, stop: asyncio.Event) -> Result:
        with Hub(None, self.say) as hub, closing(self._switchboard(hub)) as switchboard, ExitStack() as stack:
            crew = Crew(self.brief, switchboard.address, self.say)
            try:
                for agent in range(len(self.brief.agents)):
                    crew.start(agent)
                await _first_of(crew.mustered, stop)
                journal = stack.enter_context(closing(Journal(self.journal, resume=False))) if self.journal else None
                conductor = Conductor(self.scenario, self.brief, time.monotonic(), journal, respawns=True)
                async with live_page(self.page, conductor, self.say):
                    await self._conduct(conductor, switchboard, crew, stop)
                return conductor.result()
            finally:
                await crew.dismiss()

    def _switchboard(self, hub: Hub) -> Switchboard:
        if self.listen is None and self.brief.stay:
            with suppress(InputError):  # another fleet has the usual port
                return Switchboard(hub, DEFAULT_COORDINATOR)
        return Switchboard(hub, self.listen or ANY_PORT)

    async def _conduct(self, conductor: Conductor, switchboard: Switchboard, crew: Crew, stop: asyncio.Event) -> None:
        station = Station(self.scenario, conductor, switchboard, self.say, None)
        station.on_progress, station.restart, crew.on_exit = self.on_progress, crew.start, station.exited
        for agent in crew.absent:
            station.exited(agent)
        if self.listen or self.brief.stay:
            flag = "" if switchboard.address == DEFAULT_COORDINATOR else f" --coordinator {switchboard.address}"
            self.say(Line("info", f"reach this fleet with `covey status{flag}` and `covey inject{flag}`"))
        await station.run(stop)
        conductor.stop(time.monotonic())
