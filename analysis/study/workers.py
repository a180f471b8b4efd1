"""Carry out runs on this machine's cores, or on a Dask cluster. Rows come back as they finish."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from importlib.metadata import version
from typing import Any

from covey.analysis.study.measures import Row
from covey.analysis.study.runs import Run, failure, perform
from covey.planning.errors import InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 120

Finished = Generator[tuple[Run, Row], None, None]
Workers = Callable[[Sequence[Run]], Finished]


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


def _row_of(future: Future[Row]) -> Row:
    """An exception here means that the worker died."""
    return failure(error) if (error := future.exception()) else future.result()


def locally(runs: Sequence[Run], count: int) -> Finished:
    """Each worker is a pool of one, so that a process that dies takes only its own run with it."""
    waiting, others = iter(runs), set(multiprocessing.active_children())
    busy: dict[Future[Row], tuple[Run, ProcessPoolExecutor]] = {}

    def feed(worker: ProcessPoolExecutor) -> None:
        if (run := next(waiting, None)) is None:
            worker.shutdown()
            return
        try:
            future = worker.submit(perform, run)
        except BrokenProcessPool:
            worker = _new_worker()
            future = worker.submit(perform, run)
        busy[future] = run, worker

    try:
        for _ in range(min(count, len(runs))):
            feed(_new_worker())
        while busy:
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                run, worker = busy.pop(future)
                yield run, _row_of(future)
                feed(worker)
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()


def on_cluster(runs: Sequence[Run], address: str) -> Finished:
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
        pending = {client.submit(perform, run, pure=False): run for run in runs}
        for future in dask.as_completed(pending, loop=client.loop):
            if future.cancelled():
                raise InputError(f"--scheduler {address}: the scheduler is gone. Run the same command again to resume.")
            yield pending.pop(future), _row_of(future)


def _check_workers(client: Any, address: str) -> None:
    """Another version of covey could give other rows."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"--scheduler {address}: it has no workers. Start some: dask worker {address}") from None
    ours = version("covey")
    for worker, theirs in client.run(version, "covey", on_error="return").items():
        if theirs != ours:
            raise InputError(f"the Dask worker {worker} lacks covey {ours}: install it there")
