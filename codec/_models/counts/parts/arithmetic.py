"""Logarithms, the logistic function and a hash, which give the same bits on every machine."""

import cython
from cython.cimports.codec._kernels.reals import clamp
from cython.cimports.libc.stdint import int32_t, uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

ORDER_OF = cython.declare(uint8_t[49])  # From a context's order, 0 to 48, to its class, 0 to 15.
LOGISTIC = cython.declare(cython.float[1025])  # From -16 to 16, 32 entries to a unit.
SLOPES = cython.declare(cython.float[1025])  # For each 256th of the way to the next.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def natural_log(value: cython.double) -> cython.double:
    """To within 1e-5, for a normal positive `value`."""
    bits: uint64_t = 0
    memcpy(cython.address(bits), cython.address(value), 8)
    # The addend carries into the exponent from about the square root of 2, so 0.7 to 1.4 is left.
    power: cython.int = cython.cast(cython.int, ((bits >> 32) + 0x96000) >> 20) - 1023
    bits -= cython.cast(uint64_t, power) << 52
    memcpy(cython.address(value), cython.address(bits), 8)
    ratio: cython.double = (value - 1) / (value + 1)
    square: cython.double = ratio * ratio
    # log(2) for each power, and the series of 2 atanh(ratio) for the rest.
    return power * 0.69314718 + ratio * (2 + square * (2 / 3.0 + square * 0.4))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def logit_of(probability: cython.double) -> cython.double:
    return natural_log(probability / (1 - probability))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def logistic(logit: cython.float) -> cython.float:
    """Never nearer to 0 or 1 than 1e-7."""
    at: int32_t = cython.cast(int32_t, clamp(logit, 16) * cython.cast(cython.float, 8192)) + (
        16 << 13
    )
    return LOGISTIC[at >> 8] + SLOPES[at >> 8] * cython.cast(cython.float, at & 255)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def nearest_byte(value: cython.float) -> cython.int:
    """From -127 to 127."""
    return cython.cast(cython.int, clamp(value, 127) + 128.5) - 128


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hash_pair(first: uint32_t, second: uint32_t) -> uint32_t:
    both: uint32_t = first * cython.cast(uint32_t, 0x2C9277B5) ^ (second + 1) * cython.cast(
        uint32_t, 0x9E3779B1
    )
    return both ^ both >> 15


def _fill_tables() -> None:
    for index, least in enumerate((0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 32, 48)):
        for count in range(least, 49):
            ORDER_OF[count] = index
    odds = 1.0
    for step in range(513):
        LOGISTIC[512 + step], LOGISTIC[512 - step] = odds / (1 + odds), 1 / (1 + odds)
        odds *= 1.0317434074991028  # exp(1 / 32)
    for step in range(1024):
        SLOPES[step] = (LOGISTIC[step + 1] - LOGISTIC[step]) / 256


_fill_tables()
