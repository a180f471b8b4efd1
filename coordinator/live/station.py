"""Drive the coordinator's core with real sockets and a real clock."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from covey.agent.process.loop import Pace
from covey.coordinator.conductor import Conductor, FleetView
from covey.coordinator.live.desk import Desk
from covey.protocol.lines import Line
from covey.protocol.transport.addresses import Address, parse_bind
from covey.protocol.transport.control import Caller, Kind, Switchboard
from covey.protocol.transport.hub import Say
from covey.protocol.transport.keys import OPERATOR
from covey.scenarios.scenario import Scenario

DEFAULT_PAGE_PORT = 8000


class Station:
    def __init__(
        self, scenario: Scenario, conductor: Conductor, switchboard: Switchboard, say: Say, health_file: Path | None
    ) -> None:
        self.restart: Callable[[int], None] = lambda _agent: None
        self.on_progress: Callable[[FleetView], None] | None = None
        self._conductor, self._switchboard, self._say = conductor, switchboard, say
        self._desk = Desk(scenario, conductor)
        self._pace = Pace(health_file)
        self._routes: dict[int, bytes] = {}
        switchboard.from_agent, switchboard.from_client = self._hear, self._answer

    async def run(self, stop: asyncio.Event) -> None:
        """Until the conductor has dismissed the fleet, or `stop` is set."""
        conductor = self._conductor
        while not stop.is_set():
            now = time.monotonic()
            if now >= conductor.wake_at:
                self._tick(now)
            if self._pace.chores_are_due(now) and self.on_progress:
                self.on_progress(conductor.view(now))
            if conductor.dismissed:
                return
            await self._pace.sleep(conductor.wake_at)

    def exited(self, agent: int) -> None:
        self._conductor.exited(agent, time.monotonic())
        self._pace.wake_by(self._conductor.wake_at)

    def _tick(self, now: float) -> None:
        cues = self._conductor.tick(now)
        for agent, order in cues.orders:
            if agent in self._routes:
                self._switchboard.send(self._routes[agent], Kind.AGENT, order)
        for line in cues.lines:
            self._say(line)
        for agent in cues.restarts:
            self.restart(agent)

    def _hear(self, caller: Caller, frame: bytes) -> None:
        if (agent := self._conductor.hear(frame, time.monotonic())) is not None:
            self._routes[agent] = caller.route
        self._pace.wake_by(self._conductor.wake_at)

    def _answer(self, caller: Caller, frame: bytes) -> None:
        answer = self._desk.answer(frame, time.monotonic(), allowed=caller.holder in (None, OPERATOR))
        self._switchboard.send(caller.route, Kind.CLIENT, answer.model_dump_json().encode())
        self._pace.wake_by(self._conductor.wake_at)


def page_address(page: str | None) -> Address | None:
    """The page has no keys, so leaving out the host means this machine alone."""
    if page is None:
        return None
    text = f":{page}" if page.isdigit() else page
    address = parse_bind(f"127.0.0.1{text}" if text.startswith(":") else text, DEFAULT_PAGE_PORT, "--page")
    return Address(address.host.replace("*", "0.0.0.0"), address.port)


@asynccontextmanager
async def live_page(address: Address | None, conductor: Conductor, say: Say) -> AsyncIterator[None]:
    if address is None:
        yield
        return
    from covey.coordinator.report.server import LivePage

    page = LivePage(address.host, address.port, conductor.result)
    await page.start()
    say(Line("info", f"watch the fleet at {page.url}"))
    try:
        yield
    finally:
        await page.stop()
