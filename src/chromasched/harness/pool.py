"""Run tasks in order through one executor interface, on local processes or a Dask cluster."""

from __future__ import annotations

import contextlib
import itertools
import logging
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, TypeVar

from chromasched.harness.sandbox import cannot_load, pickled
from chromasched.model.errors import ChromaschedError, InputError
from chromasched.model.numbers import parse_count

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_TASKS_AHEAD_PER_WORKER = 8
_CONNECT_SECONDS = 10


def run_in_order(
    function: Callable[[Task], Outcome],
    chunks: Iterable[list[Task]],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[list[Outcome], None, None]:
    """Apply `function` to every task, and yield the outcomes chunk by chunk, in the same order.

    Chunks are drawn only a little ahead of the workers. One worker means this process. Close the
    generator to stop the workers early.
    """
    if workers is not None and scheduler is not None:
        raise InputError("give a number of workers or a scheduler, not both")
    if workers is not None and parse_count(workers, "the pool", "number of workers") == 0:
        raise InputError("the number of workers must be at least 1")
    chunks = iter(chunks)
    first = list(itertools.islice(chunks, 2))
    chunks = itertools.chain(first, chunks)
    if scheduler is None and (workers == 1 or len(first) < 2):
        yield from ([function(task) for task in chunk] for chunk in chunks)
        return
    payload = pickled(function)
    pool = _processes(workers) if scheduler is None else _cluster(scheduler)
    with pool as (executor, worker_count):
        running: deque[Future[list[Outcome]]] = deque()
        for chunk in chunks:
            # As bytes, which Dask leaves alone: it would deliver arrays unaligned.
            running.append(executor.submit(_run_chunk, payload, pickle.dumps(chunk)))
            while running and (
                running[0].done() or len(running) > _TASKS_AHEAD_PER_WORKER * worker_count()
            ):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def chunked(tasks: Iterable[Task], work: Callable[[Task], int], size: int) -> Iterator[list[Task]]:
    """Group tasks into about `size` of work. Early chunks are smaller, to share out short runs."""
    chunk, held, wanted = [], 0, max(1, size // 16)
    for task in tasks:
        chunk.append(task)
        held += work(task)
        if held >= wanted:
            yield chunk
            chunk, held, wanted = [], 0, min(size, wanted + wanted // 4 + 1)
    if chunk:
        yield chunk


def _run_chunk(payload: bytes, chunk: bytes) -> list[Any]:
    try:
        function = pickle.loads(payload)
    except (ImportError, AttributeError) as error:
        raise InputError(cannot_load(error)) from None
    return [function(task) for task in pickle.loads(chunk)]


@contextlib.contextmanager
def _processes(workers: int | None) -> Iterator[tuple[Executor, Callable[[], int]]]:
    import loky

    count = workers or loky.cpu_count()
    executor = loky.ProcessPoolExecutor(count, initializer=_follow_parent, initargs=(os.getpid(),))
    try:
        yield executor, lambda: count
    except BrokenExecutor:
        raise ChromaschedError(
            "a worker process died, perhaps for lack of memory; try fewer workers"
        ) from None
    finally:
        executor.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive one that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: install chromasched[cluster]") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def thread_count() -> int:
        return max(1, sum(client.nthreads().values()))

    with _silenced("distributed"), _silenced("distributed.client"), client:
        if not client.nthreads():
            logging.getLogger("chromasched").warning(f"waiting for a worker to join {address}")
        try:
            # Dask runs a dead worker's tasks again elsewhere.
            yield client.get_executor(pure=False), thread_count
        except distributed.KilledWorker:
            raise ChromaschedError("one task has killed several workers in a row") from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise ChromaschedError(f"lost the Dask scheduler at {address}") from None


@contextlib.contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Dask logs tracebacks of a failure that is raised here as one line."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
