"""The distribution of a prediction's error, in units of its predicted scale."""

import math
from typing import NamedTuple

import numpy as np

CAUCHY_SCALE = 3.0
_DEGREES = 6
_ROUNDS = 60
_NATS_A_PARAMETER = 1.5
_BIN = 0.01


class Student:
    """Student's t, which a search assumes. A fitted shape would absorb what it has yet to find."""

    parameters = 0

    def nats(self, errors: np.ndarray) -> np.ndarray:
        """-log density, but for a constant."""
        return (_DEGREES + 1) / 2 * np.log1p(errors * errors / _DEGREES)

    def score(self, errors: np.ndarray) -> np.ndarray:
        """The derivative of `nats`."""
        return errors * robust_weights(errors)


def robust_weights(errors: np.ndarray) -> np.ndarray:
    return (_DEGREES + 1) / (_DEGREES + errors * errors)


class Mixture(NamedTuple):
    """Gaussians, and a Cauchy distribution with the weight that they leave, for outliers."""

    weights: np.ndarray
    means: np.ndarray
    deviations: np.ndarray

    @property
    def parameters(self) -> int:
        """Beyond the location and the scale, which the regression counts."""
        return 3 * len(self.weights) - 3

    @property
    def tail(self) -> float:
        return 1 - float(self.weights.sum())

    def _parts(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The distance from each Gaussian, its weighted density, and that of the tail."""
        distances = (errors - self.means[:, None]) / self.deviations[:, None]
        heights = self.weights / self.deviations / math.sqrt(2 * math.pi)
        densities = heights[:, None] * np.exp(-0.5 * np.minimum(distances * distances, 600))
        return (
            distances,
            densities,
            self.tail * CAUCHY_SCALE / math.pi / (CAUCHY_SCALE**2 + errors**2),
        )

    def nats(self, errors: np.ndarray) -> np.ndarray:
        _, densities, tail = self._parts(errors)
        return -np.log(densities.sum(axis=0) + tail)

    def score(self, errors: np.ndarray) -> np.ndarray:
        distances, densities, tail = self._parts(errors)
        slopes = (1 / self.deviations) @ (densities * distances)
        slopes += tail * 2 * errors / (CAUCHY_SCALE**2 + errors**2)
        return slopes / (densities.sum(axis=0) + tail)

    def improved(self, errors: np.ndarray) -> "Mixture":
        return self._maximized(*_binned(errors))

    def _maximized(self, points: np.ndarray, counts: np.ndarray) -> "Mixture":
        """Expectation maximization. Each part starts with one sample, lest it collapse."""
        mixture, total = self, counts.sum()
        for _ in range(_ROUNDS):
            _, densities, tail = mixture._parts(points)
            shares = densities * (counts / (densities.sum(axis=0) + tail))
            sizes = shares.sum(axis=1) + 1e-9
            means = shares @ points / sizes
            squares = (shares * (points - means[:, None]) ** 2).sum(axis=1)
            deviations = np.sqrt((squares + 0.1) / (sizes + 0.1) + _BIN**2 / 12)
            mixture = Mixture(sizes / (total + 0.5), means, deviations)
        return mixture


def _binned(errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few hundred points with their counts, on which a fit is much quicker."""
    bins = np.rint(np.arcsinh(errors) / _BIN).astype(np.intp)
    counts = np.bincount(bins - bins.min())
    sums = np.bincount(bins - bins.min(), errors)
    return sums[counts > 0] / counts[counts > 0], counts[counts > 0]


def fit_mixture(errors: np.ndarray) -> Mixture:
    """Tries nested Gaussians, for heavy tails, and Gaussians side by side, for other shapes."""
    points, counts = _binned(errors)

    def nested(size: int) -> Mixture:
        weights = 0.4 ** np.arange(size)
        widths = 2.0 ** np.arange(size) * (0.6 if size > 1 else 1.0)
        return Mixture(0.99 * weights / weights.sum(), np.zeros(size), widths)

    def abreast(size: int) -> Mixture:
        # The outer ones are narrow, to fit a sharp edge.
        shares = (1 - np.cos(np.linspace(0, math.pi, size + 1))) / 2
        edges = np.quantile(errors, shares.clip(0.001, 0.999))
        widths = np.diff(edges) / 2 + _BIN
        return Mixture(0.99 * np.diff(shares), (edges[1:] + edges[:-1]) / 2, widths)

    def cost(mixture: Mixture) -> float:
        return float(mixture.nats(points) @ counts) + _NATS_A_PARAMETER * mixture.parameters

    starts = [nested(1), nested(2), nested(4), abreast(2), abreast(4), abreast(7), abreast(12)]
    allowed = [start for start in starts if start.parameters <= len(errors) / 30]
    return min((start._maximized(points, counts) for start in allowed), key=cost)
