# cython: language_level=3
"""LZP: where the last bytes have been positions before, a repeat needs only its length.

docs/format/transforms.md has the format.
"""

import cython
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER
from cython.cimports.codec._kernels.varint import read_varint, write_varint
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcmp

from codec._util.errors import DamagedError

CONTEXT = cython.declare(cython.Py_ssize_t, 8)  # Bytes, which is all of a uint64.
SHORTEST = cython.declare(cython.Py_ssize_t, 48)
TABLE_BITS = cython.declare(cython.int, 17)
LENGTH_BYTES = cython.declare(cython.Py_ssize_t, 4)  # The most that a repeat's length takes.
ESCAPE = cython.declare(uint8_t, 0xF7)  # No UTF-8 has it.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict_and_update(
    positions: cython.pointer[uint32_t], text: cython.p_const_uchar, at: cython.Py_ssize_t
) -> cython.Py_ssize_t:
    """Where the context before `at` last ended, or 0. From now on that is `at`."""
    if at < CONTEXT:
        return 0
    past: cython.p_const_uchar = text + at - CONTEXT
    low: uint32_t = past[0] | past[1] << 8 | past[2] << 16 | cython.cast(uint32_t, past[3]) << 24
    high: uint64_t = past[4] | past[5] << 8 | past[6] << 16 | cython.cast(uint32_t, past[7]) << 24
    slot: uint32_t = (high << 32 | low) * GOLDEN_MULTIPLIER >> 64 - TABLE_BITS
    earlier: uint32_t = positions[slot]
    positions[slot] = at
    return earlier


def cut_repeats(data: bytes) -> bytes:
    length: cython.Py_ssize_t = len(data)
    table, output = bytearray(4 << TABLE_BITS), bytearray(length + data.count(ESCAPE))
    positions = cython.cast(cython.pointer[uint32_t], cython.cast(cython.p_uchar, table))
    text: cython.p_const_uchar = data
    out: cython.p_uchar = output
    at: cython.Py_ssize_t = 0
    size: cython.Py_ssize_t = 0
    with cython.nogil:
        while at < length:
            earlier: cython.Py_ssize_t = predict_and_update(positions, text, at)
            # The last bytes of the shortest repeat are the likeliest to differ.
            if (
                at + SHORTEST <= length
                and memcmp(text + at + SHORTEST - 8, text + earlier + SHORTEST - 8, 8) == 0
                and earlier
                and memcmp(text + at, text + earlier, SHORTEST) == 0
            ):
                matched: cython.Py_ssize_t = SHORTEST
                while at + matched < length and text[at + matched] == text[earlier + matched]:
                    matched += 1
                at += matched
                out[size] = ESCAPE
                size = write_varint(out + size + 1, matched - (SHORTEST - 1)) - out
            else:
                out[size] = text[at]
                size += 1 + (text[at] == ESCAPE)  # The zero after it is there already.
                at += 1
    return out[:size]


def restore_repeats(data: bytes, length: cython.Py_ssize_t) -> bytes:
    """Undoes `cut_repeats`, which was given `length` bytes."""
    size: cython.Py_ssize_t = len(data)
    table, output = bytearray(4 << TABLE_BITS), bytearray(length)
    positions = cython.cast(cython.pointer[uint32_t], cython.cast(cython.p_uchar, table))
    source: cython.p_const_uchar = data
    text: cython.p_uchar = output
    at: cython.Py_ssize_t = 0
    taken: cython.Py_ssize_t = 0
    with cython.nogil:
        while taken < size and at < length:
            earlier: cython.Py_ssize_t = predict_and_update(positions, text, at)
            text[at] = source[taken]
            taken += 1
            matched: uint64_t = 0
            if text[at] == ESCAPE:
                used: cython.int = read_varint(
                    source + taken, min(size - taken, LENGTH_BYTES), cython.address(matched)
                )
                if not used:
                    break
                taken += used
            stop: cython.Py_ssize_t = at + matched + SHORTEST - 1
            if matched and (not earlier or stop > length):
                break
            if not matched:
                at += 1
            while matched and at < stop:
                text[at] = text[earlier]
                at += 1
                earlier += 1
    if taken < size or at < length:
        raise DamagedError("damaged block: its repeats do not add up to its length")
    return bytes(output)
