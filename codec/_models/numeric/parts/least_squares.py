"""Weighted least squares that forget, solved by Cholesky's method in fixed point.

Row i of a fit's sums holds the products of feature i with features 0 to i. The target is one more
feature. Samples are scaled to 20 bits and remembered for 2**14 steps, so sums stay below 2**56.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    PADDED_ORDER,
    Fit,
    FitConfig,
    add_products,
    dot_product,
)
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.numeric.parts.fixed_point import clamp, power, shifted


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def row_length(order: cython.int) -> cython.int:
    return (order + 4) & ~3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fit_size(order: cython.int) -> cython.size_t:
    return cython.sizeof(Fit) + 8 * row_length(order) * (order + 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def sums_of(fit: cython.pointer[Fit]) -> cython.pointer[int64_t]:
    return cython.cast(cython.pointer[int64_t], fit + 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def square_root(value: int64_t) -> int64_t:
    """Rounded down, and exact however the first guess was rounded."""
    root: int64_t = cython.cast(int64_t, sqrt(cython.cast(cython.double, value))) + 1
    while root * root > value:
        root -= 1
    return root


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def solve(fit: cython.pointer[Fit], config: cython.pointer[FitConfig]) -> cython.void:
    order: cython.int = config.order
    length: cython.int = row_length(order)
    sums: cython.pointer[int64_t] = sums_of(fit)
    # The factor has 28 bits. It starts as zeros, so a dot product may overrun a column's end.
    factor = cython.declare(int64_t[4096])
    pivots = cython.declare(int64_t[PADDED_ORDER])
    shifts = cython.declare(cython.int[PADDED_ORDER])
    row: cython.int
    column: cython.int
    total: int64_t
    memset(factor, 0, 8 * length * (order + 1))
    for row in range(order + 1):
        total = max(sums[row * length + row], 0)
        pivots[row] = total + (total >> 26) + (cython.cast(int64_t, config.ridge) << 14)
        shifts[row] = max(56 - bit_length(pivots[row]), 0) >> 1
    for column in range(order):
        upper: cython.pointer[int64_t] = factor + column * length
        total = (pivots[column] << 2 * shifts[column]) - dot_product(upper, upper, column)
        pivots[column] = square_root(max(total, 1 << 26))
        for row in range(column + 1, order + 1):
            lower: cython.pointer[int64_t] = factor + row * length
            bits: cython.int = shifts[row] + shifts[column]
            total = clamp(sums[row * length + column], power(56 * 256) >> bits)
            total = shifted(total, bits) - dot_product(upper, lower, column)
            lower[column] = clamp(total // pivots[column], 1 << 28)
    rest: cython.pointer[int64_t] = factor + order * length
    for column in range(order):
        rest[column] *= 1 << 22
    for row in range(order - 1, -1, -1):
        total = clamp(rest[row] // pivots[row], 1 << 28)
        add_products(rest, factor + row * length, -total, row)
        fit.weights[row] = clamp(shifted(total, shifts[row] - shifts[order]), 1 << 28)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def train(
    fit: cython.pointer[Fit],
    config: cython.pointer[FitConfig],
    sample: cython.pointer[int64_t],
    target: int64_t,
) -> cython.void:
    """Learns that the features `sample` gave `target`. Sums right of the diagonal are unused."""
    order: cython.int = config.order
    length: cython.int = row_length(order)
    sums: cython.pointer[int64_t] = sums_of(fit)
    row: cython.int
    column: cython.int
    for row in range(order):
        add_products(sums + row * length, sample, sample[row], row + 1)
    squares: int64_t = sums[order * length + order] + target * target
    add_products(sums + order * length, sample, target, order)
    sums[order * length + order] = squares
    fit.unsolved += 1
    if fit.unsolved < min(config.interval, 1 + (fit.seen >> 3)):
        return
    solve(fit, config)
    steps: int64_t = fit.unsolved
    memory: cython.int = config.memory
    for row in range(order + 1):
        for column in range(row * length, row * length + ((row + 4) & ~3)):
            sums[column] -= (sums[column] >> memory) * steps
    fit.seen = min(fit.seen + fit.unsolved, 1 << 20)
    fit.unsolved = 0
