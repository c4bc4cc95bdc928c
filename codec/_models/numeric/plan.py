"""The plan of a block that holds an array. It says all that a decoder needs of type and shape."""

import math
import struct
from typing import NamedTuple, Self

from codec._content.types import MAX_DIMENSIONS, Element
from codec._models.numeric.limits import BLOCK_SAMPLES
from codec._models.numeric.mapping.lattices import MANTISSA_BITS, Lattice, Spacing
from codec._models.numeric.mapping.mappings import Grid, Mapping
from codec._models.numeric.series.coding import OriginKind
from codec._models.numeric.series.stencils import AXES, MAX_CHANNELS, ArrayGeometry
from codec._util.binary import FieldReader, varint

AS_BYTES = b"\0"  # Starts the plan of a block that the other model takes.
MAX_PERIOD = 1 << 22
SHORT_MARGIN = 256  # Up to so many bytes around the elements are coded as they are.
_KINDS = " iuf"


class ArrayPlan(NamedTuple):
    element: Element
    geometry: ArrayGeometry
    mappings: tuple[Mapping, ...]  # One for all channels, or one for each.
    origin_kind: OriginKind = OriginKind.FORECAST
    head: int = 0  # Bytes before the elements.
    tail: int = 0  # And after.
    dimensions: tuple[int, ...] = ()  # As stored, if either of the next two needs them.
    transposed: bool = False  # The elements are coded with their dimensions reversed.
    npy: int = 0  # 1 or 2: the head is numpy's own for an array in C or Fortran order.
    margin_plan: bytes = b""  # The other model's, for head and tail.

    def pack(self) -> bytes:
        kind, size, big_endian = self.element
        channels, sizes, start = self.geometry
        has_margins = bool(self.head or self.tail)
        fields = [
            _KINDS.index(kind) | (size - 1) << 2 | big_endian << 5 | has_margins << 6,
            self.origin_kind | len(sizes) << 2 | (len(self.mappings) > 1) << 4
            | self.transposed << 5 | (channels > 1 or start > 0) << 6,
            *sizes,
            *((channels, start) if channels > 1 or start else ()),
            *((self.head << 2 | self.npy, self.tail) if has_margins else ()),
            *((len(self.dimensions), *self.dimensions) if self.transposed or self.npy else ()),
        ]  # fmt: skip
        mappings = b"".join(map(_pack_mapping, self.mappings))
        return b"".join(map(varint, fields)) + mappings + self.margin_plan

    @classmethod
    def unpack(cls, plan: bytes, length: int) -> Self:
        """For a block of `length` bytes."""
        reader = FieldReader(plan, "block plan")
        first, second = reader.byte(), reader.byte()
        element = Element(_KINDS[first & 3], (first >> 2 & 7) + 1, bool(first & 32))
        sizes = tuple(reader.varint() for _ in range(second >> 2 & AXES - 1))
        channels, start = (reader.varint(), reader.varint()) if second & 64 else (1, 0)
        head, tail = (reader.varint(), reader.varint()) if first & 64 else (0, 0)
        head, npy, transposed = head >> 2, head & 3, bool(second & 32)
        rank = reader.varint() if transposed or npy else 0
        geometry = ArrayGeometry(channels, sizes, start)
        count, odd = divmod(length - head - tail, element.size)
        if (
            (first | second) >> 7
            or element.kind == " "
            or (element.kind == "f" and element.size not in MANTISSA_BITS)
            or second & 3 > max(OriginKind)
            or channels > MAX_CHANNELS
            or not start < geometry.period <= MAX_PERIOD
            or odd
            or not 0 < count <= BLOCK_SAMPLES
            or rank > MAX_DIMENSIONS
            or npy == 3
        ):
            raise reader.damaged("it describes no array of the block's length")
        dimensions = tuple(reader.varint() for _ in range(rank))
        if transposed and math.prod(dimensions) != count:
            raise reader.damaged("its dimensions are not the array's")
        mappings = [_unpack_mapping(reader, element) for _ in range(channels if second & 16 else 1)]
        origin_kind, margin_plan = OriginKind(second & 3), reader.take(reader.remaining)
        return cls(
            element, geometry, tuple(mappings), origin_kind, head, tail, dimensions, transposed,
            npy, margin_plan,
        )  # fmt: skip


def _pack_mapping(mapping: Mapping) -> bytes:
    lattice, grid, tabled, logarithmic, bounds = mapping
    flags = lattice.spacing | lattice.narrowed << 3 | tabled << 4 | logarithmic << 5
    packed = bytes([flags | (bounds is not None) << 6 | (grid is not None) << 7])
    if lattice.spacing != Spacing.WHOLE:
        packed += bytes([lattice.digits])
    for bound in bounds or ():
        packed += bound.to_bytes(lattice.element.size, "little")
    if grid is None:
        return packed
    return packed + struct.pack("<ddB", grid.step, grid.offset, grid.narrowed + 2 * grid.loose)


def _unpack_mapping(reader: FieldReader, element: Element) -> Mapping:
    flags = reader.byte()
    if flags & 7 > max(Spacing):
        raise reader.damaged("it names no lattice")
    lattice = Lattice(element, Spacing(flags & 7), flags & 7 and reader.byte(), bool(flags & 8))
    ends = [int.from_bytes(reader.take(element.size), "little") for _ in range(flags >> 5 & 2)]
    grid = None
    if flags & 128:
        step, offset, form = struct.unpack("<ddB", reader.take(17))
        grid = Grid(step, offset, bool(form & 1), bool(form & 2))
    if not lattice.is_valid or (grid and (element.kind != "f" or not grid.is_valid)):
        raise reader.damaged("its lattice does not suit its elements")
    return Mapping(
        lattice, grid, bool(flags & 16), bool(flags & 32), (ends[0], ends[1]) if ends else None
    )
