"""Allows for the time in the trial, so that two answers to one stimulus do not look coupled."""

import math
from dataclasses import replace

import numpy as np

from codec._estimation.signals.signal import Signal, autocorrelations
from codec._symbols.symbols import Symbols

_FEWEST_TRIALS = 4
_MOST_COMPARED = 400
_BEYOND_CHANCE = 2.3  # Standard errors. Four trials can reach no more than 2.45.
_FOLDS = 10
_SMOOTHINGS = (0, 1, 2, 4, 8, 16)
_LEVELS = 8
# A stimulus that repeats within one trial.
_FEWEST_REPEATS, _LONGEST_PERIOD = 8, 4096
_SHORTEST_SEARCHED, _MOST_SEARCHED, _NEAR_LAGS = 256, 1 << 16, 96
_CLEAR_PERIOD = 7  # Standard errors.


class _Trials:
    """Values by trial and by time, up to the last time that enough trials reach."""

    def __init__(self, lengths: np.ndarray | None) -> None:
        lengths = np.zeros(0, int) if lengths is None else lengths[lengths > 0]
        self.count = len(lengths)
        self.trial = np.repeat(np.arange(self.count), lengths)
        self.time = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        self.span = int(np.sort(lengths)[-_FEWEST_TRIALS]) if self.count >= _FEWEST_TRIALS else 0
        # Trials are compared over the length that most of them reach.
        self.shortest = int(np.quantile(lengths, 0.25, method="lower")) if self.span else 0
        compared = (lengths >= self.shortest) & (np.arange(self.count) < _MOST_COMPARED)
        self._compared = compared[self.trial] & (self.time < self.shortest)

    def resemble(self, values: np.ndarray) -> bool:
        """Whether the trials correlate at equal times, beyond chance."""
        if self.shortest < 2:
            return False
        table = values[self._compared]
        table = table.reshape(-1, self.shortest) - table.mean()
        # The second table has no slow part, which would drown a brief answer.
        for rows in table, np.diff(table):
            products = np.triu(rows @ rows.T, 1)
            if products.sum() > _BEYOND_CHANCE * np.linalg.norm(products):
                return True
        return False

    def mean(self, values: np.ndarray) -> np.ndarray:
        """For each sample, the mean of all trials at its time."""
        means = np.bincount(self.time, values) / np.bincount(self.time)
        means[self.span :] = values.mean()
        return means[self.time]

    def expected_next(self, values: np.ndarray) -> np.ndarray:
        """For each sample, what other trials predict for the one after it.

        Its own trial is left out, or the prediction would give the answer away.
        """
        cells = self.trial % _FOLDS * (size := int(self.time.max()) + 1) + self.time
        tables = [
            np.bincount(cells, weights, _FOLDS * size).reshape(_FOLDS, size)
            for weights in (values - values.mean(), None)
        ]
        others = [table.sum(axis=0) - table for table in tables]

        def smoothed(width: int) -> np.ndarray:
            window = np.bartlett(2 * width + 3)[1:-1]
            sums, counts = (
                np.array([np.convolve(row, window)[width : width + size] for row in table])
                for table in others
            )
            return (sums / (counts + 1)).ravel()[cells] + values.mean()

        best = min(map(smoothed, _SMOOTHINGS), key=lambda guess: np.mean((guess - values) ** 2))
        return np.roll(best, -1)


def _repeats(values: np.ndarray, lengths: np.ndarray | None) -> np.ndarray | None:
    """`lengths`; or if there is one trial and a stimulus repeats in it, those of the repeats."""
    if lengths is not None or len(values) < _SHORTEST_SEARCHED:
        return lengths
    head = np.diff(values[:_MOST_SEARCHED])
    # Only a clock keeps its phase over so long, so a signal's own memory does not count.
    first, last = len(head) // 4, 3 * len(head) // 4
    correlations = autocorrelations(head)

    def score(period: int) -> float:
        far = correlations[-(-first // period) * period : last : period]
        return float(far.sum()) / math.sqrt(len(far))

    period = max(range(2, min(len(head) // _FEWEST_REPEATS, _LONGEST_PERIOD) + 1), key=score)
    # Bartlett's formula gives the noise of a far correlation.
    near = correlations[:_NEAR_LAGS]
    if score(period) < _CLEAR_PERIOD * math.sqrt(max(near @ near - 0.5, 0.5) / len(head)):
        return None
    return np.diff(np.arange(0, len(values), period), append=len(values))


def without_evoked(signal: Signal) -> Signal:
    """Less the mean of the trials, if they resemble each other."""
    trials = _Trials(signal.lengths)
    if not trials.resemble(signal.standardized.clip(-5, 5)):
        return signal
    return replace(signal, values=signal.values - trials.mean(signal.values))


def evoked_rhythm(signal: Signal) -> list[Signal]:
    """A channel whose last value is what a repeating stimulus evokes now, if there is one."""
    z = signal.standardized.clip(-5, 5)
    if signal.trials is not None or (lengths := _repeats(z, None)) is None:
        return []
    return [replace(signal, values=_Trials(lengths).expected_next(z))]


def evoked_scale(signal: Signal) -> list[Signal]:
    """A channel whose last value is the size that other trials have now, if that tells anything."""
    trials, sizes = _Trials(signal.lengths), np.abs(signal.standardized).clip(0, 5)
    return [replace(signal, values=trials.expected_next(sizes))] if trials.resemble(sizes) else []


def evoked_symbols(symbols: Symbols) -> list[Symbols]:
    """A channel whose last symbol sums up what other trials do now, if that tells anything."""
    values, size = symbols.codes.astype(float), len(symbols.alphabet)
    if size < 2 or (trials := _Trials(_repeats(values, symbols.lengths))).shortest < 2:
        return []
    if 2 < size <= 256:  # Labels have no order, so score them by how they vary with time.
        early = trials.time < min(trials.shortest, 4096)
        table = np.bincount(trials.time[early] * size + symbols.codes[early])
        table = np.pad(table, (0, -len(table) % size)).reshape(-1, size).astype(float)
        roots = np.sqrt(table.mean(axis=0) + 1e-9)
        table = (table - table.mean(axis=0)) / roots
        scores = np.linalg.eigh(table.T @ table)[1][:, -1] / roots
        # Scores fitted to all the trials would make any trials resemble each other.
        if not any(trials.resemble(1.0 * (symbols.codes == code)) for code in _commonest(symbols)):
            return []
        values = scores[symbols.codes]
    elif not trials.resemble(values):
        return []
    expected = trials.expected_next(values)
    # Even steps of the root suit rates, whose noise grows with their root.
    roots = np.sqrt(expected - expected.min())
    levels = (roots / (roots.max() + 1e-12) * _LEVELS).astype(np.uint8).clip(0, _LEVELS - 1)
    return [Symbols(levels, range(_LEVELS), lengths=symbols.lengths)]


def _commonest(symbols: Symbols) -> np.ndarray:
    return np.argsort(-symbols.counts())[:4]
