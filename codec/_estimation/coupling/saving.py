"""The bits that a source saves on a target, and how far that can be trusted."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._models.conditional.config import Tap
from codec._models.conditional.planning.planner import SIGNIFICANT, Coded, Search, fresh_engine
from codec._models.conditional.planning.score_tests import Candidate
from codec._models.contract import Side
from codec._util.errors import CodecError

_BATCHES = 40
_RIVALS = 4  # The taps of a tree beside which one from outside it is judged.
_T_95 = 2.02  # Student's t, for that many batches.


class Learned(NamedTuple):
    """What a configuration costs once it has been learned."""

    coded: Coded
    surprisal: Any  # Of each symbol, from a coder that has seen at least half of the others.
    unlearned: float  # The bits a symbol that more data would still take off, roughly.
    verified: bool


class Saving(NamedTuple):
    """In bits a symbol. The truth may lie `below` or `above` by more than the noise."""

    each: Any
    price: float
    below: float
    above: float

    def joined(self, other: "Saving") -> "Saving":
        # A code of real numbers does not count the start of a trial, so it may be shorter.
        count = min(len(self.each), len(other.each))
        each = self.each[-count:] + other.each[-count:]
        return Saving(each, *(a + b for a, b in zip(self[1:], other[1:], strict=True)))

    def interval(self) -> tuple[float, float, float]:
        """The value, and its 95% interval. Batches allow for memory in the savings."""
        value = float(self.each.mean()) - self.price
        means = [part.mean() for part in np.array_split(self.each, min(_BATCHES, len(self.each)))]
        noise = _T_95 * float(np.std(means)) / math.sqrt(max(len(means) - 1, 1))
        low, high = value - noise - self.below, value + noise + self.above + self.price
        return max(value, 0.0), max(low, 0.0), max(high, 0.0)


def learned(search: Search, coded: Coded, *, verify: bool) -> Learned:
    """Codes the halves again in the other order, and keeps each half's cost from when it was last.

    Else the cost of learning, which is larger with the source, would be taken off the saving.
    """
    target, size, side = search.aligned.target, search.aligned.alphabet_size, search.aligned.side
    length, half = len(target), len(target) // 2
    starts = sorted({(start - half) % length for start in (0, *side.breaks)} - {0})
    turned_side = Side(tuple(np.roll(codes, -half) for codes in side.channels), length, starts)
    turned, again = np.roll(target, -half), np.zeros(length)
    words = fresh_engine(size, turned_side).encode(turned, coded.plan, surprisal=again)
    verified = (
        verify
        and _decodes_to(target, size, side, coded.plan, coded.words)
        and _decodes_to(turned, size, turned_side, coded.plan, words)
    )
    # Learning costs c log2(t) bits up to t, so the second and fourth quarters reveal c.
    second, fourth = slice(length // 4, half), slice(half + length // 4, length)
    again = np.roll(again, half)
    change = coded.surprisal - again
    unlearned = 2 * float(change[second].sum() - change[fourth].sum()) / (2 * math.log2(3 / 2))
    surprisal = np.concatenate([again[:half], coded.surprisal[half:]])
    return Learned(coded, surprisal, unlearned / length, verified)


def _decodes_to(target: Any, size: int, side: Side, plan: bytes, words: bytes) -> bool:
    try:
        return fresh_engine(size, side).decode(words, len(target), plan) == target.tobytes()
    except CodecError:
        return False


def saving(without: Learned, informed: Learned, best: Candidate | None) -> Saving:
    """`best` is the strongest candidate on the source, convincing or not."""
    length = len(without.surprisal)
    per_nat = 1 / math.log(2) / length
    if not informed.coded.accepted:  # The most that could have gone unnoticed.
        unseen = (
            (math.sqrt(max(best.strength, SIGNIFICANT) + best.penalty) + 1) ** 2 if best else 0.0
        )
        return Saving(np.zeros(length), 0.0, 0.0, unseen * per_nat)
    price = sum(found.penalty for found in informed.coded.accepted) * per_nat
    bias = 2 * (informed.unlearned - without.unlearned)  # Doubled, for sources without end.
    below = max(-bias, without.unlearned / 2, 0.0)
    return Saving(without.surprisal - informed.surprisal, price, below, max(bias, 0.0))


def saving_by_lag(search: Search, coded: Coded, fresh: Sequence[Tap]) -> dict[int, float]:
    """For each lag in use, the bits a symbol that it saves beside the other lags in its table."""
    channels = {tap.channel for tap in fresh}
    worths: dict[tuple[int, int], float] = {}
    for tree in coded.config.trees:
        for tap in tree:
            if tap.channel in channels:
                worths[tap[:2]] = max(worths.get(tap[:2], 0.0), search.tables.worth(tree, tap))
    terms = [term for members in coded.config.sums for term in members]
    for taps in *terms, *zip(coded.config.regressors, strict=True):
        for tap in taps:
            if tap.channel in channels and tap[:2] not in worths:
                rivals = coded.config.trees[0][:_RIVALS]
                worths[tap[:2]] = search.tables.worth((*rivals, *taps), tap)
    for strength, penalty, taps in coded.accepted:  # A weak lag can drown in a large table.
        for tap in taps:
            if tap.channel in channels and not worths.get(tap[:2]):
                worths[tap[:2]] = (strength + penalty) / math.log(2) / len(coded.surprisal)
    by_lag = dict.fromkeys(sorted({tap.lag for tap in fresh}), 0.0)
    for (_, lag), worth in worths.items():
        by_lag[lag] = max(by_lag[lag], worth)
    return by_lag
