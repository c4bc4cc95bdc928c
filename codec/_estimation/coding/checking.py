"""Decodes each block on a second core, while the first encodes the next."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from codec._util.errors import CodecError
from codec._util.progress import ProgressCallback
from codec._workers.jobs import Abandoned

Check = Callable[[ProgressCallback], bool]  # Decodes one block, and compares it.


class Checker:
    """Runs checks in order. Unless it is `eager`, they all wait for `finish`.

    The latest always waits, so that a frame of one block never has two models at once.
    """

    def __init__(self, on_progress: ProgressCallback | None, *, eager: bool) -> None:
        self._on_progress, self._eager = on_progress, eager
        self._waiting: deque[Check] = deque()
        self._thread: ThreadPoolExecutor | None = None
        self._running: Future[bool] | None = None
        self._passed, self._closed = True, False

    def add(self, check: Check) -> None:
        if self._eager and self._waiting:
            self._await_running()
            self._thread = self._thread or ThreadPoolExecutor(1, "codec")
            self._running = self._thread.submit(self._run, self._waiting.popleft())
        self._waiting.append(check)

    def finish(self) -> bool:
        """Whether every block came back."""
        self._await_running()
        while self._waiting:
            self._passed = self._run(self._waiting.popleft())
        return self._passed

    def close(self) -> None:
        self._closed = True
        if self._thread is not None:
            self._thread.shutdown(wait=False)

    def _await_running(self) -> None:
        if self._running is not None:
            self._passed, self._running = self._running.result(), None

    def _run(self, check: Check) -> bool:
        try:
            return self._passed and check(self._report)
        except CodecError:
            return False

    def _report(self, count: int) -> None:
        if self._closed:
            raise Abandoned
        if self._on_progress is not None:
            self._on_progress(count)
