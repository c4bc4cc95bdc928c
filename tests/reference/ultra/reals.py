"""The functions on 32-bit floats. Each operation rounds once."""

import numpy as np

F = np.float32


def zeros(*shape):
    return np.zeros(shape, F)


def clamp(x, bound):
    return np.minimum(np.maximum(x, F(-bound)), F(bound))


def stretch(p):
    odds = (p / (F(1) - p)).view(np.int32)
    exponent = (odds - 0x3F3504F3) >> 23
    rest = (odds - exponent * 2**23).view(F)
    t = (rest - F(1)) / (rest + F(1))
    return exponent.astype(F) * F(0.6931472) + t * (F(2) + t * t * F(0.68))


def squash(x):
    t = x * F(1 / 256)
    t = F(1) - t + t * t * F(0.5)
    for _ in range(8):
        t = t * t
    return F(1) / (F(1) + t)


def inverse_root(x):
    return (np.int32(0x5F400000) - (x.view(np.int32) >> np.int32(1))).view(F)


def dot(a, b):
    """Along the last axis."""
    products = a * b
    sums = products[..., :16]
    for start in range(16, products.shape[-1], 16):
        sums = sums + products[..., start : start + 16]
    for half in (8, 4, 2, 1):
        sums = sums[..., :half] + sums[..., half:]
    return sums[..., 0][()]


def descend(row, inputs, error, optimiser):
    """`row` holds the weights, then their sums of squares."""
    gradient = inputs * error
    row[1] = row[1] * F(optimiser["retention"]) + (gradient * gradient + F(1e-12))
    row[0] += gradient * F(optimiser["rate"]) * inverse_root(row[1] + F(optimiser["damping"]))


def inverse_fourth_root(squares):
    return inverse_root(F(1) / inverse_root(squares + F(1)))
