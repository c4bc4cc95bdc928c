"""The coupled sources of the benchmark, and the pairs with nothing to find."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from codec.sources import CommonDriver, Coupled, Echo, Logistic, Parity, Vote


class Case(NamedTuple):
    """`own_lags` are what a user who knew the source would tell a peer of the target's past."""

    source: Coupled
    lags: tuple[int, ...]
    own_lags: tuple[int, ...] = ()
    given_lags: tuple[int, ...] = ()


def _parity(source: Parity) -> Case:
    return Case(source, source.lags, source.own_lags, source.given_lags)


def _echo(source: Echo) -> Case:
    history = 0 if source.change is None else 8 if source.size == 2 else 3
    return Case(source, (source.lag,), tuple(range(1, history + 1)))


def _vote(source: Vote) -> Case:
    step = source.lags[1] - source.lags[0]
    return Case(source, source.lags, tuple(range(step, 5 * step, step)))


COUPLED = {
    "echo, lag 1": _echo(Echo()),
    "echo, lag 24": _echo(Echo(24, 0.2)),
    "weak echo, lag 7": _echo(Echo(7, 0.4)),
    "echo of a slow chain, lag 12": _echo(Echo(12, 0.15, 0.05)),
    "echo of a chain of 4 symbols, lag 5": _echo(Echo(5, 0.3, 0.2, 4)),
    "echo of 16 symbols, lag 3": _echo(Echo(3, 0.5, size=16)),
    "vote of lags 2, 9, 16": _vote(Vote((2, 9, 16))),
    "vote of lags 4, 8, … 24": _vote(Vote((4, 8, 12, 16, 20, 24), 0.5)),
    "parity of lags 3, 17": _parity(Parity((3, 17))),
    "parity of lags 2, 11, 23": _parity(Parity((2, 11, 23), 0.2)),
    "parity of lag 9 and own lag 2": _parity(Parity((9,), 0.25, own_lags=(2,))),
    "parity of lag 4 and a given lag 19": _parity(Parity((4,), given_lags=(19,))),
    "sum modulo 3 of lags 1, 6": _parity(Parity((1, 6), 0.3, size=3)),
}
COMMON_DRIVERS = [CommonDriver(), CommonDriver(2, 20, 0.05, 0.05), CommonDriver(5, 6, 0.2, 0.5)]


def _slow_chain(length: int, seed: int) -> Any:
    return Echo(change=0.01).sample(length, seed).source


def _noisy_chain(length: int, seed: int) -> Any:
    return Echo(noise=0.2, change=0.005).sample(length, seed).target


def _heavy_runs(length: int, seed: int) -> Any:
    runs = np.minimum(np.random.default_rng(seed).pareto(1.2, length) * 3 + 1, length).astype(int)
    runs = runs[: np.cumsum(runs).searchsorted(length) + 1]
    return np.repeat(np.arange(len(runs)) % 2, runs)[:length]


def _pink_noise(length: int, seed: int) -> Any:
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=4 * length))
    values = np.fft.irfft(white / np.sqrt(np.arange(len(white)) + 1))[:length]
    return np.quantile(values, [1 / 3, 2 / 3]).searchsorted(values)


LONG_MEMORY: dict[str, Callable[[int, int], Any]] = {
    "a chain that changes once in 100": _slow_chain,
    "a slower chain under noise": _noisy_chain,
    "runs of Pareto lengths": _heavy_runs,
    "1/f noise in 3 bins": _pink_noise,
    "the logistic map": Logistic(a=1.8).sample,
}
