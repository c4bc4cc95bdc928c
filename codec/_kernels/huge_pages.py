"""Makes a model's memory follow the data that it has seen, whatever size a header asks for.

A hash table on huge pages is paid for in full after a few symbols. On small pages it costs only
what is touched, and is slower. So a table that dwarfs the data so far starts on small ones.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# A symbol touches about ten pages. From this share on, huge ones are the cheaper way to a table.
_TABLE_BYTES_PER_SYMBOL = 64 << 10
_current = threading.local()


class HugePagePolicy:
    """One for each model. Without it, a large region takes huge pages from the start."""

    def __init__(self) -> None:
        self._justified = 0  # The largest region that the data so far justifies.
        self._deferred: list[Any] = []

    @contextmanager
    def coding(self, symbols: int) -> Iterator[None]:
        """Wraps the building and use of the model for that many more symbols."""
        self._justified += symbols * _TABLE_BYTES_PER_SYMBOL
        for region in self._deferred:
            if region.size <= self._justified:
                region.use_huge_pages()
        self._deferred = [region for region in self._deferred if region.size > self._justified]
        outer, _current.paging = getattr(_current, "paging", None), self
        try:
            yield
        finally:
            _current.paging = outer


def defer_huge_pages(region: Any) -> bool:
    """Whether a fresh `region` is to stay on small pages, until its `use_huge_pages` is called."""
    paging = getattr(_current, "paging", None)
    if paging is None or region.size <= paging._justified:
        return False
    if region not in paging._deferred:
        paging._deferred.append(region)
    return True
