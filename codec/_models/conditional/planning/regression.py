"""Chooses the taps that the mixer takes as numbers, by least squares on the ranks.

Between bins of a smooth signal, one regressor says what a table needs dozens of counts for.
"""

from collections.abc import Sequence

import numpy as np

from codec._models.conditional.config import Tap, Taps
from codec._models.conditional.planning.aligned import AlignedSequences

_MOST_VALUES = 1 << 21
_LEAST_CHI = 14.0  # The best of a hundred irrelevant taps seldom explains as much.


def more_regressors(
    aligned: AlignedSequences, chosen: Taps, candidates: Sequence[Tap], most: int
) -> Taps:
    """`chosen`, and then whichever taps explain most of the rest, up to `most` in all."""
    if aligned.alphabet_size <= 2:  # A sum does as well, and has room for more.
        return chosen
    taps = list(dict.fromkeys([*chosen, *(t for t in candidates if aligned.is_whole(t))]))
    count = min(len(aligned.rows), _MOST_VALUES // (len(taps) + 1))
    places = np.random.default_rng(0).choice(len(aligned.rows), count, replace=False)
    places.sort()
    offsets, widths = aligned.locate(taps)
    values = aligned.flat[offsets[:, None] + aligned.rows[places]]
    ranks = np.vstack([np.where(values, values, widths[:, None] / 2), aligned.target[places]])
    ranks -= ranks.mean(axis=1, keepdims=True)
    moments, found = ranks @ ranks.T, list[Tap]()
    while len(found) < max(most, len(chosen)) and taps:
        spreads = np.maximum(moments.diagonal(), 1.0)
        gains = count * moments[-1, :-1] ** 2 / spreads[:-1] / spreads[-1]
        best = len(found) if len(found) < len(chosen) else int(gains.argmax())
        if len(found) >= len(chosen) and (gains[best] < _LEAST_CHI or taps[best] in found):
            break
        found.append(taps[best])
        moments = moments - np.outer(moments[best], moments[best]) / spreads[best]
    return tuple(found)
