"""The entropy rate of each recording of a group, by one context tree that they choose together.

Each is measured by its own frequencies in those contexts. What frequencies gain by chance is found
by shuffling, and taken off.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codec._estimation.context_tree.selection import MAX_DEPTH, Selection, numbered, select_tree
from codec._models.sample import PlanningSample
from codec._symbols.symbols import Symbols

_SHUFFLED = 1 << 19  # Symbols, over all the shuffles.
_SHUFFLES = range(2, 25)
_FEWEST_REFINED = 12  # Occurrences of a context for each symbol of the alphabet.
_SHARE_STILL_DEEPER = 1.2  # Of what the contexts beyond the tree saved.
_SHARE_OF_RARE = 0.25  # Nats, for each symbol that its context has seen just once.


class GroupRates(NamedTuple):
    """In bits a symbol. `bias` is the standard size of an error that all the `rates` share."""

    rates: np.ndarray
    bias: float
    method: str


def by_tree(recordings: Sequence[Symbols]) -> GroupRates:
    codes, ages, size = joined(recordings)
    lengths = np.array([len(recording) for recording in recordings])
    owners = np.repeat(np.arange(len(lengths)), lengths)
    tree = select_tree(codes, ages, size, owners=owners)
    contexts = numbered(tree.nodes * len(lengths) + owners * tree.is_personal)[1]
    by_owner = numbered(contexts * len(lengths) + owners)[1]
    deeper = _refined(contexts, tree, codes, ages, size)
    # The start of a sequence lacks its context, which would count against short recordings.
    warm = min(int(tree.depths.max()), int(np.median(ages)) // 8)
    counted = (
        ages >= np.minimum(warm, np.maximum.reduceat(ages, lengths.cumsum() - lengths))[owners]
    )

    def means(nats: np.ndarray) -> np.ndarray:
        return np.bincount(owners, nats * counted) / np.bincount(owners, counted) / math.log(2)

    def gains(symbols: np.ndarray) -> np.ndarray:
        coarse = _plug_in(contexts, symbols, size)
        return np.array([means(coarse - _plug_in(it, symbols, size)) for it in (by_owner, deeper)])

    shuffles = min(max(_SHUFFLED // len(codes), _SHUFFLES.start), _SHUFFLES.stop)
    random, in_order = np.random.default_rng(0), np.argsort(contexts, kind="stable")
    found, shuffled = gains(codes), np.empty_like(codes)
    for _ in range(shuffles):
        shuffled[in_order] = codes[np.argsort(contexts + random.random(len(codes)))]
        found -= gains(shuffled) / shuffles
    totals, counts = _counts(contexts, codes, size)
    rates = means(_grassberger(totals) - _grassberger(counts)) - found.sum(axis=0)
    bias = math.hypot(
        _SHARE_STILL_DEEPER * max(found[1].mean(), 0), _SHARE_OF_RARE * means(counts == 1).mean()
    )
    return GroupRates(np.maximum(rates, 0), bias, "the group's context tree")


def joined(recordings: Sequence[Symbols]) -> tuple[np.ndarray, np.ndarray, int]:
    """The codes in one alphabet, each one's position in its sequence, and the alphabet's size."""
    numbers: dict[object, int] = {}
    codes, ages = [], []
    for recording in recordings:
        table = np.array([numbers.setdefault(it, len(numbers)) for it in recording.alphabet])
        codes.append(table[recording.codes])
        ages.append(PlanningSample(recording.codes, recording.breaks, len(table)).ages())
    return np.concatenate(codes), np.concatenate(ages), len(numbers)


def _refined(
    contexts: np.ndarray, tree: Selection, codes: np.ndarray, ages: np.ndarray, size: int
) -> np.ndarray:
    """Longer contexts wherever there are data for them. Together they may save what none repays."""
    depths = tree.depths.copy()
    for _ in range(MAX_DEPTH):
        onward = (np.bincount(contexts)[contexts] >= _FEWEST_REFINED * size) & (ages > depths)
        if not onward.any():
            break
        depths += onward
        earlier = np.where(onward, codes[np.arange(len(codes)) - depths] + 1, 0)
        contexts = numbered(contexts * (size + 1) + earlier)[1]
    return contexts


def _counts(contexts: np.ndarray, codes: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """For each symbol, how often its context occurs, and how often with this symbol."""
    _, cells, counts = numbered(contexts * size + codes)
    return np.bincount(contexts)[contexts], counts[cells]


def _plug_in(contexts: np.ndarray, codes: np.ndarray, size: int) -> np.ndarray:
    return np.log(np.divide(*_counts(contexts, codes, size)))


def _grassberger(counts: np.ndarray) -> np.ndarray:
    """Grassberger's G(n), which stands for ln n with almost no bias, less a constant."""
    steps = 2 / (2 * np.arange(counts.max() // 2) + 1)
    return np.append(0, steps.cumsum())[counts // 2]
