"""The engine's tables. Whole numbers alone fill them, so they are the same on every machine."""

from itertools import accumulate
from math import isqrt


def powers() -> list[int]:
    """2**(30 + i / 256), for each i below 256."""
    root = 2 << 62
    for _ in range(8):
        root = isqrt(root << 62)
    exact = accumulate(range(255), lambda last, _: last * root >> 62, initial=1 << 62)
    return [power >> 32 for power in exact]


def tails() -> list[list[int]]:
    """For each density, the mass beyond i / 16 mean errors, of 2**40, for each i up to 512.

    They are Student's t with 7 and 31 degrees of freedom, each scaled to a mean error of 1.
    """
    tables = []
    for width, exponent in (8888, 4), (47411, 16):
        peak = width**exponent << 60
        heights = [peak // (width + odd * odd) ** exponent for odd in range(1, 1024, 2)]
        whole = sum(heights)
        tables.append([(whole - part << 39) // whole for part in accumulate(heights, initial=0)])
    return tables
