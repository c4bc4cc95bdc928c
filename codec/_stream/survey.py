"""Finding what is left of damaged frames, from their records alone."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from codec._binary import varint
from codec._errors import CodecError, DamagedError
from codec._format import fields, records
from codec._format.blocks import unstore_block
from codec._format.fields import Buffer, Incomplete, RecordCursor
from codec._format.header import Header
from codec._format.reader import Place
from codec._format.records import BlockHead, BlockRecord, EndMark, Note, SegmentMark
from codec._format.writer import pack_header, pack_mark

_MARK = re.compile(b"[%c%c]%s" % (records.SEGMENT_MARK, records.END_MARK, records.MARK_MAGIC))
_MARK_OR_HEADER = re.compile(_MARK.pattern + b"|" + records.MAGIC)
_UNREADABLE = (CodecError, Incomplete)
_NOT_ZERO = re.compile(b"[^\0]")
_SECTOR = 512
_SHORTEST_FRAME = 16  # With any data in it.


def _full_block(header: Header) -> re.Pattern:
    """The first number of a block of full length, with any flags but SOLE."""
    numbers = (header.block_length << records.FLAG_BITS | flags for flags in range(records.SOLE))
    return re.compile(b"|".join(re.escape(varint(number)) for number in numbers))


class Found(NamedTuple):
    """A block whose head is intact. Its payload starts at `position`, and may be damaged."""

    head: BlockHead
    position: int

    def block(self, data: Buffer) -> BlockRecord:
        return BlockRecord(self.head, bytes(data[self.position : self.position + self.head.size]))


class SegmentStart(NamedTuple):
    header: Header
    offset: int
    position: int


class FrameEnd(NamedTuple):
    length: int | None  # None if the end is lost.


class Damage(NamedTuple):
    """A record at byte `position` of the compressed data cannot be read, because of `error`."""

    position: int
    error: CodecError


Landmark = Header | SegmentMark | EndMark
Finding = Found | SegmentStart | FrameEnd | Damage


class Survey:
    """Iterates over findings in the order of the original data."""

    def __init__(self, data: Buffer) -> None:
        self._data = data
        self._place = Place()
        self._frame_start: int | None = None  # None between frames.
        self._offset = 0
        self._search_from = 1
        self._flushed = False  # The last record is a block that a flush has cut short.

    def __iter__(self) -> Iterator[Finding]:
        while True:
            position = self._place.position
            try:
                if self._place.is_end(len(self._data)) or self._at_padding():
                    return
                record = self._place.read(cursor := RecordCursor(self._data, position))
            except _UNREADABLE as error:
                cause = error if isinstance(error, CodecError) else self._place.truncation()
                yield Damage(min(position, len(self._data)), cause)
                if (landmark := self._choose_landmark(position)) is None:
                    yield from self._give_up_frame(position)
                    return
                yield from self._resume(position, *landmark)
            else:
                self._search_from = cursor.position
                yield from self._follow(record, position)

    def _at_padding(self) -> bool:
        """Whether only zeros are left, after a frame. Raises if zeros and then more are."""
        at = self._place.position
        if self._place.header is not None or not self._place.frames or self._data[at]:
            return False
        if more := _NOT_ZERO.search(self._data, at):
            raise DamagedError(f"damaged input: {more.start() - at} zero bytes follow a frame")
        return True

    def _follow(self, record: object, position: int) -> Iterator[Finding]:
        header = self._place.header
        if header is not None and not isinstance(record, Note):
            self._flushed = isinstance(record, BlockHead) and record.length < header.block_length
        if isinstance(record, Header):
            self._frame_start, self._offset = position, 0
            yield SegmentStart(record, 0, position)
        elif isinstance(record, SegmentMark):
            yield SegmentStart(record.header, record.offset, position)
        elif isinstance(record, BlockHead):
            self._offset = record.offset + record.length
            yield (found := Found(record, self._search_from))
            if record.stored:  # If intact, any frames inside it are mere content.
                with suppress(CodecError):
                    self._search_from += len(unstore_block(found.block(self._data)))
        if self._place.header is None:
            self._frame_start = None
            yield FrameEnd(self._offset)

    def _choose_landmark(self, damage: int) -> tuple[int, Landmark] | None:
        """A mark just where the damaged frame put it beats any that a stored block may quote."""
        with suppress(*_UNREADABLE):
            if self._frame_start is not None:  # Then a header here was appended to the frame.
                return damage, fields.read_header(RecordCursor(self._data, damage))
        frame_start = damage if self._frame_start is None else self._frame_start
        for position, mark in self._landmarks(_MARK, damage):
            if not isinstance(mark, Header) and position - mark.position == frame_start:
                return position, mark
        return next(self._landmarks(_MARK_OR_HEADER, damage), None)

    def _landmarks(self, pattern: re.Pattern, damage: int) -> Iterator[tuple[int, Landmark]]:
        """Intact headers and marks. Lost bytes may have moved them into the last payload."""
        start = self._search_from
        while match := pattern.search(self._data, start):
            cursor, start = RecordCursor(self._data, match.start()), match.start() + 1
            try:
                record = (fields.read_mark if fields.at_mark(cursor) else fields.read_header)(
                    cursor
                )
            except _UNREADABLE:
                continue
            if isinstance(record, Header):
                yield cursor.start, record
            elif isinstance(record, SegmentMark | EndMark) and record.offset:
                ours = self._frame_start is not None and cursor.start - record.position < damage
                if not ours or record.offset >= self._offset:  # Else it repeats what we have had.
                    yield cursor.start, record

    def _resume(self, damage: int, position: int, landmark: Landmark) -> Iterator[Finding]:
        if isinstance(landmark, Header):
            if self._frame_start is not None and position == damage and self._flushed:
                yield FrameEnd(self._offset)  # Its writer stopped after a flush.
            elif self._frame_start is not None or not self._is_padding(damage, position):
                yield from self._give_up_frame(damage)
            self._frame_start = None
            self._place = Place()
            self._place.position = position
        else:
            yield from self._search_gap(damage, position, landmark)
            self._frame_start, self._offset = position - landmark.position, landmark.offset
            self._place.jump_to(landmark, position)
        self._search_from = position + 1

    def _is_padding(self, start: int, stop: int) -> bool:
        """Whether zeros between frames fill up a record, and are no frame that was wiped.

        A disk wipes whole sectors, which start where padding hardly ever does.
        """
        if stop < start or _NOT_ZERO.search(self._data, start, stop):
            return False
        fills = not stop % _SECTOR or not (stop - start) % _SECTOR
        return stop - start < _SHORTEST_FRAME or (fills and start % _SECTOR > 0)

    def _search_gap(self, damage: int, stop: int, mark: SegmentMark | EndMark) -> Iterator[Finding]:
        """What lies between the damage and the next mark. If a header or a segment mark was hit,
        its segment may be whole. Failing that, stored blocks need no model."""
        frame_start = stop - mark.position
        if self._frame_start is None or frame_start >= damage:
            if self._frame_start is not None:
                yield FrameEnd(None)
            self._offset = 0
            segment_start = frame_start + len(pack_header(mark.header))
        else:
            lost = SegmentMark(self._offset, damage - self._frame_start, mark.header)
            segment_start = damage + len(pack_mark(lost))
        yield SegmentStart(mark.header, self._offset, damage)
        matches = _full_block(mark.header).finditer(self._data, self._search_from, stop)
        for start in chain([segment_start], (match.start() for match in matches)):
            run = self._blocks_between(start, stop, mark)
            if run and run[0].head.offset >= self._offset:
                yield from run
                return

    def _give_up_frame(self, damage: int) -> Iterator[FrameEnd]:
        # Past the end means that a sole block was cut short, and its length is known.
        if self._frame_start is not None or damage <= len(self._data):
            yield FrameEnd(None)
        self._frame_start = None

    def _blocks_between(self, position: int, stop: int, mark: SegmentMark | EndMark) -> list[Found]:
        """The blocks that lead from `position` exactly to a mark, whose offset tells theirs."""
        run, offset = [], mark.offset
        with suppress(*_UNREADABLE):
            while 0 <= position < stop:
                cursor = RecordCursor(self._data, position)
                head, _ = fields.read_block_head(cursor, 0, mark.header.block_length)
                run.append(Found(head, cursor.position))
                position = cursor.position + head.size
        for index in reversed(range(len(run))):
            head, payload_position = run[index]
            offset -= head.length
            run[index] = Found(head._replace(offset=offset), payload_position)
        return run if position == stop else []
