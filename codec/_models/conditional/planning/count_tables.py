"""Grows a context tree: the taps that together make the best table of counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from codec._models.conditional.config import MAX_DEPTH, Tap, Taps
from codec._models.conditional.planning.aligned import CONSTANT_TAP, AlignedSequences
from codec._models.conditional.planning.counting import table_costs

_MOST_ROWS = 1 << 17
_MOST_CELLS = 1 << 18
_LEAST_GAIN = 8.0  # Bits. The best of many irrelevant taps seldom gains as much.
_SHORTLIST = 24


class CountTables:
    """Leave-one-out code lengths of tables, so that a larger one gains nothing by overfitting."""

    def __init__(self, aligned: AlignedSequences) -> None:
        self._aligned = aligned
        places: Any = slice(None)
        if (length := len(aligned.rows)) > _MOST_ROWS:
            places = np.random.default_rng(0).random(length, np.float32) < _MOST_ROWS / length
        self._rows = aligned.rows[places]
        self._targets = aligned.target[places].astype(np.uint8)
        self._prior = (np.bincount(self._targets) + 0.5) / (len(self._rows) + 1)

    def grown(self, seed: Taps, candidates: Sequence[Tap]) -> Taps:
        """`seed`, and then whichever tap gains most, for as long as one does."""
        tree, contexts = list(seed), self._contexts(seed)
        shortlist: list[Tap] = []
        cost = self._costs(contexts, [CONSTANT_TAP])[0]
        while len(tree) < MAX_DEPTH:
            # The runners-up of the last full round mostly hold the next winner.
            tried = shortlist or [CONSTANT_TAP, *(tap for tap in candidates if tap not in tree)]
            order = np.argsort(costs := self._costs(contexts, tried), kind="stable")
            if costs[order[0]] < cost - _LEAST_GAIN:
                tree.append(tried[order[0]])
                contexts, cost = self._split(contexts, tree[-1]), costs[order[0]]
                shortlist = [tried[at] for at in order[1:_SHORTLIST] if len(tree) > 4]
            elif shortlist:
                shortlist = []
            else:
                break
        return tuple(tree)

    def worth(self, tree: Taps, tap: Tap) -> float:
        """The bits a symbol that `tree` loses without the lag of `tap`, which it holds."""
        own = [other for other in tree if other[:2] == tap[:2]]
        contexts = self._contexts([other for other in tree if other[:2] != tap[:2]])
        without = self._costs(contexts, [CONSTANT_TAP])[0]
        gain = without - self._costs(contexts, [min(own)])[0]
        return max(float(gain), 0.0) / len(self._rows)

    def _contexts(self, taps: Sequence[Tap]) -> Any:
        contexts = np.zeros(len(self._rows), np.int64)
        for tap in taps:
            contexts = self._split(contexts, tap)
        return contexts

    def _split(self, contexts: Any, tap: Tap) -> Any:
        """Only the contexts that occur get numbers."""
        (offset,), (width,) = self._aligned.locate([tap])
        cells = contexts * width + self._aligned.flat[offset + self._rows]
        return (np.cumsum(np.bincount(cells) > 0, dtype=np.int64) - 1)[cells]

    def _costs(self, contexts: Any, taps: Sequence[Tap]) -> Any:
        offsets, widths = self._aligned.locate(taps)
        fits = (widths == 1) | (widths * (contexts.max() + 1) * len(self._prior) <= _MOST_CELLS)
        costs = np.full(len(taps), np.inf)
        flat, rest = self._aligned.flat, (self._rows, contexts, self._targets, self._prior)
        costs[fits] = table_costs(flat, offsets[fits], widths[fits], *rest)
        return costs
