# cython: language_level=3
"""The engine's tables as compact bytes, and back. All numbers are little-endian.

A table is cut into 32-byte units. A bitmap marks those that are not all zero, and they follow in
order. A slot is shortened further by its state; most slots were seen once, and take two bytes.
"""

import cython
from cython.cimports.codec._kernels.region import Region
from cython.cimports.libc.stdint import int16_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

from codec._util.errors import DamagedError


@cython.cfunc
@cython.inline
def is_blank(unit: cython.p_uchar) -> cython.bint:
    words: cython.pointer[uint64_t] = cython.cast(cython.pointer[uint64_t], unit)
    return words[0] | words[1] | words[2] | words[3] == 0


@cython.cfunc
@cython.inline
def mirrored(lane: uint32_t, offset: uint32_t) -> uint16_t:
    """The lane with the same count and the opposite probability, plus `offset` - 1 steps."""
    return 8 * (offset - 1) - (lane & 0xFFF8) | lane & 7


@cython.cfunc
@cython.inline
def pack_path(slot: cython.pointer[uint16_t], out: cython.pointer[uint16_t]) -> cython.size_t:
    """Of a slot that saw one nibble, the lanes that saw a 1 are alike, and so are the others.

    The first kind lies between 2**14 and 2**15, which leaves two bits to say how far the second is
    from its mirror image. 3 says that it follows in full.
    """
    leaf: uint32_t = 16 | slot[0] >> 4 & 15
    lanes = cython.declare(uint16_t[2], [0, 0])
    height: uint32_t
    for height in range(4):
        lanes[leaf >> height & 1] = slot[leaf >> (height + 1)]
    one: uint16_t = 0x4000 | (lanes[1] if lanes[1] else mirrored(lanes[0], 1)) & 0x3FFF
    offset: uint32_t = 0
    while offset < 3 and lanes[0] and mirrored(one, offset) != lanes[0]:
        offset += 1
    out[0] = offset << 14 | one & 0x3FFF
    out[1] = lanes[0]
    return 1 + (offset == 3)


@cython.cfunc
@cython.inline
def pack_slot(slot: cython.pointer[uint16_t], out: cython.pointer[uint16_t]) -> cython.size_t:
    """Lane 0; then nothing in state 1, the path to state 7, else a mask and its lanes."""
    out[0] = slot[0]
    if slot[0] & 15 == 1:
        return 1
    if not slot[0] & 8:
        return 1 + pack_path(slot, out + 1)
    count: cython.size_t = 2
    lane: uint32_t
    out[1] = 0
    for lane in range(1, 16):
        out[1] |= (slot[lane] != 0) << lane
        out[count] = slot[lane]
        count += slot[lane] != 0
    return count


@cython.cfunc
@cython.inline
def unpack_slot(
    packed: cython.pointer[uint16_t], slot: cython.pointer[uint16_t], first_move: int16_t
) -> cython.size_t:
    """Reads at most 18 numbers, and returns how many belong to the slot."""
    meta: uint32_t = packed[0]
    slot[0] = meta
    count: cython.size_t = 2
    lane: uint32_t
    if meta & 8:
        for lane in range(1, 16):
            slot[lane] = packed[count] & -(packed[1] >> lane & 1)
            count += packed[1] >> lane & 1
        return count
    once: cython.bint = meta & 15 == 1
    offset: uint32_t = 1 if once else packed[1] >> 14
    lanes = cython.declare(uint16_t[2])
    lanes[1] = first_move | 1 if once else 0x4000 | packed[1] & 0x3FFF
    lanes[0] = packed[2] if offset == 3 else mirrored(lanes[1], offset)
    leaf: uint32_t = 16 | meta >> 4 & 15
    for lane in range(4):
        slot[leaf >> (lane + 1)] = lanes[leaf >> lane & 1]
    return count - once + (offset == 3)


def pack_table(table: Region, slots: cython.bint) -> bytes:
    """The bitmap, padded to an even length, and the units of `table`."""
    units: cython.size_t = (table.size + 31) // 32
    bitmap = bytearray((units + 15) // 16 * 2)
    marks: cython.p_uchar = bitmap
    used: cython.size_t = 0
    unit: cython.size_t
    for unit in range(units):
        marked: cython.bint = not is_blank(table.data + 32 * unit)
        marks[unit >> 3] |= marked << (unit & 7)
        used += marked
    body: Region = Region(34 * used + 2)
    length: cython.size_t = 0
    for unit in range(units):
        if not marks[unit >> 3] >> (unit & 7) & 1:
            continue
        if slots:
            length += 2 * pack_slot(
                cython.cast(cython.pointer[uint16_t], table.data + 32 * unit),
                cython.cast(cython.pointer[uint16_t], body.data + length),
            )
        else:
            memcpy(body.data + length, table.data + 32 * unit, 32)
            length += 32
    return bytes(bitmap) + body.data[:length]


def unpack_table(table: Region, packed: bytes, first_move: int16_t) -> None:
    """Fills an empty table. For slots, `first_move` is a lane's value after one 1; otherwise 0."""
    units: cython.size_t = (table.size + 31) // 32
    size: cython.size_t = len(packed)
    length: cython.size_t = (units + 15) // 16 * 2
    padded = packed + bytes(40)  # A unit is read first and measured after.
    source: cython.p_uchar = padded
    unit: cython.size_t
    for unit in range(units):
        if length > size:
            break
        if not source[unit >> 3] >> (unit & 7) & 1:
            continue
        if first_move:
            length += 2 * unpack_slot(
                cython.cast(cython.pointer[uint16_t], source + length),
                cython.cast(cython.pointer[uint16_t], table.data + 32 * unit),
                first_move,
            )
        else:
            memcpy(table.data + 32 * unit, source + length, 32)
            length += 32
    if length != size:
        raise DamagedError("damaged model: a table of mix has the wrong length")


def pack_bytes(data: bytes) -> bytes:
    """`data`, packed as a table."""
    table: Region = Region(len(data))
    memcpy(table.data, cython.cast(cython.p_char, data), table.size)
    return pack_table(table, False)


def unpack_bytes(packed: bytes, size: int) -> bytes:
    table: Region = Region(size)
    unpack_table(table, packed, 0)
    return table.data[: table.size]
