"""An agent that the launcher started.

It reads its commission from standard input, takes a free port and prints it. Each further line of input gives
everybody's ports. The end of the input means that the launcher has gone, however it went.
"""

import asyncio
import json
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from covey.agent.node import Ending
from covey.agent.process.logs import open_log
from covey.agent.process.loop import run_until_stopped
from covey.agent.process.shell import Wiring, serve
from covey.protocol.transport.addresses import Address
from covey.protocol.transport.mesh import Mesh
from covey.scenarios.briefing import brief_of
from covey.scenarios.scenario import Scenario

LOOPBACK = "127.0.0.1"


def _next_line(read_line: Callable[[], bytes]) -> bytes:
    line = read_line()
    if not line.endswith(b"\n"):
        os._exit(1)  # nobody is left to report to, and this works even if the loop is stuck
    return line


def run_child() -> Ending:
    # A reader of its own, since Python cannot shut down while a thread waits on sys.stdin.
    read_line = os.fdopen(os.dup(sys.stdin.fileno()), "rb").readline
    commission = json.loads(_next_line(read_line))
    scenario = Scenario.model_validate_json(_next_line(read_line))
    brief, me = brief_of(scenario, fly=commission["fly"], stay=commission["stay"]), commission["me"]

    async def introduce(mesh: Mesh) -> None:
        loop, told = asyncio.get_running_loop(), asyncio.Event()

        def learn(ports: list[int | None]) -> None:
            mesh.point_at({agent: Address(LOOPBACK, port) for agent, port in enumerate(ports) if port})
            told.set()

        def follow() -> None:
            with suppress(RuntimeError):  # the loop has closed
                while True:
                    loop.call_soon_threadsafe(learn, json.loads(_next_line(read_line)))

        threading.Thread(target=follow, daemon=True).start()
        with suppress(BrokenPipeError):
            os.write(sys.stdout.fileno(), b"port %d\n" % mesh.address.port)
        await told.wait()

    wiring = Wiring(Address(LOOPBACK, 0), introduce, Address(*commission["coordinator"]))
    say = open_log(brief.agents[me].id, level="error")
    return run_until_stopped(lambda stop: serve(brief, me, wiring, stop, say))
