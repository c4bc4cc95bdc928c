"""The columns of a regression on the past: curves of lagged values, and their products."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codec._estimation.signals.signal import Signal

KNOTS = 1024
CURVES = 33
NEAR = 32  # Lags up to here are tried in every way. Farther ones must first show alone.
SCREENED = 6  # So many of the curves are tried at every lag.
_MOST_FITTED = 1 << 15
_STRETCHES = 16


class Factor(NamedTuple):
    """Curve number `curve` of the value that `channel` had `lag` samples ago."""

    channel: int
    lag: int
    curve: int


Term = tuple[Factor, ...]
"""The product of up to three factors, in sorted order. The empty one is the constant."""


def squash(z: np.ndarray) -> np.ndarray:
    """Maps standardized values into (-1, 1). The kernel in coder.py does the same."""
    return z / np.sqrt(4 + z * z)


class Curves:
    """Functions of a standardized value z, tabled at even steps of `squash(z)`.

    Curve 0 is z itself, and needs no table. Curve 1 is z², capped. The rest are Chebyshev
    polynomials of `squash(z)`: they are bounded, and converge fast on any smooth function.
    """

    def __init__(self, z: np.ndarray) -> None:
        self.low, high = squash(np.array([min(z.min(), -1e-3), max(z.max(), 1e-3)]))
        self.density = (KNOTS - 1) / (high - self.low)
        squares = np.linspace(self.low, high, KNOTS) ** 2
        self.tables = np.cos(
            np.arange(-1, CURVES - 1)[:, None] * np.arccos(np.linspace(-1, 1, KNOTS))
        )
        self.tables[0] = 0
        self.tables[1] = 4 * squares / np.maximum(1 - squares, 0.1)

    def at(self, z: np.ndarray, curve: int) -> np.ndarray:
        if curve == 0:
            return z
        place = ((squash(z) - self.low) * self.density).clip(0, KNOTS - 1.000001)
        knot, table = place.astype(np.intp), self.tables[curve]
        return table[knot] + (place - knot) * np.diff(table)[knot]


class Layout:
    """Trials in one array, each after `reach` zeros, so that a lag never reads another trial."""

    def __init__(self, signal: Signal, max_lag: int) -> None:
        lengths = signal.lengths[signal.lengths > 0]
        typical = int(np.median(np.repeat(lengths, lengths)))
        self.trials = len(lengths)
        self.reach = max(min(max_lag, typical // 2), 1)
        self.places = np.arange(len(signal)) + self.reach * np.repeat(
            np.arange(1, len(lengths) + 1), lengths
        )
        self.size = len(signal) + self.reach * len(lengths)
        # The start of a trial lacks its past. It is coded, but neither fitted nor counted.
        self.counted = signal.ages >= min(self.reach, typical // 4)

    def padded(self, values: np.ndarray) -> np.ndarray:
        laid = np.zeros(self.size, values.dtype)
        laid[self.places] = values
        return laid

    @cached_property
    def _fitted(self) -> np.ndarray:
        """Of a long recording, some stretches spread evenly over it."""
        rows = self.places[self.counted]
        if len(rows) <= _MOST_FITTED:
            return rows
        size = _MOST_FITTED // _STRETCHES
        starts = np.linspace(0, len(rows) - size, _STRETCHES).astype(int)
        return rows[(starts[:, None] + np.arange(size)).ravel()]

    @cached_property
    def kept(self) -> np.ndarray:
        """The places that a fit reads: those of its rows, and of their past."""
        edges = np.zeros(self.size + 1, int)
        edges[self._fitted - self.reach] += 1
        edges[self._fitted + 1] -= 1
        return np.flatnonzero(edges.cumsum())

    @cached_property
    def rows(self) -> np.ndarray:
        """Where the fitted samples lie among those `kept`."""
        return self.kept.searchsorted(self._fitted)


class Channel:
    """One signal in a layout, with the columns that a search asks of it again and again."""

    def __init__(self, z: np.ndarray, layout: Layout) -> None:
        self.curves, self.layout = Curves(z), layout
        self.padded = layout.padded(z)
        self._kept = self.padded[layout.kept]
        self._values: dict[int, np.ndarray] = {}

    def _curve(self, curve: int) -> np.ndarray:
        if curve not in self._values:
            self._values[curve] = self.curves.at(self._kept, curve)
        return self._values[curve]

    def column(self, lag: int, curve: int) -> np.ndarray:
        return self._curve(curve)[self.layout.rows - lag]

    @cached_property
    def near(self) -> np.ndarray:
        """A row of values for each lag from 0 to `NEAR`."""
        return np.array([self.column(lag, 0) for lag in range(min(NEAR, self.layout.reach) + 1)])

    @cached_property
    def near_squashed(self) -> np.ndarray:
        """`near`, bounded, and with mean 0 and variance 1."""
        squashed = squash(self.near.astype(np.float32).clip(-1e6, 1e6))
        squashed -= squashed.mean(axis=1, keepdims=True)
        return squashed / (squashed.std() + np.float32(1e-20))

    @cached_property
    def orthonormal(self) -> np.ndarray:
        """The first bounded curves at every kept place, uncorrelated and of variance 1."""
        curves = np.array([self._curve(curve) for curve in range(2, 2 + SCREENED)])
        curves -= curves.mean(axis=1, keepdims=True)
        root = np.linalg.cholesky(curves @ curves.T / curves.shape[1] + 1e-9 * np.eye(SCREENED))
        return np.linalg.inv(root) @ curves


def columns(channels: Sequence[Channel], terms: Sequence[Term]) -> np.ndarray:
    """A row of the result for each term."""
    found = np.ones((len(terms), len(channels[0].layout.rows)))
    factors = {
        factor: channels[factor.channel].column(factor.lag, factor.curve)
        for factor in {factor for term in terms for factor in term}
    }
    for row, term in zip(found, terms, strict=True):
        for factor in term:
            row *= factors[factor]
    return found
