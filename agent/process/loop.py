"""What the agent's and the coordinator's shells share: an event loop that signals can stop, and its pace."""

import asyncio
import math
import signal
import threading
import time
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from covey.planning.errors import InputError
from covey.protocol.transport.link import TEND_EVERY

Outcome = TypeVar("Outcome")

# Windows has SIGBREAK, for Ctrl-Break, and never delivers SIGTERM from outside.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def _on_signals(act: Callable[[], object]) -> Iterator[None]:
    numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda *_: act()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _loop_is_running() -> bool:
    with suppress(RuntimeError):
        return asyncio.get_running_loop().is_running()
    return False


def run_until_stopped(main: Callable[[asyncio.Event], Coroutine[Any, Any, Outcome]]) -> Outcome:
    """Run `main(stop)` on a loop of its own. Ctrl-C and SIGTERM set `stop`. Works in a thread, and in a notebook."""
    loop, stop = asyncio.SelectorEventLoop(), asyncio.Event()  # Windows' default loop cannot watch ZeroMQ's sockets

    def run() -> Outcome:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            return runner.run(main(stop))

    def ask_to_stop() -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(stop.set)

    with _on_signals(ask_to_stop):
        if not _loop_is_running():
            return run()
        with ThreadPoolExecutor(1) as thread:
            try:
                outcome = thread.submit(run)
                while not wait([outcome], TEND_EVERY).done:  # on Windows no signal ends an endless wait
                    pass
                return outcome.result()
            finally:
                ask_to_stop()


class WakeTimer:
    """Sleeps until the core wants a tick or maintenance is due, and shows that the loop turns by touching a file."""

    def __init__(self, health_file: Path | None = None) -> None:
        self._health_file = health_file
        self._maintenance_at = 0.0
        self._until = -math.inf
        self._woken = asyncio.Event()
        try:
            self._touch()
        except OSError as error:
            raise InputError(f"{health_file}: cannot write the health file: {error.strerror}") from None

    def is_maintenance_due(self, now: float) -> bool:
        if now < self._maintenance_at:
            return False
        self._maintenance_at = now + TEND_EVERY
        with suppress(OSError):  # a file that ages is the signal
            self._touch()
        return True

    async def sleep(self, wake_at: float) -> None:
        self._until = min(wake_at, self._maintenance_at)
        self._woken.clear()
        timer = asyncio.get_running_loop().call_later(self._until - time.monotonic(), self._woken.set)
        await self._woken.wait()
        timer.cancel()

    def wake_by(self, wake_at: float) -> None:
        if wake_at < self._until:
            self._woken.set()

    def _touch(self) -> None:
        if self._health_file:
            self._health_file.touch()
