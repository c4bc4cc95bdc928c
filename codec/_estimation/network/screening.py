"""Proposes a target's parents by score tests, which need no code for each candidate.

Each round adds the source, or the sources that act together, that best explain what the target's
past and the sources so far leave open. A proposal may be wrong: parents.py has the last word.
"""

from collections.abc import Sequence
from dataclasses import replace

from codec._estimation.coupling import stimulus
from codec._estimation.coupling.channels import Recorded, as_signal, as_symbols
from codec._estimation.signals import search as real_search
from codec._estimation.signals.code import fit_signal
from codec._estimation.signals.design import NEAR, Channel
from codec._estimation.signals.signal import Signal
from codec._models.conditional.planning.aligned import AlignedSequences
from codec._models.conditional.planning.planner import LAGS, Search
from codec._models.conditional.planning.score_tests import ScoreTests
from codec._models.contract import Side
from codec._symbols.symbols import Symbols
from codec._workers.jobs import checkpoint

MOST_PARENTS = 10
# Taps are tried in pairs and in threes only up to a lag at which there are so many.
_MOST_IN_PAIRS, _MOST_IN_THREES = 1024, 128
# What turns a test's strength into -ln p, as measured on unrelated signals and symbols.
_REAL_OFFSET, _SYMBOL_OFFSET = 5.7, -0.5


def surprise_of(strength: float, target: Recorded) -> float:
    """About -ln of the chance that an unrelated source has a candidate of this strength."""
    return strength + (_REAL_OFFSET if isinstance(target, Signal) else _SYMBOL_OFFSET)


def proposed(
    target: Recorded, sources: Sequence[Recorded], max_lag: int, least: float
) -> list[int]:
    """Places in `sources`. `least` is the surprise that the best of them all must reach."""
    if isinstance(target, Signal):
        signals = [stimulus.without_evoked(as_signal(source)) for source in sources]
        return _for_signal(target, signals, max_lag, least)
    return _for_symbols(target, [*map(as_symbols, sources)], max_lag, least)


def _for_symbols(target: Symbols, sources: list[Symbols], max_lag: int, least: float) -> list[int]:
    given = stimulus.evoked_symbols(target)
    side = Side(tuple(it.codes for it in (*given, *sources)), len(target), target.breaks.tolist())
    aligned = AlignedSequences(target.codes, len(target.alphabet), side, max(max_lag, LAGS))
    search, first = Search(aligned, charge_for_plan=False), len(given) + 1
    used, count = list(range(first)), first + len(sources)
    # The cheap tests first. Near lags also get the threes, and more of the data for their pairs.
    reaches = sorted({0, *(min(n // count, max_lag) for n in (_MOST_IN_THREES, _MOST_IN_PAIRS))})
    while len(used) < min(first + MOST_PARENTS, count):
        known = aligned.taps(used, range(1, aligned.reach + 1))
        fresh = aligned.taps([c for c in range(count) if c not in used], range(1, max_lag + 1))
        residuals = search.improved(search.start(), known).residuals
        for reach in reaches:
            checkpoint()
            best = ScoreTests(aligned, residuals, fresh, known, reach).candidates()[:1]
            if best and surprise_of(best[0].strength, target) >= least:
                used += sorted({tap.channel for tap in best[0].taps}.difference(used))
                break
        else:
            break
    return [channel - first for channel in used[first:]]


def _for_signal(target: Signal, sources: list[Signal], max_lag: int, least: float) -> list[int]:
    rest = stimulus.without_evoked(target)
    given = [*stimulus.evoked_scale(rest), *stimulus.evoked_rhythm(target)]
    fit = fit_signal(rest, given, max(max_lag, NEAR))
    layout, first = fit.channels[0].layout, len(fit.channels)
    fit = replace(
        fit, channels=(*fit.channels, *(Channel(s.standardized, layout) for s in sources))
    )
    lags = {
        channel: range(1, (layout.reach if channel < first else min(max_lag, layout.reach)) + 1)
        for channel in range(len(fit.channels))
    }
    used = list(range(first))
    while len(used) < min(first + MOST_PARENTS, len(lags)):
        checkpoint()
        best = real_search.ScoreTests(fit).best(lags, [c for c in lags if c not in used])
        new = {factor.channel for term in best.terms for factor in term}.difference(used)
        if surprise_of(best.strength, target) < least or not new:
            break
        used += sorted(new)
        fit = fit.with_terms(best.terms, of_scale=best.of_scale)
        fit = real_search.grown(fit, {channel: lags[channel] for channel in used})
    return [channel - first for channel in used[first:]]
