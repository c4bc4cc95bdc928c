"""The three special functions that estimates need. scipy would more than double the install."""

import numpy as np
from numpy.typing import ArrayLike

_SHIFT = 8  # From there on, the asymptotic series below are good to 1e-12.


def entr(p: ArrayLike) -> np.ndarray:
    """-p ln p, which is 0 at 0."""
    shares = np.asarray(p, float)
    return -shares * np.log(np.where(shares > 0, shares, 1))


def gammaln(x: ArrayLike) -> np.ndarray:
    """ln Γ(x) for x > 0, by Stirling's series."""
    values = np.asarray(x, float)
    small = np.where(values < _SHIFT, values, 1)
    product = np.prod([small + step for step in range(_SHIFT)], axis=0)
    z = np.where(values < _SHIFT, values + _SHIFT, values)
    tail = np.polyval([1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], 1 / z**2) / z
    stirling = (z - 0.5) * np.log(z) - z + np.log(2 * np.pi) / 2 + tail
    return stirling - np.where(values < _SHIFT, np.log(product), 0)


def digamma(x: ArrayLike) -> np.ndarray:
    """The derivative of `gammaln`."""
    values = np.asarray(x, float)
    z = values + _SHIFT
    tail = np.polyval([1 / 132, -1 / 240, 1 / 252, -1 / 120, 1 / 12, 0], 1 / z**2)
    return np.log(z) - 0.5 / z - tail - sum(1 / (values + step) for step in range(_SHIFT))
