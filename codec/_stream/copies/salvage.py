"""Distant copies in a damaged frame: each is lost exactly as far as its source is."""

from bisect import bisect_right
from collections.abc import Iterator
from zlib import crc32

from codec._stream.backups.contents import Content
from codec._stream.copies.cuts import Cut, between, total_length
from codec._stream.copies.distant import CopyRestorer, DistantCopies
from codec._util.errors import DamagedError

_BASE_STEP = 1 << 16


class _ReadableParts(Content):
    """Bases, with zeros for what is damaged in them. That is noted as `lost`, before position 0."""

    def __init__(self, bases: Content) -> None:
        self.lost: list[Cut] = []
        self._bases = bases

    @property
    def size(self) -> int:
        return self._bases.size

    def parts(self, start: int, length: int) -> Iterator[bytes]:
        for first in range(start - start % _BASE_STEP, start + length, _BASE_STEP):
            at, stop = max(first, start), min(first + _BASE_STEP, start + length)
            try:
                yield self._bases.read(at, stop - at)
            except DamagedError:
                self.lost.append(Cut(first - self.size, min(_BASE_STEP, self.size - first)))
                yield bytes(stop - at)


class CopySalvager:
    def __init__(self, bases: Content | None = None) -> None:
        self._bases = None if bases is None else _ReadableParts(bases)
        self._restorer = CopyRestorer(self._bases)
        self._lost: list[Cut] = []  # Literal bytes, by their offsets in the frame.
        self._reached = 0

    def salvage(self, offset: int, copies: DistantCopies, rest: bytes) -> tuple[bytes, list[Cut]]:
        """The block at `offset`, and its parts that are lost. `rest` is empty if that is."""
        if offset > self._reached:
            self._lost.append(Cut(self._reached, offset - self._reached))
        self._reached = offset + copies.length
        lost: list[Cut] = []
        if len(rest) != (size := copies.length - total_length(copies.cuts)):
            rest = bytes(size)
            lost = [Cut(it.start, it.stop - it.start) for it in between(copies.cuts, copies.length)]
            self._lost += [cut._replace(start=offset + cut.start) for cut in lost]
        block = self._restorer.unchecked(offset, copies, rest)
        if self._bases is not None and self._bases.lost:
            self._lost[:0] = self._bases.lost
            self._lost, self._bases.lost = sorted(set(self._lost)), []
        lost += [part for copy in copies.cuts for part in self._lost_parts(offset, copy)]
        if lost or not copies.cuts or crc32(block) == copies.checksum:
            return block, sorted(lost)
        return bytes(copies.length), [Cut(0, copies.length)]

    def _lost_parts(self, offset: int, copy: Cut) -> Iterator[Cut]:
        source = Cut(offset + copy.start - copy.distance, copy.length)
        index = bisect_right(self._lost, source.start, key=lambda gap: gap.stop)
        while index < len(self._lost) and (gap := self._lost[index]).start < source.stop:
            start, stop = max(gap.start, source.start), min(gap.stop, source.stop)
            yield Cut(copy.start + start - source.start, stop - start)
            index += 1
