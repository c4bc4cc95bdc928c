"""Writes blocks of deflate whose every choice is given."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint16_t, uint32_t, uint64_t
from cython.cimports.libc.stdlib import free

if not cython.compiled:
    from codec._containers.deflate.blocks import (
        DISTANCES,
        DYNAMIC,
        END_OF_BLOCK,
        LENGTH_ORDER,
        STORED,
        Block,
        base_value,
        distance_symbol,
        extra_bits,
        length_symbol,
        run_bits,
        shortest_run,
    )
    from codec._containers.deflate.huffman import assign_codes
    from codec._containers.deflate.inflater import reserve


@cython.final
@cython.cclass
class Writer:
    memory: cython.p_void
    capacity: cython.Py_ssize_t
    size: cython.Py_ssize_t  # Whole bytes.
    pending: uint64_t
    pending_count: cython.int

    def __dealloc__(self) -> None:
        free(self.memory)

    @cython.cfunc
    def make_room(self, count: cython.Py_ssize_t) -> cython.void:
        """For a block of `count` tokens, and the padding after it."""
        if not reserve(
            cython.address(self.memory), cython.address(self.capacity), self.size + 6 * count + 1024
        ):
            raise MemoryError("no memory to rebuild deflate")

    @cython.cfunc
    def written(self) -> bytes:
        return cython.cast(cython.p_char, self.memory)[: self.size]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, bits: uint64_t, count: cython.int) -> cython.void:
        self.pending |= (bits & (1 << count) - 1) << self.pending_count
        self.pending_count += count
        while self.pending_count >= 8:
            cython.cast(cython.pointer[uint8_t], self.memory)[self.size] = self.pending & 255
            self.size += 1
            self.pending >>= 8
            self.pending_count -= 8

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pad(self, bits: cython.int) -> cython.void:
        self.put(bits, -self.pending_count & 7)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def write_block(
        self,
        block: cython.pointer[Block],
        tokens: cython.pointer[uint32_t],
        text: cython.p_const_uchar,
    ) -> cython.void:
        """`text` is what the block holds."""
        index: cython.int
        self.put(block.final | block.kind << 1, 3)
        if block.kind == STORED:
            self.pad(block.padding)
            self.put(block.count + block.missing, 16)
            self.put(~(block.count + block.missing), 16)
            for index in range(block.count):
                self.put(text[index], 8)
            return
        if block.kind == DYNAMIC:
            self.write_lengths(block)
        codes = cython.declare(uint16_t[320])
        assign_codes(block.lengths, DISTANCES, codes)
        assign_codes(block.lengths + DISTANCES, 32, codes + DISTANCES)
        for index in range(block.count):
            length: cython.int = tokens[index] >> 16
            distance: cython.int = tokens[index] & 0xFFFF
            symbol: cython.int = length_symbol(length) if length else text[0]
            self.put(codes[symbol], block.lengths[symbol])
            if length:
                self.put(length - base_value(symbol), extra_bits(symbol))
                symbol = distance_symbol(distance)
                self.put(codes[symbol], block.lengths[symbol])
                self.put(distance - base_value(symbol), extra_bits(symbol))
            text += max(length, 1)
        if not block.cut:
            self.put(codes[END_OF_BLOCK], block.lengths[END_OF_BLOCK])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def write_lengths(self, block: cython.pointer[Block]) -> cython.void:
        self.put(block.literal_count - 257, 5)
        self.put(block.distance_count - 1, 5)
        self.put(block.header_count - 4, 4)
        index: cython.int
        for index in range(block.header_count):
            self.put(block.header_lengths[LENGTH_ORDER[index]], 3)
        codes = cython.declare(uint16_t[19])
        assign_codes(block.header_lengths, 19, codes)
        for index in range(block.run_count):
            symbol: cython.int = block.run_symbols[index]
            self.put(codes[symbol], block.header_lengths[symbol])
            self.put(block.run_lengths[index] - shortest_run(symbol), run_bits(symbol))
