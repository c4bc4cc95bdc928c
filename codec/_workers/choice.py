"""Who codes the segments: how many threads, or whose executor."""

import operator
import os
from typing import TYPE_CHECKING, NamedTuple

from codec._util.sizes import parse_size
from codec._workers.jobs import available_cores
from codec._workers.memory import address_room, usable_memory

if TYPE_CHECKING:
    from concurrent.futures import Executor

BASE_MEMORY = 32 << 20  # Python, and the blocks on their way through one model.
_BUFFERS_PER_THREAD = 64 << 20  # A default segment, going in and coming out.
_RESERVED_PER_THREAD = 80 << 20  # Addresses only: a stack and a pool of malloc.


class Workers(NamedTuple):
    """`threads` is 0 for one a core, as far as half the usable memory goes."""

    threads: int = 1
    executor: "Executor | None" = None
    memlimit: int | None = None  # For all threads together.
    copies: int = 1  # Of the whole work, that run in this process at once.
    process: int | None = None  # Where `executor` works. A child of fork lacks its threads.
    room: int | None = None  # Addresses that were free to reserve at the start.
    set_aside: int = BASE_MEMORY  # Of `memlimit`, for what the threads share.

    def thread_count(self, model_memory: int) -> int:
        if self.threads == 1:
            return 1
        each = (model_memory + _BUFFERS_PER_THREAD) * self.copies
        count = self.threads or min(available_cores(), usable_memory() // 2 // each)
        if self.room is not None:
            count = min(count, self.room // (each + _RESERVED_PER_THREAD * self.copies))
        if self.memlimit is not None:
            count = min(count, (self.memlimit - self.set_aside) * self.copies // each)
        return max(count, 1)

    def live_executor(self) -> "Executor | None":
        return self.executor if self.process in (None, os.getpid()) else None


def choose_workers(
    threads: int | None,
    executor: "Executor | None",
    *,
    default: int,
    memlimit: int | str | None = None,
) -> Workers:
    """Checks a caller's `threads=` and `executor=`, and a writer's `memlimit=`."""
    count = default if threads is None else operator.index(threads)
    if count < 0:
        raise ValueError(f"threads must be 0 (one for each core) or more, not {count}")
    if isinstance(executor, type) or not (executor is None or hasattr(executor, "submit")):
        raise TypeError(f"executor must be an Executor, not {type(executor).__name__}")
    if hasattr(executor, "get_executor"):  # A Dask client, whose futures are of another kind.
        raise TypeError("executor must be an Executor: pass client.get_executor(pure=False)")
    limit = None if memlimit is None else parse_size(memlimit)
    room = None if count == 1 else address_room()
    return Workers(count, executor, limit, process=os.getpid(), room=room)
