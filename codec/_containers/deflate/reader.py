"""Finds deflate behind the headers of gzip, zip and zlib, and follows it from block to block."""

import struct
from typing import NamedTuple

from codec._containers.contract import Budget, Piece, Reader
from codec._containers.deflate.engine import Inflated
from codec._containers.shuffle import ShuffleReader
from codec._format.records import Kind

WINDOW = 1 << 15
_SHORTEST = 40  # Of a whole stream.
_SHORTEST_BROKEN = 2048  # Fewer bytes may be deflate by chance.
_DENSE = 100  # A stream that grows more is small already, and slow to model for its size.
_EXTRA, _NAME, _COMMENT, _CHECKSUM = 4, 8, 16, 2  # The flags of gzip.
_LONGEST_NAME = 4096


class Context(NamedTuple):
    """What makes a piece into deflate that can be read alone."""

    lead: bytes = b""  # The header of the block that the piece starts in, and any token begun.
    skipped: int = 0  # The bits of `lead` before that.
    window: bytes = b""
    trail: bytes = b""  # The byte after the piece, if its last token ends in that.
    room: int = 0


def open_gzip(data: bytes, position: int) -> tuple[Reader, int] | None:
    flags, start = int.from_bytes(data[position + 3 : position + 4]), position + 10
    if flags & _EXTRA:
        start += 2 + int.from_bytes(data[start : start + 2], "little")
    for flag in (_NAME, _COMMENT):
        if flags & flag and not (start := data.find(0, start, start + _LONGEST_NAME) + 1):
            return None
    return (DeflateReader(), start + (flags & _CHECKSUM)) if flags < 32 else None


def open_zip(data: bytes, position: int) -> tuple[Reader, int] | None:
    if position + 30 > len(data):
        return None
    method, name, extra = struct.unpack_from("<8xH16xHH", data, position)
    return (DeflateReader(), position + 30 + name + extra) if method == 8 else None


def open_zlib(data: bytes, position: int) -> tuple[Reader, int]:
    return DeflateReader(may_be_shuffled=True), position + 2


class DeflateReader(Reader):
    kind = Kind.DEFLATE

    def __init__(
        self, *, header_size: int = 0, first: Reader | None = None, may_be_shuffled: bool = False
    ) -> None:
        self._header_size, self._first = header_size, first
        self._may_be_shuffled = may_be_shuffled
        self._context = Context()

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        start += self._header_size
        self._header_size, self.is_open = max(start - len(data), 0), start > len(data)
        if self.is_open or budget.block <= 0:
            return None
        lead, skipped, window, _, _ = context = self._context
        source, room = lead + data if lead else data, budget.block
        inflated = Inflated(source, 8 * start + skipped, window, room)
        content, stop = inflated.content, max(inflated.position // 8 - len(lead), 0)
        budget.block -= len(content)
        if len(content) > _DENSE * (stop - start) + 4096:
            if len(content) > budget.dense:
                return Piece(start, stop, gains=False)
            budget.dense -= len(content)
        if inflated.starved:
            self.is_open = True
            self._context = Context(
                *_lead(source, inflated), (window + content[-WINDOW:])[-WINDOW:]
            )
        elif not inflated.ended and not window and stop - start < _SHORTEST_BROKEN:
            return None
        first, self._first = self._first, None
        if self._may_be_shuffled and inflated.ended and not window:
            first = ShuffleReader()
        trail = data[stop : stop + 1] if inflated.position % 8 else b""
        # What deflate could hardly shrink would be stored, and so lose that little.
        gains = stop - start >= _SHORTEST and 25 * len(content) > 26 * (stop - start)
        return Piece(start, stop, context._replace(trail=trail, room=room), content, first, gains)


def _lead(source: bytes, inflated: Inflated) -> tuple[bytes, int]:
    """The `lead` and `skipped` of the piece after this."""
    spans = [(inflated.position, 8 * len(source))]
    if cut := inflated.cut_block:
        final, missing = cut
        if missing:
            return struct.pack("<BHH", final, missing, missing ^ 0xFFFF), 0
        spans.append((inflated.header_start, inflated.header_stop))
    bits = count = 0
    for start, stop in spans:
        span = int.from_bytes(source[start // 8 : stop // 8 + 1], "little") >> start % 8
        bits, count = bits << stop - start | span % (1 << stop - start), count + stop - start
    return (bits << -count % 8).to_bytes(-(-count // 8), "little"), -count % 8
