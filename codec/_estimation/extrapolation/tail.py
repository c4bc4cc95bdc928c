"""The default limit: where the cost of the latest symbols is heading.

The n-th symbol costs h + c (n / N)**-γ on average. Unlike the running rate of Eq. 28, the costs
of separate stretches have nearly independent errors, and carry no debt from the start. One sample
fixes γ poorly, so the result is a Bayesian average over γ and over the start of the fit.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from codec._estimation.extrapolation.grid import BEYOND_DATA, log_lengths, noise_variance
from codec._estimation.extrapolation.limit import Band

STRETCHES_A_DECADE = 8
STARTS = (1 / 8, 1 / 24, 1 / 72)  # As fractions of the length.
# γ is 1 once a finite model is learned, and about 1/2 while a context tree still grows.
EXPONENTS = np.linspace(0.15, 1.5, 55)
EXPONENT_MEAN = 0.7
EXPONENT_SPREAD = 0.25
DRAWS = 2000


class Draws(NamedTuple):
    h: np.ndarray
    c: np.ndarray
    gamma: np.ndarray


def tail_band(totals: np.ndarray) -> tuple[float, float, float, Band]:
    """The median and the central 95% of the limits that the fits allow."""
    count = len(totals) - 1
    random = np.random.default_rng(0)
    variance = max(noise_variance(totals), 1e-24)
    fits = [_posterior(totals, max(2, count * start), variance, random) for start in STARTS]
    draws = Draws(*np.concatenate(fits, axis=1))
    low, value, high = np.quantile(np.maximum(draws.h, 0), [0.025, 0.5, 0.975]).tolist()
    return value, low, high, _band(totals, draws)


def _area(begin: np.ndarray | float, end: np.ndarray, gamma: np.ndarray) -> np.ndarray:
    """The integral of x**-γ from `begin` to `end`."""
    rise = np.where(np.abs(1 - gamma) < 1e-6, 1e-6, 1 - gamma)
    return (end**rise - begin**rise) / rise


def _posterior(
    totals: np.ndarray, start: float, variance: float, random: np.random.Generator
) -> Draws:
    count = len(totals) - 1
    edges = log_lengths(start, count, STRETCHES_A_DECADE)
    sizes = np.diff(edges)
    rates, weights = np.diff(totals[edges]) / sizes, sizes / sizes.sum()
    shapes = _area(edges[:-1] / count, edges[1:] / count, EXPONENTS[:, None]) * count / sizes
    level, centres = rates @ weights, shapes @ weights
    shapes -= centres[:, None]
    norms = shapes**2 @ weights
    slopes = shapes @ (weights * rates) / norms
    misfits = (rates - level - slopes[:, None] * shapes) ** 2 @ weights
    # A curve that no γ fits is noisier than its batches showed.
    noise = max(variance / sizes.sum(), misfits.min() / max(1, len(sizes) - 3))
    errors = np.sqrt(noise / norms)
    positive = log_ndtr(slopes / errors)  # Learning only ever lowers the cost: c > 0.
    evidence = (
        positive - misfits / (2 * noise) - ((EXPONENTS - EXPONENT_MEAN) / EXPONENT_SPREAD) ** 2 / 2
    )
    odds = np.exp(evidence - evidence.max())
    pick = random.choice(len(EXPONENTS), DRAWS, p=odds / odds.sum())
    c = slopes[pick] - errors[pick] * ndtri_exp(positive[pick] - random.exponential(size=DRAWS))
    h = level - c * centres[pick] + np.sqrt(noise) * random.standard_normal(DRAWS)
    return Draws(h, c, EXPONENTS[pick])


def _band(totals: np.ndarray, draws: Draws) -> Band:
    """The running rates that the draws imply, from the true code length where all fits hold."""
    count = len(totals) - 1
    lengths = log_lengths(max(2, count * STARTS[0]), count * BEYOND_DATA, 10)
    h, c, gamma = (column[::8, None] for column in draws)
    learning = c * count * _area(lengths[0] / count, lengths / count, gamma)
    curves = (totals[lengths[0]] + h * (lengths - lengths[0]) + learning) / lengths
    low, rates, high = np.quantile(np.maximum(curves, 0), [0.025, 0.5, 0.975], axis=0)
    return Band(lengths, rates, low, high)
