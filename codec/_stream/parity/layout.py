"""How a frame is cut into sectors and groups, and the notes that carry its parity.

Sector i belongs to group i mod `groups`, so a burst of damage is shared evenly among the groups.
Each has a Reed-Solomon code of its own, and gets over the loss of any `spare` of its sectors.
"""

import struct
from collections.abc import Callable, Iterator
from math import ceil
from typing import Any, NamedTuple, Self

from codec._format import records
from codec._format.header import Header
from codec._format.writer import FrameWriter
from codec._models.lz78.spec import LZ78
from codec._util.extras import needs_extra

TAG = b"RS"
SUMS, SECTOR = 0, 1  # What a note holds.
SUMS_IN_A_NOTE = 256
# Tag, kind, number, position, and then a Geometry.
NOTE = struct.Struct("<2sBIQQHIBI")
EMPTY_FRAME = Header(LZ78(memory=1 << 20)._pack())
MAX_SHARES = 256  # In a code over bytes.
_AT_ONCE = 1 << 16  # Bytes of each share that are coded together.
_MOST_SPARE = 32  # Each is a pass over the data.


class Geometry(NamedTuple):
    length: int  # Of the frame that is protected.
    sector: int
    groups: int
    spare: int  # Sectors of parity in each group.
    checksum: int = 0  # Of the sectors' checksums. It tells one frame's notes from another's.

    @classmethod
    def suited_to(cls, length: int, percent: float) -> Self:
        """With enough to repair a burst of half of `percent`, wherever it starts."""
        share = percent / 100
        spare = max(1, min(int(MAX_SHARES * share / (1 + share)), _MOST_SPARE))
        rows = min(int(spare / share), MAX_SHARES - 1 - spare)
        sector = _sector_for(length)
        groups = ceil(length / sector / rows)
        rows = ceil(length / sector / groups)
        burst = 0.51 * share * (1 + share) * length / sector + 2
        # One group alone has few sectors, of which a share would not cover a few bad ones.
        spare = max(ceil(rows * share), ceil(burst / groups), min(spare, 5))
        return cls(length, sector, groups, min(spare, MAX_SHARES - rows))

    @property
    def sectors(self) -> int:
        return -(-self.length // self.sector)

    @property
    def rows(self) -> int:
        """Sectors of data in each group. Those past the frame's end are zeros."""
        return -(-self.sectors // self.groups)

    @property
    def capacity(self) -> int:
        """The most bytes that the parity can make up for."""
        return self.spare * self.groups * self.sector

    def size_of(self, sector: int) -> int:
        return max(min(self.sector, self.length - sector * self.sector), 0)

    @property
    def groups_at_once(self) -> int:
        return max(_AT_ONCE // self.sector, 1)

    @property
    def sum_notes(self) -> int:
        return -(-self.sectors // SUMS_IN_A_NOTE)

    def is_possible(self) -> bool:
        """These bounds also keep the work of a repair in proportion to the frame."""
        return (
            min(self.length, self.spare) > 0
            and self.sector >= max(min(self.length // 64, 512), 16)
            and self.spare * self.groups <= 2 * self.sectors + 8
            and self.sector <= self.length + 16
            and 0 < self.groups <= self.sectors
            and self.rows + self.spare <= MAX_SHARES
        )


def _sector_for(length: int) -> int:
    """Whole sectors of a disk where the length allows, so that a bad one costs only one."""
    if length < 1 << 15:
        return max(-(-length // 64), 16)
    if length < 1 << 20:
        return 512 * -(-length // (512 * 250))
    return min(max(4096, 1 << (length >> 21).bit_length()), 1 << 15)


def parity_frame(
    geometry: Geometry, sums: bytes, spare_sector: Callable[[int], bytes]
) -> Iterator[bytes]:
    """A frame without content. `sums` stand at both its ends, so that no burst takes both."""
    writer = FrameWriter(EMPTY_FRAME)
    yield writer.start()

    def note(kind: int, number: int, content: bytes) -> bytes:
        fields = NOTE.pack(TAG, kind, number, geometry.length + writer.position, *geometry)
        return writer.mark(records.NOTE_MARK, fields + content)

    def sum_notes() -> Iterator[bytes]:
        step = 4 * SUMS_IN_A_NOTE
        for number in range(geometry.sum_notes):
            yield note(SUMS, number, sums[step * number : step * (number + 1)])

    yield from sum_notes()
    for number in range(geometry.spare * geometry.groups):
        yield note(SECTOR, number, spare_sector(number))
    yield from sum_notes()
    yield writer.end_mark()


def is_parity(note: records.Note) -> bool:
    return note.body.startswith(TAG) and len(note.body) > NOTE.size


def erasure_codes() -> Any:
    with needs_extra("parity", "parity"):
        import zfec
    return zfec
