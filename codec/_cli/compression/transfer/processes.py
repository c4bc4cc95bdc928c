"""Many short files, shared among processes. Threads would only queue for the GIL."""

import argparse
import os
import signal
import stat
import sys
import threading
from collections.abc import Callable, Sequence

from codec._cli.common.messages import EXPECTED_ERRORS, complain
from codec._cli.compression.transfer.batch import Entry
from codec._cli.compression.transfer.inputs import STDIN

_SHORT_BYTES = 1 << 15  # Their models take a few megabytes.
_FILES_PER_PROCESS = 100
_SET_PARENT_DEATH_SIGNAL = 1  # Linux's PR_SET_PDEATHSIG.
_DEFAULT_MOST = 4  # More wait for the same directory, and may not fit a small container.


def share_out(args: argparse.Namespace, entries: list[Entry]) -> list[list[Entry]]:
    """A list for each process. The first is this one's, and has all that is not a short file."""
    alone = (
        args.stdout
        or args.scheduler
        or args.prime
        or args.base
        or args.memlimit
        or sys.platform != "linux"
    )
    if alone or len(entries) < 2 * _FILES_PER_PROCESS or threading.active_count() > 1:
        return [entries]
    wanted = args.threads or min(len(os.sched_getaffinity(0)), _DEFAULT_MOST)
    if wanted == 1:
        return [entries]
    short: list[Entry] = []
    others: list[Entry] = []
    for entry in entries:
        (short if _is_short(entry.name) else others).append(entry)
    count = max(min(wanted, len(short) // _FILES_PER_PROCESS), 1)
    shares = [short[len(short) * n // count : len(short) * (n + 1) // count] for n in range(count)]
    return [shares[0] + others, *shares[1:]]


def _is_short(name: str) -> bool:
    try:
        status = os.lstat(name)
    except (OSError, ValueError):
        return False
    return name != STDIN and stat.S_ISREG(status.st_mode) and status.st_size <= _SHORT_BYTES


def run_shares(shares: Sequence[list[Entry]], work: Callable[[list[Entry]], int]) -> int:
    """The worst exit status of `work`. No process outlives this call, or this process."""
    if len(shares) == 1:
        return work(shares[0])
    from multiprocessing import get_context

    own, children = list(shares[0]), []
    try:
        for share in shares[1:]:
            # A signal must not reach a child before it is ready to end by itself.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
            child = get_context("fork").Process(
                target=_serve, args=(share, work, mask, os.getpid())
            )
            try:
                child.start()
                children.append(child)
            except OSError:
                own += share
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        status = work(own)
        for child in children:
            child.join()
            if (ending := child.exitcode or 0) < 0:
                complain(f"a helping process died of signal {-ending}, and left files undone")
            status |= bool(ending)
        return status
    finally:
        for child in children:
            child.terminate()
            child.join()


def _serve(share: list[Entry], work: Callable[[list[Entry]], int], mask: set, parent: int) -> None:
    import ctypes

    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)
    try:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        sys.exit(work(share) if os.getppid() == parent else 1)
    except EXPECTED_ERRORS as error:
        complain(error)
    except KeyboardInterrupt:
        pass
    sys.exit(1)
