"""Finding segments by hopping from record to record, without touching a payload."""

import io
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from typing import IO

from codec._format.fields import Incomplete, RecordCursor
from codec._format.header import Header
from codec._format.reader import Place
from codec._format.records import BlockHead, Mark, SegmentMark
from codec._stream.buffers import CHUNK_SIZE, read_exactly
from codec._util.errors import CodecError

_WINDOW = 128  # Enough for most records.


def read_at(file: IO[bytes], start: int, size: int, place: Place) -> Header | BlockHead | Mark:
    """The record at `place`, in frames that take the `size` bytes from `start` in `file`."""
    wanted = CHUNK_SIZE if place.padded else _WINDOW
    while True:
        file.seek(start + place.position)
        window = read_exactly(file, wanted)
        try:
            return place.read(RecordCursor(window))
        except Incomplete as shortage:
            if len(window) < wanted or shortage.needed > size - place.position:
                raise place.truncation() from None
            wanted = shortage.needed + _WINDOW


def walk(file: IO[bytes], place: Place | None = None) -> Iterator[Header | BlockHead | Mark]:
    """Every record from the position of a seekable `file` to its end."""
    place = place or Place()
    start = file.tell()
    file.seek(0, io.SEEK_END)
    size = file.tell() - start
    while not place.is_end(size):
        yield read_at(file, start, size, place)


class SegmentIndex:
    """Where segments start, learned only as far as it is asked. A long frame counts as one."""

    def __init__(self, file: IO[bytes], start: int) -> None:
        self._file = file
        self._start = start
        self._frontier = Place()
        self._starts = [Place()]

    def locate(self, offset: int) -> tuple[Place, int]:
        """The last segment to start by `offset`, and `offset` cut down to the total size.

        Damage on the way is left for the decoder, which reports it if it gets that far.
        """
        with suppress(CodecError):
            offset = min(offset, self._explore(offset))
        found = bisect_right(self._starts, offset, key=lambda place: place.total)
        return copy(self._starts[found - 1]), offset

    def total_size(self) -> int:
        return self._explore(None)

    def _explore(self, offset: int | None) -> int:
        """Walks until past `offset` or to the end, and returns the uncompressed size so far."""
        file, place = self._file, self._frontier
        position = file.tell()
        try:
            file.seek(0, io.SEEK_END)
            size = file.tell() - self._start
            while (offset is None or place.total <= offset) and not place.is_end(size):
                before = copy(place)
                record = read_at(file, self._start, size, place)
                if isinstance(record, SegmentMark) and not record.header.long:
                    self._starts.append(before)
                elif place.header is None and place.position <= size and not place.padded:
                    self._starts.append(copy(place))
        finally:
            file.seek(position)
        return place.total
