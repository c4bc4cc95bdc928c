"""The hash table of the recent counts: slots of 16 bytes, in buckets of four.

A slot has a 16-bit check, and two 8-bit counts for each of the seven nodes on three levels.
"""

import cython
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER
from cython.cimports.codec._models.counts.parts.layout import RecentCounts, Slot, Traversal
from cython.cimports.libc.stdint import uint8_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

NO_SLOT = cython.declare(Slot)  # Stands in for one that is missing, and is never written.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def slot_hash(key: uint32_t, traversal: cython.pointer[Traversal]) -> uint64_t:
    node: uint32_t = ~traversal.escaped if traversal.escaped else traversal.node
    both: uint64_t = (cython.cast(uint64_t, key) << 32 | node) * GOLDEN_MULTIPLIER
    return (both ^ both >> 32) * cython.cast(uint64_t, 0xBF58476D1CE4E5B9)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bucket_of(recent: cython.pointer[RecentCounts], hashed: uint64_t) -> cython.pointer[Slot]:
    """The four slots that may hold a context."""
    return recent.slots + (hashed >> 34 & recent.mask & ~3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slot(recent: cython.pointer[RecentCounts], hashed: uint64_t) -> cython.pointer[Slot]:
    bucket: cython.pointer[Slot] = bucket_of(recent, hashed)
    check: uint16_t = hashed >> 16 | 1
    found: cython.pointer[Slot] = cython.address(NO_SLOT)
    index: cython.int
    for index in range(4):
        found = bucket + index if bucket[index].check == check else found
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def claim_slot(recent: cython.pointer[RecentCounts], hashed: uint64_t) -> cython.pointer[Slot]:
    """A new context takes the place of the least used one in its bucket."""
    found: cython.pointer[Slot] = find_slot(recent, hashed)
    if found != cython.address(NO_SLOT):
        return found
    bucket: cython.pointer[Slot] = bucket_of(recent, hashed)
    least: cython.int = 512  # More than any two counts.
    index: cython.int
    for index in range(4):
        if bucket[index].counts[0][0] + bucket[index].counts[0][1] < least:
            least, found = bucket[index].counts[0][0] + bucket[index].counts[0][1], bucket + index
    memset(found, 0, cython.sizeof(Slot))
    found.check = hashed >> 16 | 1
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def count_bit(pair: cython.pointer[uint8_t], bit: uint32_t) -> cython.void:
    if pair[bit] == 255:
        pair[0], pair[1] = (pair[0] + 1) >> 1, (pair[1] + 1) >> 1
    pair[bit] += 1
