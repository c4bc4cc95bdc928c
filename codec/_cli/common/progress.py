"""A progress bar that appears only on a terminal, and only once the work has lasted."""

import os
import sys
import threading
import time
from typing import Any, Self

from codec._cli.common.messages import printable

_DELAY_SECONDS = 0.5
_LABEL_WIDTH = 24
_MAX_WIDTH = 110


class Progress:
    """A context manager that shows speed and time left. Any thread may call `advance`."""

    def __init__(
        self, label: str, total: int | None, *, unit: str = "B", quiet: bool = False
    ) -> None:
        self.note = ""  # Shown after the speed.
        self._label = printable(label)[-_LABEL_WIDTH:]
        self._total = total
        self._unit = unit
        self._active = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._due = time.monotonic() + _DELAY_SECONDS
        self._done = 0
        self._bar: Any = None
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._active = False
            if self._bar is not None:
                self._bar.close()

    def advance(self, count: int) -> None:
        """Notes `count` more units of work; fits a model's `on_progress`."""
        with self._lock:
            self._done += count
            if not self._active or time.monotonic() < self._due:
                return
            if self._bar is None:
                self._bar = self._open_bar()
            self._bar.set_postfix_str(self.note, refresh=False)
            self._bar.update(self._done - self._bar.n)

    def reach(self, done: int, total: int | None) -> None:
        """For a caller who keeps the count itself, and learns the total late."""
        self._total = total
        self.advance(done - self._done)

    def _open_bar(self) -> Any:
        from tqdm import tqdm

        # The default lock is a semaphore of the system, which an exit by signal would leak.
        tqdm.set_lock(threading.RLock())
        # Some terminals report a size of zero, on which tqdm would draw nothing.
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        return tqdm(
            desc=self._label,
            total=self._total,
            initial=self._done,
            unit=self._unit,
            unit_scale=True,
            smoothing=0.05,
            leave=False,
            ncols=min(columns, _MAX_WIDTH) - 3,  # An echoed ^C must not wrap the line.
            nrows=2,
        )
