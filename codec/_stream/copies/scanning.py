# cython: language_level=3
"""Quick passes over a block for chunks that came before, by content-defined chunking.

Only encoders use them, so any of it may change. It is all in integers, so that every machine
makes the same choices.
"""

import mmap
from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libc.string import memcmp

SHORTEST_CHUNK = cython.declare(cython.Py_ssize_t, 64)
LONGEST_CHUNK = cython.declare(cython.Py_ssize_t, 4096)

gears = cython.declare(uint64_t[256])
for _byte in range(256):
    gears[_byte] = pow(0x9E3779B97F4A7C15, _byte + 2, (1 << 64) - 59)


@cython.final
@cython.cclass
class ChunkIndex:
    """Where content-defined chunks, of 320 bytes on average, have been seen.

    An entry is a position above 16 bits of the chunk's hash. Of two chunks in one slot the lower
    hash stays, so a full table keeps a sample of all the past rather than just the latest.
    """

    pages: object
    slots: uint64_t[::1]
    digest: Any
    key_length: cython.Py_ssize_t

    def __init__(self, bits: int, digest: Callable[[memoryview], int], key_length: int) -> None:
        """A chunk is known by the `digest` of up to `key_length` of its last bytes."""
        self.pages = mmap.mmap(-1, 8 << bits, access=mmap.ACCESS_COPY)
        self.slots = memoryview(self.pages).cast("Q")
        self.digest = digest
        self.key_length = key_length

    def next_known(
        self, data: bytes, start: cython.Py_ssize_t, stop: cython.Py_ssize_t, base: uint64_t,
        oldest: uint64_t,
    ) -> tuple[int, int, int, int] | None:  # fmt: skip
        """Files the chunks of data[start:stop] until one is known, from position `oldest` on.

        `data` lies at position `base`. Returns the key's ends, its earlier position and its slot.
        """
        if not 0 <= start <= stop <= len(data):
            raise ValueError("the range lies outside the data")
        view, text = memoryview(data), cython.cast(cython.p_const_uchar, data)
        while stop - start >= SHORTEST_CHUNK:
            end: cython.Py_ssize_t = chunk_end(text, start, min(stop, start + LONGEST_CHUNK))
            start = max(start, end - self.key_length)
            digest: uint64_t = self.digest(view[start:end])
            slot: cython.Py_ssize_t = digest >> 16 & len(self.slots) - 1
            check: uint64_t = digest & 0xFFFF | 1
            held: uint64_t = self.slots[slot]
            if held >> 16 >= oldest and held & 0xFFFF == check:
                return start, end, held >> 16, slot
            if not held or held >> 16 < oldest or check < held & 0xFFFF:
                self.slots[slot] = base + start << 16 | check
            start = end
        return None

    def refile(self, slot: cython.Py_ssize_t, position: uint64_t) -> None:
        """Notes that the chunk in `slot`, as `next_known` gave it, is now best found here."""
        slot &= len(self.slots) - 1
        self.slots[slot] = position << 16 | self.slots[slot] & 0xFFFF


@cython.cfunc
@cython.inline
def chunk_end(
    text: cython.p_const_uchar, start: cython.Py_ssize_t, stop: cython.Py_ssize_t
) -> cython.Py_ssize_t:
    """A gear hash, whose top byte depends on the last 32 bytes alone, is 0 at a chunk's end."""
    rolling: uint64_t = 0
    index: cython.Py_ssize_t
    for index in range(start + SHORTEST_CHUNK - 32, stop):
        rolling = (rolling << 2) + gears[text[index]]
        if rolling >> 56 == 0 and index >= start + SHORTEST_CHUNK:
            return index + 1
    return stop


def common_start(data: bytes, start: cython.Py_ssize_t, other: bytes) -> int:
    """How many bytes of `other` equal those of `data` from `start` on."""
    if not 0 <= start <= len(data) - len(other):
        raise ValueError("the range lies outside the data")
    ours: cython.p_const_uchar = data
    theirs: cython.p_const_uchar = other
    count: cython.Py_ssize_t = 0
    while count + 64 <= len(other) and memcmp(ours + start + count, theirs + count, 64) == 0:
        count += 64
    while count < len(other) and ours[start + count] == theirs[count]:
        count += 1
    return count
