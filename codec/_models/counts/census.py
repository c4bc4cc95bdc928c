"""Which contexts of a sample earn a place in the lexicons."""

from array import array
from typing import Any, NamedTuple

import numpy as np

from codec._models.counts.indexing import TALLIES, TOKENS, Advance

_LEAST_ROWS = 2, 2, 10, 20, 10, 2  # By lexicon, for a sample of under 8 MiB.
_MOST_VECTORS = 1 << 16  # In one lexicon.
_MOST_BYTES = 1 << 23


class Listed(NamedTuple):
    """By lexicon: its bytes, the uses of each of its vectors, and the rows that earned a place."""

    lexicons: list[bytes]
    uses: list[array]
    least: list[int]


def take_census(sample: Any, recurrent: bool, advance: Advance) -> Listed:
    sampled = sample.start_of(sample.count)
    room = np.empty(sampled + sampled // 2, np.uint64)  # A token has four events.
    most_bytes = min(sampled + (1 << 16), _MOST_BYTES)
    least = [rows * (2 + (sampled >> 23)) // 2 for rows in _LEAST_ROWS]
    lexicons, uses = [b""] * len(least), [array("I")] * len(least)
    wanted = TOKENS + 1 if recurrent else TALLIES
    for index in range(wanted):
        events = room[: sample.events(index, room)]
        events.sort()
        while True:
            lexicons[index], uses[index] = sample.census(events, index, least[index])
            if len(uses[index]) <= _MOST_VECTORS and len(lexicons[index]) <= most_bytes:
                break
            least[index] += least[index] // 2
        advance(1 / wanted)
    return Listed(lexicons, uses, least)
