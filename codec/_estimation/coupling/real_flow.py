"""One direction between real-valued signals: a target coded without a source, and then with it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from codec._estimation.coupling.flow import Flow, Method
from codec._estimation.coupling.saving import Saving
from codec._estimation.coupling.surrogates import reordering
from codec._estimation.signals.code import code_signal, fine_step, fit_signal
from codec._estimation.signals.design import NEAR, Channel
from codec._estimation.signals.search import ScoreTests, gains_by_tap, grown
from codec._estimation.signals.signal import Signal

# Either predictor may fall short of the best one. This share of the saving allows for it.
_MISFIT = 0.015


class RealTarget:
    """A signal and all that is known of it without a source. It serves any number of them.

    It is to real numbers what `Target` is to symbols.
    """

    def __init__(self, signal: Signal, given: Sequence[Signal], method: Method) -> None:
        self._signal, self._method = signal, method
        self._fit = fit_signal(signal, given, max(method.max_lag, NEAR))
        self._layout = self._fit.channels[0].layout
        self._finished = self._fit.finished()
        step = fine_step(signal, self._finished)
        self._alone = code_signal(signal, self._finished, step, verify=method.verify)
        self._tests = ScoreTests(self._fit)

    def flow_from(self, sources: Sequence[Signal], *, first_lag: int = 1) -> Flow:
        """The saving from the lags of `sources`, from `first_lag` to the method's `max_lag`."""
        method, alone, known = self._method, self._alone, self._fit.channels
        fresh = range(len(known), len(known) + len(sources))
        searched = range(first_lag, min(method.max_lag, self._layout.reach) + 1)
        lags = dict.fromkeys(range(len(known)), range(1, self._layout.reach + 1))
        lags |= dict.fromkeys(fresh, searched)

        def use(order: np.ndarray | slice) -> None:
            channels = (Channel(source.standardized[order], self._layout) for source in sources)
            self._tests.fit = replace(self._fit, channels=(*known, *channels))

        use(slice(None))
        best, fit = self._tests.best(lags, fresh), self._tests.fit
        count, by_lag = len(alone.surprisal), dict.fromkeys(searched, 0.0)
        if best.strength > 0:
            fit = grown(fit.with_terms(best.terms, of_scale=best.of_scale), lags)
            for (_, lag), nats in gains_by_tap(fit, fresh).items():
                by_lag[lag] = max(by_lag[lag], nats / math.log(2))
            fit = fit.finished()
            if (step := fine_step(self._signal, fit)) < alone.step / 2:
                alone = code_signal(self._signal, self._finished, step, verify=method.verify)
            informed = code_signal(self._signal, fit, alone.step, verify=method.verify)
            each = alone.surprisal - informed.surprisal
            price = max(informed.optimism - alone.optimism, 0.0)
            misfit = _MISFIT * max(float(each.mean()), 0.0)
            saving = Saving(each, price, misfit, misfit)
        else:  # The most that could have gone unnoticed.
            unseen = (math.sqrt(best.threshold) + 1) ** 2 / math.log(2) / len(self._fit.target)
            informed, saving = alone, Saving(np.zeros(count), 0.0, 0.0, unseen)
        method.advance(1)
        strengths = [best.strength]
        for _ in range(method.surrogates):
            use(reordering(len(self._signal), self._signal.breaks.tolist(), method.random))
            strengths.append(self._tests.best(lags, fresh).strength)
            method.advance(1)
        verified = alone.verified and informed.verified
        return Flow(saving, by_lag, np.array(strengths), alone.bits, informed.bits, verified)
