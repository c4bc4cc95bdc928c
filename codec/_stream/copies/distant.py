"""Copies from anywhere earlier in a frame, which is what `long` asks for.

They are cut out before a block goes to its segment's coder, and put back after, by the thread
that sees the blocks in order. In between, the *rest* is coded as any block is.
"""

from typing import NamedTuple
from zlib import crc32

from codec._format.records import COPIED, BlockHead, BlockRecord, word
from codec._stream.copies.cuts import (
    Cut,
    MatchParameters,
    pack_cuts,
    total_length,
    unpack_cuts,
    without,
)
from codec._stream.copies.history import SpooledHistory
from codec._util.binary import FieldReader, counted
from codec._util.errors import DamagedError

# The index takes 32 MiB, and holds every chunk of 1 GB. A model codes shorter copies for less.
_MATCHING = MatchParameters(index_bits=22, key_length=4096, shortest=512, room=30 << 10)
INDEX_MEMORY = 8 << _MATCHING.index_bits


class DistantCopies(NamedTuple):
    """Those of one block, which has `length` bytes with them."""

    cuts: list[Cut]
    length: int
    checksum: int = 0  # Of the whole block, if there are cuts.

    def put_into(self, rest: BlockRecord) -> BlockRecord:
        """The record of the whole block, given that of its rest."""
        if not self.cuts:
            return rest
        head = rest.head
        fields = bytes([head.stored]) + counted(pack_cuts(self.cuts)) + word(self.checksum)
        plan = COPIED + fields + word(crc32(fields)) + head.plan
        return rest._replace(head=head._replace(length=self.length, stored=False, plan=plan))


def split_copies(head: BlockHead) -> tuple[DistantCopies, BlockHead]:
    """Undoes `put_into`."""
    if not head.plan.startswith(COPIED):
        return DistantCopies([], head.length), head
    reader = FieldReader(head.plan[len(COPIED) :], "block plan")
    stored, packed, checksum = reader.byte(), reader.counted(), reader.take(4)
    if reader.take(4) != word(crc32(bytes([stored]) + counted(packed) + checksum)):
        raise reader.damaged("its copies fail their checksum")
    cuts = unpack_cuts(packed, head.length, SpooledHistory.reach)
    length = head.length - total_length(cuts)
    if head.stored or stored > 1 or not (head.size == length if stored else head.size < length):
        raise reader.damaged("its copies do not fit its payload")
    if any(cut.distance > head.offset + cut.start for cut in cuts):
        raise reader.damaged("a copy comes from before the frame")
    rest = head._replace(length=length, stored=bool(stored), plan=reader.take(reader.remaining))
    return DistantCopies(cuts, head.length, int.from_bytes(checksum, "little")), rest


class CopyRemover:
    """For one frame's encoder."""

    def __init__(self) -> None:
        from codec._stream.copies.finder import CopyFinder

        self._finder = CopyFinder(SpooledHistory(), _MATCHING)

    def remove(self, offset: int, data: bytes) -> tuple[DistantCopies, bytes]:
        """The copies of the block at `offset`, and its rest."""
        cuts = self._finder.find(offset, data, [(0, len(data))])
        return DistantCopies(cuts, len(data), crc32(data) if cuts else 0), without(data, cuts)


class CopyRestorer:
    """For one frame's decoder."""

    def __init__(self) -> None:
        self._history = SpooledHistory()

    def unchecked(self, offset: int, copies: DistantCopies, rest: bytes) -> bytes:
        """The block at `offset`, with zeros for what comes from blocks that were never given."""
        return self._history.restore(offset, rest, copies.cuts)

    def restore(self, offset: int, copies: DistantCopies, rest: bytes) -> bytes:
        block = self.unchecked(offset, copies, rest)
        if copies.cuts and crc32(block) != copies.checksum:
            raise DamagedError(f"damaged block: the copies at offset {offset} fail their checksum")
        return block
