# cython: language_level=3
"""Content-defined chunking by a gear hash, as in FastCDC.

An edit moves only the boundaries next to it, so the other chunks keep their hashes. Only writers
use this. Changing it breaks no file, but the next backup would match nothing of its base.
"""

import cython
from cython.cimports.libc.stdint import uint64_t

SHORTEST = 1 << 13
LONGEST = 1 << 17

gears = cython.declare(uint64_t[256])


def _fill_gears() -> None:
    for byte in range(256):
        gears[byte] = pow(0x9E3779B97F4A7C15, byte + 2, (1 << 64) - 59)


_fill_gears()


def chunk_end(data: bytearray, start: cython.Py_ssize_t, stop: cython.Py_ssize_t) -> int:
    """Where the chunk at `start` ends: by `stop`, and after 24 KiB on average.

    That is where the top 14 bits of the hash, which depend on the last 64 bytes, are 0.
    """
    if not 0 <= start <= stop <= len(data):
        raise ValueError("the range lies outside the data")
    text: cython.p_uchar = data
    first: cython.Py_ssize_t = start + SHORTEST
    rolling: uint64_t = 0
    index: cython.Py_ssize_t
    for index in range(first - 64, stop):
        rolling = (rolling << 1) + gears[text[index]]
        if rolling >> 50 == 0 and index >= first:
            return index + 1
    return stop
