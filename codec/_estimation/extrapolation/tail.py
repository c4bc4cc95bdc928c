"""The default limit: where the cost of the latest symbols is heading.

The n-th symbol costs about h + c (n / N)**-γ. Unlike the running rate of Eq. 28, the costs of
separate stretches have nearly independent errors, and carry no debt from the start. The law is
allowed to bend, the more the farther back, which stands in for the choice of a range. One sample
fixes c and γ poorly, so the result is a Bayesian average over them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from codec._estimation.extrapolation.grid import (
    BEYOND_DATA,
    largest_rise,
    log_lengths,
    noise_variance,
    stretch_rates,
)
from codec._estimation.extrapolation.limit import Band

START = 0.01  # As a fraction of the length.
STRETCHES_A_DECADE = 5
# γ is 1 once a finite model is learned, and about 1/2 while a context tree still grows.
EXPONENTS = np.linspace(0.1, 1.6, 31)
EXPONENT_MEAN = 0.65
EXPONENT_SPREAD = 0.25
# c, as a fraction of the latest cost. The first few are for a model that has nothing left to learn.
SETTLED = 1e-4
EXCESSES = np.r_[np.geomspace(1e-6, 0.9 * SETTLED, 6), np.geomspace(SETTLED, 1, 60)]
SETTLED_WEIGHT = 0.1  # Of each of those, against the root of the others: 4% of the prior in all.
BEND = 0.35  # How far the exponent wanders in a factor e of length.
# A model can stall on structure that it never finds, which no curve shows. The interval reaches
# lower by this fraction at a million symbols, and by more at fewer.
STALL = 0.007
STALL_EXPONENT = 0.35
# Where all symbols cost the same there is no noise to cover the law's own error. This much of the
# allowance for a stall does, above.
OVERSHOOT = 0.05
DRAWS = 4000


class Draws(NamedTuple):
    h: np.ndarray
    c: np.ndarray
    gamma: np.ndarray


def tail_band(totals: np.ndarray) -> tuple[float, float, float, Band]:
    """The median of the limits that the data allow, and their central 95%."""
    count = len(totals) - 1
    edges = log_lengths(max(16, count * START), count, STRETCHES_A_DECADE)
    draws = _posterior(totals, edges)
    low, value, high = np.quantile(np.maximum(draws.h, 0), [0.025, 0.5, 0.975]).tolist()
    stall = value * STALL * (1e6 / count) ** STALL_EXPONENT
    return value, max(0.0, low - stall), high + OVERSHOOT * stall, _band(totals, edges[0], draws)


def _area(begin: np.ndarray | float, end: np.ndarray, gamma: np.ndarray) -> np.ndarray:
    """The integral of x**-γ from `begin` to `end`."""
    rise = np.where(np.abs(1 - gamma) < 1e-6, 1e-6, 1 - gamma)
    return (end**rise - begin**rise) / rise


def _bending(edges: np.ndarray) -> np.ndarray:
    """The covariance of the law's relative error: random walks, back from N, in level and slope."""
    distances = np.log(edges[-1]) - (np.log(edges[:-1]) + np.log(edges[1:])) / 2
    near, far = np.minimum.outer(distances, distances), np.maximum.outer(distances, distances)
    return BEND**2 * (0.3 * near + near**2 * (3 * far - near) / 6)


def _scatter(totals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """How many times more the costs vary in each stretch than in the last, and at least 1.

    On a fair coin they vary only by the model's own errors, which shrink as it learns.
    """
    spreads = np.array([np.diff(totals[a : b + 1]).var() for a, b in pairwise(edges)])
    return np.clip(spreads / max(spreads[-1], 1e-30), 1, edges[-1] / edges[:-1])


def _log_prior(excess: np.ndarray, gamma: np.ndarray) -> np.ndarray:
    sizes = np.where(excess < SETTLED, SETTLED_WEIGHT, np.sqrt(excess))
    return np.log(sizes) - ((gamma - EXPONENT_MEAN) / EXPONENT_SPREAD) ** 2 / 2


def _posterior(totals: np.ndarray, edges: np.ndarray) -> Draws:
    """Given c and γ the errors are Gaussian, and h is a weighted mean; so those two are scanned."""
    count, sizes, rates = edges[-1], np.diff(edges), stretch_rates(totals, edges)
    latest = max(float(stretch_rates(totals, [count // 2, count])[0]), 1e-12)
    c, gamma = (grid.ravel() for grid in np.meshgrid(latest * EXCESSES, EXPONENTS))
    shapes = _area(edges[:-1] / count, edges[1:] / count, gamma[:, None]) * count / sizes
    excess = c[:, None] * shapes
    variance = max(noise_variance(totals), noise_variance(totals, 32), (1e-6 * latest) ** 2)
    variance += largest_rise(totals) ** 2 * count / 100  # Drift is noise that no law should fit.
    noise = np.diag(variance / sizes * np.maximum(rates / latest, _scatter(totals, edges)))
    roots = np.linalg.cholesky(noise + excess[:, :, None] * excess[:, None, :] * _bending(edges))
    whitened = np.linalg.solve(roots, np.stack([rates - excess, np.ones_like(excess)], axis=-1))
    levels, units = whitened[..., 0], whitened[..., 1]
    precision = (units**2).sum(axis=1)
    h = (levels * units).sum(axis=1) / precision
    evidence = (
        -((levels - h[:, None] * units) ** 2).sum(axis=1) / 2
        - np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
        - np.log(precision) / 2
        - np.minimum(h, 0) ** 2 * precision / 2  # No rate is negative.
    )
    prior = _log_prior(c / latest, gamma)
    odds = np.exp(evidence + prior - (evidence + prior).max())
    random = np.random.default_rng(0)
    pick = random.choice(len(odds), DRAWS, p=odds / odds.sum())
    errors = random.standard_normal(DRAWS) / np.sqrt(precision[pick])
    return Draws(h[pick] + errors, c[pick], gamma[pick])


def _band(totals: np.ndarray, start: int, draws: Draws) -> Band:
    """The running rates that the draws imply, from the true code length a decade back."""
    count = len(totals) - 1
    lengths = log_lengths(max(start, count / 10), count * BEYOND_DATA, 10)
    h, c, gamma = (column[::8, None] for column in draws)
    learning = c * count * _area(lengths[0] / count, lengths / count, gamma)
    curves = (totals[lengths[0]] + h * (lengths - lengths[0]) + learning) / lengths
    low, rates, high = np.quantile(np.maximum(curves, 0), [0.025, 0.5, 0.975], axis=0)
    return Band(lengths, rates, low, high)
