"""The paper's scaling law, Eq. 28: the rate of the first N symbols is h + c log N / N**γ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from codec._estimation.extrapolation.grid import BEYOND_DATA, log_lengths, noise_variance
from codec._estimation.extrapolation.limit import Band

POINTS_A_DECADE = 20
EXPONENTS = np.linspace(0.02, 1.5, 741)
# One sample is fitted from each of these fractions of its length; the middle one gives the value.
STARTS = (1e-3, 1e-2, 1e-1)
REPLICAS = 200


@dataclass(frozen=True)
class ScalingFit:
    """Eq. 28, `h` + `c` ln N / N ** `gamma`. Call it with lengths to get the fitted rates."""

    h: float
    c: float
    gamma: float

    def __call__(self, lengths: ArrayLike) -> np.ndarray:
        return self.h + self.c * _shape(np.asarray(lengths, float), self.gamma)


def fit_scaling(
    lengths: ArrayLike,
    rates: ArrayLike,
    *,
    start: float | None = None,
    stop: float | None = None,
    h: float | None = None,
) -> ScalingFit:
    """Fits Eq. 28 by least squares, with c ≥ 0, to the points from length `start` to `stop`.

    `rates[i]` is the code length of the first `lengths[i]` symbols over their number, best
    averaged over many samples. Every point weighs the same, so space them evenly in log N.
    Give `h` to hold the limit at a known value. A fitted `h` can be negative: the range is
    then unfit for the law.
    """
    sizes, values = np.asarray(lengths, float), np.asarray(rates, float)
    if sizes.ndim != 1 or sizes.shape != values.shape:
        raise ValueError("lengths and rates must be two rows of equal size")
    if not (np.isfinite(values).all() and np.isfinite(sizes).all() and (sizes >= 1).all()):
        raise ValueError("rates must be finite, and lengths at least 1")
    inside = (sizes >= (start or 0)) & (sizes <= (np.inf if stop is None else stop))
    if len(np.unique(sizes[inside])) < 4:
        raise ValueError("a fit of Eq. 28 needs at least 4 lengths in its range")
    fitted = _least_squares(sizes[inside], values[None, inside], h)
    return ScalingFit(*(float(column[0]) for column in fitted))


def _shape(lengths: np.ndarray, gamma: float | np.ndarray) -> np.ndarray:
    return np.log(lengths) / lengths**gamma


def _least_squares(
    lengths: np.ndarray, curves: np.ndarray, h: float | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """h, c and γ for each row of `curves`. Given γ the fit is linear, so γ is scanned."""
    # With too small a γ the curve rises, which fits noise as spuriously as c < 0 does.
    exponents = EXPONENTS[_shape(lengths.min(), EXPONENTS) > _shape(lengths.max(), EXPONENTS)]
    exponents = exponents if len(exponents) else EXPONENTS
    shapes = _shape(lengths, exponents[:, None])
    centres = shapes.mean(axis=1) if h is None else np.zeros(len(shapes))
    levels = curves.mean(axis=1) if h is None else np.full(len(curves), h)
    shapes -= centres[:, None]
    norms = (shapes**2).sum(axis=1)
    slopes = np.maximum((curves - levels[:, None]) @ shapes.T / norms, 0)
    best = (slopes**2 * norms).argmax(axis=1)
    c = slopes[np.arange(len(curves)), best]
    return levels - c * centres[best], c, exponents[best]


def scaling_band(totals: np.ndarray) -> tuple[float, float, float, Band]:
    """The limit by Eq. 28. Its interval is over refits from other starts, with fresh noise."""
    count = len(totals) - 1
    starts = [min(max(16, count * fraction), count / 2) for fraction in STARTS]
    shown = log_lengths(starts[1], count * BEYOND_DATA, POINTS_A_DECADE)
    variance, random = noise_variance(totals), np.random.default_rng(0)
    limits, curves = [], []
    for start in starts:
        lengths = log_lengths(start, count, POINTS_A_DECADE)
        spreads = np.sqrt(variance * np.diff(lengths, prepend=0))
        noise = (random.standard_normal((REPLICAS, len(lengths))) * spreads).cumsum(axis=1)
        noise[0] = 0  # The first replica is the sample itself.
        h, c, gamma = _least_squares(lengths, (totals[lengths] + noise) / lengths)
        limits.append(np.maximum(h, 0))
        curves.append(h[:, None] + c[:, None] * _shape(shown, gamma[:, None]))
    value = float(limits[1][0])
    low, high = np.quantile(limits, [0.025, 0.975])
    below, above = np.quantile(np.concatenate(curves), [0.025, 0.975], axis=0)
    band = Band(shown, curves[1][0], np.maximum(below, 0), above)
    return value, min(float(low), value), max(float(high), value), band
