"""The entropy rate of each recording of a group, without the cost of learning.

That cost depends on a recording's length and structure, and does not average out over a group.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from codec._estimation.coupling.channels import Recorded
from codec._estimation.estimate import Estimate
from codec._estimation.groups.by_tree import GroupRates, by_tree, joined
from codec._estimation.measure import Measurement
from codec._estimation.recoding import LONGEST, Choices
from codec._estimation.signals.code import code_signal, fine_step, fit_signal
from codec._estimation.signals.design import NEAR
from codec._models.auto.spec import Auto
from codec._models.ensemble.config import MAX_PERIOD, FeatureKind
from codec._stream.symbol_frames.frames import model_for, write_symbols
from codec._symbols.numbering import code_dtype
from codec._symbols.symbols import Symbols

# The size of the error that a group's rates may share, as a share of the correction in them.
_OF_EXTRAPOLATION, _OF_POOLED, _OF_OPTIMISM = 0.35, 0.7, 1.0


class _Differential(NamedTuple):
    rate: float
    optimism: float


def measured(recording: Recorded) -> Estimate | _Differential:
    """The part of the work that needs only one recording."""
    if isinstance(recording, Symbols):
        return Measurement("bits", verify=False).run(recording, Auto())
    fit = fit_signal(recording, [], NEAR).finished()
    code = code_signal(recording, fit, fine_step(recording, fit), verify=False)
    return _Differential(code.rate + math.log2(code.step), code.optimism)


def group_rates(recordings: Sequence[Any], estimates: Sequence[Any]) -> GroupRates:
    """Of symbols, by the group's tree, unless a model that pays for learning beats it even so."""
    if not isinstance(recordings[0], Symbols):
        rates, optimisms = np.array(estimates).T
        return GroupRates(rates, _OF_OPTIMISM * optimisms.mean(), "differential entropy")
    tree = by_tree(recordings)
    own = np.array([it.surprisal[it.length // 4 :].mean() for it in estimates])
    late, pooled = _by_one_model(recordings) or (own + 1, tree)
    best = min(own, late, key=np.mean)
    # Each way counts other symbols, so luck alone sets them apart.
    luck = np.mean([it.surprisal.std() for it in estimates]) / sum(map(len, recordings)) ** 0.5
    if (tree.rates - best).mean() <= luck:
        return tree
    if best is late:
        return pooled
    limits = np.array([estimate.limit.value for estimate in estimates])
    unlearned = abs(np.mean([estimate.ideal_rate for estimate in estimates] - limits))
    return GroupRates(limits, _OF_EXTRAPOLATION * unlearned, "each recording's limit")


def _by_one_model(recordings: Sequence[Symbols]) -> tuple[np.ndarray, GroupRates] | None:
    """Each one's cost when at least half of the group has been learned, and the rates from that.

    None if the group is long enough to do without.
    """
    codes, ages, size = joined(recordings)
    if (count := len(codes)) > LONGEST:
        return None
    starts = np.flatnonzero(ages == 0)
    symbols = Symbols(
        codes.astype(code_dtype(size)), range(size), lengths=np.diff(starts, append=count)
    )
    choices = Choices.of(write_symbols(symbols, Auto(), generous=True), size)
    assert choices is not None
    plan = _without_stimulus(choices)

    def costs_from(first: int) -> np.ndarray:
        bits, breaks = np.zeros(count), sorted(((starts - first) % count).tolist())[1:]
        model = model_for(choices.spec, symbols)
        model.learn(np.roll(symbols.codes, -first), plan, breaks=breaks, surprisal=bits)
        return np.roll(bits, first)

    cut = starts[np.abs(starts[1:] - count // 2).argmin() + 1]
    first, again = costs_from(0), costs_from(cut)
    is_early = np.arange(count) < cut
    late, early = np.where(is_early, again, first), np.where(is_early, first, again)
    # The start of a sequence lacks its context.
    counted = ages >= min(choices.reach, np.median(ages) // 4)
    ends = np.cumsum([len(recording) for recording in recordings])[:-1]
    parts = list(zip(np.split(late, ends), np.split(counted, ends), strict=True))
    if not all(kept.any() for _, kept in parts):
        return None
    costs = np.array([bits[kept].mean() for bits, kept in parts])
    # If learning costs c ln(t) up to t, these symbols cost c ln(3/2) more early than late.
    settled = counted & (np.arange(count) >= np.where(is_early, cut // 2, (cut + count) // 2))
    unlearned = max(float((early - late)[settled].mean()), 0.0) * math.log(2) / math.log(3 / 2)
    return costs, GroupRates(costs - unlearned, _OF_POOLED * unlearned, "one model of the group")


def _without_stimulus(choices: Choices) -> bytes:
    """The plan, less what it predicts from other subjects at the same time."""
    config = choices.config
    if not choices.follows_trials:
        return choices.plan
    trees = tuple(tree for tree in config.trees if tree[0][:2] != (FeatureKind.PHASE, MAX_PERIOD))
    return choices.plan.removesuffix(config.pack()) + replace(config, trees=trees).pack()
