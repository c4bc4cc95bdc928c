"""The Burrows-Wheeler transform, given the sorted suffixes, and its inverse.

A *row* is a suffix's place in their order. The column is the text's last byte, then the byte before
each suffix by row, leaving out the whole text, which has none.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.region import Region
from cython.cimports.libc.stdint import int32_t, uint8_t, uint32_t
from cython.cimports.libc.string import memset

MAX_WALKS = cython.declare(cython.int, 16)
AHEAD = cython.declare(cython.Py_ssize_t, 32)


def last_column(
    text: uint8_t[::1], suffixes: int32_t[::1], stride: uint32_t, column: uint8_t[::1]
) -> list[int]:
    """Fills `column`, and returns the rows of the suffixes that start at multiples of `stride`."""
    length: cython.Py_ssize_t = len(text)
    if not 0 < length == len(suffixes) == len(column) <= MAX_WALKS * stride or stride % 64:
        raise ValueError("the buffers or the stride do not fit the text")
    rows = cython.declare(uint32_t[16])
    row: cython.Py_ssize_t
    filled: cython.Py_ssize_t = 1
    with cython.nogil:
        column[0] = text[length - 1]
        for row in range(length):
            prefetch(cython.address(text[suffixes[min(row + AHEAD, length - 1)]]))
            start: uint32_t = suffixes[row]
            if start % 64 == 0 and start % stride == 0:
                rows[start // stride] = row
                if start == 0:
                    continue
            column[filled] = text[start - 1]
            filled += 1
    return [rows[row] for row in range((length + stride - 1) // stride)]


def invert(column: uint8_t[::1], rows: list, stride: cython.Py_ssize_t, text: uint8_t[::1]) -> None:
    """Undoes `last_column` into `text`. Any column and any rows below its length are safe."""
    length: cython.Py_ssize_t = len(column)
    walks: cython.int = len(rows)
    if not (
        0 < length == len(text) <= 1 << 24
        and walks == (length + stride - 1) // stride <= MAX_WALKS
        and 0 <= min(rows) <= max(rows) < length
    ):
        raise ValueError("the rows or the stride do not fit the column")
    at = cython.declare(uint32_t[16])
    walk: cython.int
    for walk in range(walks):
        at[walk] = rows[walk]
    pages: Region = Region(4 * length)
    links: cython.pointer[uint32_t] = cython.cast(cython.pointer[uint32_t], pages.data)
    last_length: cython.Py_ssize_t = length - (walks - 1) * stride
    step: cython.Py_ssize_t
    with cython.nogil:
        link_rows(cython.address(column[0]), length, at[0], links)
        for step in range(min(stride, length)):
            for walk in range(walks - (step >= last_length)):
                link: uint32_t = links[at[walk]]
                text[walk * stride + step] = link & 255
                at[walk] = link >> 8


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def link_rows(
    column: cython.pointer[uint8_t], length: uint32_t, whole: uint32_t,
    links: cython.pointer[uint32_t],
) -> cython.void:  # fmt: skip
    """For each row, its first byte and above that the row of the next shorter suffix."""
    # Four histograms, since runs would make each count wait for the one before.
    histograms = cython.declare(uint32_t[1024])
    memset(histograms, 0, cython.sizeof(histograms))
    index: uint32_t
    for index in range(length):
        histograms[4 * column[index] + (index & 3)] += 1
    free_row = cython.declare(uint32_t[256])
    total: uint32_t = 0
    for index in range(1024):
        if index % 4 == 0:
            free_row[index // 4] = total
        total += histograms[index]
    for index in range(length):
        byte: uint32_t = column[index]
        links[free_row[byte]] = (index - (0 < index <= whole)) << 8 | byte
        free_row[byte] += 1
