# cython: language_level=3
"""Histograms and other statistics of raw bytes, each in one quick pass."""

import cython
from cython.cimports.libc.math import log2
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.string import memset


def byte_counts(data: bytes) -> list[int]:
    """How often each of the 256 bytes occurs."""
    # Four histograms, since runs would make each count wait for the one before.
    histograms = cython.declare(uint32_t[1024])
    memset(histograms, 0, cython.sizeof(histograms))
    at: cython.p_uchar = data
    index: cython.Py_ssize_t
    for index in range(len(data)):
        histograms[at[index] + 256 * (index & 3)] += 1
    counts = cython.declare(uint32_t[256])
    for index in range(256):
        counts[index] = (
            histograms[index]
            + histograms[256 + index]
            + histograms[512 + index]
            + histograms[768 + index]
        )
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
    """The distance, from 2 to 4095, at which a pair of bytes most often recurs, and how often.

    Pairs of equal bytes are left out, since runs recur at every distance.
    """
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


def x86_patterns(data: bytes) -> int:
    """The number of near calls and jumps, and of moves to or from the stack frame.

    Code has one in about 50 bytes, and random data one in 5,000.
    """
    at: cython.p_uchar = data
    found: cython.Py_ssize_t = 0
    index: cython.Py_ssize_t
    for index in range(len(data) - 5):
        if at[index] & 0xFE == 0xE8:  # CALL or JMP, whose 32-bit distance is usually short.
            found += at[index + 4] in (0, 255) and at[index + 1] != at[index + 2]
        elif at[index] & 0xFD == 0x89:  # MOV, at an 8-bit offset from the stack or frame pointer.
            found += at[index + 1] & 0xC6 == 0x44
    return found
