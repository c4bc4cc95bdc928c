"""Every estimator on one sample at a time, against the true rate."""

import warnings
from typing import NamedTuple

import numpy as np

import codec
from codec import estimators
from tools.measure.accuracy.cases import GROUPS, source

# antropy's parse takes quadratic time: over a minute for a million bits.
LONGEST_FOR_ANTROPY = 10**4
LARGEST_DENSE_TABLE = 1 << 24


class Series(NamedTuple):
    """A group of sources at one length, a power of ten."""

    group: str
    length: int
    samples: int

    @property
    def title(self) -> str:
        return f"{self.group}, 10{'⁰¹²³⁴⁵⁶⁷'[len(str(self.length)) - 1]}"


SERIES = {
    "long": (Series("paper", 10**6, 3), Series("exact", 10**6, 2), Series("unseen", 10**6, 2)),
    "short": tuple(
        Series(group, length, samples)
        for length in (10**4, 10**3)
        for group, samples in (
            ("paper", 20),
            ("simple", 10),
            ("varied", 1),
            ("wide", 1),
            ("unseen", 4),
        )
    ),
}


class Run(NamedTuple):
    name: str
    length: int
    seed: int


class Outcome(NamedTuple):
    """All rates are in bits."""

    truth: float
    estimates: dict[str, float]
    interval: tuple[float, float]
    reliable: bool


def runs_of(series: Series) -> list[Run]:
    names = GROUPS[series.group]
    return [Run(name, series.length, seed) for seed in range(series.samples) for name in names]


def measure(run: Run) -> Outcome:
    symbols = source(run.name).sample(run.length, run.seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of undersampling, which the errors will show.
        estimate = codec.entropy(symbols, verify=False)
        limit, eq28 = estimate.extrapolate(), estimate.extrapolate("eq28")
        blocks = estimators.block_entropies(symbols)
        estimates = {
            "rate": estimate.rate,
            "limit": limit.value,
            "eq28": eq28.value,
            "ctw": codec.entropy(symbols, model="ctw", verify=False).rate,
            "blocks": blocks.rate,
            "matches": estimators.match_lengths(symbols).rate,
            "antropy": _antropy(symbols),
            "pyinform": _pyinform(symbols, blocks.best_n - 1),
        }
    interval = (limit.low, limit.high)
    return Outcome(source(run.name).entropy_rate(), estimates, interval, limit.reliable)


def _antropy(symbols: np.ndarray) -> float:
    """Its normalised complexity in bits. On long samples, our parse stands in: it is the same."""
    ours = estimators.lz76(symbols)
    if len(symbols) > LONGEST_FOR_ANTROPY:
        return ours.rate
    import antropy

    theirs = antropy.lziv_complexity(symbols.astype(int), normalize=True)
    theirs *= np.log2(max(2, len(np.unique(symbols))))
    if abs(theirs - ours.rate) > 1e-9:
        raise RuntimeError(f"antropy gives {theirs} and codec {ours.rate}: the parses differ")
    return float(theirs)


def _pyinform(symbols: np.ndarray, history: int) -> float:
    """It needs a history length. It gets the longest well-sampled one that its table can hold."""
    import pyinform

    values, codes = np.unique(symbols, return_inverse=True)
    history = min(history, int(np.log(LARGEST_DENSE_TABLE) / np.log(max(len(values), 2))) - 1)
    if history < 1:
        return float(pyinform.block_entropy(codes, 1))
    return float(pyinform.entropy_rate(codes, history))
