# cython: language_level=3
"""Finds the spans of a block that are compressed or encrypted already, in windows of 1 KiB.

Unlike `classify`, it is fast enough for level 1, and strict enough that what it finds can be stored
without trying a model. It is all in integers, so that every machine makes the same choices.
"""

import cython
from cython.cimports.libc.stdint import uint8_t, uint16_t, uint32_t
from cython.cimports.libc.string import memset

WINDOW = cython.declare(cython.Py_ssize_t, 1024)
ORDER2_TABLE_SIZE = 1 << 16


def flat_spans(data: bytes) -> list[tuple[int, int]]:
    """Where all bytes are about equally common, for two windows or more."""
    return _spans(data, cython.NULL)


def incompressible_spans(data: bytes, order2_table: bytearray) -> list[tuple[int, int]]:
    """The flat spans in which the last bytes tell nothing of the next, either.

    `order2_table` has the byte that last followed each pair. The caller keeps it between blocks.
    """
    if len(order2_table) != ORDER2_TABLE_SIZE:
        raise ValueError("the table must have a byte for each pair of bytes")
    return _spans(data, order2_table)


@cython.cfunc
def _spans(data: bytes, order2_table: cython.p_uchar) -> list:
    text: cython.p_const_uchar = data
    length: cython.Py_ssize_t = len(data)
    count: cython.Py_ssize_t = length // WINDOW
    marks = bytearray(count + 1)
    chosen: cython.p_uchar = marks
    index: cython.Py_ssize_t
    with cython.nogil:
        for index in range(count):
            window: cython.p_const_uchar = text + index * WINDOW
            chosen[index] = is_flat(window) and not (
                order2_table and is_predictable(window, order2_table)
            )
    spans, stop = [], 0
    while (start := marks.find(b"\1\1", stop)) >= 0:
        stop = marks.find(0, start)
        spans.append((start * WINDOW, length if stop == count else stop * WINDOW))
    return spans


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def is_flat(window: cython.p_const_uchar) -> cython.bint:
    """Whether equal pairs are under 1.5 times as many as in noise. Deflate has 1.05."""
    counts = cython.declare(uint16_t[256])
    memset(counts, 0, cython.sizeof(counts))
    pairs: uint32_t = 0
    part: cython.Py_ssize_t
    index: cython.Py_ssize_t
    for part in range(0, WINDOW, 128):
        for index in range(part, part + 128):
            counts[window[index]] += 1
        pairs = 0
        if part == 0 or part == WINDOW - 128:  # Text shows in the first part already.
            for index in range(256):
                pairs += counts[index] * (counts[index] - 1)
        if part == 0 and pairs > 4 * 128 * 128 // 256:
            return False
    return 2 * 256 * pairs < 3 * WINDOW * (WINDOW - 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def is_predictable(window: cython.p_const_uchar, order2_table: cython.p_uchar) -> cython.bint:
    """Whether bytes often lie near the one before, or follow a pair as they did last time."""
    hits: uint32_t = 0
    near: uint32_t = 0
    index: cython.Py_ssize_t
    for index in range(2, WINDOW):
        slot: cython.p_uchar = order2_table + (window[index - 2] | window[index - 1] << 8)
        hits += slot[0] == window[index]
        slot[0] = window[index]
    for index in range(1, WINDOW):
        near += cython.cast(uint8_t, window[index] - window[index - 1] + 32) < 64
    return hits > 80 or near > 3 * WINDOW // 8  # Noise has 4 and a quarter; a gzipped log 10.
