"""Finding what is left of damaged frames, from their records alone.

The survey reads record after record. Where one cannot be read, it goes on from the next *landmark*:
an intact header, segment mark or end mark.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from codec._format import fields, records
from codec._format.blocks import unstore_block
from codec._format.fields import Buffer, RecordCursor
from codec._format.header import Header
from codec._format.landmarks import UNREADABLE, Landmark, find_landmarks
from codec._format.reader import Place, describe_zeros, is_padding
from codec._format.records import BlockHead, BlockRecord, Catalog, EndMark, Note, SegmentMark
from codec._format.writer import pack_header, pack_mark
from codec._stream.buffers import CHUNK_SIZE
from codec._util.binary import varint
from codec._util.errors import CodecError, DamagedError


class Found(NamedTuple):
    """A block whose head could be read. Its payload starts at `position`, and may be damaged."""

    head: BlockHead
    position: int

    @property
    def stop(self) -> int:
        return self.position + self.head.size

    @property
    def may_quote(self) -> bool:
        """Whether its payload may hold a compressed file in the clear, as 0.2 and 0.1 wrote it."""
        return self.head.stored or self.head.plan.startswith((records.FILTERED, records.COPIED))

    def block(self, data: Buffer) -> BlockRecord:
        payload = bytes(data[self.position : self.stop])
        return BlockRecord(self.head, records.masked(payload, self.head.mask))

    def is_stored_intact(self, data: Buffer) -> bool:
        with suppress(CodecError):
            return self.head.stored and bool(unstore_block(self.block(data)))
        return False


class SegmentStart(NamedTuple):
    header: Header
    offset: int
    position: int


class FrameEnd(NamedTuple):
    length: int | None  # None if the end is lost.
    position: int
    complete: bool = True  # False if its end mark tells of other blocks than those found.
    flushed: bool = False  # It has no end mark, since its writer stopped after a flush.


class Damage(NamedTuple):
    """A record at byte `position` of the compressed data cannot be read, because of `error`."""

    position: int
    error: CodecError


Finding = Found | SegmentStart | FrameEnd | Damage


def end_of_zeros(data: Buffer, start: int) -> int:
    while (chunk := bytes(data[start : start + CHUNK_SIZE // 32])) and not chunk.strip(b"\0"):
        start += len(chunk)
    return start + len(chunk) - len(chunk.lstrip(b"\0"))


class Survey:
    """Iterates over findings in the order of the original data."""

    def __init__(self, data: Buffer) -> None:
        self.padding: tuple[int, int] | None = None  # Zeros at the end that passed for it.
        self._data = data
        self._landmarks = [
            it for it in find_landmarks(data) if not isinstance(it.record, Note | Catalog)
        ]
        self._marks: dict[int, list[Landmark]] = {}  # By where they say that their frame starts.
        for landmark in self._landmarks:
            if isinstance(mark := landmark.record, SegmentMark | EndMark):
                self._marks.setdefault(landmark.start - mark.position, []).append(landmark)
        self._place = Place()
        self._frame_start: int | None = None  # None between frames.
        self._offset = 0
        self._chain = 0
        self._flushed = False  # The last record is a block that a flush has cut short.
        # A lean head has no check, so any bytes may pass for one. These three ignore them.
        self._sure_offset = 0
        self._search_from = 1
        self._unverified: Found | None = None  # The block whose payload starts there.

    def __iter__(self) -> Iterator[Finding]:
        while True:
            position = self._place.position
            try:
                self._check_last_payload()
                if self._place.is_end(len(self._data)) or self._at_padding():
                    return
                record = self._place.read(cursor := RecordCursor(self._data, position))
            except UNREADABLE as error:
                cause = error if isinstance(error, CodecError) else self._place.truncation()
                yield Damage(min(position, len(self._data)), cause)
                if (landmark := self._choose_landmark(position)) is None:
                    yield from self._give_up_frame(position)
                    return
                yield from self._resume(position, landmark)
            else:
                yield from self._follow(record, position, cursor.position)

    def _check_last_payload(self) -> None:
        """A block that was cut short may happen to claim the bytes up to a later record."""
        if (block := self._unverified) is None:
            return
        inside = next(_starting_at(block.position, self._landmarks), None)
        if inside is None or inside.start >= block.stop:
            return
        if block.may_quote:
            places = (place for place, _ in self._records_from(inside))
            end = next((place for place in places if place.position >= block.stop), None)
            if end is None or end.position > block.stop:
                return
            # A whole file may be all of a stored block, or the end of one that was never checked.
            if end.header is None and (inside.start == block.position or not block.head.stored):
                return
        raise DamagedError(f"damaged block: it is cut short at byte {inside.start}")

    def _at_padding(self) -> bool:
        """Whether only padding is left. Raises at other zeros between frames."""
        at = self._place.position
        if self._place.header is not None or not self._place.frames or any(self._data[at : at + 1]):
            return False
        stop = end_of_zeros(self._data, at)
        if stop < len(self._data) or not is_padding(at, stop):
            raise DamagedError(f"damaged input: {describe_zeros(at, stop)}")
        self.padding = at, stop
        return True

    def _follow(self, record: object, start: int, stop: int) -> Iterator[Finding]:
        if (header := self._place.header) is not None and not isinstance(record, Note | Catalog):
            self._flushed = isinstance(record, BlockHead) and record.length < header.block_length
        if not (isinstance(record, BlockHead) and record.lean):
            self._search_from, self._unverified = stop, None
        if isinstance(record, Header):
            self._frame_start = start
            self._offset = self._sure_offset = self._chain = 0
            yield SegmentStart(record, 0, start)
        elif isinstance(record, SegmentMark):
            self._sure_offset = record.offset
            yield SegmentStart(record.header, record.offset, start)
        elif isinstance(record, BlockHead):
            yield (found := self._counted(Found(record, stop)))
            if not record.lean and self._sure_offset == record.offset:
                self._sure_offset = self._offset
            if found.is_stored_intact(self._data):
                self._search_from = found.stop
            elif not record.lean:
                self._unverified = found
        if self._place.header is None:
            self._frame_start = None
            complete = not isinstance(record, EndMark) or record.checksum == self._chain
            yield FrameEnd(self._offset, self._place.position, complete)

    def _counted(self, found: Found) -> Found:
        self._offset = found.head.offset + found.head.length
        self._chain = records.extend_chain(self._chain, found.head)
        return found

    def _choose_landmark(self, damage: int) -> Landmark | None:
        """A mark just where the damaged frame put it, or else the next that is not mere content.

        Lost bytes may have moved a landmark into the last payload, so the search starts there.
        """
        own = self._marks.get(damage if self._frame_start is None else self._frame_start, [])
        for landmark in _starting_at(self._search_from, own):
            if self._is_news(landmark, damage):
                return landmark
        block, content_until = self._unverified, 0
        for landmark in _starting_at(self._search_from, self._landmarks):
            if landmark.start < content_until or not self._is_news(landmark, damage):
                continue
            if not block or not block.may_quote or landmark.start >= block.stop:
                return landmark
            if (reach := self._reach_inside(block, landmark)) is None:
                return landmark
            content_until = reach
        return None

    def _is_news(self, landmark: Landmark, damage: int) -> bool:
        """False for the mark of an empty frame, and for one that repeats what we have had."""
        if not isinstance(mark := landmark.record, SegmentMark | EndMark):
            return True
        ours = self._frame_start is not None and landmark.start - mark.position < damage
        return mark.offset > 0 and (not ours or mark.offset >= self._sure_offset)

    def _reach_inside(self, block: Found, landmark: Landmark) -> int | None:
        """How far the records from `landmark` on reach, if they are the content of `block`.

        They are not, and this is None, if they lead out of the block or exactly to the end of the
        data. Frames that were appended to a torn block do that.
        """
        mark, reach, size = landmark.record, landmark.stop, len(self._data)
        if isinstance(mark, SegmentMark | EndMark) and mark.offset == self._offset:
            return None
        for place, checked in self._records_from(landmark):
            if min(block.stop + 1, size) <= place.position <= size:
                return None
            reach = checked or reach
        return reach

    def _records_from(self, landmark: Landmark) -> Iterator[tuple[Place, int | None]]:
        """The place after each, and where its fields end unless they are an unchecked lean head."""
        place = Place()
        place.position = landmark.start
        if isinstance(mark := landmark.record, SegmentMark | EndMark):
            place.jump_to(mark, landmark.start)
        with suppress(*UNREADABLE):
            while place.position < len(self._data):
                record = place.read(cursor := RecordCursor(self._data, place.position))
                if place.padded:
                    return
                yield (
                    place,
                    None if isinstance(record, BlockHead) and record.lean else cursor.position,
                )

    def _resume(self, damage: int, landmark: Landmark) -> Iterator[Finding]:
        start, mark = landmark.start, landmark.record
        if isinstance(mark, SegmentMark | EndMark):
            yield from self._search_gap(damage, start, mark)
            self._frame_start, self._offset = start - mark.position, mark.offset
            self._place.jump_to(mark, start)
        else:
            only_zeros = start == end_of_zeros(self._data, damage)
            if self._frame_start is not None and start == damage and self._flushed:
                yield FrameEnd(self._offset, damage, flushed=True)
            elif self._frame_start is not None or not (only_zeros and is_padding(damage, start)):
                yield from self._give_up_frame(damage)
            self._frame_start, self._place = None, Place()
            self._place.position = start
        self._search_from, self._unverified = start + 1, None

    def _search_gap(self, damage: int, stop: int, mark: SegmentMark | EndMark) -> Iterator[Finding]:
        """What lies between the damage and the next mark. If a header or a segment mark was hit,
        its segment may be whole. Failing that, stored blocks need no model."""
        frame_start = stop - mark.position
        if self._frame_start is None or frame_start >= damage:
            if self._frame_start is not None or frame_start > damage:
                yield FrameEnd(None, damage)
            self._offset = self._sure_offset = self._chain = 0
            segment_start = frame_start + len(pack_header(mark.header))
        else:
            lost = SegmentMark(self._offset, damage - self._frame_start, mark.header)
            segment_start = damage + len(pack_mark(lost))
        yield SegmentStart(mark.header, self._offset, damage)
        full_blocks = _full_blocks(self._data, self._search_from, stop, mark.header)
        for start in chain([segment_start], full_blocks):
            run = self._blocks_between(start, stop, mark)
            if run and run[0].head.offset >= self._sure_offset:
                yield from map(self._counted, run)
                return

    def _give_up_frame(self, damage: int) -> Iterator[FrameEnd]:
        # Past the end means that a sole block was cut short, and its length is known.
        if self._frame_start is not None or damage <= len(self._data):
            yield FrameEnd(None, damage)
        self._frame_start = None

    def _blocks_between(self, position: int, stop: int, mark: SegmentMark | EndMark) -> list[Found]:
        """The blocks that lead from `position` exactly to a mark, whose offset tells theirs."""
        run: list[Found] = []
        plan, offset = b"", mark.offset
        with suppress(*UNREADABLE):
            while 0 <= position < stop:
                cursor = RecordCursor(self._data, position)
                if not fields.at_mark(cursor):
                    # Any offset but 0 allows a lean head. A frame with marks has no sole block.
                    head, _ = fields.read_block_head(cursor, 1, mark.header.block_length, plan)
                    run.append(Found(head, cursor.position))
                    position, plan = run[-1].stop, head.plan
                elif isinstance(other := fields.read_mark(cursor), Note | Catalog):
                    position = cursor.position + (other.size if isinstance(other, Catalog) else 0)
                else:
                    break
        for index in reversed(range(len(run))):
            head, payload_position = run[index]
            offset -= head.length
            run[index] = Found(head._replace(offset=offset), payload_position)
        return run if position == stop else []


def _starting_at(start: int, landmarks: list[Landmark]) -> Iterator[Landmark]:
    first = bisect_left(landmarks, start, key=lambda landmark: landmark.start)
    return (landmarks[index] for index in range(first, len(landmarks)))


def _full_blocks(data: Buffer, start: int, stop: int, header: Header) -> Iterator[int]:
    """Where a block may start that has a mask, or the full length and any flags but SOLE."""
    numbers = (header.block_length << records.FLAG_BITS | flags for flags in range(records.SOLE))
    starts = [*map(varint, numbers), bytes([records.MASK_MARK]) + records.MARK_MAGIC]
    pattern, overlap = re.compile(b"|".join(map(re.escape, starts))), max(map(len, starts)) - 1
    for base in range(start, stop, CHUNK_SIZE):
        chunk = data[base : min(base + CHUNK_SIZE + overlap, stop)]
        yield from (base + match.start() for match in pattern.finditer(chunk))
