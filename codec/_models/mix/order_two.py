# cython: language_level=3
"""A bitwise order-2 predictor that holds the place of the vector engine."""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._models.predictor import Predictor
from cython.cimports.codec._models.region import Region
from cython.cimports.libc.stdint import int16_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

from codec._errors import DamagedError


@cython.final
@cython.cclass
class OrderTwo(Predictor):
    table: Region
    cells: cython.pointer[int16_t]
    history: cython.pointer[uint64_t]
    bits: cython.int

    def __init__(self, alphabet_size: int, growing: bool) -> None:
        super().__init__(alphabet_size, growing)
        self.table = Region(16 + (2 << 18))
        self.regions.append(self.table)
        self.history = cython.cast(cython.pointer[uint64_t], self.table.data)
        self.cells = cython.cast(cython.pointer[int16_t], self.table.data + 16)
        self.bits = 24 if growing else (alphabet_size - 1).bit_length()
        self.context_size = 8

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cell(self, history: uint64_t, node: uint32_t) -> cython.pointer[int16_t]:
        return self.cells + (
            (history * 7919 + node) * cython.cast(uint64_t, 0x9E3779B97F4A7C15) >> 46
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def code(self, coder: Coder, symbol: uint32_t) -> uint32_t:
        node: uint32_t = 1
        shift: cython.int
        for shift in range(self.bits - 1, -1, -1):
            cell: cython.pointer[int16_t] = self.cell(self.history[0], node)
            bit: uint32_t = coder.code_bit((cell[0] + 32768) * 256 + 128, symbol >> shift & 1)
            cell[0] += ((-32767 if bit else 32767) - cell[0]) // 12
            node = 2 * node + bit
        symbol = min(node - (1 << self.bits), self.alphabet_size - 1)
        self.advance(self.history, symbol)
        return symbol

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def forget(self) -> cython.void:
        self.start(self.history)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, context: cython.p_void) -> cython.void:
        cython.cast(cython.pointer[uint64_t], context)[0] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self, context: cython.p_void, symbol: uint32_t) -> cython.void:
        history = cython.cast(cython.pointer[uint64_t], context)
        history[0] = (history[0] & 0xFFFFFF) << 24 | symbol

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def probability(self, context: cython.p_void, symbol: uint32_t) -> cython.double:
        result: cython.double = 1.0
        node: uint32_t = 1
        shift: cython.int
        for shift in range(self.bits - 1, -1, -1):
            cell = self.cell(cython.cast(cython.pointer[uint64_t], context)[0], node)
            zero: cython.double = (cell[0] + 32768.5) / 65536
            result *= 1 - zero if symbol >> shift & 1 else zero
            node = 2 * node + (symbol >> shift & 1)
        return result

    def dump(self) -> bytes:
        return self.alphabet_size.to_bytes(4, "little") + self.table.data[: self.table.size]

    def restore(self, state: Any) -> None:
        data: bytes = bytes(state)
        size = int.from_bytes(data[:4], "little")
        if len(data) != 4 + self.table.size or not (self.growing or size == self.alphabet_size):  # type: ignore[has-type]
            raise DamagedError("damaged model: wrong size")
        self.alphabet_size = max(1, min(size, 1 << 24))
        source: cython.p_uchar = data
        memcpy(self.table.data, source + 4, self.table.size)
