"""From the mixer's logits to probabilities, and from those to the coder's intervals.

A node's logit is log2 of its odds of a 1, times 2**10. Its probability is kept within 2**-16 of
0 and 1. A step's sixteen widths are at least 1 and sum to 2**24 exactly.
"""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.lanes import (
    Lanes,
    add,
    both,
    flip,
    greater,
    least,
    left,
    load,
    pick,
    right,
    scale,
    splat,
    sub,
)
from cython.cimports.codec._models.mix.parts.layout import Interval
from cython.cimports.libc.stdint import int16_t, int64_t, uint32_t, uint64_t

# 2**16 / (1 + 2**n) less 1 for n = 0 to 15, and its drop to the next n. Each row is one `pick`.
TAILS = cython.declare(int16_t[32])
DROPS = cython.declare(int16_t[32])
BENDS = cython.declare(int16_t[16])


def _fill_squash() -> None:
    tails = [min(32767, (1 << 16) // (1 + (1 << n))) for n in range(16)] + [1]
    for lane in range(32):
        n = lane // 16 * 8 + lane % 8
        TAILS[lane] = tails[n]
        DROPS[lane] = tails[n] - tails[n + 1]
    for lane in range(16):
        # Four times the gap between the chord and the curve, halfway from n to n + 1.
        n = lane % 8
        middle = (1 << 32) // ((1 << 16) + (92682 << n))  # 2**16 times the root of 2.
        BENDS[lane] = 2 * (tails[n] + tails[n + 1]) - 4 * middle


_fill_squash()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def squash(logit: Lanes) -> Lanes:
    """(P(1) - 1/2) * 2**16, from -32767 to 32767."""
    sign: Lanes = right(logit, 15)
    size: Lanes = least(flip(logit, sign), splat(16383))
    whole: Lanes = both(right(size, 10), splat(7))
    fraction: Lanes = left(both(size, splat(1023)), 5)
    near: Lanes = greater(splat(8192), size)
    bend: Lanes = scale(both(pick(load(BENDS), whole), near), sub(splat(32767), fraction))
    drop: Lanes = add(pick_of_sixteen(DROPS, whole, near), bend)
    tail: Lanes = sub(pick_of_sixteen(TAILS, whole, near), scale(drop, fraction))
    return sub(flip(add(sub(splat(32767), tail), splat(1)), sign), sign)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def pick_of_sixteen(table: cython.pointer[int16_t], index: Lanes, near: Lanes) -> Lanes:
    far: Lanes = pick(load(table + 16), index)
    return flip(far, both(flip(far, pick(load(table), index)), near))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def zero_share(width: uint64_t, one: int64_t) -> uint64_t:
    """The part of `width` that a node gives to its 0 side."""
    return width * (32768 - one) >> 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_nibble(
    coder: Coder, p1: cython.pointer[int16_t], nibble: uint32_t, point: uint32_t
) -> Interval:
    """One coding step; when decoding, `point` is the coder's quantile and finds the nibble.

    The tree shares out TOTAL - 16, and each leaf gets one unit more.
    """
    at: Interval = leaf_at(p1, point) if coder.decoding else leaf_of(p1, nibble)
    coder.narrow(at.low, at.width + 1)
    return at


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def leaf_of(p1: cython.pointer[int16_t], nibble: uint32_t) -> Interval:
    leaf: cython.size_t = 16 + nibble
    low: uint64_t = nibble
    width: uint64_t = TOTAL - 16
    height: cython.int
    for height in range(3, -1, -1):
        share: uint64_t = zero_share(width, p1[leaf >> height + 1])
        if_one: uint64_t = -(leaf >> height & 1)
        low += share & if_one
        width = share ^ (share ^ width - share) & if_one
    return Interval(node=leaf, low=low, width=width)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def leaf_at(p1: cython.pointer[int16_t], point: uint32_t) -> Interval:
    """A decoder waits for this, so both children are read while their parent is being decided."""
    node: cython.size_t = 1
    rest: int64_t = point
    width: int64_t = TOTAL - 16
    zeros: int64_t = 32768 - p1[1]
    height: cython.int
    for height in range(3, -1, -1):
        share: int64_t = width * zeros >> 16
        if_one: int64_t = share - (rest - (1 << height) + 1) >> 63
        rest -= share + (1 << height) & if_one
        width = share ^ (share ^ width - share) & if_one
        if height:
            zeros = 32768 - p1[2 * node]
            zeros ^= (zeros ^ 32768 - p1[2 * node + 1]) & if_one
        node = 2 * node - if_one
    return Interval(node=node, low=point - rest, width=width)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def nibble_probabilities(p1: cython.pointer[int16_t], out: cython.p_double) -> cython.void:
    """What `code_nibble` would give each of the sixteen nibbles."""
    widths = cython.declare(uint32_t[32])
    widths[1] = TOTAL - 16
    node: uint32_t
    for node in range(1, 16):
        widths[2 * node] = zero_share(widths[node], p1[node])
        widths[2 * node + 1] = widths[node] - widths[2 * node]
    for node in range(16):
        out[node] = (widths[16 + node] + 1) * (1.0 / TOTAL)
