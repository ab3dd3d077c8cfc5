"""Where batches run: in this process, in labs, on all cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import secrets
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...common.errors import InputError, MachineError, MacrorouteError, Option
from ...lab import Lab
from ..definition.study import Row
from .trials import Batch, run_batch

Finished = tuple[Batch, list[list[Row]]]  # the rows of the batch's first trials
Stream = Generator[Finished, None, None]

_CONNECT_SECONDS = 10
_AHEAD = 2  # batches handed out for each worker, so that none waits for its next


def here(batches: Iterable[Batch], lab: Lab | None = None) -> Stream:
    for batch in batches:
        while batch.numbers:
            trials = run_batch(batch, lab)
            yield batch, trials
            batch = batch._replace(numbers=batch.numbers[len(trials) :])


def in_labs(batches: Iterable[Batch]) -> Stream:
    for batch in batches:
        network = batch.setting.network(batch.setting.graph_of(batch.numbers[0]))
        with Lab(network, f"study-{secrets.token_hex(4)}") as lab:
            yield from here([batch], lab)


def on_cores(batches: list[Batch], jobs: int | None, code: dict[str, Any]) -> Stream:
    # A fork starts at once, and spares a user's script the `__main__` guard. It also inherits the
    # `code` that was given as objects, which a new process could not import.
    forks = sys.platform == "linux"
    jobs = min(jobs or _cores(), sum(len(batch.numbers) for batch in batches))
    if jobs < 2 or (code and not forks):
        yield from here(batches)
        return
    context = multiprocessing.get_context("fork" if forks else "spawn")
    pool = ProcessPoolExecutor(jobs, context, initializer=_follow_parent)
    try:
        yield from _share_out(batches, pool, lambda: jobs)
    except BrokenProcessPool:
        raise MachineError(
            "a worker process was killed, perhaps as memory ran out; the same command resumes"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_cluster(
    batches: list[Batch], address: str, modules: list[str], code: dict[str, Any]
) -> Stream:
    """Dask gives a dead worker's batches to the others."""
    for given in code.values():
        # Dask would send such a class by value, and a Wave loses its fields on the way.
        if isinstance(given, type) and (
            given.__module__ == "__main__" or "<" in given.__qualname__
        ):
            raise InputError(f"for a cluster, define {given.__name__} in a module, and import it")
    with _client(address) as client:
        if not client.nthreads():
            logging.getLogger(__name__).warning("waiting for a worker to join %s", address)
            client.wait_for_workers(1)
        ours = version("macroroute")
        for worker, theirs in client.run(version, "macroroute", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):  # it may have just died
                raise MachineError(f"the worker {worker} needs macroroute {ours} installed")
        for module in modules:
            if not Path(module).with_name("__init__.py").exists():  # a package must be installed
                client.upload_file(module)
        executor = client.get_executor(pure=False)
        yield from _share_out(batches, executor, lambda: sum(client.nthreads().values()) or 1, code)


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        dask: Any = import_module("distributed")
    except ImportError:
        raise MachineError(
            Option("scheduler"), " needs Dask: pip install 'dask[distributed]'"
        ) from None
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is no scheduler's address: {error}") from None
    except OSError:
        raise MachineError(f"no Dask scheduler answers at {address}") from None
    try:
        yield client
    except Exception as error:
        lost = client.status != "running" or isinstance(
            error, OSError | dask.KilledWorker | CancelledError
        )
        if isinstance(error, MacrorouteError) or not lost:
            raise
        raise MachineError(f"the cluster at {address} failed; the same command resumes") from error
    finally:
        client.close()


def _share_out(
    batches: list[Batch],
    executor: Executor,
    workers: Callable[[], int],
    code: dict[str, Any] | None = None,
) -> Stream:
    waiting = deque(batches)
    running: dict[Future[list[list[Row]]], Batch] = {}
    while waiting or running:
        for _ in range(min(len(waiting), _AHEAD * workers() - len(running))):
            batch = waiting.popleft()
            running[executor.submit(run_batch, batch, None, code)] = batch
        for future in wait(running, 1, FIRST_COMPLETED).done:
            batch, trials = running.pop(future), future.result()
            yield batch, trials
            if rest := batch.numbers[len(trials) :]:
                # In halves, so that a long batch spreads over workers that have run dry.
                halves = rest[len(rest) // 2 :], rest[: len(rest) // 2]
                waiting.extendleft(batch._replace(numbers=half) for half in halves if half)


def _follow_parent() -> None:
    """End without a word on Ctrl-C, and with the parent even if that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    sys.stdout = sys.stderr  # a user's print() is no result
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
