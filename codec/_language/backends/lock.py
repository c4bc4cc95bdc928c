"""A lock that many queries share and one update holds alone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from codec._util.errors import CodecError
from codec._util.forks import watch_forks


class SharedLock:
    """`with lock` shares it, and `with lock.exclusive()` does not. Neither may be nested."""

    def __init__(self) -> None:
        self._changing = False
        self._inconsistent = False
        self._after_fork()
        watch_forks(self)

    def _after_fork(self) -> None:
        self._inconsistent |= self._changing
        self._gate = threading.Lock()  # A waiting update closes it, so that it cannot starve.
        # Entered by its lock, since Ctrl-C can leave a Condition held.
        self._guard = threading.Lock()
        self._reader_left = threading.Condition(self._guard)
        self._readers: set[int] = set()

    def __enter__(self) -> None:
        with self._gate:
            self._check_consistent()
            self._readers.add(threading.get_ident())

    def __exit__(self, *_: object) -> None:
        self._readers.discard(threading.get_ident())
        if self._gate.locked():
            with self._guard:
                self._reader_left.notify()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        with self._gate:
            self._check_consistent()
            # Ctrl-C between entering and the block leaves this thread listed as a reader.
            self._readers.discard(threading.get_ident())
            with self._guard:
                self._reader_left.wait_for(lambda: not self._readers)
            try:
                self._changing = True
                yield
            finally:
                self._changing = False

    def _check_consistent(self) -> None:
        if self._inconsistent:
            raise CodecError(
                "this process was forked while another thread was updating the model, "
                "so its copy is incomplete; fork before or after the update"
            )
