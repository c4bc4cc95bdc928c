"""PNG: a zlib stream that is cut into chunks, and in it rows of pixels behind their filters."""

import struct
from typing import Any
from zlib import crc32

from codec._containers.contract import Budget, Container, Piece, Reader
from codec._containers.deflate.reader import DeflateReader
from codec._containers.palette import pixel_reader
from codec._containers.png_filters import filtered, unfiltered
from codec._content.types import ArrayLayout, Element
from codec._format.records import Kind
from codec._util.binary import FieldReader, varint
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback

_NAME = b"IDAT"
_JOINT = 12  # Between the data of two chunks: a checksum, a length and the name.
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # By colour type.
_FARTHEST_HEADER = 1 << 16
_WIDEST = 1 << 20  # Bytes in a row.
_FILTERS = bytes(range(5))


def open_png(data: bytes, position: int) -> tuple[Reader, int] | None:
    """`position` is at the name of the first chunk of pixels."""
    header = data.rfind(b"\0\0\0\rIHDR", max(position - _FARTHEST_HEADER, 0), max(position - 21, 0))
    if header < 0:
        return None
    width, _, bits, colour, interlaced = struct.unpack_from(">IIBB2xB", data, header + 8)
    rows, channels = None, _CHANNELS.get(colour, 0)
    if not interlaced and bits in (8, 16) and 0 < width * channels * bits // 8 <= _WIDEST:
        rows = RowReader(width, channels, bits // 8)
    length = int.from_bytes(data[position - 4 : position])
    return ChunkReader(length, DeflateReader(header_size=2, first=rows)), position + 4


def _joint(checksum: int, length: int) -> bytes:
    return struct.pack(">II", checksum, length) + _NAME


class ChunkReader(Reader):
    """A piece runs from the data of one chunk to those of another."""

    kind = Kind.PNG_CHUNKS

    def __init__(self, length: int, first: Reader) -> None:
        self._left, self._checksum = length, crc32(_NAME)  # Of the chunk at hand.
        self._first: Reader | None = first
        self._held = b""  # The start of a joint, from the block before.

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        position, stop, checksum = start, start, self._checksum
        lengths: list[int] = []
        chunks: list[bytes] = []
        while True:
            if self._left:
                if not chunks:
                    start, checksum = position, self._checksum
                chunks.append(data[position : position + self._left])
                lengths.append(self._left)
                position = stop = position + len(chunks[-1])
                self._left -= len(chunks[-1])
                self._checksum = crc32(chunks[-1], self._checksum)
            joint = self._held + data[position : position + _JOINT - len(self._held)]
            position += len(joint) - len(self._held)
            self.is_open = len(joint) < _JOINT
            self._held = joint if self.is_open else b""
            length = int.from_bytes(joint[4:8])
            if not length or joint != _joint(self._checksum, length):
                break
            self._left, self._checksum = length, crc32(_NAME)
        if not chunks:
            return None
        budget.block -= stop - start
        first, self._first = self._first, None
        return Piece(start, stop, (checksum, lengths), b"".join(chunks), first, gains=False)


class Chunks(Container):
    def split(self, data: bytes, context: Any, poll: ProgressCallback) -> tuple[bytes, bytes]:
        checksum, lengths = context
        if len(lengths) == 1:
            return b"", data
        chunks, start = [], 0
        for length in lengths:
            chunks.append(data[start : start + length])
            start += length + _JOINT
        return b"".join(map(varint, [checksum ^ crc32(_NAME), *lengths])), b"".join(chunks)

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        if not fields:
            return content
        reader, joined = FieldReader(fields, "block"), bytearray()
        checksum, start, length = reader.varint() ^ crc32(_NAME), 0, reader.varint()
        while reader.remaining:
            chunk, start, length = content[start : start + length], start + length, reader.varint()
            if not chunk or (checksum | length) >> 32 or len(joined) > room:
                raise reader.damaged("its chunks make no PNG")
            joined += chunk + _joint(crc32(chunk, checksum), length)
            checksum = crc32(_NAME)
        return bytes(joined + content[start:])


class RowReader(Reader):
    """A piece has whole rows. One that crosses into the next block stays as it is."""

    kind = Kind.PNG_ROWS

    def __init__(self, width: int, channels: int, size: int) -> None:
        self._element, self._shape = Element("u", size, size > 1), (width, channels)
        self._step = channels * size
        self._above = bytes(width * self._step)
        self._held = b""

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        stride = len(self._above) + 1
        if self._held:
            start = stride - len(self._held)
            self._held += data[:start]
            if len(self._held) < stride:
                return None
            self._above = unfiltered(self._held, self._above, self._step)[stride - 1 :]
        stop = len(data) - (len(data) - start) % stride
        rows, above, self._held = data[start:stop], self._above, data[stop:]
        self.is_open = not rows[::stride].strip(_FILTERS) and len(rows) <= budget.block
        if not self.is_open or not rows:
            return None
        budget.block -= len(rows)
        pixels = unfiltered(rows, above, self._step)
        self._above = pixels[1 - stride :]
        blank = not any(above)  # As above the first row. That would mislead a model of numbers.
        dimensions = len(rows) // stride + (not blank), *self._shape
        layout = ArrayLayout(self._element, dimensions, blank * len(above))
        return Piece(start, stop, (above, self._step), pixels, pixel_reader(pixels, layout))


class Rows(Container):
    def split(self, data: bytes, context: Any, poll: ProgressCallback) -> tuple[bytes, bytes]:
        above, step = context
        return bytes([step]) + data[:: len(above) + 1], unfiltered(data, above, step)

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        if not fields or not fields[0] or fields[1:].strip(_FILTERS) or len(content) % len(fields):
            raise DamagedError("damaged block: its pixels make no rows")
        return filtered(content, fields[1:], fields[0])
