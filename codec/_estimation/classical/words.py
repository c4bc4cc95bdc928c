"""Counts of the overlapping words of each length, in memory proportional to the sequence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

CHUNK = 1 << 22  # Bounds the temporaries, which numpy makes 8 bytes a symbol.


class WordCounts(NamedTuple):
    counts: np.ndarray  # How often each distinct word occurs.
    prefixes: np.ndarray  # For each, a number that it shares with words of the same prefix.


def word_counts(
    codes: np.ndarray, alphabet_size: int, breaks: Sequence[int] = ()
) -> Iterator[WordCounts]:
    """The words of length 1, 2, 3 and on, until no sequence is long enough.

    Each word is numbered by its rank, so a longer one is a pair of a rank and a symbol. Rank 0
    is for the words that run across a break.
    """
    ranks = np.ones(len(codes), np.uint32 if len(codes) < 2**32 - 1 else np.int64)
    starts, distinct = np.asarray(breaks, np.int64), 1
    for length in range(1, len(codes) + 1):
        ranks, last = ranks[: len(codes) - length + 1], codes[length - 1 :]
        if length > 1:
            crossing = starts - (length - 1)
            ranks[crossing[(crossing >= 0) & (crossing < len(ranks))]] = 0
        few = (distinct + 1) * alphabet_size <= max(len(codes), 1 << 12)
        pairs, counts = (_rank_by_table if few else _rank_by_sorting)(ranks, last, alphabet_size)
        distinct = len(pairs)
        if not distinct:
            return
        yield WordCounts(counts, pairs // alphabet_size)


def _pairs(ranks: np.ndarray, last: np.ndarray, size: int) -> np.ndarray:
    pairs = ranks.astype(np.int64)
    pairs *= size
    return np.add(pairs, last, out=pairs, casting="unsafe")


def _rank_by_table(ranks: np.ndarray, last: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Rewrites `ranks` for words one longer; returns the pairs that occur, and their counts."""
    parts = [slice(start, start + CHUNK) for start in range(0, len(ranks), CHUNK)]
    counts = np.zeros((int(ranks.max()) + 1) * size, np.int64)
    for part in parts:
        counts += np.bincount(_pairs(ranks[part], last[part], size), minlength=len(counts))
    counts[:size] = 0
    new_ranks = np.cumsum(counts > 0, dtype=ranks.dtype)
    for part in parts:
        ranks[part] = new_ranks[_pairs(ranks[part], last[part], size)]
    pairs = np.flatnonzero(counts)
    return pairs, counts[pairs]


def _rank_by_sorting(
    ranks: np.ndarray, last: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """The same as `_rank_by_table`, where possible pairs outnumber the symbols."""
    pairs, places, counts = np.unique(
        _pairs(ranks, last, size), return_inverse=True, return_counts=True
    )
    broken = int(np.searchsorted(pairs, size))
    ranks[:] = np.maximum(places + (1 - broken), 0)
    return pairs[broken:], counts[broken:]
