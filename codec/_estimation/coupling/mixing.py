"""Tells a transfer from what mixing at lag 0 leaves behind, as in every EEG.

Two mixtures of the same independent signals do help to predict each other. But they depend on each
other alike forwards and backwards in time, whereas an influence takes time in one direction.
"""

import math

import numpy as np

from codec._estimation.signals.signal import Signal
from codec._symbols.symbols import Symbols

_BEYOND_CHANCE = 3.0  # Standard errors.
_BATCHES = 40
_ORDER = 8
_MOST_SAMPLES = 1 << 17
_LAGS_TESTED = 3


def _standard_score(values: np.ndarray) -> float:
    """Of their mean. Batches allow for memory."""
    means = values[len(values) % _BATCHES :].reshape(_BATCHES, -1).mean(axis=1)
    return float(means.mean() / (means.std(ddof=1) + 1e-300)) * math.sqrt(_BATCHES)


def _strongest(by_lag: dict[int, float]) -> list[int]:
    lags = sorted((lag for lag in by_lag if by_lag[lag]), key=by_lag.__getitem__)
    return lags[::-1][:_LAGS_TESTED]


def mixed_reals(source: Signal, target: Signal, by_lag: dict[int, float], bits: float) -> bool:
    """Whether mixing explains the `bits` a sample that `source` saves on `target`."""
    x, y = (signal.standardized[:_MOST_SAMPLES].clip(-8, 8) for signal in (source, target))
    lags = _strongest(by_lag)
    if not lags or len(x) < 2 * (_BATCHES + _ORDER + max(lags)):
        return False
    xs, ys = (np.lib.stride_tricks.sliding_window_view(z - z.mean(), _ORDER + 1) for z in (x, y))

    def errors(windows: np.ndarray, past: np.ndarray) -> np.ndarray:
        return windows[:, -1] - past @ np.linalg.lstsq(past, windows[:, -1], rcond=None)[0]

    # What is new in each, given both pasts and the lags found, must be correlated.
    far = [np.roll(z, lag)[_ORDER:] for z in (x, y) for lag in lags if lag > _ORDER]
    both = np.column_stack([xs[:, :-1], ys[:, :-1], *far])
    new_x, new_y = errors(xs, both), errors(ys, both)
    if abs(_standard_score(new_x * new_y)) < _BEYOND_CHANCE:
        return False
    # Mixing is linear, so it cannot explain a saving that a linear prediction misses.
    linear = math.log2((errors(ys, ys[:, :-1]).var() + 1e-300) / (new_y.var() + 1e-300)) / 2
    if bits > 2 * linear + 20 / len(x):
        return False
    # One filter for both keeps the symmetry, and sharpens the test.
    stacked = np.vstack([xs, ys])
    x, y = np.split(errors(stacked, stacked[:, :-1]), 2)
    return all(
        abs(_standard_score(x[:-lag] * y[lag:] - y[:-lag] * x[lag:])) < _BEYOND_CHANCE
        for lag in lags
    )


def _numbered(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row of the columns, a number that equal rows share; and how often each occurs."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        joined = numbers * (int(column.max()) + 1) + column
        _, numbers, counts = np.unique(joined, return_inverse=True, return_counts=True)
    return numbers, counts


def _shared(x: np.ndarray, y: np.ndarray, *given: np.ndarray) -> np.ndarray:
    """The pointwise mutual information in bits, with the Miller–Madow correction."""

    def surprisal(*columns: np.ndarray) -> np.ndarray:
        numbers, counts = _numbered(np.zeros(len(x), int), *columns, *given)
        return (len(counts) / 2 / len(x) - np.log(counts)[numbers]) / math.log(2)

    return surprisal(x) + surprisal(y) - surprisal(x, y) - surprisal()


def mixed_symbols(source: Symbols, target: Symbols, by_lag: dict[int, float], bits: float) -> bool:
    """Whether mixing explains the `bits` a symbol that `source` saves on `target`."""
    x, y = source.codes[:_MOST_SAMPLES], target.codes[:_MOST_SAMPLES]
    lags = _strongest(by_lag)
    if not lags or len(x) < 2 * (_BATCHES + max(lags)):
        return False
    for lag in {1, lags[0]}:
        at_once = _shared(x[lag:], y[lag:], x[:-lag], y[:-lag])
        if at_once.mean() < bits / 2 or _standard_score(at_once) < _BEYOND_CHANCE:
            return False
    pairs = [(_shared(x[:-lag], y[lag:]), _shared(y[:-lag], x[lag:])) for lag in lags]
    # A parity shows in no pair of symbols, so there symmetry proves nothing.
    if max(forth.mean() for forth, _ in pairs) < bits / 4:
        return False
    return all(_standard_score(forth - back) < _BEYOND_CHANCE for forth, back in pairs)
