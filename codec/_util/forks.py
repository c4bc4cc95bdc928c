"""What a child of `fork` must put right: it has its parent's locks, and none of its threads."""

import os
from typing import Protocol
from weakref import WeakValueDictionary


class ForkAware(Protocol):
    def _after_fork(self) -> None:
        """Runs in the child, alone. It replaces locks and takes notes, and never waits."""


# By identity, since not every object has a hash.
_watchers: WeakValueDictionary[int, ForkAware] = WeakValueDictionary()


def watch_forks(watcher: ForkAware) -> None:
    """Has `watcher._after_fork()` called in every child, for as long as `watcher` lives."""
    _watchers[id(watcher)] = watcher


def _tell_watchers() -> None:
    for watcher in list(_watchers.values()):
        watcher._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_tell_watchers)
