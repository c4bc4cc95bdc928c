"""Quick searches that propose lags and periods. They may be wrong: feature_search.py checks."""

from math import gcd

import numpy as np
from numpy import fft

from codec._models.ensemble.config import MAX_LAG
from codec._models.ensemble.planning.partitions import Partition
from codec._models.sample import PlanningSample

PAIRS_SAMPLE_LENGTH = 1 << 13
SIGNIFICANT = 5.0  # Standard deviations; chance gives that once in two million lags.
WINDOWS = 1 << 14
CONFIRMING_BITS = 14


def as_signals(sample: PlanningSample) -> list[np.ndarray]:
    """The symbols as numbers. The first keeps sums modulo the alphabet visible."""
    size = sample.alphabet_size
    used, places = np.unique(sample.codes, return_inverse=True)
    values = [np.cos(2 * np.pi / size * used) if size % 2 else used % 2.0]
    if size > 2:
        values += list(np.random.default_rng(0).standard_normal((2, len(used))))
    return [(signal := table[places]) - signal.mean() for table in values]


def _scores(later: np.ndarray, earlier: np.ndarray, reach: int) -> np.ndarray:
    """For each row of `later` and each lag up to `reach`, the correlation in standard errors."""
    size = _quick_length(len(earlier) + reach)
    sums = fft.irfft(fft.rfft(later, size) * fft.rfft(earlier, size).conj(), size)
    spread = np.sqrt((later**2).sum(axis=-1, keepdims=True) * np.mean(earlier**2)) + 1e-9
    scores = np.abs(sums[..., : reach + 1]) / spread
    scores[..., 0] = 0
    return scores.round(3)  # So that the last bits of a transform decide nothing.


def _peaks(scores: np.ndarray, count: int) -> list[int]:
    strong = np.flatnonzero(scores > SIGNIFICANT)
    return strong[np.argsort(-scores[strong], kind="stable")[:count]].tolist()


def single_lags(contexts: Partition, signals: list[np.ndarray]) -> list[int]:
    """Lags that correlate with what `contexts` leave open, alone or in interaction with them."""
    signs = 1 - 2 * ((contexts.labels * 0x9E3779B1) >> 31 & 1)
    reach, found = min(MAX_LAG, len(signs) // 2), []
    for signal in signals:
        residual = contexts.residual(signal)
        for scores in _scores(np.stack([residual, residual * signs]), signal, reach):
            found += _peaks(scores, 3)
    return found


def lag_pair(signal: np.ndarray) -> tuple[int, ...]:
    """Two lags that matter together though neither does alone, as in a parity check."""
    nearest = min(512, max(32, len(signal) >> 8))
    signal = signal[:PAIRS_SAMPLE_LENGTH].astype(np.float32)
    products = np.stack([signal * np.roll(signal, lag) for lag in range(1, nearest + 1)])
    products -= products.mean(axis=1, keepdims=True)
    scores = _scores(products, signal, len(signal) // 2)
    scores[np.arange(nearest), np.arange(1, nearest + 1)] = 0
    near, far = divmod(int(scores.argmax()), scores.shape[1])
    return (near + 1, far) if scores.max() > SIGNIFICANT + 1 else ()


def periods(sample: PlanningSample) -> set[int]:
    """Guesses from the strongest repeats and from the strongest spectral line."""
    guesses: set[int] = set()
    for signal in as_signals(sample)[:2]:
        repeats = _peaks(_scores(signal, signal, len(signal) // 4), 6)
        guesses |= {*repeats[:2], *(gcd(repeats[0], other) for other in repeats)}
        power = np.abs(fft.rfft(signal, 4 * len(signal))) ** 2
        line = 16 + int(power[16:].argmax())
        if power[line] > 25 * power[max(1, line - 256) : line + 256].mean() / 2:
            guesses |= {round(turns * 4 * len(signal) / line) for turns in range(1, 9)}
    return {period for period in guesses if 2 <= period <= len(sample) // 4}


def parity_checks(sample: PlanningSample) -> list[int]:
    """Sets of lags below 64, as masks, whose low bits may sum to the next one's.

    Noise spares a window here and there. The Berlekamp-Massey algorithm, run on many windows at
    once, finds each one's shortest recurrence; one that goes on holding is a candidate.
    """
    span, one = 126 + CONFIRMING_BITS, np.uint64(1)
    starts = np.arange(0, len(sample) - span, max(4, len(sample) // WINDOWS))
    checks, corrections = np.full(len(starts), one), np.full(len(starts), one)
    recent, orders = np.zeros_like(checks), np.zeros_like(starts)
    found = []
    for seen in range(span):
        recent = recent << one | sample.codes[starts + seen] & 1
        corrections <<= one
        wrong = _parities(checks & recent)
        grows = wrong & (2 * orders <= seen)
        checks, corrections = checks ^ corrections * wrong, np.where(grows, checks, corrections)
        orders = np.where(grows, seen + 1 - orders, orders)
        found.append(checks[(seen + 1 == 2 * orders + CONFIRMING_BITS) & (checks > 1)])
    polynomials, votes = np.unique(np.concatenate(found), return_counts=True)
    return (polynomials[np.argsort(-votes, kind="stable")[:6]] >> one).tolist()


def _parities(words: np.ndarray) -> np.ndarray:
    for shift in (32, 16, 8, 4, 2, 1):
        words = words ^ words >> np.uint64(shift)
    return (words & np.uint64(1)).astype(bool)


def _quick_length(least: int) -> int:
    """A length with only small factors, on which the FFT is fast."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25))
