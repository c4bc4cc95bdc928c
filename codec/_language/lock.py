"""A lock that many queries share and one update holds alone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from codec._util.errors import CodecError
from codec._util.forks import watch_forks


class SharedLock:
    """`with lock` shares it, and `with lock.alone()` does not. Neither may be nested."""

    def __init__(self) -> None:
        self._changing = False
        self._torn = False
        self._after_fork()
        watch_forks(self)

    def _after_fork(self) -> None:
        self._torn |= self._changing
        self._gate = threading.Lock()  # A waiting update closes it, so that it cannot starve.
        # Entered by its lock, since Ctrl-C can leave a Condition held.
        self._guard = threading.Lock()
        self._left = threading.Condition(self._guard)
        self._inside: set[int] = set()

    def __enter__(self) -> None:
        with self._gate:
            self._check_whole()
            self._inside.add(threading.get_ident())

    def __exit__(self, *_: object) -> None:
        self._inside.discard(threading.get_ident())
        if self._gate.locked():
            with self._guard:
                self._left.notify()

    @contextmanager
    def alone(self) -> Iterator[None]:
        with self._gate:
            self._check_whole()
            # Ctrl-C between entering and the block leaves this thread's mark behind.
            self._inside.discard(threading.get_ident())
            with self._guard:
                self._left.wait_for(lambda: not self._inside)
            try:
                self._changing = True
                yield
            finally:
                self._changing = False

    def _check_whole(self) -> None:
        if self._torn:
            raise CodecError(
                "this process was forked while another thread was updating the model, "
                "so its copy is incomplete; fork before or after the update"
            )
