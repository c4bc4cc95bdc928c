"""Keeps an object that holds a model safe from other threads, and from use after a failure."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from codec._errors import CodecError


class Closable(Protocol):
    def close(self) -> None: ...


class Guard:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.failure: type[BaseException] | None = None
        self._message = ""
        self._busy = False

    @contextmanager
    def using(self, coder: Closable) -> Iterator[None]:
        """Holds the lock. An exception inside leaves a model out of step with its data, so it
        closes `coder` and makes every later use fail."""
        with self.lock:
            self._check()
            self._busy = True
            try:
                yield
            except BaseException as error:
                self.failure, self._message = type(error), str(error)
                coder.close()
                raise
            finally:
                self._busy = False

    def _check(self) -> None:
        if self._busy:
            raise RuntimeError("reentrant call, as from a signal handler")
        if self.failure is None:
            return
        if issubclass(self.failure, CodecError):
            raise self.failure(self._message)
        raise CodecError(f"cannot go on after the earlier {self.failure.__name__}")
