"""Interpolated Kneser-Ney, frozen and at every order: the peer that prediction is held against.

It is the modified form of Chen and Goodman (1998), with three discounts for each order estimated
from the counts of counts, as in KenLM. Below the unigrams lies a uniform distribution over the
symbols of the training and the test text together, which favours the peer: it knows in advance
which new symbols will come.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[Any]


def surprisals(train: Numbers, test: Numbers, highest: int) -> Iterator[Numbers]:
    """For each order from 1 to `highest`, -log2 p of every symbol of `test`, read on its own."""
    alphabet, codes = np.unique(np.concatenate([train, test]), return_inverse=True)
    split = len(train)
    positions = np.concatenate([np.arange(split), np.arange(len(test))])
    lower = np.full(len(test), 1 / len(alphabet))
    contexts, grams = np.zeros_like(codes), codes
    for order in range(1, highest + 1):
        # `grams[i]` numbers the `order` symbols that end at i, and `contexts[i]` all but the last.
        longer = np.unique(np.roll(grams, 1) * len(alphabet) + codes, return_inverse=True)[1]
        context_of = np.zeros(grams.max() + 1, np.int64)
        context_of[grams] = contexts
        whole = positions[split:] >= order - 1
        counts = np.bincount(grams[order - 1 : split], minlength=len(context_of))
        highest_order = _interpolate(counts, context_of, grams[split:], lower)
        yield -np.log2(np.where(whole, highest_order, lower))
        # Below the highest order, a count is the number of distinct symbols that came before.
        suffix_of = np.full(longer.max() + 1, -1)
        suffix_of[longer[order:split]] = grams[order:split]
        counts = np.bincount(suffix_of[suffix_of >= 0], minlength=len(context_of))
        lower = np.where(whole, _interpolate(counts, context_of, grams[split:], lower), lower)
        contexts, grams = np.roll(grams, 1), longer


def _interpolate(counts: Numbers, context_of: Numbers, asked: Numbers, lower: Numbers) -> Numbers:
    taken = discounts(counts)[np.minimum(counts, 3)]
    totals = np.bincount(context_of, counts)[context_of[asked]]
    freed = np.bincount(context_of, taken)[context_of[asked]]
    mixed = (counts[asked] - taken[asked] + freed * lower) / np.maximum(totals, 1)
    return np.where(totals > 0, mixed, lower)


def discounts(counts: Numbers) -> Numbers:
    """What is taken from a count of 0, 1, 2 and 3 or more."""
    often = np.bincount(np.minimum(counts, 5), minlength=6)[1:5]
    if often.all():
        steps = np.arange(1, 4)
        taken = steps - (steps + 1) * often[0] / (often[0] + 2 * often[1]) * often[1:] / often[:3]
        if (taken > 0).all():
            return np.concatenate([[0], taken])
    return np.array([0, 0.5, 1, 1.5])  # Too few n-grams for an estimate.
