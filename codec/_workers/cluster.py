"""A Dask cluster as an executor that fails with one clear line and never waits for ever."""

import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import dask.config
from distributed import Client, KilledWorker
from distributed.comm.addressing import get_address_host_port

from codec._workers.health import VERSION_PROBES, HealthCheck, version_mismatch
from codec._workers.threads import start_daemon

CONNECT_SECONDS = 5
PING_SECONDS = 1
# A busy scheduler answers late. One that is silent for this long is frozen or cut off.
SILENCE_SECONDS = 30
_FIRST_ANSWERS_SECONDS = 3
_MAX_DEATHS = 3
# A client that has closed itself raises the last two.
_CONNECTION_FAILURES = (OSError, CancelledError, RuntimeError, AttributeError)


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """Connects to the Dask scheduler at `address`, such as tcp://HOST:8786.

    Use it in a `with` statement, which gives an executor for `executor=`. A machine that has
    another version or goes silent raises an `OSError` that names it.
    """
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        cluster = Cluster(_open_client(address), address)
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.shutdown()


def _open_client(address: str) -> Client:
    try:
        get_address_host_port(address)
    except Exception:
        raise ValueError(f"{address!r} is not an address such as tcp://HOST:8786") from None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")  # The roster says it better.
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        if address.startswith(("tls:", "wss:")) and not isinstance(error, OSError):
            settings = "certificates in Dask's configuration, under distributed.comm.tls"
            raise ConnectionError(f"{address} needs {settings}") from error
        if isinstance(error, OSError) and error.filename:
            raise  # A certificate is missing.
        raise ConnectionError(f"no Dask scheduler answers at {address}") from error
    # What anyone's tasks print would go to standard output, which may carry data.
    client.unsubscribe_topic("print")
    return client


class _Task:
    def __init__(self, call: Callable[[], Any]) -> None:
        self.call = call
        self.future: Future = Future()
        self.attempts: dict[str, Future] = {}  # By worker. The first to finish counts.
        self.deaths = 0


class Cluster(Executor):
    """Places each job itself. Dask would give one to any worker that joins, wait for a frozen
    worker for minutes, and leave a future pending if the scheduler goes at the wrong moment."""

    def __init__(self, client: Client, address: str) -> None:
        self._executor = client.get_executor(pure=False)
        self._dask = client
        self._address = address
        self._max_workers = 1  # What `worker_count` reads.
        self._tasks: list[_Task] = []
        self._news = threading.Event()
        self._health = HealthCheck(client, self._news.set)
        self._closed = False
        self._failure: Exception | None = None
        self._waiting = False

    def start(self) -> None:
        with self._connection():
            answers = [self._ask_scheduler(question) for question in VERSION_PROBES]
        if error := version_mismatch("the scheduler", answers):
            raise error
        with self._connection():
            self._health.call(SILENCE_SECONDS)
        deadline = time.monotonic() + _FIRST_ANSWERS_SECONDS
        while len(self._health.fit()) < len(self._health.members) and time.monotonic() < deadline:
            time.sleep(0.01)
        self._count_threads()
        if not start_daemon(self._watch):
            raise OSError("no thread can be started to watch the cluster")

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        # As a partial, the arguments are safe from Dask's search for futures within them.
        self._tasks.append(task := _Task(partial(function, *args, **kwargs)))
        if self._failure is not None:
            raise self._failure
        task.future.add_done_callback(lambda _: self._news.set())
        self._news.set()
        return task.future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed = True
        self._news.set()
        with suppress(*_CONNECTION_FAILURES):
            self._health.close()
        with suppress(*_CONNECTION_FAILURES):
            self._dask.close(timeout=PING_SECONDS)

    def _ask_scheduler(self, question: tuple[Any, ...]) -> object:
        try:
            return self._dask.run_on_scheduler(*question, callback_timeout=SILENCE_SECONDS)
        except ImportError as error:
            return error

    def _watch(self) -> None:
        called = time.monotonic()
        try:
            while not self._closed:
                self._news.wait(PING_SECONDS)
                self._news.clear()
                if time.monotonic() - called >= PING_SECONDS:
                    with self._connection():
                        self._health.call(SILENCE_SECONDS)
                    called = time.monotonic()
                    self._mind_idleness()
                self._place_tasks(self._health.fit())
            raise ConnectionError("the connection to the cluster is closed")
        except Exception as error:
            self._failure = error
            for task in self._tasks[:]:
                with suppress(InvalidStateError):
                    task.future.set_exception(error)

    def _count_threads(self) -> None:
        self._max_workers = sum(member.threads for member in self._health.members.values()) or 1

    def _mind_idleness(self) -> None:
        self._count_threads()
        self._health.fit()
        members = self._health.members
        if members and all(member.silence > SILENCE_SECONDS for member in members.values()):
            raise ConnectionError(f"the worker {min(members)} does not answer, nor does any other")
        if not members and not self._waiting:
            warnings.warn(f"waiting for a worker to join {self._address}", stacklevel=1)
        self._waiting = not members

    def _place_tasks(self, fit: dict[str, int]) -> None:
        for task in self._tasks[:]:
            self._review(task)
        free = Counter(fit)
        free.subtract(address for task in self._tasks[:] for address in task.attempts)
        for task in self._tasks[:]:
            if (free := +free) and not task.attempts.keys() & fit.keys():
                [(address, _)] = free.most_common(1)
                free[address] -= 1
                with self._connection():
                    attempt = self._executor.submit(task.call, workers=[address])
                attempt.add_done_callback(lambda _: self._news.set())
                task.attempts[address] = attempt

    def _review(self, task: _Task) -> None:
        """Passes on a result, and drops the attempts that can give none."""
        with suppress(InvalidStateError):  # Its caller has cancelled it meanwhile.
            for address, attempt in list(task.attempts.items()):
                if attempt.cancelled():
                    raise self._loss()
                error = attempt.exception() if attempt.done() else None
                gone = not attempt.done() and address not in self._health.members
                if gone or isinstance(error, KilledWorker):
                    task.attempts.pop(address).cancel()
                    task.deaths += 1
                elif error is not None:
                    task.future.set_exception(error)
                elif attempt.done():
                    task.future.set_result(attempt.result())
            if task.deaths >= _MAX_DEATHS:
                advice = "each worker that took a job died; they may lack memory"
                task.future.set_exception(ChildProcessError(advice))
        if task.future.done():
            self._tasks.remove(task)
            for attempt in task.attempts.values():
                attempt.cancel()

    @contextmanager
    def _connection(self) -> Iterator[None]:
        if self._dask.status != "running":
            raise self._loss()
        try:
            yield
        except _CONNECTION_FAILURES as error:
            raise self._loss() from error

    def _loss(self) -> ConnectionError:
        return ConnectionError(f"the Dask scheduler at {self._address} has stopped answering")
