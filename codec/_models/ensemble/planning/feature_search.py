"""Looks for what a suffix tree cannot reach: distant lags, parities, periods and differences.
It also finds the order of a Markov chain whose shorter contexts give a tree no reason to grow.

A proposal is taken only if counting symbols in its contexts saves more bits than naming it costs.
"""

from collections.abc import Iterator

import numpy as np

from codec._models.ensemble.config import MAX_PERIOD, Feature, FeatureKind, Tree, lags
from codec._models.ensemble.planning import proposals
from codec._models.ensemble.planning.partitions import Partition
from codec._models.sample import PlanningSample

SAMPLE_LENGTH = 1 << 18
NEAR_LAGS = 6  # Always candidates.
MOST_LAGS = 8
FEATURE_COST_BITS = 48
HIGHEST_ORDER = 24
WORD_LENGTHS = (*range(2, 17), 24, 32)
WORDS_SAMPLE_LENGTH = 1 << 16


def lag_trees(whole: PlanningSample) -> list[Tree]:
    """Trees through the lags that tell most, if those beat the nearest lags."""
    sample = whole.part(0, SAMPLE_LENGTH)
    none = Partition.none(sample)
    parity, parity_bits = _best_parity(sample, none)
    chosen, bits = _greedy_lags(sample, none, parity)
    if parity_bits < bits - FEATURE_COST_BITS:
        return [
            (Feature(FeatureKind.PARITY, sum(1 << lag - 1 for lag in parity), 0), *lags(1, 2, 3))
        ]
    if max(chosen, default=0) <= len(chosen) + 1:
        return []
    if any(nearest.bits < bits + FEATURE_COST_BITS for nearest in _nearest_lags(sample, none)):
        return []
    trees = [lags(*chosen, *[lag for lag in range(1, 4) if lag not in chosen])]
    if sample.alphabet_size > 4:  # Joint contexts are thin, so each far lag also gets its own tree.
        trees += [lags(lag) for lag in chosen[1:4] if lag > 1]
    return trees


def order_trees(whole: PlanningSample) -> list[Tree]:
    """A tree that starts at the best order, if the last symbol of that context tells the most."""
    sample = whole.part(0, SAMPLE_LENGTH)
    bits = []
    for contexts in _nearest_lags(sample, Partition.none(sample)):
        bits.append(contexts.bits)
        if contexts.count > 0.99 * len(sample):
            break
    order = bits.index(min(bits))
    gains = -np.diff(bits[: order + 1])
    if order < 2 or gains[-1] < max(*gains[:-1], FEATURE_COST_BITS):
        return []
    return [(Feature(FeatureKind.SYMBOLS, 1, order),)]


def _nearest_lags(sample: PlanningSample, contexts: Partition) -> Iterator[Partition]:
    """The contexts of order 0, 1, 2 and on, until they are clearly too thin."""
    ages, least = sample.ages(), contexts.bits
    yield contexts
    for lag in range(1, HIGHEST_ORDER + 1):
        yield (contexts := contexts.at_lags([lag], ages))
        if contexts.bits > 1.02 * least:
            return
        least = min(least, contexts.bits)


def _best_parity(sample: PlanningSample, none: Partition) -> tuple[tuple[int, ...], int]:
    """The lags of the parity that tells most, if any does, and the bits given that parity."""
    best: tuple[int, ...] = ()
    least = none.bits - FEATURE_COST_BITS
    for mask in proposals.parity_checks(sample):
        taps = tuple(bit + 1 for bit in range(64) if mask >> bit & 1)
        parity = np.bitwise_xor.reduce([np.roll(sample.codes, lag) & 1 for lag in taps])
        if (bits := none.split(parity).bits) < least:
            best, least = taps, bits
    return best, least if best else none.bits


def _greedy_lags(
    sample: PlanningSample, contexts: Partition, parity: tuple[int, ...]
) -> tuple[list[int], int]:
    """Adds the lag, or the group of lags, that saves most, while one does; also gives the bits."""
    ages, signals = sample.ages(), proposals.as_signals(sample)
    groups = {proposals.lag_pair(signals[0]), parity if len(parity) <= MOST_LAGS else ()} - {()}
    chosen: list[int] = []
    while len(chosen) < MOST_LAGS:
        distant = [lag for lag in proposals.single_lags(contexts, signals) if lag > NEAR_LAGS]
        steps = {(lag,) for lag in (*distant, *range(1, NEAR_LAGS + 1))} | groups
        fresh = sorted(step for step in steps if not set(step) & set(chosen))
        if not fresh or not (chosen or distant or groups):
            break
        tried = ((step, contexts.at_lags(step, ages)) for step in fresh)
        step, better = min(tried, key=lambda pair: pair[1].bits)
        if better.bits > contexts.bits - FEATURE_COST_BITS:
            break
        contexts = better
        chosen += step
    return chosen, contexts.bits


def best_difference(sample: PlanningSample, trees: list[Tree]) -> int:
    """The lag to subtract, or 0. Steps of a walk are soon learned; its levels are not."""
    ages, none = sample.ages(), Partition.none(sample)
    lag = trees[0][0].a if trees and trees[0][0].kind == FeatureKind.SYMBOLS else 1
    steps = Partition.none(sample.differenced(lag))
    if steps.bits >= none.bits:
        return 0
    # These figures take the frequencies of the symbols as given, so add the cost of those.
    plain = none.at_lags([lag], ages).bits + 4 * len(none.shares)
    return lag if steps.bits + 4 * len(steps.shares) < 0.995 * plain else 0


def phase_trees(whole: PlanningSample) -> list[Tree]:
    """A tree on the phase of the best period, and one on the time since a trial began."""
    sample = whole.part(0, SAMPLE_LENGTH)
    ages, none = sample.ages(), Partition.none(sample)
    bases, longest = (none, none.at_lags([1], ages)), int(ages.max())
    periods = sorted(period for period in proposals.periods(sample) if 2 * period < longest)
    trees = []
    for group in (periods, [MAX_PERIOD] if len(sample.breaks) > 3 else []):
        options = [
            (base.split(ages % period // step).bits - base.bits, period)
            for period in group
            for step in _steps(min(period, longest))[-1::-2]
            for base in bases
        ]
        change, period = min(options, default=(0, 0))
        if change < -4 * FEATURE_COST_BITS:
            phases = (
                Feature(FeatureKind.PHASE, period, step) for step in _steps(min(period, longest))
            )
            trees.append((*phases, *lags(1, 2, 3)))
    return trees


def word_trees(whole: PlanningSample) -> list[Tree]:
    """A tree on the place in words of one length, such as the bits of bytes, or codons.

    The place may tell nothing by itself, and yet change what the last symbols mean.
    """
    sample = whole.part(0, WORDS_SAMPLE_LENGTH)
    ages, levels = sample.ages(), (sample.alphabet_size - 1).bit_length()
    base = Partition.none(sample).at_lags(range(1, max(6 // levels, 1) + 1), ages)
    bits, length = min((base.split(ages % length).bits, length) for length in WORD_LENGTHS)
    if bits > base.bits - 4 * FEATURE_COST_BITS:
        return []
    return [(Feature(FeatureKind.PHASE, length, 1), *lags(*range(1, max(16 // levels, 3) + 1)))]


def _steps(span: int) -> list[int]:
    """Ever finer ways to cut `span` positions, down to single ones."""
    return [*(step for step in (span // 8, span // 32, span // 128) if step > 1), 1]
