"""Records to bytes."""

from collections.abc import Iterable, Iterator, Sequence
from zlib import crc32

from codec._format import records
from codec._format.header import Header
from codec._format.landmarks import mask_for
from codec._format.records import BlockRecord, Catalog, EndMark, SegmentMark, short_check, word
from codec._util.binary import counted, varint


def pack_header(header: Header) -> bytes:
    fields = records.MAGIC + header.coding()
    if header.description is not None:
        fields += varint(len(header.description)) + word(crc32(header.description))
    return fields + short_check(fields) + (header.description or b"")


def pack_mark(mark: SegmentMark | EndMark) -> bytes:
    body = varint(mark.offset) + varint(mark.position) + mark.header.coding()
    if isinstance(mark, EndMark):
        return seal_mark(records.END_MARK, body + word(mark.checksum))
    return seal_mark(records.SEGMENT_MARK, body)


def seal_mark(kind: int, body: bytes) -> bytes:
    fields = bytes([kind]) + records.MARK_MAGIC + counted(body)
    return fields + word(crc32(fields))


class FrameWriter:
    """Lays out one frame. Each call returns the next bytes; the first puts the header in front."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._offset = 0
        self.position = 0  # Bytes given so far.
        self._chain = 0
        self._plan = b""
        self._has_lean = False

    def block(self, block: BlockRecord, *, sole: bool = False) -> bytes:
        """The `sole` block of a frame is its end mark too."""
        head, start = block.head, self.start()
        if head.lean and not self._has_lean:  # It stops a reader that knows no lean blocks.
            start, self._has_lean = self.mark(records.LEAN_MARK, b""), True
        if mask := mask_for(block.payload) if self._header.description is None else 0:
            start += self.mark(records.MASK_MARK, bytes([mask]))
        planned = head.plan != (self._plan if head.lean else b"")
        flags = records.STORED * head.stored | records.PLANNED * planned
        flags |= records.LEAN * head.lean | records.SOLE * sole
        fields = varint(head.length << records.FLAG_BITS | flags)
        if not head.stored:
            fields += varint(head.size)
        if planned:
            fields += counted(head.plan)
        fields += word(head.checksum)
        if not head.lean:
            fields += short_check(fields)
        self._offset += head.length
        self._plan = head.plan
        self._chain = records.extend_chain(self._chain, head)
        return start + self._advance(fields + records.masked(block.payload, mask))

    def mark(self, kind: int, body: bytes) -> bytes:
        """One that has no place of its own, such as a note."""
        return self._advance(seal_mark(kind, body))

    def catalog(self, catalog: Catalog, payload: Iterable[bytes]) -> Iterator[bytes]:
        body = (
            bytes([catalog.kind]) + varint(catalog.size) + word(catalog.checksum) + catalog.digest
        )
        yield self.start() + self.mark(records.CATALOG_MARK, body)
        yield from map(self._advance, payload)

    def segment_mark(self) -> bytes:
        """Says that the next block starts from a fresh model."""
        self._plan = b""
        return self._advance(pack_mark(SegmentMark(self._offset, self.position, self._header)))

    def end_mark(self) -> bytes:
        start = self.start()
        mark = EndMark(self._offset, self.position, self._header, self._chain)
        return start + self._advance(pack_mark(mark))

    def start(self) -> bytes:
        """The header, unless it has been given."""
        return b"" if self.position else self._advance(pack_header(self._header))

    def _advance(self, packed: bytes) -> bytes:
        self.position += len(packed)
        return packed


def write_frame(header: Header, blocks: Sequence[BlockRecord]) -> bytes:
    """A whole frame of one segment."""
    writer = FrameWriter(header)
    if len(blocks) == 1:
        return writer.block(blocks[0], sole=True)
    return b"".join([*map(writer.block, blocks), writer.end_mark()])
