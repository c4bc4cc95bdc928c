"""The text that `counts` is trained on, and its units in an order of their own."""

import random
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from codec._models.counts.forest import BREAK

_UNIT_COST = 16  # What a unit takes beside its codes, in the memory of that many codes.
_PIECE = 1 << 11  # What the networks learn from with no break in its context.
_SHORTEST_COPY, MOST_COPIES = 32, 8  # Shorter or commoner units repeat by their nature.
_JUDGED_LINES = 20_000
_BUCKETS = 256  # So that no single sort holds off Ctrl-C.


class Corpus:
    """Sequences of codes, the last of which is open. `cost` is what training takes, in codes."""

    def __init__(self, sequences: Iterable[bytes] = ()) -> None:
        self._closed = list(sequences)
        self._open = bytearray(self._closed.pop() if self._closed else b"")
        self.cost = sum(map(_cost, self._closed)) + _cost(self._open)

    @property
    def sequences(self) -> list[bytes]:
        return self._closed + [bytes(self._open)] * bool(self._open)

    def cost_with(self, codes: bytes, breaks: list[int]) -> int:
        closed = sum(codes[at - 1 : at] != b"\n" for at in breaks)
        return self.cost + len(codes) + _UNIT_COST * (codes.count(b"\n") + closed)

    def add(self, codes: bytes, breaks: list[int]) -> None:
        self.cost = self.cost_with(codes, breaks)
        for index, (start, stop) in enumerate(pairwise([0, *breaks, len(codes)])):
            if index and self._open:
                self._closed.append(bytes(self._open))
                self._open = bytearray()
            self._open += codes[start:stop]


def _cost(codes: bytes | bytearray) -> int:
    return len(codes) + _UNIT_COST * (codes.count(b"\n") + (not codes.endswith(b"\n")))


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


def lines_follow_on(sequences: list[bytes]) -> bool:
    """Whether a line's start tells much about the next one's, as in forms and indented data.

    Prose, records and logs fail this test, and so does any text once its lines are shuffled.
    """
    ranked = sorted((each for each in sequences if b"\n" in each[:-1]), key=zlib.crc32)
    lines = (line for sequence in ranked for line in lines_in(sequence) if line.strip())
    judged = list(islice(lines, _JUDGED_LINES))
    copies, firsts = _copies(judged), {line: at for at, line in reversed(list(enumerate(judged)))}
    once = (line for at, line in enumerate(judged) if line not in copies or firsts[line] == at)
    heads = [line.lstrip()[:6] for line in once]
    shuffled = random.Random(0).sample(heads, len(heads))
    return _foreseen(heads) - _foreseen(shuffled) > len(heads) / 5 + 3


def _copies(units: list[bytes]) -> dict[bytes, int]:
    """The long units that are there a few times, as when a text is given twice."""
    counts = Counter(unit for unit in units if len(unit) >= _SHORTEST_COPY)
    return {unit: count for unit, count in counts.items() if 1 < count <= MOST_COPIES}


def _foreseen(heads: list[bytes]) -> int:
    """How many differ from the one before, and are what followed that one last time."""
    follower: dict[bytes, bytes] = {}
    hits = 0
    for head, following in pairwise(heads):
        hits += head != following == follower.get(head)
        follower[head] = following
    return hits


def scrambled(units: Iterable[bytes]) -> list[bytes]:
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
    are taken once, or they would teach that all text has been seen before.
    """
    copies = _copies(units)
    taught = [*(unit for unit in units if unit not in copies), *copies]
    size, pieces = sum(map(len, taught)), []
    length = max(64, min(_PIECE, size >> 7, most >> 7))
    passed = taken = 0
    for unit in taught:
        last, count = BREAK, copies.get(unit, 1)
        for piece in _chunks(unit, length):
            passed += len(piece)
            if (taken + len(piece)) * size <= passed * most:
                pieces.append((last, piece, count))
                taken += len(piece)
            last = piece[-1]
    random.Random(0).shuffle(pieces)
    return pieces
