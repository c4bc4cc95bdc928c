"""Lengths and noise, as both fits see them. `totals[n]` is the code length of n symbols."""

import numpy as np
from numpy.typing import ArrayLike

BEYOND_DATA = 100  # A band runs on to this multiple of the length.
NOISE_BATCHES = 128
LONG_BATCHES = 24
MEDIAN_SQUARE = 0.455  # Of a standard normal variable.
# What a model may lose on a stretch by chasing a pattern that was chance, in bits or nats. On a
# fair coin that is all the noise there is, and it is too rare to show in a variance.
UNLUCKY = 12
RISE_BEYOND_CHANCE = 4.5  # Standard errors; many pairs of batches are compared.


def log_lengths(first: float, last: float, per_decade: float) -> np.ndarray:
    """Whole numbers from `first` to `last`, evenly spaced on a logarithmic axis."""
    count = max(2, round(per_decade * np.log10(last / first)) + 1)
    return np.unique(np.rint(np.geomspace(first, last, count)).astype(np.int64))


def stretch_rates(totals: np.ndarray, edges: ArrayLike) -> np.ndarray:
    """The mean cost of the symbols between each edge and the next."""
    return np.diff(totals[np.asarray(edges)]) / np.diff(edges)


def batch_rates(totals: np.ndarray, batches: int, skipped: float = 1 / 4) -> tuple[np.ndarray, int]:
    """The rates of equal batches that cover all but the `skipped` start, and the size of one."""
    count = len(totals) - 1
    covered = int(count * (1 - skipped))
    batches = min(batches, covered)
    size = covered // batches
    return np.diff(totals[count - size * batches :: size]) / size, size


def noise_variance(totals: np.ndarray, batches: int = NOISE_BATCHES) -> float:
    """n times the variance of the rate of n symbols, with short-range correlations included.

    Differences of neighbouring batches leave out the slow fall that learning causes.
    """
    rates, size = batch_rates(totals, batches)
    return float(np.mean(np.diff(rates) ** 2) / 2 * size)


def local_variance(totals: np.ndarray) -> float:
    """The noise in batches of about sqrt(N), or in longer ones if the source has slow states.

    Among those the median second difference counts, which neither a smooth drift nor a few
    changes of regime move.
    """
    rates, size = batch_rates(totals, LONG_BATCHES)
    slow = float(np.median(np.diff(rates, 2) ** 2)) / MEDIAN_SQUARE / 6 * size
    return max(noise_variance(totals, round(len(totals) ** 0.5 / 2)), slow)


def largest_rise(totals: np.ndarray) -> float:
    """The largest rise in cost, from one batch to a later one, that chance cannot explain; or 0."""
    variance, rises = local_variance(totals), [0.0]
    for batches in (2, 5, 15):
        rates, size = batch_rates(totals, batches, skipped=1 / 16)
        rise = float((rates - np.minimum.accumulate(rates)).max())
        if rise > RISE_BEYOND_CHANCE * np.sqrt(2 * variance / size) + UNLUCKY / size:
            rises.append(rise)
    return max(rises)
