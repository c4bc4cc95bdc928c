"""Looks for what a suffix tree cannot reach: distant lags, and periods.

Fourier transforms propose candidates. A candidate is taken only if counting symbols in its
contexts shortens their code by more than naming it costs.
"""

from collections.abc import Iterable
from functools import reduce
from math import gcd

import numpy as np
from scipy import fft
from scipy.special import gammaln

from codec._models.ensemble.recipe import MAX_LAG, MAX_PERIOD, Chain, Feature, Kind, lags
from codec._models.ensemble.sample import Sample

SURVEYED = 1 << 18
PAIRS_SURVEYED = 1 << 13
NEAR_LAGS = 6  # Always candidates.
MOST_LAGS = 8
NAMING_BITS = 48
SIGNIFICANT = 5.0  # Standard deviations; chance gives that once in two million lags.


class Contexts:
    """A partition of a sample's positions, and the bits its symbols take if counted by part."""

    def __init__(self, codes: np.ndarray, shares: np.ndarray, labels: np.ndarray) -> None:
        self.codes, self.shares, self.labels = codes, shares, labels
        pairs, counts = _tally(labels * len(shares) + codes)
        totals, prior = _tally(labels)[1], shares[pairs % len(shares)]
        # Dirichlet priors around the overall frequencies, from peaked to flat.
        nats = min(
            (gammaln(totals + mass) - gammaln(mass)).sum()
            - (gammaln(counts + mass * prior) - gammaln(mass * prior)).sum()
            for mass in (1, 16, 256)
        )
        self.bits = round(nats / np.log(2))

    @classmethod
    def none(cls, sample: Sample) -> "Contexts":
        _, codes, counts = np.unique(sample.codes, return_inverse=True, return_counts=True)
        return cls(codes, counts / len(codes), np.zeros(len(codes), np.int64))

    def split(self, values: np.ndarray) -> "Contexts":
        labels = self.labels * (int(values.max()) + 1) + values
        if labels.max() >> 32:
            labels = np.unique(labels, return_inverse=True)[1]
        return Contexts(self.codes, self.shares, labels)

    def at_lag(self, lag: int, ages: np.ndarray) -> "Contexts":
        return self.split(np.where(ages >= lag, np.roll(self.codes, lag) + 1, 0))

    def residual(self, signal: np.ndarray) -> np.ndarray:
        """`signal` less its mean in each context."""
        labels = np.unique(self.labels, return_inverse=True)[1]
        return signal - (np.bincount(labels, signal) / np.bincount(labels))[labels]


def _tally(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if values.max() > 4 * len(values):
        return np.unique(values, return_counts=True)
    counts = np.bincount(values)
    return (present := np.flatnonzero(counts)), counts[present]


def _signals(sample: Sample) -> list[np.ndarray]:
    """The symbols as numbers. The first keeps sums modulo the alphabet visible."""
    size = sample.alphabet_size
    values = [np.cos(2 * np.pi * np.arange(size) / size) if size % 2 else np.arange(size) % 2.0]
    if size > 2:
        values += list(np.random.default_rng(0).standard_normal((2, size)))
    return [(signal := table[sample.codes]) - signal.mean() for table in values]


def _scores(later: np.ndarray, earlier: np.ndarray, reach: int) -> np.ndarray:
    """For each row of `later` and each lag up to `reach`, the correlation in standard errors."""
    size = fft.next_fast_len(len(earlier) + reach, real=True)
    sums = fft.irfft(fft.rfft(later, size) * fft.rfft(earlier, size).conj(), size)
    spread = np.sqrt((later**2).sum(axis=-1, keepdims=True) * np.mean(earlier**2)) + 1e-9
    scores = np.abs(sums[..., : reach + 1]) / spread
    scores[..., 0] = 0
    return scores.round(3)  # So that the last bits of a transform decide nothing.


def _peaks(scores: np.ndarray, count: int) -> list[int]:
    strong = np.flatnonzero(scores > SIGNIFICANT)
    return strong[np.argsort(-scores[strong], kind="stable")[:count]].tolist()


def _single_lags(contexts: Contexts, signals: list[np.ndarray]) -> list[int]:
    """Lags that correlate with what `contexts` leave open, directly or in league with them."""
    signs = 1 - 2 * ((contexts.labels * 0x9E3779B1) >> 31 & 1)
    reach, found = min(MAX_LAG, len(signs) // 2), []
    for signal in signals:
        residual = contexts.residual(signal)
        for scores in _scores(np.stack([residual, residual * signs]), signal, reach):
            found += _peaks(scores, 3)
    return found


def _lag_pair(signal: np.ndarray) -> tuple[int, ...]:
    """Two lags that matter together though neither does alone, as in a parity check."""
    nearest = min(512, max(32, len(signal) >> 8))
    signal = signal[:PAIRS_SURVEYED].astype(np.float32)
    products = np.stack([signal * np.roll(signal, lag) for lag in range(1, nearest + 1)])
    products -= products.mean(axis=1, keepdims=True)
    scores = _scores(products, signal, len(signal) // 2)
    scores[np.arange(nearest), np.arange(1, nearest + 1)] = 0
    near, far = divmod(int(scores.argmax()), scores.shape[1])
    return (near + 1, far) if scores.max() > SIGNIFICANT + 1 else ()


def lag_chains(whole: Sample) -> list[Chain]:
    """Chains through the lags that tell most, if those beat the nearest lags."""
    sample = whole.part(0, SURVEYED)
    ages, signals = sample.ages(), _signals(sample)
    contexts = nearest = Contexts.none(sample)
    chosen: list[int] = []
    pair = _lag_pair(signals[0])
    while len(chosen) < MOST_LAGS:
        distant = [lag for lag in _single_lags(contexts, signals) if lag > NEAR_LAGS]
        steps = {(lag,) for lag in (*distant, *range(1, NEAR_LAGS + 1))} | {pair}
        fresh = sorted(step for step in steps if step and not set(step) & set(chosen))
        if not fresh or not (chosen or distant or pair):
            break
        step, better = min(
            ((step, _at_lags(contexts, step, ages)) for step in fresh), key=lambda it: it[1].bits
        )
        if better.bits > contexts.bits - NAMING_BITS:
            break
        contexts = better
        chosen += step
    if max(chosen, default=0) <= len(chosen) + 1:
        return []
    for lag in range(1, 25):
        nearest, before = nearest.at_lag(lag, ages), nearest
        if nearest.bits < contexts.bits + NAMING_BITS:
            return []
        if nearest.bits > before.bits * 1.02:
            break
    chains = [lags(*chosen, *[lag for lag in range(1, 4) if lag not in chosen])]
    if sample.alphabet_size > 4:  # Joint contexts are thin, so each far lag also speaks alone.
        chains += [lags(lag) for lag in chosen[1:4] if lag > 1]
    return chains


def _at_lags(contexts: Contexts, distances: Iterable[int], ages: np.ndarray) -> Contexts:
    return reduce(lambda so_far, lag: so_far.at_lag(lag, ages), distances, contexts)


def _periods(sample: Sample) -> set[int]:
    """Guesses from the strongest repeats and from the strongest spectral line."""
    guesses: set[int] = set()
    for signal in _signals(sample)[:2]:
        repeats = _peaks(_scores(signal, signal, len(signal) // 4), 6)
        guesses |= {*repeats[:2], *(gcd(repeats[0], other) for other in repeats)}
        power = np.abs(fft.rfft(signal, 4 * len(signal))) ** 2
        line = 16 + int(power[16:].argmax())
        if power[line] > 25 * power[max(1, line - 256) : line + 256].mean() / 2:
            guesses |= {round(turns * 4 * len(signal) / line) for turns in range(1, 9)}
    return {period for period in guesses if 2 <= period <= len(sample) // 4}


def phase_chains(whole: Sample) -> list[Chain]:
    """A chain on the phase of the best period, and one on the time since a trial began."""
    sample = whole.part(0, SURVEYED)
    ages, none = sample.ages(), Contexts.none(sample)
    last = none.at_lag(1, ages)
    chains = []
    for periods in (sorted(_periods(sample)), [MAX_PERIOD] if len(sample.breaks) > 3 else []):
        gains = [
            (
                max(base.bits - base.split(ages % period // step).bits for base in (none, last)),
                -period,
            )
            for period in periods
            for step in _steps(min(period, int(ages.max())))
        ]
        gain, period = max(gains, default=(0, 0))
        if gain > 4 * NAMING_BITS:
            steps = _steps(min(-period, int(ages.max())))
            chains.append((*(Feature(Kind.PHASE, -period, step) for step in steps), *lags(1, 2, 3)))
    return chains


def _steps(span: int) -> list[int]:
    """Ever finer ways to cut `span` positions, down to single ones."""
    return [*(step for step in (span // 8, span // 32, span // 128) if step > 1), 1]
