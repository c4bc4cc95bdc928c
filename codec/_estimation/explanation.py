"""What `ensemble` used, in words, and what each part saved."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codec._estimation.recoding import LONGEST, Choices
from codec._format.header import BLOCK_LENGTH
from codec._models.auto.spec import Auto
from codec._models.ensemble.config import MAX_PERIOD, EnsembleConfig, FeatureKind, Part, Tree
from codec._models.ensemble.spec import Ensemble
from codec._models.sample import PlanningSample
from codec._stream.symbol_frames.frames import Written, model_for
from codec._symbols.symbols import Symbols
from codec._workers.jobs import checkpoint

Cost = Callable[[EnsembleConfig], float]

_BARE = EnsembleConfig(Part(0))
_LEAST_SAVED = 12  # Bits in all. Any part may gain as much by chance.
_MOST_TRIMMED = 12  # Features. A longer tree is a plain run of lags.
_STANDARD = {
    Part.MISSES: "which of the recent symbols were surprising",
    Part.HIT_RUN: "the time since the last surprise",
    Part.RUNS: "the lengths of runs",
    Part.ADDITIVE: "a weighted sum of the recent symbols",
}


class Use(NamedTuple):
    """`saving` is for each symbol, beyond the uses before it."""

    what: str
    saving: float


def uses(symbols: Symbols, written: Written | None, per_bit: float) -> list[Use]:
    """Codes the start again, adding the parts of the plan one by one, the best first.

    Without the frame, the plan is chosen again.
    """
    size = len(symbols.alphabet)
    whole = PlanningSample(symbols.codes, symbols.breaks, size).part(0, BLOCK_LENGTH)
    sample, spec = whole.part(0, 2 * LONGEST), Ensemble()._resolve(size, len(whole), generous=True)
    if choices := written and Choices.of(written, size):
        plan = choices.plan[isinstance(choices.spec, Auto) :]
    else:
        plan = model_for(spec, symbols).plan(whole.codes, whole.breaks.tolist())
    config = EnsembleConfig.unpack(plan, size) if plan else EnsembleConfig.default(size)

    def bits(config: EnsembleConfig) -> float:
        costs, breaks = np.zeros(len(sample)), sample.breaks.tolist()
        model_for(spec, symbols).learn(
            sample.codes, config.pack(), breaks=breaks, surprisal=costs, on_progress=checkpoint
        )
        return float(costs.sum())

    counts = np.bincount(sample.codes)
    before = -float(counts @ np.log2(np.maximum(counts, 1) / len(sample)))
    found, so_far = [], _BARE
    parts = sorted(_parts(config, bits), key=lambda part: bits(part[1]))
    for what, part in ("the most recent symbols", _BARE), *parts:
        after = bits(so_far := _joined(so_far, part))
        if before - after >= _LEAST_SAVED:
            found.append(Use(what, (before - after) / len(sample) * per_bit))
        before = after
    return found


def _joined(first: EnsembleConfig, second: EnsembleConfig) -> EnsembleConfig:
    return EnsembleConfig(
        first.standard | second.standard,
        first.trees + second.trees,
        first.hmm + second.hmm,
        first.difference + second.difference,
    )


def _parts(config: EnsembleConfig, bits: Cost) -> Iterator[tuple[str, EnsembleConfig]]:
    if lag := config.difference:
        yield f"the difference from the symbol at lag {lag:,}", replace(_BARE, difference=lag)
    for tree in config.trees:
        yield _described(_needed(tree, bits)), replace(_BARE, trees=(tree,))
    if config.hmm:
        yield f"{config.hmm[-1].state + 1} hidden states", replace(_BARE, hmm=config.hmm)
    for part in config.standard:
        yield _STANDARD[part], EnsembleConfig(part)


def _needed(tree: Tree, bits: Cost) -> Tree:
    """A plan adds the nearest lags to a tree on the off chance. Those that save nothing go."""
    if tree[0].kind != FeatureKind.SYMBOLS or len(tree) > _MOST_TRIMMED:
        return tree
    whole = bits(replace(_BARE, trees=(tree,)))
    for feature in reversed(tree):
        rest = tuple(other for other in tree if other != feature)
        if rest and bits(replace(_BARE, trees=(rest,))) < whole + _LEAST_SAVED:
            tree = rest
    return tree


def _described(tree: Tree) -> str:
    kind, number, _ = tree[0]
    if kind == FeatureKind.PHASE:
        return (
            "the time since the trial began" if number == MAX_PERIOD else f"a period of {number:,}"
        )
    if kind == FeatureKind.PARITY:
        lags = [bit + 1 for bit in range(number.bit_length()) if number >> bit & 1]
        return f"the parity of {_listed(lags)}"
    spans = (range(a, b + 1) for kind, a, b in tree if kind == FeatureKind.SYMBOLS)
    return _listed(sorted({lag for span in spans for lag in span}))


def _listed(lags: Sequence[int]) -> str:
    if len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1:
        return f"lags {lags[0]} to {lags[-1]}"
    *others, last = map(str, lags)
    return f"lags {', '.join(others)} and {last}" if others else f"lag {last}"
