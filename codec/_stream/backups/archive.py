"""An archive's content at any offset. Only the segments that hold those bytes are decoded."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple
from zlib import crc32

from codec._format import fields, records
from codec._format.fields import Buffer, Incomplete, RecordCursor
from codec._format.header import BaseName, Header
from codec._format.landmarks import UNREADABLE, find_landmarks
from codec._format.reader import Place
from codec._format.records import BlockHead, Catalog, EndMark, SegmentMark
from codec._stream.backups.contents import Content, JoinedContent, Reference
from codec._stream.backups.members import TAR_BLOCK, Members, PackedMembers
from codec._stream.choices.limits import Limits
from codec._stream.coding.model_source import SuppliedModels, source_for
from codec._stream.coding.segments import SegmentDecoder
from codec._stream.copies.cuts import Cut
from codec._stream.copies.distant import split_copies
from codec._stream.recovery.survey import Found
from codec._stream.spool import Spool
from codec._util.errors import CodecError, DamagedError

_TAIL = 1 << 17  # Holds an end mark, whose coding has 64 KiB at most.
_CATALOG_MARK = 32  # At most, for that of members.
_SEGMENTS_REMEMBERED = 64


class _Block(NamedTuple):
    start: int  # In the whole content.
    length: int
    cuts: list[Cut]
    removed: list[int]  # By the cuts before each one, and by all.
    rest: Found  # What the model decodes.


@dataclass
class _Segment:
    place: Place  # Before its first block.
    header: Header
    frame_start: int  # In the whole content.
    spooled: list[int] = field(default_factory=list)  # Where each decoded block's rest waits.
    visits: int = 0
    damage: tuple[int, str] | None = None  # The first block that fails, and why.


@dataclass
class _Layout:
    segments: list[_Segment] = field(default_factory=list)
    catalogs: dict[int, tuple[Catalog, int]] = field(default_factory=dict)  # With their positions.
    frames: int = 0  # Those with content.
    size: int = 0
    problem: CodecError | None = None  # What ended the walk early.


class Decoding:
    """What the archives of a chain share: one model at a time, and one temporary file."""

    def __init__(self, supplied: SuppliedModels, limits: Limits) -> None:
        self.supplied, self.limits = supplied, limits
        self.segment: _Segment | None = None
        self.decoder: SegmentDecoder | None = None
        self.decoded = 0  # Blocks of that segment.
        self.latest = b""  # The rest of the last.
        self._spool: Spool | None = None
        self._size = 0

    def keep(self, data: bytes) -> int:
        self._spool = self._spool or Spool()
        self._spool.write(self._size, data)
        self._size += len(data)
        return self._size - len(data)

    def read(self, position: int, length: int) -> bytes:
        return self._spool.read(position, length) if self._spool else b""

    def close(self) -> None:
        if self.decoder is not None:
            self.decoder.close()
        self.segment = self.decoder = None


class ArchiveContent(Content):
    """`find_bases` gives what a header's names stand for.

    What is decoded waits in a temporary file, unless it is read only `forwards` and has no copies.
    """

    def __init__(
        self,
        data: Buffer,
        name: str,
        decoding: Decoding,
        find_bases: Callable[["ArchiveContent", tuple[BaseName, ...]], JoinedContent],
        *,
        forwards: bool = False,
    ) -> None:
        self._data, self.name, self._decoding = data, name, decoding
        self._find_bases, self._forwards = find_bases, forwards
        self._blocks: dict[int, list[_Block]] = {}  # By segment, for the latest few.

    @property
    def size(self) -> int:
        """As far as the records can be read."""
        return self._layout.size

    def check_end(self) -> None:
        """Raises if the archive is cut short or damaged beyond its `size`."""
        if self._layout.problem is not None:
            raise self._layout.problem

    @cached_property
    def digest(self) -> bytes:
        self.check_end()
        found = self._layout.catalogs.get(records.CHUNKS)
        return found[0].digest if found and self._layout.frames == 1 else super().digest

    def base_names(self) -> list[tuple[BaseName, ...]]:
        """Those of each frame that has any."""
        return [*dict.fromkeys(it.header.bases for it in self._layout.segments if it.header.bases)]

    def bases(self) -> JoinedContent:
        """Those of an archive with catalogs, which has one frame."""
        return self._find_bases(self, next(iter(self.base_names()), ()))

    def catalog(self, kind: int) -> bytes | None:
        """Its payload. None if it is missing or damaged, or covers only some of the content."""
        found = self._last_catalog() if kind == records.MEMBERS else None
        if found is None and self._layout.frames == 1 and self._layout.problem is None:
            found = self._layout.catalogs.get(kind)
        if found is None:
            return None
        payload = bytes(self._data[found[1] : found[1] + found[0].size])
        return payload if crc32(payload) == found[0].checksum else None

    def members(self) -> Members | None:
        if (members := self.listed_members()) is not None:
            return members
        self.check_end()
        return super().members()

    def listed_members(self) -> Members | None:
        """From the catalogs of this archive and of the bases that they refer to, if they serve."""
        with suppress(DamagedError):
            tables: list[tuple[PackedMembers, ArchiveContent]] = []
            content: Content = self
            while isinstance(content, ArchiveContent) and (
                found := content.catalog(records.MEMBERS)
            ):
                table = PackedMembers(found[: -records.TRAILER_SIZE], self._decoding.limits)
                tables.append((table, content))
                if not table.needs_base:
                    break
                content = next(iter(content.bases().contents), self)
                if content is self:
                    raise DamagedError("damaged catalog: it refers to a base, and there is none")
            if tables:
                members = (
                    Content.members(content) if tables[-1][0].needs_base else None
                ) or Members()
                for table, owner in reversed(tables):
                    members = table.unpack(members, table.needs_base and owner.size // TAR_BLOCK)
                return members
        return None

    def base_copies(self) -> Iterator[Cut]:
        """Those of its one frame, by their offsets in it."""
        for index in range(len(self._layout.segments)):
            for start, _, cuts, *_ in self._blocks_of(index):
                moved = (cut._replace(start=start + cut.start) for cut in cuts)
                yield from (cut for cut in moved if cut.distance > cut.start)

    def parts(self, start: int, length: int) -> Iterator[bytes | Reference]:
        return self._parts(start, start + length, with_copies=True)

    def _parts(self, start: int, stop: int, *, with_copies: bool) -> Iterator[bytes | Reference]:
        """A copy sees only literal bytes, so without copies their places are zeros."""
        segments = self._layout.segments
        while start < stop:
            index = bisect_right(segments, start, key=lambda segment: segment.place.total) - 1
            blocks = self._blocks_of(index)
            number = bisect_right(blocks, start, key=lambda block: block.start) - 1
            block = blocks[number]
            first, last = start - block.start, min(stop - block.start, block.length)
            for cut, taken in _stretches(block, first, last):
                if not cut.distance:
                    yield self._rest(index, number, taken, cut.length)
                elif with_copies:
                    yield from self._copied(segments[index], block.start + cut.start, cut)
                else:
                    yield bytes(cut.length)
            start = block.start + last

    def _copied(self, segment: _Segment, start: int, cut: Cut) -> Iterator[bytes | Reference]:
        source, first = start - cut.distance, segment.frame_start
        if source < first:
            bases = self._find_bases(self, segment.header.bases)
            yield Reference(bases, bases.size + source - first, min(cut.length, first - source))
        yield from self._parts(max(source, first), source + cut.length, with_copies=False)

    def _rest(self, index: int, number: int, start: int, length: int) -> bytes:
        """Some of the bytes that the model gives for the block `number` of a segment."""
        segment, shared = self._layout.segments[index], self._decoding
        if number >= len(segment.spooled) and not (segment.damage and number >= segment.damage[0]):
            self._decode(index, number)
        if segment.damage and number >= segment.damage[0]:
            raise DamagedError(segment.damage[1])
        if segment.spooled:
            return shared.read(segment.spooled[number] + start, length)
        return shared.latest[start : start + length]

    def _decode(self, index: int, number: int) -> None:
        segment, shared, blocks = (
            self._layout.segments[index],
            self._decoding,
            self._blocks_of(index),
        )
        keeps = segment.header.long or not self._forwards
        if shared.segment is not segment or shared.decoded > number + 1:
            shared.close()
            source = source_for(segment.header, shared.supplied, shared.limits)
            shared.segment, shared.decoder, shared.decoded = segment, SegmentDecoder(source), 0
            segment.visits += 1
        # A segment that is needed again and again is decoded twice at most.
        wanted = len(blocks) if keeps and segment.visits > 1 else number + 1
        try:
            while shared.decoder is not None and shared.decoded < wanted:
                record = blocks[shared.decoded].rest.block(self._data)
                shared.latest = shared.decoder.code(record, lambda _: None)
                if keeps and shared.decoded == len(segment.spooled):
                    segment.spooled.append(shared.keep(shared.latest))
                shared.decoded += 1
        except BaseException as error:
            shared.close()
            if not isinstance(error, DamagedError):
                raise
            base = f", in the base {self.name}" * (not self._forwards)
            segment.damage = shared.decoded, f"{error}{base}"

    def _blocks_of(self, index: int) -> list[_Block]:
        if index not in self._blocks:
            if len(self._blocks) >= _SEGMENTS_REMEMBERED:
                del self._blocks[next(iter(self._blocks))]
            self._blocks[index] = list(self._read_blocks(index))
        return self._blocks[index]

    def _read_blocks(self, index: int) -> Iterator[_Block]:
        segments = self._layout.segments
        place, header = copy(segments[index].place), segments[index].header
        stop = segments[index + 1].place.total if index + 1 < len(segments) else self.size
        while (start := place.total) < stop:
            head = place.read(cursor := RecordCursor(self._data, place.position))
            if isinstance(head, BlockHead):
                copies, rest = split_copies(head, header.base_size) if header.long else (None, head)
                cuts = copies.cuts if copies else []
                removed = list(accumulate((cut.length for cut in cuts), initial=0))
                yield _Block(start, head.length, cuts, removed, Found(rest, cursor.position))

    @cached_property
    def _layout(self) -> _Layout:
        """One read for each block, of its head."""
        layout, place, frame_start = _Layout(), Place(), 0
        try:
            while not place.is_end(len(self._data)):
                record = place.read(cursor := RecordCursor(self._data, place.position))
                if isinstance(record, Header | SegmentMark):
                    header = record if isinstance(record, Header) else record.header
                    frame_start = place.total if header is record else frame_start
                    layout.segments.append(_Segment(copy(place), header, frame_start))
                elif isinstance(record, Catalog):
                    layout.catalogs[record.kind] = record, cursor.position
                elif isinstance(record, BlockHead) and place.position <= len(self._data):
                    layout.frames += not record.offset
                    layout.size = place.total
        except Incomplete:
            layout.problem = place.truncation()
        except CodecError as error:
            layout.problem = error
        return layout

    def _last_catalog(self) -> tuple[Catalog, int] | None:
        """That of members, found from the end of a file of one frame, without a walk."""
        stop = len(self._data)
        for _ in ("parity", "frame"):
            marks = list(find_landmarks(self._data, max(stop - _TAIL, 0), stop))
            if not marks or marks[-1].stop != stop or not isinstance(marks[-1].record, EndMark):
                return None
            end, stop = marks[-1].start, marks[-1].start - marks[-1].record.position
            if marks[-1].record.offset:
                break
        start = end - int.from_bytes(self._data[end - records.TRAILER_SIZE : end], "little")
        for at in range(max(start - _CATALOG_MARK, 0), 0 if stop else start):
            with suppress(*UNREADABLE):
                mark = fields.read_mark(cursor := RecordCursor(self._data, at))
                if isinstance(mark, Catalog) and (cursor.position, mark.size) == (
                    start,
                    end - start,
                ):
                    return mark, start
        return None


def _stretches(block: _Block, first: int, last: int) -> Iterator[tuple[Cut, int]]:
    """The copies and the literal runs between `first` and `last` of a block, the latter with a
    distance of 0 and their start in the block's rest."""
    cuts = block.cuts
    index = bisect_right(cuts, first, key=lambda cut: cut.stop)
    position, removed = first, block.removed[index]
    while position < last:
        cut = cuts[index] if index < len(cuts) else Cut(last, 0)
        if position < cut.start:
            yield Cut(position, min(cut.start, last) - position), position - removed
        start = max(position, cut.start)
        if start < last:
            yield Cut(start, min(cut.stop, last) - start, cut.distance), 0
        position, removed, index = cut.stop, removed + cut.length, index + 1
