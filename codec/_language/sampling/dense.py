"""Ranking and drawing from an array of probabilities."""

import numpy as np
from numpy.typing import NDArray

from codec._language.sampling.options import Sampling


def top_indices(probabilities: NDArray[np.floating], count: int) -> NDArray[np.intp]:
    """The indices of the `count` highest, ties in order."""
    among = np.arange(len(probabilities))
    if 0 < count < len(probabilities):
        among = np.flatnonzero(probabilities >= np.partition(probabilities, -count)[-count])
    return among[np.argsort(-probabilities[among], kind="stable")][:count]


def draw_index(probabilities: NDArray[np.floating], sampling: Sampling, point: float) -> int:
    """The index that `point`, a uniform number in [0, 1), selects under `sampling`."""
    if sampling.temperature == 0:
        return int(probabilities.argmax())
    order = np.arange(len(probabilities))
    if sampling.top_k or sampling.top_p:
        order = top_indices(probabilities, sampling.top_k or len(probabilities))
    kept = probabilities[order].astype(np.float64)
    sums = np.cumsum((kept / kept.max()) ** (1 / sampling.temperature))
    last = int(sums.searchsorted((sampling.top_p or 1) * sums[-1]))
    return int(order[min(last, int(sums.searchsorted(point * sums[last], "right")))])
