"""Cuts the corpus into units, which no context crosses, and samples them for training."""

import random
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from codec._models.counts.forest import BREAK

_PIECE = 1 << 11  # What the networks learn from with no break in its context.
_SHORTEST_COPY, MOST_COPIES = 32, 8  # Shorter or commoner units repeat by their nature.
_TESTED_LINES = 20_000
_HEAD = 6  # Bytes that stand for the start of a line.
_BUCKETS = 256  # So that no single sort holds off Ctrl-C.


def _chunks(codes: bytes, size: int) -> Iterator[bytes]:
    """Cut after a line or a word, where one ends near."""
    start = 0
    while start < len(codes):
        stop = start + size
        ends = (codes.find(mark, stop, stop + size) + 1 for mark in (b"\n", b" "))
        stop = next(filter(None, ends), stop)
        yield codes[start:stop]
        start = stop


def lines_in(sequence: bytes) -> Iterator[bytes]:
    """Each with its line feed."""
    start = 0
    while start < len(sequence):
        stop = sequence.find(b"\n", start) + 1 or len(sequence)
        yield sequence[start:stop]
        start = stop


def lines_are_dependent(sequences: list[bytes]) -> bool:
    """Whether a line's start tells much about the next one's, as in forms and indented data.

    Prose, records and logs fail this test, and so does any text once its lines are shuffled.
    """
    ranked = sorted((each for each in sequences if b"\n" in each[:-1]), key=zlib.crc32)
    lines = (line for sequence in ranked for line in lines_in(sequence) if line.strip())
    tested = list(islice(lines, _TESTED_LINES))
    copies, firsts = _copies(tested), {line: at for at, line in reversed(list(enumerate(tested)))}
    once = (line for at, line in enumerate(tested) if line not in copies or firsts[line] == at)
    heads = [line.lstrip()[:_HEAD] for line in once]
    shuffled = random.Random(0).sample(heads, len(heads))
    # The order must predict a fifth of the lines more than chance does, and a few for noise.
    return _predicted_heads(heads) - _predicted_heads(shuffled) > len(heads) / 5 + 3


def _copies(units: list[bytes]) -> dict[bytes, int]:
    """The long units that are there a few times, as when a text is given twice."""
    counts = Counter(unit for unit in units if len(unit) >= _SHORTEST_COPY)
    return {unit: count for unit, count in counts.items() if 1 < count <= MOST_COPIES}


def _predicted_heads(heads: list[bytes]) -> int:
    """How many differ from the one before, and are what followed that one last time."""
    follower: dict[bytes, bytes] = {}
    hits = 0
    for head, following in pairwise(heads):
        hits += head != following == follower.get(head)
        follower[head] = following
    return hits


def canonical_shuffle(units: Iterable[bytes]) -> list[bytes]:
    """In an order that depends only on which they are, and looks random."""
    buckets: list[list[bytes]] = [[] for _ in range(_BUCKETS)]
    for unit in units:
        buckets[zlib.crc32(unit) % _BUCKETS].append(unit)
    ordered = [unit for bucket in buckets for unit in sorted(bucket)]
    random.Random(0).shuffle(ordered)
    return ordered


def pieces_of(units: list[bytes], most: int) -> list[tuple[int, bytes, int]]:
    """Up to `most` codes from all over `units`, shuffled, for the networks to learn from.

    Each piece has the symbol before it, and the number of copies that it stands for. Copies
    are taken once, or the networks would learn that all text has been seen before.
    """
    copies = _copies(units)
    distinct = [*(unit for unit in units if unit not in copies), *copies]
    size, pieces = sum(map(len, distinct)), []
    # At least 128 pieces where the text allows it, so that some can be held out.
    length = max(64, min(_PIECE, size >> 7, most >> 7))
    passed = taken = 0
    for unit in distinct:
        last, count = BREAK, copies.get(unit, 1)
        for piece in _chunks(unit, length):
            passed += len(piece)
            if (taken + len(piece)) * size <= passed * most:
                pieces.append((last, piece, count))
                taken += len(piece)
            last = piece[-1]
    random.Random(0).shuffle(pieces)
    return pieces
