"""The order of a frame's records: everything that can be checked without a model."""

from collections.abc import Iterator
from zlib import crc32

from codec._format import fields, records
from codec._format.fields import Incomplete, RecordCursor
from codec._format.header import MAX_FIELD, Header
from codec._format.records import BlockHead, BlockRecord, Catalog, EndMark, Mark, Note, SegmentMark
from codec._util.errors import (
    CodecError,
    DamagedError,
    ForeignError,
    TruncatedError,
    UnsupportedError,
)

Record = Header | BlockRecord | SegmentMark | EndMark

# No model spends more on a symbol than 64 steps of 24 bits.
_MAX_BYTES_PER_SYMBOL = 192
_PADDING_AT_ONCE = 1 << 18
_SHORTEST_FRAME = 16  # With any data in it.
_SECTOR, _TAR_RECORD = 512, 10240


def is_padding(start: int, stop: int) -> bool:
    """Whether zeros between these positions, after a frame, are best explained as padding.

    tar and dd fill up a record. Frames that were wiped end anywhere, and a disk wipes whole
    sectors, which start where padding hardly ever does.
    """
    fills = not stop % _SECTOR or not (stop - start) % _SECTOR
    aligned = not start % _SECTOR and stop % _TAR_RECORD > 0
    return stop - start < _SHORTEST_FRAME or (fills and not aligned)


def describe_zeros(start: int, stop: int) -> str:
    cause = "padding, unless frames were wiped" if is_padding(start, stop) else "wiped frames"
    return f"{stop - start:,} zero bytes follow a frame, from byte {start:,} on: likely {cause}"


class Place:
    """A point between two records of joined frames. A shallow copy resumes from there."""

    def __init__(self) -> None:
        self.header: Header | None = None  # None between frames.
        self.frames = 0  # Those that have ended.
        self.position = 0  # Bytes read, in all frames.
        self.total = 0  # Symbols passed, in all frames.
        self.padded = 0  # Zero bytes since the last frame. Only more of them may follow.
        self._frame_position = 0
        self._offset = 0
        self._chain: int | None = 0  # None once a block was missed.
        self._after_mark = False
        self._plan = b""  # Of the last block, for a lean one that has none.

    def read(self, cursor: RecordCursor) -> Header | BlockHead | Mark:
        """Moves past the next record, and its payload if it is a block's head.

        After Incomplete or any error, the place is where it was. Padding is an empty Note.
        """
        header = self.header
        if header is None:
            if self.padded or (self.frames and cursor.peek(1) == b"\0"):
                return self._read_padding(cursor)
            return self._read_header(cursor)
        if fields.at_mark(cursor):
            return self._read_mark(cursor, header)
        # As a block's head, the magic would claim to be a frame's sole one.
        if self._offset and cursor.peek(len(records.MAGIC)) == records.MAGIC:
            raise DamagedError(
                f"damaged input: a frame starts at byte {self.position}, and the one before has no"
                " end mark, as when its writer was killed"
            )
        return self._read_block_head(cursor, header)

    def end_mark(self) -> EndMark:
        """The one that would end the frame here, after a block."""
        position = self.position - self._frame_position
        return EndMark(self._offset, position, self.header or Header(), self._chain or 0)

    def jump_to(self, mark: SegmentMark | EndMark, position: int) -> None:
        """Stands before `mark`, which recovery found at `position`. `total` becomes void."""
        self.header, self.position = mark.header, position
        self._frame_position, self._offset = position - mark.position, mark.offset
        self._chain, self._after_mark = None, False

    def is_end(self, size: int) -> bool:
        """Whether an input of `size` bytes ends here, as it should. Raises if it ends early."""
        if self.position < size:
            return False
        if self.position > size or self.header is not None or not self.frames:
            raise self.truncation()
        return True

    @property
    def zeros(self) -> tuple[int, int]:
        """Where the zeros since the last frame start and stop."""
        return self.position - self.padded, self.position

    def truncation(self) -> TruncatedError:
        if self.header is None and not self.frames:
            return TruncatedError("truncated input: it is empty or ends inside its header")
        return TruncatedError("truncated input: it ends before its end mark")

    def _read_padding(self, cursor: RecordCursor) -> Note:
        """Zeros before another frame are refused, since they may be a frame that was wiped."""
        ahead = cursor.peek(_PADDING_AT_ONCE)
        if not (count := len(ahead) - len(ahead.lstrip(b"\0"))):
            cursor.take(1)
            raise self._no_frame()
        cursor.take(count)
        self.position += count
        self.padded += count
        return Note(b"")

    def _no_frame(self) -> DamagedError:
        end = self.position - self.padded
        return DamagedError(f"damaged input: what follows the frame, at byte {end}, is no frame")

    def _read_header(self, cursor: RecordCursor) -> Header:
        try:
            self.header = fields.read_header(cursor)
        except ForeignError:
            if not self.frames:
                raise
            raise self._no_frame() from None
        self._frame_position = self.position
        self._offset = self._chain = 0
        self.position += cursor.position - cursor.start
        return self.header

    def _read_block_head(self, cursor: RecordCursor, header: Header) -> BlockHead:
        head, sole = fields.read_block_head(cursor, self._offset, header.block_length, self._plan)
        if sole and self._offset:
            raise DamagedError("damaged block: it claims to be alone, and is not")
        if header.description is None:
            fits = head.size <= head.length
        else:
            fits = head.size <= _MAX_BYTES_PER_SYMBOL * head.length + MAX_FIELD
        if not fits or (head.stored and header.description is not None):
            raise DamagedError("damaged block: no writer gives its symbols such a payload")
        self.position += cursor.position - cursor.start + head.size
        self.total += head.length
        self._offset += head.length
        if self._chain is not None:
            self._chain = records.extend_chain(self._chain, head)
        self._after_mark, self._plan = False, head.plan
        if sole:
            self._end_frame()
        return head

    def _read_mark(self, cursor: RecordCursor, header: Header) -> Mark:
        mark = fields.read_mark(cursor)
        if isinstance(mark, Catalog):
            self.position += mark.size
        elif not isinstance(mark, Note):
            self._check_mark(mark, header)
            self._after_mark, self._plan = isinstance(mark, SegmentMark), b""
        self.position += cursor.position - cursor.start
        if isinstance(mark, EndMark):
            self._end_frame()
        return mark

    def _check_mark(self, mark: SegmentMark | EndMark, header: Header) -> None:
        if (mark.offset, mark.position) != (self._offset, self.position - self._frame_position):
            raise DamagedError("damaged frame: blocks are missing or repeated")
        if self._after_mark or (isinstance(mark, SegmentMark) and not self._offset):
            raise DamagedError("damaged frame: a segment has no block")
        if mark.header.coding() != header.coding():
            raise DamagedError("damaged frame: a mark belongs to another frame")
        if isinstance(mark, SegmentMark):
            if header.description is not None:
                raise DamagedError("damaged frame: a frame of symbols has only one segment")
        elif self._chain not in (None, mark.checksum):
            raise DamagedError("damaged frame: it fails its checksum")

    def _end_frame(self) -> None:
        self.header = None
        self.frames += 1


class RecordParser:
    """Records from bytes that arrive in any pieces. Every frame ends with an EndMark."""

    def __init__(self, place: Place | None = None) -> None:
        self.place = place or Place()
        self.unread = bytearray()
        self._needed = 1
        self._head: BlockHead | None = None  # Its payload is awaited.
        self._owes_end = False
        self._catalog: Catalog | None = None  # What is left of its payload is being passed over.
        self._catalog_checksum = 0
        self.has_damaged_catalog = False

    def feed(self, data: bytes | memoryview) -> None:
        self.unread += data

    def __iter__(self) -> Iterator[Record]:
        """The records that have arrived whole."""
        return iter(self.next_record, None)

    def next_record(self) -> Record | None:
        if self._owes_end:
            self._owes_end = False
            return EndMark(0, 0, Header(), 0)
        while len(self.unread) >= self._needed:
            if self._head is not None:
                return self._take_block(self._head)
            if self._catalog is not None:
                self._pass_catalog(self._catalog)
                continue
            cursor = RecordCursor(self.unread)
            try:
                record = self.place.read(cursor)
            except Incomplete as shortage:
                self._needed = shortage.needed
                return None
            del self.unread[: cursor.position]
            self._needed = 1
            if isinstance(record, BlockHead):
                self._head, self._needed = record, record.size
            elif isinstance(record, Catalog):
                self._catalog, self._catalog_checksum = record, 0
            elif not isinstance(record, Note):
                return record
        return None

    def finish(self) -> None:
        """Checks that the input, all of whose records were taken, ends where a frame does."""
        if self.unread or self._head or not self.place.is_end(self.place.position):
            raise self.place.truncation()

    def _pass_catalog(self, left: Catalog) -> None:
        part = self.unread[: left.size]
        del self.unread[: len(part)]
        self._catalog_checksum = crc32(part, self._catalog_checksum)
        self._catalog = left._replace(size=left.size - len(part))
        if not self._catalog.size:
            self.has_damaged_catalog |= self._catalog_checksum != left.checksum
            self._catalog = None

    def _take_block(self, head: BlockHead) -> BlockRecord:
        payload = records.masked(bytes(self.unread[: head.size]), head.mask)
        del self.unread[: head.size]
        self._head, self._needed = None, 1
        self._owes_end = self.place.header is None
        return BlockRecord(head, payload)


def read_symbol_frame(data: bytes | memoryview) -> tuple[Header, list[BlockRecord]]:
    """The parts of `data`, which must be exactly one frame of symbols."""
    parser = RecordParser()
    parser.feed(data)
    header, blocks = Header(), []
    for record in parser:
        if isinstance(record, Header):
            if record.description is None:
                raise CodecError("this frame holds bytes, not symbols; use codec.decompress")
            if record.prime or record.transforms:
                raise UnsupportedError.of("priming or transform of symbols")
            header = record
        elif isinstance(record, BlockRecord):
            blocks.append(record)
        elif parser.unread:
            raise DamagedError(f"damaged input: {len(parser.unread)} bytes follow the frame")
    parser.finish()
    return header, blocks
