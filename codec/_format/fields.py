"""Bytes to single records. Each is checked by itself here, and in its place by `reader`."""

from typing import Protocol
from zlib import crc32

from codec._format import records
from codec._format.header import Coding, Header, field
from codec._format.records import BlockHead, Catalog, EndMark, Mark, Note, SegmentMark
from codec._util.binary import FieldReader
from codec._util.errors import DamagedError, ForeignError, UnsupportedError


class Buffer(Protocol):
    """Bytes in memory, or a view of a file."""

    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> bytes | bytearray | memoryview: ...


_TELLING_TEXT = 16
_OTHER_FORMATS = {
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7z": "xz",
    b"\x28\xb5\x2f": "zstd",
    b"PK\x03": "zip",
    b"\x89SG": "a trained model",
}


class Incomplete(Exception):
    """The record goes on past the bytes at hand, to `needed` bytes at least."""

    def __init__(self, needed: int) -> None:
        self.needed = needed


class RecordCursor(FieldReader):
    """Reads the record at `start` in `data`, which may not hold all of it yet."""

    def __init__(self, data: Buffer, start: int = 0) -> None:
        super().__init__(data, "frame")  # type: ignore[arg-type]
        self.start = self.position = start

    def take(self, count: int) -> bytes:
        if count > self.remaining:
            raise Incomplete(self.position + count - self.start)
        return super().take(count)

    def peek(self, count: int) -> bytes:
        """Up to `count` of the next bytes."""
        return bytes(self._data[self.position : self.position + count])

    def taken(self, start: int | None = None) -> bytes:
        """The bytes read since `start`, or since the record's."""
        return bytes(self._data[self.start if start is None else start : self.position])


def read_header(cursor: RecordCursor) -> Header:
    _read_magic(cursor)
    coding = Coding.read(cursor)
    if not coding.has_description():
        _read_short_check(cursor, "header")
        return coding.header()
    size, checksum = cursor.varint(), _read_word(cursor)
    _read_short_check(cursor, "header")
    description = cursor.take(size)
    if crc32(description) != checksum:
        raise DamagedError("damaged header: the description of its symbols fails its checksum")
    return coding.header()._replace(description=description)


def at_mark(cursor: RecordCursor) -> bool:
    """A mask mark counts as the start of its block's head."""
    first = cursor.peek(1)
    return bool(first) and 0 < first[0] < 1 << records.FLAG_BITS and first[0] != records.MASK_MARK


def read_block_head(
    cursor: RecordCursor, offset: int, longest: int, last_plan: bytes = b""
) -> tuple[BlockHead, bool]:
    """The head, and whether it claims to be its frame's sole block."""
    mask = _read_mask(cursor) if cursor.peek(1) == bytes([records.MASK_MARK]) else 0
    start = cursor.position
    number = cursor.varint()
    length, stored = number >> records.FLAG_BITS, bool(number & records.STORED)
    if not 1 <= length <= longest:
        raise DamagedError(f"damaged block: it claims {length} symbols")
    size = length if stored else cursor.varint()
    lean = bool(number & records.LEAN and offset and not stored)
    plan = field(cursor) if number & records.PLANNED else last_plan if lean else b""
    checksum = _read_word(cursor)
    if lean:
        return BlockHead(offset, length, size, False, plan, checksum, lean, mask), False
    _read_short_check(cursor, "block", start)
    head = BlockHead(offset, length, size, stored, plan, checksum, mask=mask)
    return head, bool(number & records.SOLE)


def _read_mask(cursor: RecordCursor) -> int:
    _, body = _read_mark_fields(cursor)
    if len(body) != 1 or not body[0]:
        raise DamagedError("damaged mark: no writer gives it such a mask")
    return body[0]


def _read_mark_fields(cursor: RecordCursor) -> tuple[int, bytes]:
    """Its kind and its body."""
    kind = cursor.byte()
    if cursor.take(len(records.MARK_MAGIC)) != records.MARK_MAGIC:
        raise DamagedError("damaged frame: neither a block nor a mark follows")
    body = field(cursor)
    if crc32(cursor.taken()) != _read_word(cursor):
        raise DamagedError("damaged mark: it fails its checksum")
    return kind, body


def read_mark(cursor: RecordCursor) -> Mark:
    kind, body = _read_mark_fields(cursor)
    if kind in (records.NOTE_MARK, records.LEAN_MARK):
        return Note(body)
    fields = FieldReader(body, "mark")
    mark: Mark
    if kind == records.SEGMENT_MARK:
        mark = SegmentMark(fields.varint(), fields.varint(), Coding.read(fields).header())
    elif kind == records.END_MARK:
        mark = EndMark(
            fields.varint(), fields.varint(), Coding.read(fields).header(), _read_word(fields)
        )
    elif kind == records.CATALOG_MARK:
        mark = Catalog(fields.byte(), fields.varint(), _read_word(fields))
        mark = mark._replace(digest=fields.take(fields.remaining))
    else:
        raise UnsupportedError.of(f"mark of kind {kind}")
    fields.finish()
    return mark


def _read_magic(cursor: RecordCursor) -> None:
    start = cursor.peek(len(records.MAGIC))
    if not records.MAGIC.startswith(start):
        looks = (name for magic, name in _OTHER_FORMATS.items() if start.startswith(magic))
        text = cursor.peek(_TELLING_TEXT)
        is_text = all(32 <= byte < 127 or byte in b"\t\r\n" for byte in text)
        is_csv = is_text and len(text) == _TELLING_TEXT and text.count(b",") > text.count(b", ")
        name = next(looks, "CSV, which pandas compresses only through codec.open" * is_csv)
        raise ForeignError("not in .sgc format" + (f"; it looks like {name}" if name else ""))
    cursor.take(len(records.MAGIC))


def _read_word(fields: FieldReader) -> int:
    return int.from_bytes(fields.take(4), "little")


def _read_short_check(cursor: RecordCursor, what: str, start: int | None = None) -> None:
    if records.short_check(cursor.taken(start)) != cursor.take(2):
        raise DamagedError(f"damaged {what}: its fields fail their checksum")
