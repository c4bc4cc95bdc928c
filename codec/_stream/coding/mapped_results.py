"""Where a thread's results wait for their turn: in pages that go back to the system afterwards.

malloc gives each thread a pool of its own, and a pool seldom shrinks. Left there, waiting results
would raise a long run's peak by a segment for each pool.
"""

import mmap
from typing import NamedTuple

from codec._format.records import BlockHead, BlockRecord
from codec._stream.coding.segments import PlainBlock

_WORTH_PAGES = 64 << 10


class MappedResult(NamedTuple):
    head: BlockHead | None
    pages: mmap.mmap

    def collect(self) -> BlockRecord | bytes:
        with self.pages:
            data = self.pages[:]
        return data if self.head is None else BlockRecord(self.head, data)


def to_own_pages(
    result: BlockRecord | bytes, item: PlainBlock | BlockRecord
) -> BlockRecord | bytes | MappedResult:
    """`result`, which was coded from `item`, in a form that is fit to wait."""
    head, data = result if isinstance(result, BlockRecord) else (None, result)
    stored = data is (item.data if isinstance(item, PlainBlock) else item.payload)
    if stored or len(data) < _WORTH_PAGES:  # Stored bytes are not this thread's.
        return result
    pages = mmap.mmap(-1, len(data), access=mmap.ACCESS_COPY)
    pages.write(data)
    return MappedResult(head, pages)
