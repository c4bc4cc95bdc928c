"""What a long copy tells of itself."""

import threading
from collections.abc import Callable
from typing import NamedTuple


class Status(NamedTuple):
    """The argument of `progress`, which is called often and from any thread, one call at a time.

    - `done`: the uncompressed bytes that have passed the model.
    - `total`: how many there are; None for a pipe.
    - `ratio`: the compression ratio of the output so far, or None.
    """

    done: int
    total: int | None
    ratio: float | None


class Totals(NamedTuple):
    """What a finished call has handled.

    - `length`: the uncompressed bytes, or symbols.
    - `compressed_bytes`: the size of the frames.
    - `kind`: "bytes" or "symbols".
    """

    length: int
    compressed_bytes: int
    kind: str = "bytes"


ProgressCallback = Callable[[Status], object]


class ProgressCounter:
    """Turns a model's progress into a Status. `on_progress` is None if nobody watches."""

    def __init__(self, callback: ProgressCallback | None, total: int | None) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"progress must be a function, not {type(callback).__name__}")
        self.on_progress = None if callback is None else self._advance
        self._callback = callback
        self._status = Status(0, total, None)
        self._lock = threading.Lock()

    def note_sizes(self, length: int, compressed_bytes: int) -> None:
        if self._callback is not None and length and compressed_bytes:
            with self._lock:
                self._status = self._status._replace(ratio=length / compressed_bytes)

    def _advance(self, count: int) -> None:
        with self._lock:
            self._status = self._status._replace(done=self._status.done + count)
            if self._callback is not None:
                self._callback(self._status)
