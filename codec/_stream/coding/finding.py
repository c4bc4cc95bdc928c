"""What is inside each block, found in the order of the input so that a part may cross segments."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from codec._format.records import Kind
from codec._stream.choices.unpacking import Unpacking
from codec._stream.copies.cuts import Cut, spread, total_length

if TYPE_CHECKING:
    from codec._containers.contract import Part
    from codec._containers.scanner import Scanner

_SHORTEST = 128  # A frame's first piece must be as long, or it is not searched.


class Findings(NamedTuple):
    """The parts of a block. Their positions count the `holes`: distant copies from within parts,
    which are coded with them all the same."""

    parts: list["Part"]
    holes: list[Cut]
    filling: list[bytes]  # Of each hole.
    unpacking: Unpacking

    def whole(self, rest: bytes) -> bytes:
        if not self.holes:
            return rest
        block = spread(rest, self.holes)
        for hole, data in zip(self.holes, self.filling, strict=True):
            block[hole.start : hole.stop] = data
        return bytes(block)


class _Searched(NamedTuple):
    length: int
    kept: int  # The bytes that its copies leave, with the holes.
    parts: list["Part"]
    holes: list[Cut]
    filling: list[bytes]


class Finder:
    """For one frame. It is given the input in pieces, of which several may make up a block."""

    def __init__(self, unpacking: Unpacking) -> None:
        self._unpacking = unpacking
        self._scanner: Scanner | None = None
        self._searched: deque[_Searched] = deque()

    def search(self, data: bytes, copies: Sequence[Cut] = ()) -> None:
        if self._scanner is None and len(data) >= _SHORTEST:
            from codec._containers import scanner

            self._scanner = scanner.Scanner(self._unpacking.room)
        parts: list[Part] = []
        if self._scanner is not None and total_length(copies) < len(data):
            parts = self._scanner.parts(data)
        elif self._scanner is not None:
            self._scanner.skip()
        if not self._unpacking.most_numbers:
            parts = [part for part in parts if part.kind != Kind.ARRAY]
        self._searched.append(_around_copies(data, parts, copies))

    def growth(self) -> int | None:
        """About how many bytes unpacking adds to what is not yet taken. None without parts."""
        parts = [part for piece in self._searched for part in piece.parts]
        return _growth(parts) if parts else None

    def take(self, length: int) -> Findings | None:
        """Those of the next block, which has `length` bytes with its copies."""
        findings = Findings([], [], [], self._unpacking)
        shift = 0
        while length:
            piece = self._searched.popleft()
            findings.parts.extend(_moved(part, shift) for part in piece.parts)
            findings.holes.extend(Cut(hole.start + shift, hole.length) for hole in piece.holes)
            findings.filling.extend(piece.filling)
            length, shift = length - piece.length, shift + piece.kept
        return findings if findings.parts else None


def _around_copies(data: bytes, parts: list["Part"], copies: Sequence[Cut]) -> _Searched:
    """Drops the parts that are largely copies. The copies in the others become holes."""
    starts, stops = [cut.start for cut in copies], [cut.stop for cut in copies]
    before = [0, *accumulate(cut.length for cut in copies)]
    kept, holes, filling, filled = [], [], [], 0
    for part in parts:
        first, last = bisect_right(stops, part.start), bisect_left(starts, part.stop)
        spans = [
            (max(cut.start, part.start), min(cut.stop, part.stop)) for cut in copies[first:last]
        ]
        pieces = [data[start:stop] for start, stop in spans]
        # A run of one number, as in the background of a picture, costs nothing to code again.
        if (
            3 * sum(len(piece) for piece in pieces if piece[8:] != piece[:-8])
            > part.stop - part.start
        ):
            continue
        begun = max(part.start - starts[first], 0) if spans else 0
        shift = filled - before[first] - begun
        kept.append(_moved(part, shift))
        holes += [Cut(start + shift, stop - start) for start, stop in spans]
        filling += pieces
        filled += sum(map(len, pieces))
    return _Searched(len(data), len(data) - before[-1] + filled, kept, holes, filling)


def _growth(parts: Sequence["Part"]) -> int:
    return sum(max(part.size - part.stop + part.start, 0) + _growth(part.inner) for part in parts)


def _moved(part: "Part", shift: int) -> "Part":
    return part._replace(start=part.start + shift, stop=part.stop + shift) if shift else part
