"""Codes a byte of the transform's output, in which what came lately is likely to come again.

A byte is two nibbles, and a nibble four decisions in a tree whose 15 nodes are SIMD lanes 1 to 15.
Each node keeps moving averages of its decisions, from -16,383 for 0 to 16,383 for 1, at order 0 and
order 1. Their mean follows a sudden change faster than a sum of logits would. Learned weights on
odd powers of that mean turn it into a logit. Rates and weights are fractions of 2**15. They were
tuned, and docs/format/bwt.md fixes them.
"""

import cython
from cython.cimports.codec._coding.precision import TOTAL
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.lanes import (
    Lanes,
    add,
    both,
    flip,
    load,
    scale,
    splat,
    store,
    sub,
)
from cython.cimports.libc.stdint import int16_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.bwt.squash import squash

Row = cython.typedef(int16_t[16])
# What follows a byte: an average, and a slowly learned logit.
Order1 = cython.struct(average=Row, bias=Row)
# On the mean, its 5th and 33rd powers, the slow average, and the last byte's own decisions.
Weights = cython.struct(linear=Row, fifth=Row, tail=Row, slow=Row, repeat=Row)
# For one nibble: all ones in the lane of each level, and each such lane's decision as an average.
Path = cython.struct(level=Row[4], lanes=Row, decisions=Row)
Tables = cython.struct(
    fast=Row[17],  # By tree: 0 for the high nibble, else 1 + the high nibble.
    slow=Row[17],
    after=Order1[256 * 17],
    weights=Weights[9 * 3],  # By recent repeats, and by what the last byte can still tell.
)

paths = cython.declare(Path[16])


def _fill_paths() -> None:
    for nibble in range(16):
        for level in range(4):
            node, decision = (16 + nibble) >> 4 - level, nibble >> 3 - level & 1
            paths[nibble].level[level][node] = paths[nibble].lanes[node] = -1
            paths[nibble].decisions[node] = 16383 if decision else -16383


_fill_paths()

# The interval of the byte so far, and when decoding the point in it.
Interval = cython.struct(low=uint32_t, width=uint32_t, point=uint32_t)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def probability_at(logits: cython.pointer[int16_t], node: uint32_t) -> uint32_t:
    return squash(logits[node] >> 4)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def walk_tree(
    logits: cython.pointer[int16_t], nibble: uint32_t, leaves: uint32_t, decoding: cython.bint,
    interval: cython.pointer[Interval], errors: cython.pointer[int16_t],
) -> uint32_t:  # fmt: skip
    """Narrows `interval`, which must serve `leaves` bytes, to one nibble. It has no branches."""
    node: uint32_t = 1
    probability: uint32_t = probability_at(logits, 1)
    level: cython.int
    for level in range(4):
        spare: uint64_t = interval.width - leaves
        leaves >>= 1
        ones: uint32_t = cython.cast(uint32_t, spare * probability >> 16) + leaves
        one: uint32_t = interval.point < ones if decoding else nibble >> 3 - level & 1
        if_zero: uint32_t = one - 1
        interval.low += ones & if_zero
        interval.point -= ones & if_zero
        interval.width = ones + (interval.width - 2 * ones & if_zero)
        errors[level] = (one << 15) - (probability >> 1)
        if level < 3 and decoding:  # Both children are looked up while the decision is pending.
            probability = probability_at(logits, 2 * node + 1)
            probability ^= (probability ^ probability_at(logits, 2 * node)) & if_zero
        elif level < 3:
            probability = probability_at(logits, 2 * node + one)
        node = 2 * node + one
    return node - 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def update_average(
    row: cython.pointer[int16_t], path: cython.pointer[Path], rate: int16_t
) -> cython.void:
    gap: Lanes = both(sub(load(path.decisions), load(row)), load(path.lanes))
    add_product(row, gap, splat(rate))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add_product(row: cython.pointer[int16_t], error: Lanes, by: Lanes) -> cython.void:
    store(row, add(load(row), scale(error, by)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_nibble(
    tables: cython.pointer[Tables], tree: uint32_t, last: uint32_t, other: uint32_t,
    weights: cython.pointer[Weights], repeat: Lanes, nibble: uint32_t, decoding: cython.bint,
    interval: cython.pointer[Interval],
) -> uint32_t:  # fmt: skip
    """`last` is the byte before, and `other` the latest one that differs from that."""
    after: cython.pointer[Order1] = tables.after + 17 * last + tree
    mean: Lanes = add(
        add(scale(load(tables.fast[tree]), splat(16000)), scale(load(after.average), splat(13500))),
        scale(load(tables.after[17 * other + tree].average), splat(3200)),
    )
    linear: Lanes = add(mean, mean)
    power: Lanes = scale(linear, linear)
    power = scale(power, power)
    fifth: Lanes = scale(power, linear)
    power = scale(power, power)
    power = scale(power, power)
    tail: Lanes = scale(scale(power, power), linear)
    slow: Lanes = add(load(tables.slow[tree]), load(tables.slow[tree]))
    early: Lanes = add(
        add(load(after.bias), scale(repeat, load(weights.repeat))),
        add(scale(slow, load(weights.slow)), scale(linear, load(weights.linear))),
    )
    logits = cython.declare(int16_t[16])
    store(
        logits, add(add(early, scale(fifth, load(weights.fifth))), scale(tail, load(weights.tail)))
    )

    errors = cython.declare(int16_t[4])
    nibble = walk_tree(logits, nibble, 16 if tree else 256, decoding, interval, errors)

    path: cython.pointer[Path] = paths + nibble
    error: Lanes = splat(0)
    level: cython.int
    for level in range(4):
        error = flip(error, both(splat(errors[level]), load(path.level[level])))
    add_product(after.bias, error, splat(50))
    add_product(weights.repeat, scale(error, splat(680)), repeat)
    error = scale(error, splat(256))
    add_product(weights.linear, error, linear)
    add_product(weights.fifth, error, fifth)
    add_product(weights.tail, error, tail)
    add_product(weights.slow, error, slow)
    update_average(tables.fast[tree], path, 8192)
    update_average(tables.slow[tree], path, 1000)
    update_average(after.average, path, 3480)
    return nibble


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_byte(
    tables: cython.pointer[Tables], coder: Coder, byte: uint32_t, last: uint32_t, other: uint32_t,
    weight_set: uint32_t, decoding: cython.bint,
) -> uint32_t:  # fmt: skip
    """One step of the coder. `weight_set`, from 0 to 8, picks the weights."""
    interval = cython.declare(Interval)
    interval.low, interval.width = 0, TOTAL
    interval.point = coder.quantile() if decoding else 0
    within: cython.pointer[Interval] = cython.address(interval)
    weights: cython.pointer[Weights] = tables.weights + 3 * weight_set
    repeat: Lanes = load(paths[last >> 4].decisions)
    high: uint32_t = code_nibble(
        tables, 0, last, other, weights, repeat, byte >> 4, decoding, within
    )
    agrees: cython.int = high == last >> 4
    repeat = both(load(paths[last & 15].decisions), splat(-agrees))
    low: uint32_t = code_nibble(
        tables, 1 + high, last, other, weights + 1 + agrees, repeat, byte & 15, decoding, within
    )
    coder.narrow(interval.low, interval.width)
    return high << 4 | low


@cython.cfunc
def set_first_weights(tables: cython.pointer[Tables]) -> cython.void:
    index: cython.int
    for index in range(9 * 3):
        store(tables.weights[index].linear, splat(5500))
        store(tables.weights[index].fifth, splat(4250))
        store(tables.weights[index].tail, splat(4000))
        store(tables.weights[index].slow, splat(1000))
