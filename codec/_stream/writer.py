"""Records to bytes."""

from collections.abc import Sequence
from zlib import crc32

from codec._binary import counted, varint
from codec._stream import records
from codec._stream.records import Block, Header, short_check, word


class FrameWriter:
    """Lays out one frame. Each call returns the next bytes; the first puts the header in front."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._offset = 0
        self._position = 0
        self._chain = 0

    def block(self, block: Block, *, sole: bool = False) -> bytes:
        """The `sole` block of a frame is its end mark too."""
        head = block.head
        flags = records.STORED * head.stored | records.PLANNED * bool(head.plan)
        fields = varint(head.length << records.FLAG_BITS | flags | records.SOLE * sole)
        if not head.stored:
            fields += varint(head.size)
        if head.plan:
            fields += counted(head.plan)
        fields += word(head.checksum)
        self._offset += head.length
        self._chain = records.extend_chain(self._chain, head)
        return self._start() + self._advance(fields + short_check(fields) + block.payload)

    def segment_mark(self) -> bytes:
        """Says that the next block starts from a fresh model."""
        return self._mark(records.SEGMENT_MARK)

    def end_mark(self) -> bytes:
        return self._start() + self._mark(records.END_MARK, word(self._chain))

    def _mark(self, kind: int, rest: bytes = b"") -> bytes:
        body = varint(self._offset) + varint(self._position) + self._header.coding() + rest
        fields = bytes([kind]) + records.MARK_MAGIC + counted(body)
        return self._advance(fields + word(crc32(fields)))

    def _start(self) -> bytes:
        if self._position:
            return b""
        fields = records.MAGIC + self._header.coding()
        description = self._header.description
        if description is not None:
            fields += varint(len(description)) + word(crc32(description))
        return self._advance(fields + short_check(fields) + (description or b""))

    def _advance(self, packed: bytes) -> bytes:
        self._position += len(packed)
        return packed


def write_frame(header: Header, blocks: Sequence[Block]) -> bytes:
    """A whole frame of one segment."""
    writer = FrameWriter(header)
    if len(blocks) == 1:
        return writer.block(blocks[0], sole=True)
    return b"".join([*map(writer.block, blocks), writer.end_mark()])
