"""One agent's process and its pipes. `agent/process/launched.py` is their other end.

Threads tend the pipes, since on Windows the kind of loop that ZeroMQ needs can neither start a process nor read a pipe.
"""

import asyncio
import re
import subprocess
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, TypeVar

ERROR_TAIL = 4_000  # bytes

Value = TypeVar("Value")


def _own_process_group() -> dict[str, Any]:
    """So that Ctrl-C reaches the launcher alone."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0}


class AgentProcess:
    def __init__(self, agent_id: str, *first_input: bytes) -> None:
        """Raises OSError."""
        self._loop = asyncio.get_running_loop()
        self.port: asyncio.Future[int | None] = self._loop.create_future()  # None if it ended before it took one
        self.ending: asyncio.Future[tuple[int, str]] = self._loop.create_future()  # its status, and its last errors
        # -P keeps the current directory, and any covey.py in it, off the path. The rest labels it in the process list.
        command = sys.executable, "-P", "-m", "covey.agent.process", "covey", "agent", "--id", agent_id.encode()
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, **_own_process_group())
        self._inputs: SimpleQueue[bytes | None] = SimpleQueue()
        Thread(target=self._talk, args=(self._process.stdin, self._process.stdout, first_input), daemon=True).start()
        Thread(target=self._watch, args=(self._process.stderr,), daemon=True).start()

    def tell(self, pickled: bytes) -> None:
        self._inputs.put(pickled)

    def kill(self) -> None:
        """The end of its input stops it too, where what was started is only a virtual environment's launcher."""
        self._inputs.put(None)
        with suppress(OSError):
            self._process.kill()

    def _talk(self, stdin: IO[bytes], stdout: IO[bytes], first_input: tuple[bytes, ...]) -> None:
        with suppress(OSError), stdin, stdout:  # a broken pipe is EINVAL on Windows
            stdin.writelines(first_input)
            stdin.flush()
            announced = next(filter(None, (re.search(rb"port (\d+)\s*$", line) for line in stdout)), None)
            self._settle(self.port, int(announced[1]) if announced else None)
            for pickled in iter(self._inputs.get, None):
                stdin.write(pickled)
                stdin.flush()
        self._settle(self.port, None)

    def _watch(self, stderr: IO[bytes]) -> None:
        tail = b""
        with stderr:
            while chunk := stderr.read(ERROR_TAIL):
                tail = (tail + chunk)[-ERROR_TAIL:]
        status = self._process.wait()
        self._inputs.put(None)
        self._settle(self.ending, (status, tail.decode(errors="replace").strip()))

    def _settle(self, future: "asyncio.Future[Value]", value: Value) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(lambda: None if future.done() else future.set_result(value))
