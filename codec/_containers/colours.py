# cython: language_level=3
"""Pixels as indices into a palette, both ways. Past 256 colours, an index has two bytes."""

import cython
from cython.cimports.libc.stdint import uint16_t, uint32_t
from cython.cimports.libc.string import memcmp, memcpy, memset

from codec._util.errors import DamagedError

MOST_COLOURS = cython.declare(cython.int, 2048)  # With more, neighbouring indices say too little.


def indexed(pixels: bytes, size: cython.int) -> tuple[bytes, bytes] | None:
    """The palette, from dark to light, and the indices. None if there are too many colours."""
    if not 1 <= size <= 4:
        raise ValueError("a pixel has 1 to 4 bytes")
    count: cython.Py_ssize_t = len(pixels) // size
    slots = cython.declare(uint16_t[8192])  # 1 + the number of a colour, in order of appearance.
    memset(slots, 0, cython.sizeof(slots))
    known = cython.declare(cython.p_const_uchar[2048])
    found: cython.int = 0
    buffer = bytearray(2 * count)
    numbers: cython.pointer[uint16_t] = cython.cast(
        cython.pointer[uint16_t], cython.cast(cython.p_uchar, buffer)
    )
    at: cython.p_const_uchar = pixels
    index: cython.Py_ssize_t
    for index in range(count):
        slot: uint32_t = hash_of(at, size)
        while slots[slot] and memcmp(known[slots[slot] - 1], at, size):
            slot = slot + 1 & 8191
        if not slots[slot]:
            if found == MOST_COLOURS:
                return None
            known[found] = at
            found += 1
            slots[slot] = found
        numbers[index] = slots[slot] - 1
        at += size

    colours = [known[index][:size] for index in range(found)]
    order = sorted([(sum(each[:3]), each[::-1], number) for number, each in enumerate(colours)])
    ranks = cython.declare(uint16_t[2048])
    for index in range(found):
        ranks[order[index][2]] = index
    width: cython.int = 1 + (found > 256)
    indices = bytearray(width * count)
    target: cython.p_uchar = indices
    for index in range(count):
        target[width * index + width - 1] = ranks[numbers[index]] >> 8
        target[width * index] = ranks[numbers[index]] & 255
    return b"".join([colours[entry[2]] for entry in order]), bytes(indices)


def painted(indices: bytes, palette: bytes, size: cython.int) -> bytes:
    """Undoes `indexed`."""
    if not 1 <= size <= 4 or len(palette) % size:
        raise DamagedError("damaged block: its palette has no whole colours")
    colours: cython.Py_ssize_t = len(palette) // size
    width: cython.int = 1 + (colours > 256)
    count: cython.Py_ssize_t = len(indices) // width
    pixels = bytearray(size * count)
    source: cython.p_const_uchar = indices
    table: cython.p_const_uchar = palette
    target: cython.p_uchar = pixels
    index: cython.Py_ssize_t
    for index in range(count):
        number: cython.Py_ssize_t = (
            source[index] if width == 1 else source[2 * index] | source[2 * index + 1] << 8
        )
        if number >= colours:
            raise DamagedError("damaged block: a colour lies outside its palette")
        memcpy(target + size * index, table + size * number, size)
    return bytes(pixels)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hash_of(pixel: cython.p_const_uchar, size: cython.int) -> uint32_t:
    value: uint32_t = 0
    index: cython.int
    for index in range(size):
        value = (value + pixel[index]) * cython.cast(uint32_t, 0x9E3779B1)
    return value >> 19
