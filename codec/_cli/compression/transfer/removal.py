"""--rm: when an input may be deleted."""

import os
import stat
from collections.abc import Callable

from codec._cli.common.messages import UsageError
from codec._cli.compression.transfer.inputs import Input
from codec._util.files import sync_files

_AT_ONCE = 2000


def check_removable(source: Input) -> None:
    if source.status.st_nlink > 1:
        raise UsageError("has other hard links, skipped; -f deletes it anyway")
    if source.status.st_mode & (stat.S_ISUID | stat.S_ISGID | stat.S_ISVTX):
        raise UsageError("has a setuid, setgid or sticky bit, skipped; -f deletes it anyway")


def remove(name: str, then: os.stat_result) -> None:
    now = os.stat(name)
    same = (now.st_size, now.st_mtime_ns) == (then.st_size, then.st_mtime_ns)
    if not same or not os.path.samestat(now, then):
        raise UsageError("changed while it was read, so it is not deleted")
    os.unlink(name)


class Removals:
    """Inputs whose outputs are not yet synced. Waiting for the disk once serves them all."""

    def __init__(self, fail: Callable[[BaseException, str], object]) -> None:
        self._waiting: list[tuple[str, os.stat_result, str]] = []
        self._fail = fail

    def add(self, source: Input, target: str) -> None:
        self._waiting.append((source.name, source.status, target))
        if len(self._waiting) == _AT_ONCE:
            self.settle()

    def settle(self) -> None:
        waiting, self._waiting = self._waiting, []
        sync_files([target for _, _, target in waiting])
        for name, status, _ in waiting:
            try:
                remove(name, status)
            except (OSError, UsageError) as error:
                self._fail(error, name)
