"""Keeps an object that holds a model safe from other threads, and from use after a failure."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from codec._util.errors import CodecError
from codec._util.forks import watch_forks


class Closable(Protocol):
    def close(self) -> None: ...


class Guard:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.failure: type[BaseException] | None = None
        self._message = ""
        self._busy = False
        watch_forks(self)

    def last_turn(self) -> "threading.RLock":
        """The lock, for closing. When Python is ending, a daemon thread may have died with it."""
        if sys.is_finalizing():
            self._after_fork()
        return self.lock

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

    def _after_fork(self) -> None:
        self.lock = threading.RLock()
        if self._busy:
            self._busy, self.failure = False, CodecError
            self._message = "another thread was using this object when the process forked"

    def _check(self) -> None:
        if self._busy:
            raise RuntimeError("reentrant call, as from a signal handler")
        if self.failure is None:
            return
        if issubclass(self.failure, CodecError):
            raise self.failure(self._message)
        raise CodecError(f"cannot go on after the earlier {self.failure.__name__}")
