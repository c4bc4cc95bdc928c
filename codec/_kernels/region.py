# cython: language_level=3
"""Flat memory for a model's state, which makes copying and rewinding the same for every model."""

from __future__ import annotations

import cython
from cython.cimports.codec._kernels.pages import (
    HUGE_PAGE,
    allocate_pages,
    avoid_huge_pages,
    mark_padding,
    prefer_huge_pages,
    release_pages,
)
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memcpy, memset

from codec._kernels.huge_pages import defer_huge_pages

LINE = cython.declare(cython.size_t, 64)
JOURNAL_LINES = cython.declare(cython.size_t, 1 << 20)


@cython.cfunc
def fence(region: Region, fenced: cython.bint) -> cython.void:
    """Lets the fuzzer see an access before the data, or more than a cache line past them."""
    before: cython.size_t = region.data - cython.cast(cython.pointer[uint8_t], region.allocation)
    after: cython.size_t = region.allocated - before - region.size - LINE
    mark_padding(region.allocation, before, fenced)
    mark_padding(region.data + region.size + LINE, after, fenced)


@cython.cclass
class Region:
    """`size` zeroed bytes at `data`, aligned to a cache line. They hold indices, never pointers.

    Pages cost memory only once written. A pool that fills from the front keeps `used` at its
    high-water mark, so that copies skip the rest; otherwise `used` stays at `size`.
    A `journalled` region rewinds in time proportional to its changes: while its predictor is
    a copy, the model must `touch` each cache line that it writes.
    """

    def __cinit__(self, size: cython.size_t, journalled: cython.bint = False) -> None:
        alignment: cython.size_t = HUGE_PAGE if size >= HUGE_PAGE else LINE
        self.allocated = size + LINE + alignment
        self.allocation = allocate_pages(self.allocated)
        if self.allocation == cython.NULL:
            raise MemoryError(f"cannot allocate {size} bytes for the model; lower its memory=")
        self.data = cython.cast(cython.pointer[uint8_t], self.allocation)
        self.data += alignment - cython.cast(cython.size_t, self.allocation) % alignment
        self.size = self.used = size
        self.journalled = journalled
        fence(self, True)
        if size >= HUGE_PAGE:
            if defer_huge_pages(self):
                avoid_huge_pages(self.data, size)
            else:
                prefer_huge_pages(self.data, size)

    def __dealloc__(self) -> None:
        if self.allocation != cython.NULL:
            fence(self, False)
        release_pages(self.allocation, self.allocated)
        free(self.journal)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def touch(self, address: cython.p_void) -> cython.void:
        """Notes that the cache line of `address` changes."""
        if self.journal != cython.NULL and self.journal_length < JOURNAL_LINES:
            offset: cython.size_t = cython.cast(cython.pointer[uint8_t], address) - self.data
            self.journal[self.journal_length] = offset // LINE
            self.journal_length += 1

    def use_huge_pages(self) -> None:
        prefer_huge_pages(self.data, self.size)

    def fault_in(self) -> None:
        """Touches each huge page of a fresh region, letting signals through in between.

        A hash table's first few entries would do the same within one span, taking seconds.
        """
        if self.size < HUGE_PAGE or defer_huge_pages(self):
            return
        page: cython.size_t
        for page in range(self.size // HUGE_PAGE):
            with cython.nogil:
                self.data[page * HUGE_PAGE] = 0
            PyErr_CheckSignals()

    def copy_from(self, origin: Region) -> None:
        """Becomes equal to `origin`, which must not have changed since the last call."""
        if origin.size != self.size:
            raise ValueError("regions of different sizes cannot be copied")
        index: cython.size_t
        offset: cython.size_t
        with cython.nogil:
            if self.journal != cython.NULL and self.journal_length < JOURNAL_LINES:
                for index in range(self.journal_length):
                    offset = self.journal[index] * LINE
                    memcpy(self.data + offset, origin.data + offset, LINE)
            else:
                memcpy(self.data, origin.data, origin.used)
                if self.used > origin.used:
                    memset(self.data + origin.used, 0, self.used - origin.used)
        self.used = origin.used
        self.journal_length = 0
        if self.journalled and self.journal == cython.NULL:
            # Without a journal every rewind is a whole copy, so failure here costs only time.
            self.journal = cython.cast(cython.pointer[uint32_t], malloc(4 * JOURNAL_LINES))
