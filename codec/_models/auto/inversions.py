"""Looks for inverted repeats in DNA, which only `mix` can use and a short trial may miss."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from codec._content.numbered import bases_first

_SPAN = 32
_PIECE = 1 << 20
_WORTHWHILE = 0.025  # Of the bases. On the rest, `mix` loses a percent or two.
# In a genome, exact repeats come with many inexact ones, which repay `mix` much sooner.
_WORTHWHILE_IN_GENOME = 0.006
_GENOME_BITS = 1.75  # For each base of short words. With less, long ones could recur by chance.


def _words(bases: np.ndarray) -> np.ndarray:
    """Every run of _SPAN bases as one number."""
    words = bases.astype(np.uint64)
    for span in (1, 2, 4, 8, 16):
        words = words[:-span] << np.uint64(2 * span) | words[span:]
    return words


def _sampled(bases: np.ndarray) -> np.ndarray:
    """A hash of one word in 32, the same for its reverse complement but for the lowest bit."""
    forwards, mirrored = _words(bases), _words(3 - bases[::-1])[::-1]
    hashes = np.minimum(forwards, mirrored) * np.uint64(0x6A09E667F3BCC909)
    kept = hashes >> np.uint64(59) == 0
    return hashes[kept] << np.uint64(1) | (mirrored[kept] < forwards[kept])


def _is_genome(codes: np.ndarray, values: Sequence[Any]) -> bool:
    letters = {chr(value) if value in range(128) else str(value) for value in values}
    if not {letter.upper() for letter in letters} <= set("ACGTUN"):
        return False
    words = np.frombuffer(codes[: min(len(codes), _PIECE) // 4 * 4].tobytes(), np.uint32)
    shares = np.unique(words, return_counts=True)[1] / len(words)
    return bool(-shares @ np.log2(shares) > 4 * _GENOME_BITS)


def has_inverted_repeats(
    codes: np.ndarray, alphabet_size: int, values: Sequence[Any] | None = None
) -> bool:
    """Words that recur by chance do so no more often inverted than not, so those cancel.

    Where the `values` are the letters of a genome, direct repeats count too.
    """
    if alphabet_size not in (4, 5) or len(codes) < _PIECE // 16:
        return False
    ranks = np.argsort(list(bases_first(codes[:_PIECE].tobytes(), alphabet_size))) & 3
    starts = range(0, len(codes) - _SPAN, _PIECE)
    pieces = [_sampled(ranks[codes[start : start + _PIECE]]) for start in starts]
    words = np.sort(np.concatenate(pieces))
    differences = words[1:] ^ words[:-1]
    inverted, direct = np.count_nonzero(differences == 1), np.count_nonzero(differences == 0)
    if inverted + direct > _WORTHWHILE_IN_GENOME * len(words) and _is_genome(codes, values or "?"):
        return True
    return bool(inverted - direct > _WORTHWHILE * len(words))
