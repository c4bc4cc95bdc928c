"""A block of deflate, and the symbols of RFC 1951.

A *token* is 0 for a literal, and 65,536 × length + distance for a match.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libc.string import memset

STORED = cython.declare(cython.int, 0)
FIXED = cython.declare(cython.int, 1)
DYNAMIC = cython.declare(cython.int, 2)
END_OF_BLOCK = cython.declare(cython.int, 256)
DISTANCES = cython.declare(
    cython.int, 288
)  # Where their symbols follow those of literals and lengths.
LENGTH_ORDER = cython.declare(
    cython.p_const_uchar,
    b"\x10\x11\x12\0\x08\x07\x09\x06\x0a\x05\x0b\x04\x0c\x03\x0d\x02\x0e\x01\x0f",
)

Block = cython.struct(
    kind=cython.int,
    final=cython.int,
    cut=cython.int,  # It goes on beyond the piece.
    count=cython.int,  # Of its tokens, or of its bytes if it is stored.
    missing=cython.int,  # The bytes of a stored block that lie beyond the piece.
    padding=cython.int,  # The bits before a stored block's length.
    literal_count=cython.int,  # The next three are HLIT + 257, HDIST + 1 and HCLEN + 4.
    distance_count=cython.int,
    header_count=cython.int,
    lengths=uint8_t[320],
    header_lengths=uint8_t[19],  # Of the code in which the header gives the other lengths.
    run_count=cython.int,
    run_symbols=uint8_t[320],  # In that code.
    run_lengths=uint8_t[320],
)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def set_fixed_lengths(lengths: cython.pointer[uint8_t]) -> cython.void:
    memset(lengths, 8, DISTANCES)
    memset(lengths + 144, 9, 112)
    memset(lengths + 256, 7, 24)
    memset(lengths + DISTANCES, 5, 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def listed_symbol(block: cython.pointer[Block], index: cython.int) -> cython.int:
    """The symbol whose length the header gives at `index`."""
    return index if index < block.literal_count else DISTANCES + index - block.literal_count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def run_bits(symbol: cython.int) -> cython.int:
    return 0 if symbol < 16 else 7 if symbol == 18 else symbol - 14


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def shortest_run(symbol: cython.int) -> cython.int:
    return 1 if symbol < 16 else 11 if symbol == 18 else 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def length_symbol(length: cython.int) -> cython.int:
    if length == 258:
        return 285
    extra: cython.int = max(bit_length(length - 3 | 1), 3) - 3
    return 257 + 4 * extra + (length - 3 >> extra)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def distance_symbol(distance: cython.int) -> cython.int:
    extra: cython.int = max(bit_length(distance - 1 | 1), 2) - 2
    return DISTANCES + 2 * extra + (distance - 1 >> extra)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def extra_bits(symbol: cython.int) -> cython.int:
    if symbol >= DISTANCES:
        return max((symbol - DISTANCES >> 1) - 1, 0)
    return symbol - 261 >> 2 if 265 <= symbol < 285 else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def base_value(symbol: cython.int) -> cython.int:
    """The least length or distance that `symbol` stands for."""
    extra: cython.int = extra_bits(symbol)
    if symbol >= DISTANCES:
        return 1 + (symbol - DISTANCES - 2 * extra << extra)
    return 258 if symbol == 285 else 3 + (symbol - 257 - 4 * extra << extra)
