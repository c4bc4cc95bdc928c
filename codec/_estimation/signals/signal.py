"""A caller's real numbers, and what in them would mislead a measurement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from codec._symbols.reals import Reals, as_reals
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols, to_symbols
from codec._util.errors import InputError
from codec._util.options import option

_LARGEST = 1e150  # Squares must stay finite.
_SHORTEST_FLAT = 8
_MOST_TIED = 0.01  # The share of one value that counts as a point mass.
_OUTLIER = 8  # In robust standard deviations.


@dataclass(frozen=True, eq=False)
class Signal:
    """Finite `values`. `lengths` cuts them into trials, and has one entry for a plain recording."""

    values: Reals
    lengths: np.ndarray

    @classmethod
    def of(cls, data: Any) -> "Signal":
        if isinstance(data, Signal):
            return data
        if isinstance(data, Symbols):  # As a file is read: the numbers are its alphabet.
            lengths = np.array([len(data)]) if data.lengths is None else data.lengths
            used, codes = np.unique(data.codes, return_inverse=True)
            return cls(
                cls.of([data.alphabet[code] for code in used.tolist()]).values[codes], lengths
            )
        trials = [as_reals(trial) for trial in (data if isinstance(data, Sequences) else [data])]
        values = np.concatenate([np.zeros(0), *trials])
        if len(values) and np.abs(values).max() > _LARGEST:
            raise InputError(f"the value at position {np.abs(values).argmax()} is too large")
        return cls(values, np.array([len(trial) for trial in trials], np.int64))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def breaks(self) -> np.ndarray:
        """The positions after the first at which a trial starts."""
        return np.cumsum(self.lengths[self.lengths > 0])[:-1]

    @property
    def trials(self) -> np.ndarray | None:
        """`lengths` as `Symbols` has them."""
        return self.lengths if len(self.lengths) > 1 else None

    @property
    def ages(self) -> np.ndarray:
        """For each sample, how many came before it in its trial."""
        starts = np.cumsum(self.lengths) - self.lengths
        return np.arange(len(self)) - np.repeat(starts, self.lengths)

    @cached_property
    def centre(self) -> float:
        return float(np.median(self.values))

    @cached_property
    def spread(self) -> float:
        """The standard deviation as the deciles give it, so that outliers do not count."""
        low, high = np.quantile(self.values, [0.1, 0.9])
        return float((high - low) / 2.56 or np.abs(self.values - self.centre).max() or 1.0)

    @cached_property
    def standardized(self) -> Reals:
        return (self.values - self.centre) / self.spread

    @cached_property
    def rounding(self) -> float:
        """The step to which the instrument has rounded the values, or 0 if none shows."""
        distinct = np.unique(self.values)
        if not 1 < len(distinct) < 0.9 * len(self):
            return 0.0
        gaps = np.diff(distinct)
        step = float(np.quantile(gaps, 0.25, method="lower"))
        # A converter's levels are often printed with few digits, so they are not quite even.
        return step if np.mean(np.abs(gaps / step - np.rint(gaps / step)) < 0.2) > 0.9 else 0.0

    @property
    def is_constant(self) -> bool:
        return bool(self.values.min() == self.values.max())

    def every(self, stride: int) -> "Signal":
        """Every `stride`-th sample. Each starting point gives a trial, so no sample is lost."""
        trials = np.split(self.values, self.breaks)
        return Signal.of(Sequences(one[at::stride] for one in trials for at in range(stride)))

    def artefacts(self) -> Iterator[str]:
        """Signs that some of the values are not measurements, in plain words."""
        values, count = self.values, len(self)
        starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        runs = np.diff(starts, append=count)
        # Rounded values repeat by chance, and a slow signal rests at its turning points.
        flat = runs >= max(_SHORTEST_FLAT, 16 * np.quantile(runs, 0.9) * bool(self.rounding))
        distinct, counts = np.unique(values, return_counts=True)
        commonest = int(counts.argmax())
        beside = max(
            counts[max(commonest - 1, 0) : commonest].sum(), *counts[commonest + 1 :][:1], 1
        )
        if flat.any():
            yield (
                f"the signal is constant for {runs[flat].sum():,} samples, first from position "
                f"{starts[flat][0]:,}; cut such stretches out, and pass the rest as separate trials"
            )
        elif counts[commonest] > max(_MOST_TIED * count, 4 * beside, _SHORTEST_FLAT):
            yield (
                f"{counts[commonest]:,} samples are exactly {distinct[commonest]:.6g}, as when a "
                "signal is clipped or missing values are filled in"
            )
        if len(spikes := self._outliers()):
            yield (
                f"the value at position {spikes[0]:,} is an outlier, far from both its neighbours "
                f"({len(spikes):,} in all); if they are artefacts, cut them out"
            )

    def _outliers(self) -> np.ndarray:
        """Lone spikes in a smooth signal. In a rough one they are heavy tails, and do no harm."""
        z = self.standardized
        if len(z) < 3 or np.mean(np.sign(z[1:]) * np.sign(z[:-1])) < 0.3:
            return np.zeros(0, int)
        alone = np.abs(z[1:-1]) > _OUTLIER * np.maximum(np.abs([z[:-2], z[2:]]).max(axis=0), 1)
        lingering = (np.abs(z) > _OUTLIER).sum() - alone.sum()  # Shocks that the signal follows.
        return np.flatnonzero(alone & (alone.sum() > lingering / 2)) + 1


def autocorrelations(values: np.ndarray) -> np.ndarray:
    """For each lag from 0. They are not scaled up for the fewer pairs at long lags."""
    spectrum = np.fft.rfft(values - values.mean(), 1 << (2 * len(values)).bit_length())
    sums = np.fft.irfft(np.abs(spectrum) ** 2)[: len(values)]
    return sums / (sums[0] + 1e-300)


def holds_reals(symbols: Symbols) -> bool:
    """Whether a reader that was told to take real numbers has found some."""
    alphabet = symbols.alphabet
    return not isinstance(alphabet, range) and any(
        isinstance(value, float) and value % 1 for value in alphabet
    )


def check_resolution(step: Any) -> float:
    if isinstance(step, bool) or not isinstance(step, Real) or not 0 < float(step) < math.inf:
        raise ValueError(f"{option('resolution')} is a step above 0, not {step!r}")
    return float(step)


def rounded(data: Any, step: float) -> Symbols:
    """The values as whole numbers of `step`."""
    step, signal = check_resolution(step), Signal.of(data)
    if len(signal) and np.abs(signal.values).max() >= step * 2.0**53:
        raise InputError(f"{option('resolution', step)} is finer than the values' own precision")
    symbols = to_symbols(np.rint(signal.values / step).astype(np.int64))
    return replace(symbols, lengths=signal.trials)
