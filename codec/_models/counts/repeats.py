"""Long passages that a text holds more than once, and the text without the later copies.

The networks learn from each position with that position left out. A copy elsewhere would give it
away, and they would learn that all text has been seen before.
"""

import zlib
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from codec._models.counts.units import MOST_COPIES

_SHORTEST = 256  # Codes. Shorter passages, such as the fields of a record, repeat by nature.
# Deflated sizes: below the first a passage may repeat by chance, and from the second on it is a
# copy however often it comes.
_LEAST_DEFLATED, _LEAST_DEFLATED_IF_COMMON = 160, 4096
_WINDOW = 64  # Codes under a hash. About one window in 64 is an anchor.
_BLOCK = 1 << 16
_NEAR = 100  # How far a cut moves to fall between lines or words.
_ODD = np.uint64(0x9E3779B97F4A7C15)  # The hash's multiplier: 2**64 over the golden ratio.


def without_repeats(sequences: list[bytes]) -> list[bytes]:
    """A passage may span several sequences. Those that lose everything are left empty."""
    text, bounds = b"".join(sequences), list(accumulate(map(len, sequences), initial=0))
    cuts = [(_edge(text, bounds, a, 1), _edge(text, bounds, b, -1)) for a, b in _repeats(text)]
    if not cuts:
        return sequences
    kept, index = [], 0
    for start, stop in pairwise(bounds):
        parts = []
        while index < len(cuts) and cuts[index][0] < stop:
            parts.append(text[start : cuts[index][0]])
            start = cuts[index][1]
            if start > stop:
                break
            index += 1
        kept.append(b"".join([*parts, text[start:stop]]))
    return kept


def _repeats(text: bytes) -> Iterator[tuple[int, int]]:
    """The start and stop of each later copy, in order."""
    if len(text) <= _SHORTEST:
        return
    positions, hashes = _anchors(text)
    _, firsts, groups, counts = np.unique(hashes, True, True, True)
    distances, counts = positions - positions[firsts[groups]], counts[groups]
    seeds = np.flatnonzero((distances[:-1] > 0) & (distances[:-1] == distances[1:]))
    codes, tried, dropped = np.frombuffer(text, np.uint8), 0, 0
    for position, distance in zip(positions[seeds], distances[seeds], strict=True):
        if position < tried:
            continue
        before = codes[max(dropped, distance) : position][::-1]
        start = int(position) - _common_prefix(before, codes[: position - distance][::-1])
        tried = stop = int(position) + _common_prefix(
            codes[position:], codes[position - distance :]
        )
        if stop - start < _SHORTEST:
            continue
        size = len(zlib.compress(text[start : min(stop, start + _BLOCK)]))
        rare = np.median(counts[slice(*positions.searchsorted([start, stop]))]) <= MOST_COPIES
        if size >= (_LEAST_DEFLATED if rare else _LEAST_DEFLATED_IF_COMMON):
            yield start, stop
            dropped = stop


def _anchors(text: bytes) -> tuple[NDArray[np.int64], NDArray[np.uint64]]:
    """Positions that their own content picks, so that every copy has the same, and their hashes."""
    positions, hashes = [], []
    for start in range(0, len(text) - _WINDOW + 1, _BLOCK):
        block = text[start : start + _BLOCK + _WINDOW - 1]
        hashed: NDArray[np.uint64] = np.ndarray(len(block) - 7, "<u8", block, strides=(1,))
        for half in (8, 16, 32):
            hashed = (hashed ^ hashed >> np.uint64(half + 5))[:-half] * _ODD + hashed[half:]
        picked = np.flatnonzero(hashed * _ODD >> np.uint64(58) == 1)
        picked = picked[np.diff(picked, prepend=-_WINDOW) > 8]  # A run could be all anchors.
        positions.append(start + picked.astype(np.int64))
        hashes.append(hashed[picked])
    return np.concatenate(positions), np.concatenate(hashes)


def _common_prefix(one: NDArray[np.uint8], other: NDArray[np.uint8]) -> int:
    """The length of their common start. `other` is at least as long as `one`."""
    done, step = 0, _SHORTEST
    while done < len(one):
        stop = min(done + step, len(one))
        differs = one[done:stop] != other[done:stop]
        if differs[first := int(differs.argmax())]:
            return done + first
        done, step = stop, min(2 * step, _BLOCK)
    return done


def _edge(text: bytes, bounds: list[int], position: int, inwards: int) -> int:
    """A nearby start of a sequence, or else of a line, a word or a character."""
    low, high = sorted((position, position + inwards * _NEAR))
    near = bounds[bisect_left(bounds, low) : bisect_left(bounds, high + 1)]
    if near:
        return near[::inwards][0]
    for mark in (b"\n", b" ", b"\0"):
        if found := (text.find if inwards > 0 else text.rfind)(mark, low - 1, high) + 1:
            return found
    return next((at for at in range(low, high)[::inwards] if text[at] >> 6 != 2), position)
