"""Finds the parts of each block, and those in their contents, as far as the limits allow."""

from codec._containers.contract import Budget, Part, Reader
from codec._containers.registry import SIGNATURES, open_reader
from codec._containers.signatures import Signatures
from codec._content.samples import number_runs
from codec._format.records import MAX_DEPTH, Kind

_SIGNATURES = Signatures(SIGNATURES)
_MOST_DENSE = 16 << 20  # What a frame starts with. Each byte of input earns two more.
_MOST_FAILURES = 1 << 14  # False signatures in one search. Noise has about 300 a MiB.
_SHORTEST_LONE_ARRAY = 128 << 10
_LEAVES = (Kind.ARRAY, Kind.FASTQ)


class Scanner:
    """Takes the blocks of one frame in order. Each may unpack to `room` bytes."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._budget = Budget(dense=_MOST_DENSE)
        self._search = _Search(0)

    def parts(self, block: bytes) -> list[Part]:
        self._budget.block = self._room
        self._budget.dense = min(self._budget.dense + 2 * len(block), _MOST_DENSE)
        return self._search.parts(block, self._budget)

    def skip(self) -> None:
        """A block has gone by unseen."""
        self._search = _Search(0)


class _Search:
    """Through a run of bytes that comes in pieces: the input, or one container's content."""

    def __init__(self, depth: int, first: Reader | None = None) -> None:
        self._depth = depth
        self._reader = first  # Of the container that the next piece starts in.
        self._inner: _Search | None = None  # Through that container's content.

    def parts(self, data: bytes, budget: Budget) -> list[Part]:
        if not data or self._depth == MAX_DEPTH:
            return []
        parts: list[Part] = []
        taken = self._follow(self._reader, data, 0, budget, parts) if self._reader else 0
        position, failures = taken, 0
        while not self._reader and failures < _MOST_FAILURES and budget.block > 0:
            if not (found := _SIGNATURES.find(data, position)):
                break
            position, before = found[0], taken
            if (opened := open_reader(found[1], data, position)) and opened[1] >= taken:
                self._inner = None
                taken = max(taken, self._follow(opened[0], data, opened[1], budget, parts))
            failures += taken == before
            position = max(position + 1, taken)
        return _with_arrays(parts, data)

    def _follow(
        self, reader: Reader, data: bytes, start: int, budget: Budget, parts: list[Part]
    ) -> int:
        """Adds the reader's next piece to `parts` if it is worth it. Returns where it stops."""
        piece = reader.read(data, start, budget)
        self._reader = reader if reader.is_open else None
        if piece is None:
            return 0
        inner: list[Part] = []
        if reader.kind not in _LEAVES:
            if piece.first or not self._inner:
                self._inner = _Search(self._depth + 1, piece.first)
            inner = self._inner.parts(piece.content, budget)
        if piece.start < piece.stop and (piece.gains or inner):
            size = len(piece.content)
            parts.append(Part(piece.start, piece.stop, reader.kind, piece.context, inner, size))
        return piece.stop


def _with_arrays(parts: list[Part], data: bytes) -> list[Part]:
    """With the numbers that lie between them.

    A few short runs among other bytes are the tables of a program, and do better in its model.
    """
    gaps = zip(
        [0, *(part.stop for part in parts)],
        [*(part.start for part in parts), len(data)],
        strict=True,
    )
    arrays = []
    for start, stop in gaps:
        runs = number_runs(data, start, stop)
        are_common = 4 * sum(last - first for first, last, _ in runs) >= stop - start
        for first, last, element in runs:
            if are_common or last - first >= _SHORTEST_LONE_ARRAY:
                arrays.append(Part(first, last, Kind.ARRAY, element))
    return sorted([*parts, *arrays], key=lambda part: part.start)
