"""Work on threads, processes or a cluster, with results in order and memory bounded."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from codec._workers.threads import signals_deferred

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

WAKE_SECONDS = 0.1
_current = threading.local()


class Abandoned(Exception):
    """Ends a job whose result nobody waits for any more."""


class _Interest:
    """Whether a map still wants its results. It cannot reach jobs in other processes."""

    lost = False


def available_cores() -> int:
    """The processors that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checkpoint(_done: int = 0) -> None:
    """Stops the calling job if its map has ended. Long jobs pass this as `on_progress`."""
    if getattr(_current, "interest", _Interest).lost:
        raise Abandoned


@contextmanager
def thread_pool(threads: int) -> Iterator["Executor | None"]:
    """An executor of `threads` threads, or None when the caller's own thread is enough."""
    if threads <= 1:
        yield None
        return
    from concurrent.futures import ThreadPoolExecutor

    class Pool(ThreadPoolExecutor):
        def submit(self, *args: Any, **keywords: Any) -> "Future":
            with signals_deferred():  # It starts the threads.
                return super().submit(*args, **keywords)

    pool = Pool(threads, thread_name_prefix="codec")
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def local_or(executor: "Executor | None", threads: int | None) -> Iterator["Executor | None"]:
    """A caller's `executor`, or else a pool of `threads`, by default one for each core."""
    if threads is not None and threads < 0:
        raise ValueError(f"threads must not be negative, not {threads}")
    with thread_pool(1 if executor else threads or available_cores()) as pool:
        yield executor or pool


def worker_count(executor: "Executor") -> int:
    """How many jobs `executor` runs at once. There is no public way to ask, so this may guess."""
    if client := _dask_client(executor):
        if client.status != "running":
            raise ConnectionError("the Dask client has no connection to a scheduler")
        return sum(client.nthreads().values()) or 1
    return getattr(executor, "_max_workers", None) or available_cores()


def _dask_client(executor: "Executor") -> Any:
    return getattr(executor, "_client", None)


class JobQueue:
    """Jobs on an executor, collected in the order of submission."""

    def __init__(self, executor: "Executor") -> None:
        self._executor = executor
        self._futures: deque[Future] = deque()
        self._interest = _Interest()

    def __len__(self) -> int:
        return len(self._futures)

    def submit(self, function: Callable[[Item], object], item: Item) -> None:
        self._futures.append(self._executor.submit(_run_job, self._interest, function, item))

    def ready(self) -> bool:
        """Whether `collect` would return at once."""
        return bool(self._futures) and self._futures[0].done()

    def collect(self) -> Any:
        """The oldest job's result."""
        from concurrent.futures import wait

        # Short waits, since on Windows no signal interrupts a long one.
        client = _dask_client(self._executor)
        while not self._futures[0].done() and not (client and client.status == "closed"):
            wait([self._futures[0]], WAKE_SECONDS)
        future = self._futures.popleft()
        # When its scheduler goes, Dask cancels a job without a word, or leaves it pending.
        if client and (future.cancelled() or not future.done()):
            raise ConnectionError("Dask dropped a job: its scheduler or client has stopped")
        return future.result()

    def abandon(self) -> None:
        """Cancels waiting jobs, and stops running ones at their next `checkpoint`."""
        self._interest.lost = True
        while self._futures:
            self._futures.pop().cancel()


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    executor: "Executor | None",
    in_flight: int | None = None,
) -> Generator[Result, None, None]:
    """`map(function, items)` on `executor`, or in this thread if that is None.

    At most `in_flight` items (by default one more than the workers) are held at a time. An error,
    or closing the generator, abandons the rest. For processes, everything must be picklable.
    """
    if executor is None:
        yield from map(function, items)
        return
    limit = in_flight or worker_count(executor) + 1
    jobs = JobQueue(executor)
    try:
        for item in items:
            jobs.submit(function, item)
            del item
            while len(jobs) >= limit or jobs.ready():
                yield jobs.collect()
        while jobs:
            yield jobs.collect()
    finally:
        jobs.abandon()


def _run_job(interest: _Interest, function: Callable[[Item], Result], item: Item) -> Result:
    _current.interest = interest
    try:
        return function(item)
    finally:
        del _current.interest
