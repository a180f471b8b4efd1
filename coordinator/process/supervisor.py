"""The launcher's agent processes. `agent/process/launched.py` is the other end of their pipes."""

import asyncio
import os
import pickle
import re
import signal
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress

from covey.protocol.config import FleetConfig
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address
from covey.protocol.transport.context import Log

START_LIMIT = 180.0  # seconds for one process to start, after which the others do not wait for it
ERROR_TAIL = 4_000  # bytes


async def _tail(stream: asyncio.StreamReader) -> str:
    tail = b""
    while chunk := await stream.read(ERROR_TAIL):
        tail = (tail + chunk)[-ERROR_TAIL:]
    return tail.decode(errors="replace").strip()


async def _announced_port(stream: asyncio.StreamReader) -> int | None:
    async for line in stream:
        if announced := re.search(rb"port (\d+)\s*$", line):
            return int(announced[1])
    return None


class ProcessSupervisor:
    def __init__(self, config: FleetConfig, coordinator: Address, log_line: Log) -> None:
        self.on_exit: Callable[[int], None] = lambda _agent: None
        self._pickled_config = pickle.dumps(config)
        self._config, self._coordinator, self._log_line = config, coordinator, log_line
        self._ports: list[int | None] = [None] * len(config.agents)
        self._processes: dict[int, Process] = {}
        self._lives: dict[int, asyncio.Task[None]] = {}
        self._turns = asyncio.Semaphore(2 * (os.cpu_count() or 1))
        self._unstarted = set(range(len(config.agents)))
        self._errors: set[str] = set()
        self._dismissed = False
        self.all_started = asyncio.Event()

    @property
    def absent(self) -> list[int]:
        return [agent for agent, life in self._lives.items() if life.done()]

    def start(self, agent: int) -> None:
        """The first time round, none begins until all have started: so a slow machine costs no agent its place."""
        self._lives[agent] = asyncio.create_task(self._live(agent, self._lives.get(agent)))

    async def dismiss(self) -> None:
        """Once the result is in, the processes hold nothing worth waiting for."""
        self._dismissed = True
        for process in self._processes.values():
            _kill(process)
        await asyncio.gather(*self._lives.values())

    async def _live(self, agent: int, earlier: asyncio.Task[None] | None) -> None:
        if earlier:
            await self._end(agent, earlier)
        try:
            await self._run(agent)
        except OSError as error:
            self._log_line(LogLine("error", f"cannot start {self._config.agents[agent].id}: {error}"))
        self._announce(agent, None)
        if self._lives[agent] is asyncio.current_task() and not self._dismissed:
            self.on_exit(agent)

    async def _end(self, agent: int, life: asyncio.Task[None]) -> None:
        """A restart can come while the failed process is still on its way out."""
        await asyncio.wait([life], timeout=2)
        if process := self._processes.get(agent):
            _kill(process)
        await life

    async def _run(self, agent: int) -> None:
        async with self._turns:
            if self._dismissed:
                return
            process = self._processes[agent] = await self._spawn(agent)
            assert process.stdout and process.stderr
            errors = asyncio.create_task(_tail(process.stderr))
            port = asyncio.create_task(_announced_port(process.stdout))
            if self._dismissed:
                _kill(process)
            await asyncio.wait([port], timeout=START_LIMIT)
        if not port.done():
            self._log_line(LogLine("warning", f"{self._config.agents[agent].id} is slow to start, and will join late"))
            self._announce(agent, None)
        self._announce(agent, await port)
        status = await process.wait()
        del self._processes[agent]
        self._report(self._config.agents[agent].id, status, await errors)

    async def _spawn(self, agent: int) -> Process:
        # -P keeps the current directory, and any covey.py in it, off the path.
        command = sys.executable, "-P", "-m", "covey.agent.process"
        label = "covey", "agent", "--id", self._config.agents[agent].id
        # In a process group of its own, so that Ctrl-C reaches the launcher alone.
        process = await asyncio.create_subprocess_exec(
            *command, *(word.encode() for word in label), stdin=PIPE, stdout=PIPE, stderr=PIPE, process_group=0
        )
        _tell(process, self._pickled_config + pickle.dumps((agent, self._coordinator)))
        return process

    def _announce(self, agent: int, port: int | None) -> None:
        """A dead agent's port is withdrawn too, as another fleet may be given it next."""
        self._ports[agent] = port
        self._unstarted.discard(agent)
        if not self._unstarted and not self._dismissed:
            ports = pickle.dumps(self._ports)
            for process in self._processes.values():
                _tell(process, ports)
            self.all_started.set()

    def _report(self, name: str, status: int, errors: str) -> None:
        if status < 0 and not self._dismissed:
            self._log_line(LogLine("warning", f"the process of {name} was ended by signal {-status}"))
        elif status > 0 and not errors and not self._dismissed:
            self._log_line(LogLine("error", f"the process of {name} ended with status {status}"))
        if errors in self._errors:
            self._log_line(LogLine("error", f"the process of {name} had the same error"))
        elif errors:
            self._errors.add(errors)
            self._log_line(LogLine("error", f"the process of {name} {'failed' if status else 'complained'}:"))
            for line in errors.splitlines():
                self._log_line(LogLine("error", f"  {line}"))


def _kill(process: Process) -> None:
    """Not `process.kill`, which may reap the process behind asyncio's back."""
    if process.returncode is None:
        with suppress(ProcessLookupError):
            os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def _tell(process: Process, pickled: bytes) -> None:
    if process.stdin and not process.stdin.is_closing():
        process.stdin.write(pickled)
