"""Copies from anywhere earlier in a frame, which is what `long` asks for.

They are cut out before a block goes to its segment's coder, and put back after, by the thread
that sees the blocks in order. In between, the *rest* is coded as any block is.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

from codec._format.header import BLOCK_LENGTH
from codec._format.records import COPIED, BlockHead, BlockRecord, word
from codec._stream.copies.cuts import (
    Cut,
    MatchParameters,
    pack_cuts,
    spread,
    total_length,
    unpack_cuts,
    without,
)
from codec._stream.copies.history import SpooledHistory
from codec._util.binary import FieldReader, counted
from codec._util.errors import DamagedError

if TYPE_CHECKING:
    from codec._stream.backups.contents import Content, JoinedContent

# The index takes 32 MiB, and holds every chunk of 1 GB. A model codes shorter copies for less.
_MATCHING = MatchParameters(index_bits=22, key_length=4096, shortest=512, room=30 << 10)
LONGEST_WITH_BASE = 1 << 24  # Bytes in a block.
_MOST_WAITING = 64  # Blocks.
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


def split_copies(head: BlockHead, base_size: int) -> tuple[DistantCopies, BlockHead]:
    """Undoes `put_into`, in a frame whose bases have `base_size` bytes."""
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
    if any(cut.distance > base_size + head.offset + cut.start for cut in cuts):
        raise reader.damaged("a copy comes from before the frame")
    rest = head._replace(length=length, stored=bool(stored), plan=reader.take(reader.remaining))
    return DistantCopies(cuts, head.length, int.from_bytes(checksum, "little")), rest


class CopyRemover:
    """For one frame's encoder. It is given the input in pieces, and gives blocks."""

    def __init__(self, bases: "JoinedContent | None" = None, compared: Iterable[int] = ()) -> None:
        """The bases of the indices `compared` are searched byte by byte."""
        from codec._stream.copies.finder import CopyFinder

        self._history, self._has_bases = SpooledHistory(bases), bases is not None
        self._finder = CopyFinder(self._history, _MATCHING, bases.size if bases else 0)
        for index in compared if bases else ():
            assert bases is not None
            self._finder.add_base(bases.starts[index] - bases.size, bases.contents[index].pieces())
        self._offset = 0  # Of the next piece.
        self._blocks: list[tuple[DistantCopies, bytes]] = []  # Not yet given. The last may grow.

    def remove(self, data: bytes, known: Iterable[Cut], longest_rest: int) -> list[Cut]:
        """Returns the copies in this piece.

        Pieces that are nearly all copied from a base share a block, whose head would be most of
        their cost.
        """
        cuts = self._finder.find(self._offset, data, [(0, len(data))], known)
        rest = without(data, cuts)
        block, held = self._blocks[-1] if self._blocks and self._has_bases else (None, b"")
        joined = (
            _joined(block.cuts, cuts, block.length, self._offset - block.length) if block else []
        )
        if (
            block is not None
            and block.length + len(data) <= LONGEST_WITH_BASE
            and len(held) + len(rest) <= longest_rest
            and len(pack_cuts(joined)) <= _MATCHING.room
        ):
            grown = DistantCopies(joined, block.length + len(data), crc32(data, block.checksum))
            self._blocks[-1] = grown, held + rest
        else:
            checksum = crc32(data) if cuts or self._has_bases else 0
            self._blocks.append((DistantCopies(list(cuts), len(data), checksum), rest))
        self._offset += len(data)
        return cuts

    def blocks(self, *, everything: bool = False) -> list[tuple[DistantCopies, bytes]]:
        """The next ones, each with its rest.

        With bases, they wait while little is new. If the input ends so, a small model will do.
        """
        count = len(self._blocks)
        if self._has_bases and not everything:
            is_little = sum(len(rest) for _, rest in self._blocks) <= BLOCK_LENGTH
            count = 0 if is_little and count < _MOST_WAITING else count - 1
        given, self._blocks = self._blocks[:count], self._blocks[count:]
        return given

    def original(self, offset: int, copies: DistantCopies, rest: bytes) -> bytes:
        """The bytes of a block that this has given."""
        block = spread(rest, copies.cuts)
        for cut in copies.cuts:
            source = offset + cut.start - cut.distance
            block[cut.start : cut.stop] = self._history.read(source, cut.length)
        return bytes(block)


def _joined(first: list[Cut], second: list[Cut], shift: int, offset: int) -> list[Cut]:
    """The cuts of two pieces, of which the first has `shift` bytes and starts at `offset`."""
    later = [cut._replace(start=shift + cut.start) for cut in second]
    if (
        first
        and later
        and (first[-1].stop, first[-1].distance) == (later[0].start, later[0].distance)
    ):
        whole = first[-1]._replace(length=first[-1].length + later[0].length)
        if offset + whole.stop <= whole.distance:  # Only a base is sure not to overlap it.
            return [*first[:-1], whole, *later[1:]]
    return first + later


class CopyRestorer:
    """For one frame's decoder."""

    def __init__(self, bases: "Content | None" = None) -> None:
        self._history = SpooledHistory(bases)

    def unchecked(self, offset: int, copies: DistantCopies, rest: bytes) -> bytes:
        """The block at `offset`, with zeros for what comes from blocks that were never given."""
        return self._history.restore(offset, rest, copies.cuts)

    def restore(self, offset: int, copies: DistantCopies, rest: bytes) -> bytes:
        block = self.unchecked(offset, copies, rest)
        if copies.cuts and crc32(block) != copies.checksum:
            raise DamagedError(f"damaged block: the copies at offset {offset} fail their checksum")
        return block
