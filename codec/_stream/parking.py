"""Where a thread's results wait for their turn: in pages that go back to the system afterwards.

malloc gives each thread a pool of its own, and a pool seldom shrinks. Left there, waiting results
would raise a long run's peak by a segment for each pool.
"""

import mmap
from typing import NamedTuple

from codec._stream.records import Block, BlockHead
from codec._stream.segments import Piece

_WORTH_PAGES = 64 << 10


class Parked(NamedTuple):
    head: BlockHead | None
    pages: mmap.mmap

    def collect(self) -> Block | bytes:
        with self.pages:
            data = self.pages[:]
        return data if self.head is None else Block(self.head, data)


def park(result: Block | bytes, item: Piece | Block) -> Block | bytes | Parked:
    """`result`, which was coded from `item`, in a form that is fit to wait."""
    head, data = result if isinstance(result, Block) else (None, result)
    stored = data is (item.data if isinstance(item, Piece) else item.payload)
    if stored or len(data) < _WORTH_PAGES:  # Stored bytes are not this thread's.
        return result
    pages = mmap.mmap(-1, len(data), access=mmap.ACCESS_COPY)
    pages.write(data)
    return Parked(head, pages)
