# cython: language_level=3
"""Quick passes over raw bytes: statistics for the planner, and the x86 call transform."""

import cython
from cython.cimports.codec._models.mix.processor import processor_has_avx2
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import int8_t, uint32_t
from cython.cimports.libc.string import memset


def has_avx2() -> bool:
    """Asked here because this module runs on any processor, unlike the engine for AVX2."""
    return processor_has_avx2()


def byte_counts(data: bytes) -> list[int]:
    """How often each of the 256 bytes occurs."""
    counts = cython.declare(uint32_t[256])
    memset(counts, 0, cython.sizeof(counts))
    byte: cython.uchar
    for byte in data:
        counts[byte] += 1
    return counts


def difference_counts(data: bytes, stride: cython.Py_ssize_t) -> list[int]:
    """`byte_counts` of each byte less the one `stride` >= 1 before it."""
    counts = cython.declare(uint32_t[256])
    memset(counts, 0, cython.sizeof(counts))
    at: cython.p_uchar = data
    index: cython.Py_ssize_t
    for index in range(stride, len(data)):
        counts[(at[index] - at[index - stride]) & 255] += 1
    return counts


def share_of(counts: list, members: bytes) -> float:
    """The fraction of the counted bytes that are among `members`."""
    part: cython.double = 0
    byte: cython.uchar
    for byte in members:
        part += cython.cast(cython.double, counts[byte])
    return part / max(1, sum(counts))


def entropy_of(counts: list) -> float:
    """Bits a byte, were the counted bytes independent."""
    total: cython.double = max(1, sum(counts))
    bits: cython.double = 0
    count: cython.double
    for count in counts:
        bits += count * log2(total / count) if count else 0
    return bits / total


def likeliest_stride(data: bytes) -> tuple[int, int]:
    """The distance, from 2 to 4095, at which changes of byte most often recur, and how often."""
    last_seen = cython.declare(uint32_t[4096])
    votes = cython.declare(uint32_t[4096])
    memset(last_seen, 0, cython.sizeof(last_seen))
    memset(votes, 0, cython.sizeof(votes))
    at: cython.p_uchar = data
    index: uint32_t
    best: uint32_t = 2
    for index in range(1, len(data)):
        if at[index] != at[index - 1]:
            pair: uint32_t = (at[index - 1] * 157 + at[index] * 16 + (at[index] >> 4)) & 4095
            distance: uint32_t = index - last_seen[pair]
            last_seen[pair] = index
            if 2 <= distance < 4096:
                votes[distance] += 1
                if votes[distance] > votes[best]:
                    best = distance
    return best, votes[best]


def x86_signs(data: bytes) -> int:
    """The number of near calls and jumps, and of moves to or from the stack frame."""
    at: cython.p_uchar = data
    signs: cython.Py_ssize_t = 0
    index: cython.Py_ssize_t
    for index in range(len(data) - 5):
        if at[index] & 0xFE == 0xE8:
            signs += is_sign_byte(at[index + 4]) and at[index + 1] != at[index + 2]
        elif at[index] & 0xFD == 0x89:
            signs += at[index + 1] & 0xC6 == 0x44
    return signs


@cython.cfunc
@cython.inline
def is_sign_byte(byte: cython.uchar) -> cython.bint:
    return byte == 0 or byte == 255


def convert_calls(
    buffer: bytearray, start: cython.Py_ssize_t, stop: cython.Py_ssize_t, origin: uint32_t,
    forward: cython.bint,
) -> None:  # fmt: skip
    """Makes call targets absolute and high byte first, so that they repeat; or undoes that.

    `origin` is the address of buffer[start]. The four bytes after each E8 are mapped one to one,
    and are never scanned themselves, so any bytes come back unchanged.
    """
    if not 0 <= start <= stop <= len(buffer):
        raise ValueError("the range lies outside the buffer")
    at: cython.p_uchar = buffer
    index: cython.Py_ssize_t = start
    while index + 5 <= stop:
        if at[index] != 0xE8:
            index += 1
            continue
        operand: cython.p_uchar = at + index + 1
        address: uint32_t = origin + (index - start)
        if forward:
            move_target(operand, address)
        if is_sign_byte(operand[0]) or is_sign_byte(operand[3]):
            operand[0], operand[3] = operand[3], operand[0]
            operand[1], operand[2] = operand[2], operand[1]
        if not forward:
            move_target(operand, -address)
        index += 5


@cython.cfunc
@cython.inline
def move_target(operand: cython.p_uchar, distance: uint32_t) -> cython.void:
    """Adds `distance`, modulo 2**25, to a little-endian number that fits in 25 signed bits."""
    if is_sign_byte(operand[3]):
        target: uint32_t = operand[0] | operand[1] << 8 | operand[2] << 16 | (operand[3] & 1) << 24
        target += distance
        operand[0] = target & 255
        operand[1] = target >> 8 & 255
        operand[2] = target >> 16 & 255
        operand[3] = -cython.cast(int8_t, target >> 24 & 1)
