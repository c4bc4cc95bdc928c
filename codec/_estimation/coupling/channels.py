"""Sequences of either kind, symbols or real numbers, and the transfer from some to another."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from codec._estimation.coupling import stimulus
from codec._estimation.coupling.flow import Flow, Method, Target
from codec._estimation.coupling.mixing import mixed_reals, mixed_symbols
from codec._estimation.coupling.real_flow import RealTarget
from codec._estimation.signals.signal import Signal, holds_reals
from codec._symbols.discrete import RealNumberError
from codec._symbols.discretize import discretize_with_bins
from codec._symbols.numbering import code_dtype
from codec._symbols.symbols import Symbols, to_symbols

Recorded = Symbols | Signal

_MOST_LEVELS = 8  # Real numbers with no more distinct values are symbols.
_MOST_WHOLE = 64  # Floats with more distinct values are measurements, even if all are whole.
_BINS = "quantiles:8"


def recorded(data: Any) -> Recorded:
    """Symbols, unless the data are measurements."""
    if isinstance(data, Signal):
        return data
    try:
        symbols = to_symbols(data)
    except RealNumberError:
        return _by_levels(Signal.of(data))
    if holds_reals(symbols):
        return _by_levels(Signal.of(symbols))
    floats = getattr(getattr(data, "dtype", None), "kind", "") == "f"
    return Signal.of(data) if floats and len(symbols.alphabet) > _MOST_WHOLE else symbols


def _by_levels(signal: Signal) -> Recorded:
    levels, codes = np.unique(signal.values, return_inverse=True)
    if len(levels) > _MOST_LEVELS:
        return signal
    return Symbols(codes.astype(np.uint8), range(len(levels)), lengths=signal.trials)


def as_signal(sequence: Recorded) -> Signal:
    """Symbols count by their places in the alphabet."""
    if isinstance(sequence, Signal):
        return sequence
    lengths = np.array([len(sequence)]) if sequence.lengths is None else sequence.lengths
    return Signal(sequence.codes.astype(float), lengths)


def as_symbols(sequence: Recorded) -> Symbols:
    """Real numbers count by their quantiles."""
    if isinstance(sequence, Symbols):
        return sequence
    codes, bins = discretize_with_bins(sequence.values, _BINS)
    size = len(bins.counts)
    return Symbols(codes.astype(code_dtype(size)), range(size), lengths=sequence.trials)


class Receiver:
    """A target of either kind, given the past of some sequences and the time in the trial.

    The target decides how it is coded, and the other sequences are converted to its kind.
    """

    def __init__(self, target: Recorded, given: Sequence[Recorded], method: Method) -> None:
        self._coded: Target | RealTarget
        if isinstance(target, Signal):
            self._target: Any = stimulus.without_evoked(target)
            known = [*map(self._converted, given), *stimulus.evoked_scale(self._target)]
            known += stimulus.evoked_rhythm(target)
            self._coded = RealTarget(self._target, known, method)
        else:
            self._target = target
            labels = [*map(self._converted, given), *stimulus.evoked_symbols(target)]
            self._coded = Target(target, labels, method)

    def _converted(self, sequence: Recorded) -> Any:
        if isinstance(self._target, Signal):
            return stimulus.without_evoked(as_signal(sequence))
        return as_symbols(sequence)

    def shared_with(self, source: Recorded, first_lag: int) -> Flow:
        """All that `source` saves from `first_lag` on, whatever the cause."""
        return self._coded.flow_from([self._converted(source)], first_lag=first_lag)

    def flow_from(self, sources: Sequence[Recorded]) -> Flow:
        """What the past of `sources` saves, unless mixing at lag 0 explains it."""
        converted = [*map(self._converted, sources)]
        flow = self._coded.flow_from(converted)
        value, _, high = flow.saving.interval()
        mixed = mixed_reals if isinstance(self._target, Signal) else mixed_symbols
        if not value or not all(mixed(one, self._target, flow.by_lag, value) for one in converted):
            return flow
        return flow._replace(
            saving=flow.saving._replace(each=np.zeros(1), price=0.0, below=0.0, above=high),
            by_lag=dict.fromkeys(flow.by_lag, 0.0),
            strengths=np.append(flow.strengths.min(), flow.strengths[1:]),
            mixed=True,
        )


def signal_cautions(sequences: Sequence[Recorded]) -> Iterator[str]:
    """`sequences` are the target and its sources."""
    target, *sources = sequences
    for name, sequence in ("target", target), *(("source", source) for source in sources):
        if isinstance(sequence, Signal):
            yield from (f"in the {name}, {text}" for text in sequence.artefacts())
