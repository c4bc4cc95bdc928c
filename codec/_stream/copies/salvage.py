"""Distant copies in a damaged frame: each is lost exactly as far as its source is."""

from bisect import bisect_right
from collections.abc import Iterator

from codec._stream.copies.cuts import Cut, between, total_length
from codec._stream.copies.distant import CopyRestorer, DistantCopies
from codec._util.errors import DamagedError


class CopySalvager:
    def __init__(self) -> None:
        self._restorer = CopyRestorer()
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
        lost += [part for copy in copies.cuts for part in self._lost_parts(offset, copy)]
        if lost:
            return self._restorer.unchecked(offset, copies, rest), sorted(lost)
        try:
            return self._restorer.restore(offset, copies, rest), []
        except DamagedError:
            return bytes(copies.length), [Cut(0, copies.length)]

    def _lost_parts(self, offset: int, copy: Cut) -> Iterator[Cut]:
        source = Cut(offset + copy.start - copy.distance, copy.length)
        index = bisect_right(self._lost, source.start, key=lambda gap: gap.stop)
        while index < len(self._lost) and (gap := self._lost[index]).start < source.stop:
            start, stop = max(gap.start, source.start), min(gap.stop, source.stop)
            yield Cut(copy.start + start - source.start, stop - start)
            index += 1
