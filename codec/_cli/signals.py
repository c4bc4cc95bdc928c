"""Signals become an exception, so that temporary files go; then the process dies of them."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT_SECONDS = 0.05
_FATAL = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")
    if hasattr(signal, name)
]


class Signalled(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def signals_as_exceptions() -> Iterator[None]:
    """Raises Signalled in the main thread. A signal that is ignored, as by nohup, stays so."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    caught = [n for n in _FATAL if in_main_thread and signal.getsignal(n) != signal.SIG_IGN]

    def interrupt(number: int, _frame: object) -> None:
        for other in caught:  # A second signal must not cut the clean-up short.
            signal.signal(other, signal.SIG_IGN)
        raise Signalled(number)

    def repeat_if_dropped(report: "sys.UnraisableHookArgs") -> None:
        """Python drops what a finaliser raises, and the command would go on, deaf to signals."""
        if not isinstance(report.exc_value, Signalled):
            previous_hook(report)
            return
        for number in caught:
            signal.signal(number, interrupt)
        threading.Timer(_REPEAT_SECONDS, signal.raise_signal, [report.exc_value.number]).start()

    previous_hook, sys.unraisablehook = sys.unraisablehook, repeat_if_dropped
    previous = {number: signal.signal(number, interrupt) for number in caught}
    try:
        yield
    finally:
        sys.unraisablehook = previous_hook
        for number, handler in previous.items():
            signal.signal(number, handler)


def die_of(number: int | None) -> None:
    """Ends as the signal would have, which is what makes a shell leave its loop."""
    if number is not None and os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(1)
