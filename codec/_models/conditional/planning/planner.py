"""Chooses a configuration from the data.

A round codes the target, asks which taps explain the residuals, and adds experts for them.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._models.conditional.config import MAX_INPUTS, MAX_TERMS, ConditionalConfig, Tap, Taps
from codec._models.conditional.engine import ConditionalEngine
from codec._models.conditional.limits import memory_for
from codec._models.conditional.planning.aligned import AlignedSequences
from codec._models.conditional.planning.count_tables import CountTables
from codec._models.conditional.planning.regression import more_regressors
from codec._models.conditional.planning.score_tests import RESIDUAL_LEVELS, Candidate, ScoreTests
from codec._models.contract import Side

LAGS = 32  # How far the search looks, unless it is told.
SIGNIFICANT = 4.0  # A candidate of this strength comes by chance about once in 50 searches.
_ROUNDS = 4
_SHORT = 30_000  # Symbols. Up to here, simpler configurations are tried too.
_NEW_REGRESSORS = 6  # That one search may add.
_SMALL_TABLE = 16  # Contexts. A sum can hardly beat a table of so few.
_LARGE_ALPHABET = 16


class Coded(NamedTuple):
    """The target under one configuration."""

    config: ConditionalConfig
    plan: bytes
    words: bytes
    surprisal: Any
    residuals: Any
    accepted: tuple[Candidate, ...] = ()  # What the last search built on.

    @property
    def bits(self) -> int:
        return 8 * (len(self.plan) + len(self.words))


def fresh_engine(alphabet_size: int, side: Side) -> ConditionalEngine:
    return ConditionalEngine(alphabet_size, side, memory_for(alphabet_size, side.length))


class Search:
    """Looks for the taps that predict a recorded target.

    Unless `charge_for_plan`, it does not count the bits that name them.
    """

    def __init__(self, aligned: AlignedSequences, *, charge_for_plan: bool = True) -> None:
        self.aligned, self._charge_for_plan = aligned, charge_for_plan
        self.tables = CountTables(aligned)

    def code(self, config: ConditionalConfig) -> Coded:
        aligned = self.aligned
        engine = fresh_engine(aligned.alphabet_size, aligned.side)
        residuals = engine.record_residuals(min(max(aligned.levels, 1), RESIDUAL_LEVELS))
        plan = config.pack(len(aligned.side.channels) + 1)
        surprisal = np.zeros(len(aligned.target))
        words = engine.encode(aligned.target, plan, surprisal=surprisal)
        return Coded(config, plan, words, surprisal, residuals)

    def start(self) -> Coded:
        """Tables of many symbols are too sparse to judge, so those always get their last few."""
        if self.aligned.alphabet_size <= _LARGE_ALPHABET:
            return self.code(ConditionalConfig())
        return self.code(ConditionalConfig((tuple(Tap(0, lag) for lag in range(1, 5)),)))

    def improved(
        self,
        base: Coded,
        fresh: Sequence[Tap],
        known: Sequence[Tap] = (),
        candidates: Sequence[Candidate] | None = None,
    ) -> Coded:
        """`base` with experts for `fresh` taps, which may draw on `known` ones too.

        `candidates` are those on the residuals of `base`, if the caller has them already.
        """
        best = base._replace(accepted=())
        trees = [tree for tree in base.config.trees if tree]
        terms = dict.fromkeys(base.config.sums[-1] if base.config.sums else [()])
        regressors = base.config.regressors
        for _ in range(_ROUNDS):
            if candidates is None or best.accepted:
                candidates = ScoreTests(self.aligned, best.residuals, fresh, known).candidates()
            if not candidates or candidates[0].strength < SIGNIFICANT:
                break
            tree = self.tables.grown(candidates[0].taps, [*known, *fresh])
            if not any(set(tree) <= set(other) for other in trees):
                trees = [tree, *(other for other in trees if not set(other) < set(tree))]
            terms |= dict.fromkeys(self._terms(candidates, tree))
            sums = base.config.sums
            if (best.accepted or self._is_large(tree)) and (tuple(terms)[:MAX_TERMS],) != sums[-1:]:
                sums += (tuple(terms)[:MAX_TERMS],)
            if not best.accepted:
                most = len(regressors) + _NEW_REGRESSORS
                regressors = more_regressors(self.aligned, regressors, fresh, most)
            config = ConditionalConfig(
                tuple(trees), sums, regressors[: MAX_INPUTS - len(trees) - len(sums)]
            )
            if config in (best.config, base.config):
                break
            coded = self._cheapest(config, base.config)
            if _late_bits(coded) >= _late_bits(best):
                break
            best = coded._replace(accepted=(*best.accepted, candidates[0]))
        return best

    def _cheapest(self, config: ConditionalConfig, base: ConditionalConfig) -> Coded:
        """In a short recording, new sums and regressors may cost more than they save."""
        options = {config: None}
        if len(self.aligned.target) <= _SHORT:
            simpler = config._replace(sums=base.sums), base._replace(trees=config.trees)
            options |= dict.fromkeys([*simpler, base._replace(regressors=config.regressors)])
        tried = (self.code(one) for one in options if one.inputs <= MAX_INPUTS and one != base)
        return min(
            tried, key=lambda one: _late_bits(one) + self._charge_for_plan * 8 * len(one.plan)
        )

    def _terms(self, candidates: Sequence[Candidate], tree: Taps) -> list[Taps]:
        """The tree's taps and the likely candidates, with each lag at one shift only."""
        likely = [candidate.taps for candidate in candidates if candidate.strength > 0]
        terms: dict[Any, Taps] = {}
        for taps in *likely, *zip(tree, strict=True):
            terms.setdefault(tuple(tap[:2] for tap in taps), taps)
        return list(terms.values())[: 96 // max(self.aligned.levels, 1)]

    def _is_large(self, tree: Taps) -> bool:
        contexts = math.prod(self.aligned.width(tap) - 1 for tap in tree)
        return len(tree) > 1 and contexts > min(_SMALL_TABLE, len(self.aligned.target) / 500)


def _late_bits(coded: Coded) -> float:
    """The first symbols mostly pay for learning, which says little about an expert's worth."""
    return float(coded.surprisal[len(coded.surprisal) // 8 :].sum())


def make_plan(target: Any, alphabet_size: int, side: Side) -> bytes:
    """For a coder that may use all of the side, ahead as well as behind."""
    search = Search(aligned := AlignedSequences(target, alphabet_size, side, LAGS))
    taps = aligned.taps(range(1, len(side.channels) + 1), range(-LAGS, LAGS + 1))
    taps += aligned.taps([0], range(1, LAGS + 1))
    start = search.start()
    best = search.improved(start, taps)
    return min(start, best, key=lambda coded: coded.bits).plan
