"""A lock that many queries share and one update holds alone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class SharedLock:
    """`with lock` shares it, and `with lock.alone()` does not. Neither may be nested."""

    def __init__(self) -> None:
        self._gate = threading.Lock()  # A waiting update closes it, so that it cannot starve.
        # Entered by its lock, since Ctrl-C can leave a Condition held.
        self._guard = threading.Lock()
        self._left = threading.Condition(self._guard)
        self._inside: set[int] = set()

    def __enter__(self) -> None:
        with self._gate:
            self._inside.add(threading.get_ident())

    def __exit__(self, *_: object) -> None:
        self._inside.discard(threading.get_ident())
        if self._gate.locked():
            with self._guard:
                self._left.notify()

    @contextmanager
    def alone(self) -> Iterator[None]:
        with self._gate:
            # Ctrl-C between entering and the block leaves this thread's mark behind.
            self._inside.discard(threading.get_ident())
            with self._guard:
                self._left.wait_for(lambda: not self._inside)
            yield
