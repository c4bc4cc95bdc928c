"""A ruler places the values 0 to `top` on a line, in order and as far apart as their numbers."""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import Piece, Ruler
from cython.cimports.libc.stdint import int64_t, uint64_t


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def piece_of(ruler: cython.pointer[Ruler], value: uint64_t) -> cython.pointer[Piece]:
    if ruler.tabled:
        return ruler.pieces + value
    piece: cython.pointer[Piece] = ruler.pieces
    count: cython.Py_ssize_t = ruler.count
    while count > 1:
        piece += (count >> 1) if piece[count >> 1].first <= value else 0
        count -= count >> 1
    return piece


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def position_of(ruler: cython.pointer[Ruler], value: uint64_t) -> int64_t:
    piece: cython.pointer[Piece] = piece_of(ruler, value)
    return piece.position + ((value - piece.first) * piece.times >> piece.shift)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def edge_above(ruler: cython.pointer[Ruler], value: uint64_t) -> int64_t:
    """Halfway to the next value, of which there must be one."""
    return (position_of(ruler, value) + position_of(ruler, value + 1)) >> 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def value_at(ruler: cython.pointer[Ruler], position: int64_t) -> uint64_t:
    """The last value at or before `position`, or else 0."""
    if position >= ruler.end:
        return ruler.top
    point: uint64_t = max(position, 0)
    piece: cython.pointer[Piece] = ruler.pieces
    count: cython.Py_ssize_t = ruler.count
    while count > 1:
        piece += (count >> 1) if piece[count >> 1].position <= point else 0
        count -= count >> 1
    if ruler.tabled:
        return piece.first
    along: uint64_t = ((point - piece.position + 1) << piece.shift) - 1
    if piece.times & (piece.times - 1):
        along //= piece.times
    else:
        along >>= bit_length(piece.times) - 1
    if piece + 1 < ruler.pieces + ruler.count:
        along = min(along, piece[1].first - piece.first - 1)
    return piece.first + along
