"""Real-valued pairs whose transfer entropy is known, and pairs with nothing to find."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import signal, stats

import codec

_LEAD = 200


def autoregression(memory: float, shocks: np.ndarray) -> np.ndarray:
    return signal.lfilter([1], [1, -memory], shocks)


class Driven(NamedTuple):
    """y[t] = 0.6 y[t-1] + mean + scale · noise, both functions of a white source at `lags`."""

    lags: tuple[int, ...]
    mean: Callable[..., Any]
    scale: Callable[..., Any] = lambda *x: np.ones_like(x[0])
    noise: Any = stats.norm()

    def sample(self, length: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
        random = np.random.default_rng(seed)
        source = random.normal(size=length + _LEAD)
        taps = [np.roll(source, lag) for lag in self.lags]
        shocks = self.mean(*taps) + self.scale(*taps) * self.noise.rvs(len(source), random)
        return source[_LEAD:], autoregression(0.6, shocks)[_LEAD:]

    def bits(self) -> float:
        """By quadrature. With several lags, the shocks must be independent of each other."""
        nodes = stats.norm.ppf(
            (np.arange(count := 2000 if len(self.lags) == 1 else 70) + 0.5) / count
        )
        taps = [grid.ravel() for grid in np.meshgrid(*[nodes] * len(self.lags))]
        means, scales = self.mean(*taps), self.scale(*taps)
        grid = np.sinh(np.linspace(-7, 7, 1500))
        density = (self.noise.pdf((grid[:, None] - means) / scales) / scales).mean(axis=1) + 1e-300
        alone = -np.trapezoid(density * np.log(density), grid)
        return float(alone - self.noise.entropy() - np.log(scales).mean()) / math.log(2)


class Linear(NamedTuple):
    """As `Driven`, but linear, and the source is an autoregression with this `memory`."""

    lags: tuple[int, ...]
    weight: float
    memory: float

    def sample(self, length: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
        shocks = np.random.default_rng(seed).normal(size=(2, length + _LEAD))
        source = autoregression(self.memory, shocks[0])
        drive = self.weight * sum(np.roll(source, lag) for lag in self.lags)
        return source[_LEAD:], autoregression(0.6, drive + shocks[1])[_LEAD:]

    def bits(self) -> float:
        """By Kolmogorov's formula for the error of a prediction."""
        turn = np.exp(2j * np.pi * np.arange(4096) / 4096)
        gain = self.weight * sum(turn**lag for lag in self.lags) / (1 - self.memory * turn)
        return float(np.log2(1 + np.abs(gain) ** 2).mean() / 2)


COUPLED: dict[str, Driven | Linear] = {
    "linear, lag 1": Linear((1,), 0.5, 0.5),
    "linear, slow source, lag 24": Linear((24,), 0.4, 0.9),
    "linear, lags 3 and 17": Linear((3, 17), 0.5, 0.3),
    "square, lag 7": Driven((7,), lambda x: 0.8 * x * x),
    "saturating, lag 12": Driven((12,), lambda x: 1.5 * np.tanh(3 * x)),
    "cosine, lag 20": Driven((20,), lambda x: 1.5 * np.cos(2 * x)),
    "variance only, lag 5": Driven((5,), lambda x: 0 * x, lambda x: np.exp(0.6 * x)),
    "linear under t(3) noise, lag 9": Driven((9,), lambda x: x, noise=stats.t(3)),
}


def _mixed(memories: tuple[float, float]) -> Callable[[int, int], tuple[Any, Any]]:
    def sample(length: int, seed: int) -> tuple[Any, Any]:
        shocks = np.random.default_rng(seed).normal(size=(2, length))
        u, v = map(autoregression, memories, shocks)
        return u + v / 2, v + u / 2

    return sample


def _independent(length: int, seed: int) -> tuple[Any, Any]:
    shocks = np.random.default_rng(seed).standard_t(4, size=(2, length))
    return autoregression(0.95, shocks[0]), autoregression(0.8, shocks[1])


def _evoked(length: int, seed: int) -> tuple[Any, Any]:
    random = np.random.default_rng(seed)
    answer = 2 * autoregression(0.7, random.normal(size=205))
    noise = autoregression(0.5, random.normal(size=(2, length // 200, 200)))
    return codec.Sequences(answer[5:] + noise[0]), codec.Sequences(answer[:-5] + noise[1])


def _spiking(length: int, seed: int) -> tuple[Any, Any]:
    random = np.random.default_rng(seed)
    rate = 0.02 + 0.5 / (1 + np.exp(3 - 1.5 * autoregression(0.8, random.normal(size=205))))
    draws = random.random((2, length // 200, 200))
    return codec.Sequences(draws[0] < rate[5:]), codec.Sequences(draws[1] < rate[:-5])


def _binned(sample: Callable[[int, int], Any], rule: str) -> Callable[[int, int], Any]:
    return lambda length, seed: [codec.discretize(one, rule) for one in sample(length, seed)]


UNCOUPLED: dict[str, Callable[[int, int], Any]] = {
    "independent, with heavy tails": _independent,
    "mixed at lag 0, equal spectra": _mixed((0.8, 0.8)),
    "mixed at lag 0, different spectra": _mixed((0.9, 0.3)),
    "trials of one stimulus": _evoked,
    "mixed, in four quantiles": _binned(_mixed((0.8, 0.8)), "quantiles:4"),
    "mixed white noise, as ordinal patterns": _binned(_mixed((0, 0)), "ordinal:3"),
    "spikes in trials of one stimulus": _spiking,
}
