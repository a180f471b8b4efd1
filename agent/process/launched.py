"""An agent that the launcher started.

It reads its configuration from standard input, takes a free port and prints it. Each further input gives everybody's
ports. The end of the input means that the launcher has gone, however it went. The input is pickled, as it comes
down a private pipe from this very installation.
"""

import asyncio
import os
import pickle
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from covey.agent.process.loop import run_until_stopped
from covey.agent.process.shell import NetworkSetup, serve
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address
from covey.protocol.transport.mesh import Mesh

LOOPBACK = "127.0.0.1"


def _receive(pipe: BinaryIO) -> Any:
    try:
        return pickle.load(pipe)
    except (EOFError, pickle.UnpicklingError):
        os._exit(1)  # nobody is left to report to, and this works even if the loop is stuck


def _tell_of_errors(line: LogLine) -> None:
    """The coordinator reports the rest. In UTF-8, which is not what a pipe gets on Windows."""
    if line.level == "error":
        os.write(sys.stderr.fileno(), f"{line.text}\n".encode(errors="replace"))


def _take_standard_input() -> BinaryIO:
    """While a thread waits on it, Python cannot shut down, and on Windows an import of numpy or Shapely hangs."""
    pipe = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def main() -> int:
    pipe = _take_standard_input()
    config = _receive(pipe)
    me, coordinator = _receive(pipe)

    async def introduce(mesh: Mesh) -> None:
        loop, told = asyncio.get_running_loop(), asyncio.Event()

        def learn(ports: list[int | None]) -> None:
            mesh.point_at({agent: Address(LOOPBACK, port) for agent, port in enumerate(ports) if port})
            told.set()

        def follow() -> None:
            with suppress(RuntimeError):  # the loop has closed
                while True:
                    loop.call_soon_threadsafe(learn, _receive(pipe))

        threading.Thread(target=follow, daemon=True).start()
        with suppress(OSError):
            os.write(sys.stdout.fileno(), b"port %d\n" % mesh.address.port)
        await told.wait()

    setup = NetworkSetup(Address(LOOPBACK, 0), introduce, coordinator)
    return run_until_stopped(lambda stop: serve(config, me, setup, stop, _tell_of_errors)).status
