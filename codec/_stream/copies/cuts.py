"""Stretches that are cut out of a block, and their list as a plan stores it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from codec._util.binary import FieldReader, varint


class Cut(NamedTuple):
    """A copy comes from `distance` bytes earlier, and never overlaps its source."""

    start: int
    length: int
    distance: int = 0  # 0 for bytes that are kept as they are.

    @property
    def stop(self) -> int:
        return self.start + self.length


class MatchParameters(NamedTuple):
    """Which copies an encoder looks for."""

    index_bits: int
    key_length: int  # A long key tells chunks of text apart, and a short one survives edits.
    shortest: int
    room: int  # Bytes for one block's list.


_BEFORE_ALL = Cut(0, 0)


def pack_cut(cut: Cut, previous: Cut | None) -> bytes:
    """Copies between small edits have nearly one distance, so only its change is stored."""
    previous = previous or _BEFORE_ALL
    change = cut.distance - previous.distance
    folded = 2 * change if change >= 0 else -2 * change - 1
    return varint(cut.start - previous.stop) + varint(cut.length) + varint(folded)


def pack_cuts(cuts: Sequence[Cut]) -> bytes:
    return b"".join(map(pack_cut, cuts, [None, *cuts]))


def unpack_cuts(packed: bytes, length: int, reach: int) -> list[Cut]:
    """For a block of `length` bytes. Each is a copy from at most `reach` back, unless that is 0."""
    reader, cuts, cut = FieldReader(packed, "block plan"), [], _BEFORE_ALL
    while reader.remaining:
        gap, size, folded = reader.varint(), reader.varint(), reader.varint()
        cut = Cut(
            cut.stop + gap, size, cut.distance + (~(folded >> 1) if folded & 1 else folded >> 1)
        )
        if not size or cut.stop > length or not (size if reach else 0) <= cut.distance <= reach:
            raise reader.damaged("a stretch that was cut out is out of range")
        cuts.append(cut)
    return cuts


def between(cuts: Sequence[Cut], length: int) -> Iterator[slice]:
    """What `cuts` leave of `length` bytes."""
    start = 0
    for cut in (*cuts, Cut(length, 0)):
        if start < cut.start:
            yield slice(start, cut.start)
        start = cut.stop


def total_length(cuts: Sequence[Cut]) -> int:
    return sum(cut.length for cut in cuts)


def without(data: bytes, cuts: Sequence[Cut]) -> bytes:
    view = memoryview(data)
    return b"".join([view[part] for part in between(cuts, len(data))]) if cuts else data


def spread(rest: bytes | bytearray, cuts: Sequence[Cut]) -> bytearray:
    """Undoes `without`, with zeros where the cuts were."""
    block, view, taken = bytearray(len(rest) + total_length(cuts)), memoryview(rest), 0
    for part in between(cuts, len(block)):
        block[part] = view[taken : (taken := taken + part.stop - part.start)]
    return block
