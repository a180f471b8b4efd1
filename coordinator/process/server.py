"""Drive the coordinator's core with real sockets and a real clock."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager, nullcontext
from functools import partial
from pathlib import Path

from covey.agent.process.loop import WakeTimer
from covey.coordinator.core import Coordinator
from covey.coordinator.process.request_handler import RequestHandler
from covey.coordinator.real_time import waiting_time
from covey.coordinator.view import Progress
from covey.protocol.transport.context import Log
from covey.protocol.transport.control import Client, ControlServer, Kind
from covey.protocol.transport.keys import OPERATOR
from covey.scenarios.scenario import Scenario

# Whatever shows a run while it lasts, such as the live page.
Observer = Callable[[Coordinator], AbstractAsyncContextManager[object]]


def no_observer(_coordinator: Coordinator) -> AbstractAsyncContextManager[object]:
    return nullcontext()


class CoordinatorServer:
    def __init__(
        self,
        scenario: Scenario,
        coordinator: Coordinator,
        control_server: ControlServer,
        log_line: Log,
        health_file: Path | None,
    ) -> None:
        self.restart: Callable[[int], None] = lambda _agent: None
        self.on_progress: Progress | None = None
        self._coordinator, self._control_server, self._log_line = coordinator, control_server, log_line
        self._request_handler = RequestHandler(scenario, coordinator)
        self._pace = WakeTimer(health_file)
        self._routes: dict[int, bytes] = {}
        control_server.from_agent, control_server.from_client = self._hear, self._answer
        if coordinator.recorder.fly and (wait := waiting_time(scenario)):
            log_line(wait)

    async def run(self, stop: asyncio.Event) -> None:
        """Until the coordinator has stopped the fleet, or `stop` is set."""
        coordinator = self._coordinator
        while not stop.is_set():
            now = time.monotonic()
            if now >= coordinator.wake_at:
                self._tick(now)
            if self._pace.is_maintenance_due(now) and self.on_progress:
                self.on_progress(partial(coordinator.view, now))
            if coordinator.has_stopped_agents:
                return
            await self._pace.sleep(coordinator.wake_at)

    def exited(self, agent: int) -> None:
        self._coordinator.exited(agent, time.monotonic())
        self._pace.wake_by(self._coordinator.wake_at)

    def _tick(self, now: float) -> None:
        output = self._coordinator.tick(now)
        for agent, order in output.orders:
            if agent in self._routes:
                self._control_server.send(self._routes[agent], Kind.AGENT, order)
        for line in output.lines:
            self._log_line(line)
        for agent in output.restarts:
            self.restart(agent)

    def _hear(self, caller: Client, frame: bytes) -> None:
        if (agent := self._coordinator.hear(frame, time.monotonic())) is not None:
            self._routes[agent] = caller.route
        self._pace.wake_by(self._coordinator.wake_at)

    def _answer(self, caller: Client, frame: bytes) -> None:
        answer = self._request_handler.answer(frame, time.monotonic(), allowed=caller.holder in (None, OPERATOR))
        self._control_server.send(caller.route, Kind.CLIENT, answer.model_dump_json().encode())
        self._pace.wake_by(self._coordinator.wake_at)
