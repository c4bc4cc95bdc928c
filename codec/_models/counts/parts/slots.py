"""The hashed slots in which a text's own contexts are counted."""

import cython
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER
from cython.cimports.codec._models.counts.parts.layout import Descent, Recall, Slot
from cython.cimports.libc.stdint import uint8_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

NO_SLOT = cython.declare(Slot)  # Stands in for one that is missing, and is never written.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def slot_hash(key: uint32_t, descent: cython.pointer[Descent]) -> uint64_t:
    node: uint32_t = ~descent.escaped if descent.escaped else descent.fork
    both: uint64_t = (cython.cast(uint64_t, key) << 32 | node) * GOLDEN_MULTIPLIER
    return (both ^ both >> 32) * cython.cast(uint64_t, 0xBF58476D1CE4E5B9)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def line_of(recall: cython.pointer[Recall], hashed: uint64_t) -> cython.pointer[Slot]:
    """The four slots that may hold a context."""
    return recall.slots + (hashed >> 34 & recall.mask & ~3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slot(recall: cython.pointer[Recall], hashed: uint64_t) -> cython.pointer[Slot]:
    line: cython.pointer[Slot] = line_of(recall, hashed)
    check: uint16_t = hashed >> 16 | 1
    found: cython.pointer[Slot] = cython.address(NO_SLOT)
    index: cython.int
    for index in range(4):
        found = line + index if line[index].check == check else found
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def claim_slot(recall: cython.pointer[Recall], hashed: uint64_t) -> cython.pointer[Slot]:
    """A new context takes the place of the least used one in its line."""
    found: cython.pointer[Slot] = find_slot(recall, hashed)
    if found != cython.address(NO_SLOT):
        return found
    line: cython.pointer[Slot] = line_of(recall, hashed)
    least: cython.int = 512
    index: cython.int
    for index in range(4):
        if line[index].counts[0][0] + line[index].counts[0][1] < least:
            least, found = line[index].counts[0][0] + line[index].counts[0][1], line + index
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
