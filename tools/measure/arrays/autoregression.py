"""A Gaussian autoregression, rounded to whole numbers, and its entropy rate."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter


class Autoregression(NamedTuple):
    coefficients: tuple[float, ...]
    noise: float  # The standard deviation of the innovations.

    def sample(self, count: int, seed: int = 0) -> np.ndarray:
        kicks = np.random.default_rng(seed).normal(0, self.noise, count + 2000)
        return np.rint(lfilter([1], self._polynomial, kicks)[2000:]).astype(np.int64)

    def rate(self) -> float:
        """Kolmogorov's formula, with rounding as white noise of variance 1/12.

        That is exact but for the rounding's shape, which from a `noise` of 2 is under 0.001 bits.
        """
        response = np.abs(np.fft.fft(self._polynomial, 1 << 16)) ** 2
        return float(np.log2(2 * np.pi * np.e * (self.noise**2 / response + 1 / 12)).mean() / 2)

    @property
    def _polynomial(self) -> list[float]:
        return [1, *(-coefficient for coefficient in self.coefficients)]
