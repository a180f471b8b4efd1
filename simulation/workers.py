"""Apply a function to many items, on this machine's cores or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from importlib.metadata import version
from typing import Any, TypeVar

from covey.planning.errors import InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 120

Item = TypeVar("Item")
Value = TypeVar("Value")
Finished = Generator[tuple[Item, Value | BaseException], None, None]


def spread(
    function: Callable[[Item], Value], items: Sequence[Item], workers: int | None = None, scheduler: str | None = None
) -> Finished[Item, Value]:
    """Each item as it finishes, with its value or with what was raised, the death of its worker included.

    `workers` counts local processes, by default one for each core; `scheduler` is a Dask cluster's address. The
    function and the items must pickle. Closing the generator stops the work.
    """
    if scheduler and workers:
        raise InputError("--workers counts local processes: leave it out when you give --scheduler")
    return _on_cluster(function, items, scheduler) if scheduler else _locally(function, items, workers or cores())


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _new_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)


def _outcome(future: Future[Value]) -> Value | BaseException:
    return future.exception() or future.result()


def _locally(function: Callable[[Item], Value], items: Sequence[Item], count: int) -> Finished[Item, Value]:
    """Each worker is a pool of one, so that a process that dies takes only its own item with it."""
    waiting, others = list(reversed(items)), set(multiprocessing.active_children())
    busy: dict[Future[Value], tuple[Item, ProcessPoolExecutor]] = {}

    def feed(worker: ProcessPoolExecutor) -> None:
        if not waiting:
            worker.shutdown()
            return
        item = waiting.pop()
        try:
            future = worker.submit(function, item)
        except BrokenProcessPool:
            worker = _new_worker()
            future = worker.submit(function, item)
        busy[future] = item, worker

    try:
        for _ in range(min(count, len(items))):
            feed(_new_worker())
        while busy:
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                item, worker = busy.pop(future)
                yield item, _outcome(future)
                feed(worker)
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()


def _on_cluster(function: Callable[[Item], Value], items: Sequence[Item], address: str) -> Finished[Item, Value]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'covey[dask]'") from None
    dask: Any = distributed  # it has few annotations
    try:
        dask.comm.resolve_address(address)  # a client that is given a malformed address hangs as it closes
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}. Give the address that `dask scheduler` prints.") from None
    with client:
        _check_workers(client, address)
        pending = {client.submit(function, item, pure=False): item for item in items}
        for future in dask.as_completed(pending, loop=client.loop):
            if future.cancelled():
                raise InputError(f"--scheduler {address}: the scheduler is gone. Start it, and run this again.")
            yield pending.pop(future), _outcome(future)


def _check_workers(client: Any, address: str) -> None:
    """Another version of covey could give other values."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"--scheduler {address}: it has no workers. Start some: dask worker {address}") from None
    ours = version("covey")
    for worker, theirs in client.run(version, "covey", on_error="return").items():
        if theirs != ours:
            raise InputError(f"the Dask worker {worker} lacks covey {ours}: install it there")
