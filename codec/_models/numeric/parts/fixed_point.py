"""Logarithms, powers, the logistic function and Student's t, by table and in integers.

Logarithms and logits are to base 2, in 256ths. A probability is of 2**24, and a mass of 2**40.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._kernels.hashing import hash_combine
from cython.cimports.codec._models.numeric.parts.layout import MAX_LOGIT
from cython.cimports.libc.stdint import int16_t, int32_t, int64_t, uint64_t

from codec._models.numeric.parts import tables

ALL_MASS = cython.declare(int64_t, 1 << 40)
POWERS = cython.declare(int64_t[256])  # 2**(30 + i / 256).
LOGS = cython.declare(int16_t[1024])  # Of 1 + i / 1024.
SQUASHED = cython.declare(int32_t[10241])  # From -MAX_LOGIT to MAX_LOGIT.
TAILS = cython.declare(int64_t[1026])  # Two tables of 513.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def clamp(value: int64_t, limit: int64_t) -> int64_t:
    return min(max(value, -limit), limit)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def magnitude(value: int64_t) -> int64_t:
    return -value if value < 0 else value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def shifted(value: int64_t, bits: cython.int) -> int64_t:
    """`value` times 2**bits, rounded down."""
    return (
        cython.cast(int64_t, cython.cast(uint64_t, value) << bits) if bits >= 0 else value >> -bits
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hash_pair(key: uint64_t, value: uint64_t) -> uint64_t:
    return hash_combine(key, value, cython.cast(uint64_t, 0x2545F4914F6CDD1D))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def logarithm(value: uint64_t) -> cython.int:
    """Of a `value` of at least 1."""
    bits: cython.int = bit_length(value)
    return 256 * (bits - 1) + LOGS[(value << (64 - bits) >> 53) & 1023]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def power(exponent: cython.int) -> int64_t:
    return shifted(POWERS[exponent & 255], (exponent >> 8) - 30)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def squash(logit: cython.int) -> int32_t:
    """The probability, of 2**24."""
    return SQUASHED[MAX_LOGIT + clamp(logit, MAX_LOGIT)]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def log_sum(one: cython.int, other: cython.int) -> cython.int:
    """The logarithm of a sum, from those of its terms."""
    return max(one, other) + 24 * 256 - logarithm(squash(magnitude(one - other)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def mass_below(
    density: cython.int, distance: int64_t, shift: cython.int, inverse: int64_t
) -> int64_t:
    """`inverse` is 2**32 over the mean error, which was shifted right by `shift` to 16 bits."""
    point: int64_t = min(magnitude(distance) >> shift, 1 << 22) * inverse >> 20
    tail: int64_t = 0
    if point < 512 * 256:
        row: cython.pointer[int64_t] = cython.address(TAILS[513 * density + (point >> 8)])
        tail = row[0] + ((row[1] - row[0]) * (point & 255) >> 8)
    return tail if distance < 0 else ALL_MASS - tail


def fill_tables() -> None:
    index: cython.int
    for index, entry in enumerate(tables.powers()):
        POWERS[index] = entry
    log: cython.int = 0
    for index in range(1024):
        while log < 255 and POWERS[log + 1] <= cython.cast(int64_t, 1025 + index) << 20:
            log += 1
        LOGS[index] = log
    for index in range(MAX_LOGIT + 1):
        SQUASHED[MAX_LOGIT - index] = power(54 * 256) // (power(30 * 256 + index) + (1 << 30))
        SQUASHED[MAX_LOGIT + index] = (1 << 24) - SQUASHED[MAX_LOGIT - index]
    for density, table in enumerate(tables.tails()):
        for index, entry in enumerate(table):
            TAILS[513 * density + index] = entry


fill_tables()
