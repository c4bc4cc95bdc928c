"""A piecewise linear quantizer: from a value, 0 to `top`, to its position on a line, and back.

Positions rise with the values, lie as far apart as the numbers that those stand for, and stay below
2**58. Forecasts are made in positions, so floats are predicted by their size and not their bits.
"""

import cython
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import Piece, Quantizer
from cython.cimports.libc.stdint import int64_t, uint64_t


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def piece_of(quantizer: cython.pointer[Quantizer], value: uint64_t) -> cython.pointer[Piece]:
    if quantizer.tabled:
        return quantizer.pieces + value
    piece: cython.pointer[Piece] = quantizer.pieces
    count: cython.Py_ssize_t = quantizer.count
    while count > 1:
        piece += (count >> 1) if piece[count >> 1].first <= value else 0
        count -= count >> 1
    return piece


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def position_of(quantizer: cython.pointer[Quantizer], value: uint64_t) -> int64_t:
    piece: cython.pointer[Piece] = piece_of(quantizer, value)
    return piece.position + ((value - piece.first) * piece.times >> piece.shift)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def edge_above(quantizer: cython.pointer[Quantizer], value: uint64_t) -> int64_t:
    """Halfway to the next value, of which there must be one."""
    return (position_of(quantizer, value) + position_of(quantizer, value + 1)) >> 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def value_at(quantizer: cython.pointer[Quantizer], position: int64_t) -> uint64_t:
    """The last value at or before `position`, or else 0."""
    if position >= quantizer.end:
        return quantizer.top
    point: uint64_t = max(position, 0)
    piece: cython.pointer[Piece] = quantizer.pieces
    count: cython.Py_ssize_t = quantizer.count
    while count > 1:
        piece += (count >> 1) if piece[count >> 1].position <= point else 0
        count -= count >> 1
    if quantizer.tabled:
        return piece.first
    along: uint64_t = ((point - piece.position + 1) << piece.shift) - 1
    if piece.times & (piece.times - 1):
        along //= piece.times
    else:
        along >>= bit_length(piece.times) - 1
    if piece + 1 < quantizer.pieces + quantizer.count:
        along = min(along, piece[1].first - piece.first - 1)
    return piece.first + along
