"""Start, restart and stop the launcher's agent processes."""

import asyncio
import os
import pickle
from collections.abc import Callable

from covey.coordinator.process.agent_process import AgentProcess
from covey.protocol.config import FleetConfig
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address
from covey.protocol.transport.context import Log

START_LIMIT = 180.0  # seconds for one process to start, after which the others do not wait for it


class ProcessSupervisor:
    def __init__(self, config: FleetConfig, coordinator: Address, log_line: Log) -> None:
        self.on_exit: Callable[[int], None] = lambda _agent: None
        self._pickled_config = pickle.dumps(config)
        self._config, self._coordinator, self._log_line = config, coordinator, log_line
        self._ports: list[int | None] = [None] * len(config.agents)
        self._processes: dict[int, AgentProcess] = {}
        self._runs: dict[int, asyncio.Task[None]] = {}
        self._start_slots = asyncio.Semaphore(2 * (os.cpu_count() or 1))
        self._unstarted = set(range(len(config.agents)))
        self._errors: set[str] = set()
        self._stopping = False
        self.all_started = asyncio.Event()

    @property
    def absent(self) -> list[int]:
        return [agent for agent, run in self._runs.items() if run.done()]

    def start(self, agent: int) -> None:
        """The first time round, none begins until all have started: so a slow machine costs no agent its place."""
        self._runs[agent] = asyncio.create_task(self._supervise(agent, self._runs.get(agent)))

    async def stop_all(self) -> None:
        """Once the result is in, the processes hold nothing worth waiting for."""
        self._stopping = True
        for process in self._processes.values():
            process.kill()
        await asyncio.gather(*self._runs.values())

    async def _supervise(self, agent: int, earlier: asyncio.Task[None] | None) -> None:
        if earlier:
            await self._end(agent, earlier)
        try:
            await self._run(agent)
        except OSError as error:
            self._log_line(LogLine("error", f"cannot start {self._config.agents[agent].id}: {error}"))
        self._announce(agent, None)
        if self._runs[agent] is asyncio.current_task() and not self._stopping:
            self.on_exit(agent)

    async def _end(self, agent: int, earlier: asyncio.Task[None]) -> None:
        """A restart can come while the failed process is still on its way out."""
        await asyncio.wait([earlier], timeout=2)
        if process := self._processes.get(agent):
            process.kill()
        await earlier

    async def _run(self, agent: int) -> None:
        async with self._start_slots:
            if self._stopping:
                return
            name, identity = self._config.agents[agent].id, pickle.dumps((agent, self._coordinator))
            process = self._processes[agent] = AgentProcess(name, self._pickled_config, identity)
            await asyncio.wait([process.port], timeout=START_LIMIT)
        if not process.port.done():
            self._log_line(LogLine("warning", f"{name} is slow to start, and will join late"))
            self._announce(agent, None)
        self._announce(agent, await process.port)
        status, errors = await process.ending
        del self._processes[agent]
        self._report(name, status, errors)

    def _announce(self, agent: int, port: int | None) -> None:
        """A dead agent's port is withdrawn too, as another fleet may be given it next."""
        self._ports[agent] = port
        self._unstarted.discard(agent)
        if not self._unstarted and not self._stopping:
            ports = pickle.dumps(self._ports)
            for process in self._processes.values():
                process.tell(ports)
            self.all_started.set()

    def _report(self, name: str, status: int, errors: str) -> None:
        if status < 0 and not self._stopping:
            self._log_line(LogLine("warning", f"the process of {name} was ended by signal {-status}"))
        elif status > 0 and not errors and not self._stopping:
            self._log_line(LogLine("error", f"the process of {name} ended with status {status}"))
        if errors in self._errors:
            self._log_line(LogLine("error", f"the process of {name} had the same error"))
        elif errors:
            self._errors.add(errors)
            self._log_line(LogLine("error", f"the process of {name} {'failed' if status else 'complained'}:"))
            for line in errors.splitlines():
                self._log_line(LogLine("error", f"  {line}"))
