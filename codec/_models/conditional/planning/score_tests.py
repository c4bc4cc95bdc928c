"""Which taps explain what a model still gets wrong: score tests on its residuals.

If a tap tells nothing that the model does not know, the residuals sum to about zero at each of
its values. Taps are tried alone, in pairs, and as parities of three, since the members of a
parity show nothing alone.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._models.conditional.config import Tap, Taps
from codec._models.conditional.planning.aligned import CONSTANT_TAP, AlignedSequences
from codec._models.conditional.planning.counting import best_parity, residual_scores

RESIDUAL_LEVELS = 8  # Of each symbol's binary decisions.
_PAIRED_LEVELS = 4
_WIDEST_PAIRED = 17  # 16 values, and one for "outside the sequence".
_FURTHEST_PAIRED = 48
_MOST_IN_PARITIES = 130
# Decisions that each kind of test looks at. More than 2**19 would overflow the packed sums.
_FOR_SINGLES, _FOR_PAIRS, _FOR_PARITIES = 1 << 18, 1 << 14, 1 << 12
_PAIR_WORK = 50_000_000  # Pairs times decisions.
_FIXED_POINT_ONE = 2048
_SMALLEST_KEPT = 1 / 32  # Smaller residuals are always subsampled.
_GROUP_PENALTY = math.log(4)  # Before any data, one tap is this much likelier than several.


class Candidate(NamedTuple):
    """`strength` is -ln p, less `penalty`: the nats that pick these taps out of all those tried."""

    strength: float
    penalty: float
    taps: Taps


class Subsample(NamedTuple):
    """The last arguments of `residual_scores`."""

    rows: Any
    nodes: Any
    packed: Any
    unit: float
    damping: float


class ScoreTests:
    """Tests each group of taps that has at least one of `fresh`, and any others from `known`."""

    def __init__(
        self,
        aligned: AlignedSequences,
        residuals: Any,
        fresh: Sequence[Tap],
        known: Sequence[Tap],
        furthest_paired: int = _FURTHEST_PAIRED,
    ) -> None:
        self._aligned, self._fresh, self._furthest_paired = aligned, fresh, furthest_paired
        self._random = np.random.default_rng(0)
        self._for_singles = [apart := self._subsample(residuals, _FOR_SINGLES)]
        if aligned.levels > 1:  # Pooled, the residuals ask only "higher or lower than expected?"
            self._for_singles.append(apart._replace(nodes=np.zeros_like(apart.nodes)))
        self._singles = aligned.locate([CONSTANT_TAP, *fresh])
        leading = self._pairable(fresh)
        self._leading, self._paired = len(leading), leading + self._pairable(known)
        self._partners = aligned.locate([CONSTANT_TAP, *self._paired])
        first, second = np.triu_indices(len(self._paired) + 1, 1)
        self._pairs = np.stack([first, second], axis=1)[first <= len(leading)].astype(np.int64)
        budget = min(_FOR_PAIRS, max(_PAIR_WORK // max(len(self._pairs), 1), 2048))
        self._for_pairs = self._subsample(residuals[:, :_PAIRED_LEVELS], budget)
        self._for_parities = None
        if 0 < aligned.levels <= _PAIRED_LEVELS and 3 <= len(self._paired) <= _MOST_IN_PARITIES:
            self._for_parities = self._signs(residuals[:, -1])

    def candidates(self) -> list[Candidate]:
        """Every single tap, the best pair and the best parity, from the channels as they stand."""
        found = self._single_candidates()
        if self._leading and len(self._paired) > 1:
            found += self._pair_candidates() + self._parity_candidates()
        return sorted(found, key=lambda candidate: -candidate.strength)

    def _single_candidates(self) -> list[Candidate]:
        pairs = np.array([(0, index) for index in range(len(self._fresh) + 1)], np.int64)
        flat = self._aligned.flat
        tests = (residual_scores(flat, *self._singles, pairs, *one) for one in self._for_singles)
        significances = np.max(
            [_log_significance(*(test[:, 1:] - test[:, :1])) for test in tests], axis=0
        )
        # Near lags are likelier, so a short recording finds them sooner.
        penalties = np.log([abs(tap.lag) + 4.0 for tap in self._fresh])
        penalties += math.log(np.exp(-penalties).sum() * len(self._for_singles) or 1)
        strengths = significances - penalties
        return list(
            map(Candidate, strengths.tolist(), penalties.tolist(), zip(self._fresh, strict=True))
        )

    def _pair_candidates(self) -> list[Candidate]:
        pairs = np.concatenate([np.zeros((1, 2), np.int64), self._pairs])
        scores = residual_scores(self._aligned.flat, *self._partners, pairs, *self._for_pairs)
        alone = len(self._paired) + 1  # The pairs with CONSTANT_TAP come first.
        first, second = pairs[alone:].T
        joint = scores[:, alone:] - scores[:, first] - scores[:, second] + scores[:, :1]
        best = (significances := _log_significance(*joint)).argmax()
        penalty = math.log(len(significances)) + _GROUP_PENALTY
        taps = self._paired[first[best] - 1], self._paired[second[best] - 1]
        return [Candidate(float(significances[best]) - penalty, penalty, taps)]

    def _parity_candidates(self) -> list[Candidate]:
        if self._for_parities is None or not len(self._for_parities[0]):
            return []
        rows, signs = self._for_parities
        bits = _words(self._aligned.flat[self._partners[0][1:, None] + rows] & 1)
        margin, members = best_parity(bits, signs, len(rows), self._leading)
        count = len(self._paired)
        penalty = (
            math.log(math.comb(count, 3) - math.comb(count - self._leading, 3)) + _GROUP_PENALTY
        )
        strength = float(_log_significance(margin**2 / len(rows), 1.0)) - penalty
        return [Candidate(strength, penalty, tuple(self._paired[member] for member in members))]

    def _pairable(self, taps: Sequence[Tap]) -> list[Tap]:
        """Each near lag once, at the finest shift that keeps a table of two taps small."""
        finest: dict[tuple[int, int], Tap] = {}
        for tap in taps:
            is_near = abs(tap.lag) <= self._furthest_paired
            if is_near and self._aligned.width(tap) <= _WIDEST_PAIRED:
                finest.setdefault(tap[:2], tap)
        return list(finest.values())

    def _kept(self, sizes: Any, threshold: float) -> Any:
        return np.nonzero(self._random.random(sizes.shape, np.float32) * threshold < sizes)

    def _subsample(self, residuals: Any, budget: int) -> Subsample:
        """Keeps a residual below a threshold only by chance, raised to it, for unbiased sums."""
        sizes, threshold = np.abs(residuals), _SMALLEST_KEPT
        if np.minimum(sizes, threshold).sum(dtype=float) > threshold * budget:
            threshold = max(threshold, sizes.sum(dtype=float) / budget)
        places, levels = self._kept(sizes, threshold)
        size = sizes[places, levels].astype(float)
        raised = np.maximum(size, threshold)
        # Half the size is on average p (1 - p); the rest is what the subsampling adds.
        variances = raised / 2 + raised * (raised - size)
        scale = max(threshold, 1.0)
        weights = np.copysign(raised, residuals[places, levels]) / scale
        high, low = (
            np.floor(_FIXED_POINT_ONE * part + self._random.random(len(size))).astype(np.int64)
            for part in (weights, variances / scale**2)
        )
        above = self._aligned.target[places].astype(np.int64) >> self._aligned.levels - levels
        nodes = ((1 << levels | above) - 1).astype(np.uint8)
        return Subsample(
            self._aligned.rows[places], nodes, (high << 32) + low, _FIXED_POINT_ONE, 1.0
        )

    def _signs(self, residuals: Any) -> tuple[Any, Any]:
        """Rows kept in proportion to their residuals, whose signs are then fair coins."""
        sizes = np.abs(residuals)
        (places,) = self._kept(sizes, max(sizes.max(), sizes.sum(dtype=float) / _FOR_PARITIES))
        return self._aligned.rows[places], _words(residuals[places] > 0)


def _words(bits: Any) -> Any:
    padding = [(0, 0)] * (bits.ndim - 1) + [(0, -bits.shape[-1] % 64)]
    return np.packbits(np.pad(bits, padding), axis=-1).view(np.uint64)


def _log_significance(chi: Any, freedom: Any) -> Any:
    """About -ln of the upper tail of χ². Below the mean it goes on falling, to keep the order."""
    freedom = np.maximum(freedom, 0.5)
    excess = np.maximum(chi - freedom, 0.0)
    exponent = (excess - freedom * np.log1p(excess / freedom)) / 2
    shortfall = np.minimum(chi - freedom, 0.0) / np.sqrt(2 * freedom)
    return exponent + np.log(4 + math.pi * excess**2 / freedom) / 2 + shortfall
