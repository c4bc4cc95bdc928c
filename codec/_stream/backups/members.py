"""The members of a tar stream, as a catalog lists them. docs/format/catalogs.md has the format."""

import struct
from array import array
from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate, groupby
from operator import sub
from typing import NamedTuple, Self

from codec._format import records
from codec._format.landmarks import mask_for
from codec._format.reader import RecordParser
from codec._format.records import BlockRecord
from codec._format.writer import write_frame
from codec._stream.choices.limits import Limits
from codec._stream.choices.presets import PRESETS
from codec._stream.coding.model_source import ModelSource, SuppliedModels, source_for
from codec._stream.coding.segments import PlainBlock, SegmentDecoder, SegmentEncoder
from codec._util.binary import FieldReader, counted, varint

TAR_BLOCK = 512

_PART = 1 << 20  # Bytes of the table in one frame.
_SHORT_TABLE = 1 << 17  # A longer one takes level 1, so that listing stays quick.
_GREATEST_TABLE_RATIO = 4096  # Of a table's size to its packed size; real ones stay below 200.
_COLUMNS = 4


class Member(NamedTuple):
    """One member of a tar archive.

    - `name`: as `tarfile` gives it, so a folder's has no slash at its end.
    - `size`, `mtime`, `mode`: its bytes, its time in whole seconds, and its permissions.
    - `start`, `stop`: where it lies in the tar stream, with its headers.
    """

    name: str
    size: int
    mtime: int
    mode: int
    start: int
    stop: int


class Members:
    """Members by column, which takes a third of the memory and packs well."""

    def __init__(self) -> None:
        self.names: list[bytes] = []
        self.sizes, self.mtimes, self.modes = array("q"), array("q"), array("q")
        self.extents = array("q")  # Tar blocks from its first header to the next member's.

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Member]:
        names = b"\0".join(self.names).decode(errors="surrogateescape").split("\0")
        ends = [TAR_BLOCK * end for end in accumulate(self.extents, initial=0)]
        rows = zip(names, self.sizes, self.mtimes, self.modes, ends, ends[1:], strict=False)
        return map(Member._make, rows)

    @property
    def _numbers(self) -> tuple[array, ...]:
        return self.sizes, self.mtimes, self.modes, self.extents

    def append(self, name: bytes, *numbers: int) -> None:
        self.names.append(name)
        for column, number in zip(self._numbers, numbers, strict=True):
            column.append(number)

    def _row(self, index: int) -> tuple:
        return self.names[index], *(column[index] for column in self._numbers)

    def _extend(self, other: "Members", start: int, count: int) -> None:
        if start < 0 or start + count > len(other):
            raise FieldReader(b"", "catalog").damaged("it lists members that do not exist")
        self.names += other.names[start : start + count]
        for ours, theirs in zip(self._numbers, other._numbers, strict=True):
            ours += theirs[start : start + count]

    def pack(self, base: "Members | None") -> bytes:
        """Runs of rows that `base` has too are only referred to."""
        runs, own = bytearray(), self
        if base:
            own, places = Members(), {name: index for index, name in enumerate(base.names)}

            def shift(index: int) -> int | None:
                place = places.get(self.names[index])
                same = place is not None and base._row(place) == self._row(index)
                return place - index if place is not None and same else None

            for moved, group in groupby(range(len(self)), shift):
                indices = list(group)
                first, count = indices[0], len(indices)
                runs += varint(count) + varint(0 if moved is None else 1 + first + moved)
                if moved is None:
                    own._extend(self, first, count)
        return _compressed(counted(bytes(runs)) + own._table())

    def _table(self) -> bytes:
        steps = map(sub, self.mtimes, [0, *self.mtimes])
        folded = [2 * step if step >= 0 else ~(2 * step) for step in steps]
        headers = [
            n - -(-size // TAR_BLOCK) for n, size in zip(self.extents, self.sizes, strict=True)
        ]
        columns = (self.sizes, folded, self.modes, headers)
        words = [struct.pack(f"<{len(self)}q", *column) for column in columns]
        planes = (column[byte::8] for column in words for byte in range(8))
        # Most planes are all zeros, and then take one byte.
        numbers = b"".join(counted(plane.rstrip(b"\0")) for plane in planes)
        return varint(len(self)) + numbers + b"\0".join(self.names)

    @classmethod
    def _from_table(cls, fields: FieldReader) -> Self:
        count, columns = fields.varint(), []
        if count > fields.remaining:
            raise fields.damaged("it ends early")
        for _ in range(_COLUMNS):
            words = bytearray(8 * count)
            for byte in range(8):
                words[byte::8] = fields.counted()[:count].ljust(count, b"\0")
            columns.append(struct.unpack(f"<{count}q", words))
        sizes, folded, modes, headers = columns
        members = cls()
        members.names = fields.take(fields.remaining).split(b"\0")[:count]
        try:
            members.sizes, members.modes = array("q", sizes), array("q", modes)
            members.mtimes = array("q", accumulate([n >> 1 ^ -(n & 1) for n in folded]))
            extents = [n - -size // TAR_BLOCK for n, size in zip(headers, sizes, strict=True)]
            members.extents = array("q", extents)
        except OverflowError:
            raise fields.damaged("a number is too large") from None
        if len(members) != count or min(extents, default=1) < 1:
            raise fields.damaged("its columns do not fit together")
        return members


class PackedMembers:
    """A catalog's table. It `needs_base` if some of its rows are those of the first base."""

    def __init__(self, payload: bytes, limits: Limits) -> None:
        fields = FieldReader(_decompressed(payload, limits), "catalog")
        self._runs = fields.counted()
        self._own = Members._from_table(fields)
        self.needs_base = bool(self._runs)

    def unpack(self, base: Members, most: int) -> Members:
        """There are at `most` so many members."""
        if not self._runs:
            return self._own
        members, runs, taken = Members(), FieldReader(self._runs, "catalog"), 0
        while runs.remaining:
            count, place = runs.varint(), runs.varint()
            members._extend(base if place else self._own, place - 1 if place else taken, count)
            taken += 0 if place else count
            if len(members) > most:
                raise runs.damaged("it lists more members than the data can hold")
        return members


def _compressed(table: bytes) -> bytes:
    """A mask, and under it ordinary frames."""
    preset, frames = PRESETS[6 if len(table) <= _SHORT_TABLE else 1], []
    for start in range(0, len(table), _PART):
        part = table[start : start + _PART]
        source = ModelSource(preset.model._resolve(256, len(part)))
        with closing(SegmentEncoder(source)) as coder:
            block = coder.code(PlainBlock(0, part, after_mark=False, sole=True), lambda _: None)
        frames.append(write_frame(source.header(), [block]))
    # Zeros make up for a table that packs so well that a reader would take it for a bomb.
    packed = b"".join(frames).ljust(len(table) // _GREATEST_TABLE_RATIO + 1, b"\0")
    mask = mask_for(packed)
    return bytes([mask]) + records.masked(packed, mask)


def _decompressed(payload: bytes, limits: Limits) -> bytes:
    parser, parts = RecordParser(), []
    parser.feed(records.masked(payload[1:], payload[0]) if payload else b"")
    header = None
    for record in parser:
        header = parser.place.header or header
        if parser.place.total > _GREATEST_TABLE_RATIO * len(payload):
            raise FieldReader(b"", "catalog").damaged("no writer packs it so tightly")
        if isinstance(record, BlockRecord) and header is not None:
            with closing(SegmentDecoder(source_for(header, SuppliedModels(), limits))) as coder:
                parts.append(coder.code(record, lambda _: None))
    parser.finish()
    return b"".join(parts)
