"""The bytes that copies come from.

A history holds only literal bytes: where a block had a copy, or was never added, it reads as zeros.
So no copy depends on another, and a lost block takes nothing with it but copies of its own bytes.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import TYPE_CHECKING

from codec._stream.copies.cuts import Cut, between, spread
from codec._stream.spool import Spool

if TYPE_CHECKING:
    from codec._stream.backups.contents import Content


class CopyHistory:
    """Blocks are added in order, and the latest stays in memory."""

    reach: int  # The longest distance of a copy.

    def __init__(self) -> None:
        self._start = 0
        self._block: bytes | bytearray = b""
        self._cuts: Sequence[Cut] = ()

    def add(self, start: int, block: bytes | bytearray, cuts: Sequence[Cut]) -> None:
        """`block` has zeros at `cuts`. Both may still change, until another block is added."""
        if self._block and self._start < start:
            self._retire(self._start, self._block, self._cuts)
        self._start, self._block, self._cuts = start, block, cuts

    def restore(self, start: int, rest: bytes, copies: Sequence[Cut]) -> bytes:
        """Adds the block that `copies` leave `rest` of, and returns it whole."""
        literal = spread(rest, copies) if copies else rest
        self.add(start, literal, copies)
        if not copies:
            return rest
        block = bytearray(literal)
        for copy in copies:
            block[copy.start : copy.stop] = self.read(
                start + copy.start - copy.distance, copy.length
            )
        return bytes(block)

    def read(self, start: int, length: int) -> bytes:
        """Exactly `length` bytes, which end within the latest block."""
        if start >= self._start:
            return bytes(memoryview(self._block)[start - self._start :][:length])
        earlier = min(length, self._start - start)
        data = self._read_retired(start, earlier).ljust(earlier, b"\0")
        return data + self._block[: length - earlier] if earlier < length else data

    def _retire(self, start: int, block: bytes | bytearray, cuts: Sequence[Cut]) -> None:
        raise NotImplementedError

    def _read_retired(self, start: int, length: int) -> bytes:
        """It may leave out zeros at the end."""
        raise NotImplementedError


class RecentHistory(CopyHistory):
    """Within a segment, in memory."""

    reach = 32 << 20

    def __init__(self) -> None:
        super().__init__()
        self._starts: list[int] = []
        self._blocks: list[bytes | bytearray] = []

    def _retire(self, start: int, block: bytes | bytearray, cuts: Sequence[Cut]) -> None:
        self._starts.append(start)
        self._blocks.append(block)
        stale = max(bisect_right(self._starts, start + len(block) - self.reach) - 1, 0)
        del self._starts[:stale], self._blocks[:stale]

    def _read_retired(self, start: int, length: int) -> bytes:
        data, index = b"", max(bisect_right(self._starts, start) - 1, 0)
        while index < len(self._starts) and (at := self._starts[index] - start) < length:
            data = data.ljust(at, b"\0") + self._blocks[index][max(-at, 0) : length - at]
            index += 1
        return data


class SpooledHistory(CopyHistory):
    """A whole frame, in a temporary file with holes, since no pipe can be read again.

    Its `bases` lie before it, at negative positions.
    """

    reach = 1 << 62

    def __init__(self, bases: "Content | None" = None) -> None:
        super().__init__()
        self._spool: Spool | None = None
        self._bases = bases

    def _retire(self, start: int, block: bytes | bytearray, cuts: Sequence[Cut]) -> None:
        self._spool = self._spool or Spool()
        for part in between(cuts, len(block)):
            self._spool.write(start + part.start, memoryview(block)[part])

    def _read_retired(self, start: int, length: int) -> bytes:
        before = b""
        if start < 0 and self._bases is not None:
            before = self._bases.read(self._bases.size + start, min(length, -start))
        own = self._spool.read(max(start, 0), length - len(before)) if self._spool else b""
        return before + own
