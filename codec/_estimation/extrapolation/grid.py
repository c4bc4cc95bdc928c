"""Lengths and noise, as both fits see them. `totals[n]` is the code length of n symbols."""

import numpy as np

BEYOND_DATA = 100  # A band runs on to this multiple of the length.
NOISE_BATCHES = 128


def log_lengths(first: float, last: float, per_decade: float) -> np.ndarray:
    """Whole numbers from `first` to `last`, evenly spaced on a logarithmic axis."""
    count = max(2, round(per_decade * np.log10(last / first)) + 1)
    return np.unique(np.rint(np.geomspace(first, last, count)).astype(np.int64))


def batch_rates(totals: np.ndarray, batches: int) -> tuple[np.ndarray, int]:
    """The rates of equal batches that cover the last three quarters, and the size of one."""
    count = len(totals) - 1
    batches = min(batches, 3 * count // 4)
    size = 3 * count // 4 // batches
    return np.diff(totals[count - size * batches :: size]) / size, size


def noise_variance(totals: np.ndarray, batches: int = NOISE_BATCHES) -> float:
    """n times the variance of the rate of n symbols, with short-range correlations included.

    Differences of neighbouring batches leave out the slow fall that learning causes.
    """
    rates, size = batch_rates(totals, batches)
    return float(np.mean(np.diff(rates) ** 2) / 2 * size)
