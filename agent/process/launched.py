"""An agent that the launcher started.

It reads its commission from standard input, takes a free port and prints it. Each further input gives everybody's
ports. The end of the input means that the launcher has gone, however it went. The input is pickled, as it comes
down a private pipe from this very installation.
"""

import asyncio
import os
import pickle
import sys
import threading
from contextlib import suppress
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
    """The coordinator tells the rest of the story."""
    if line.level == "error":
        print(line.text, file=sys.stderr)


def main() -> int:
    # A reader of its own, since Python cannot shut down while a thread waits on sys.stdin.
    pipe = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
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
        with suppress(BrokenPipeError):
            os.write(sys.stdout.fileno(), b"port %d\n" % mesh.address.port)
        await told.wait()

    setup = NetworkSetup(Address(LOOPBACK, 0), introduce, coordinator)
    return run_until_stopped(lambda stop: serve(config, me, setup, stop, _tell_of_errors)).status
