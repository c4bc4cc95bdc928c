"""Reads deflate, and keeps all that its writer chose. Any bytes may be given."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._containers.deflate.blocks import (
        DISTANCES,
        DYNAMIC,
        END_OF_BLOCK,
        FIXED,
        LENGTH_ORDER,
        STORED,
        Block,
        base_value,
        extra_bits,
        listed_symbol,
        run_bits,
        set_fixed_lengths,
        shortest_run,
    )
    from codec._containers.deflate.huffman import Table, fill_table, look_up

MOST_BLOCKS = cython.declare(cython.int, 1 << 14)  # In a piece. Each takes 1 KiB.
LONGEST_TOKEN = cython.declare(cython.int, 48)  # In bits.


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def reserve(
    memory: cython.pp_void, capacity: cython.pointer[cython.Py_ssize_t], size: cython.Py_ssize_t
) -> cython.bint:
    if size > capacity[0]:
        grown: cython.p_void = realloc(memory[0], size + size // 2)
        if grown == cython.NULL:
            return False
        memory[0], capacity[0] = grown, size + size // 2
    return True


@cython.final
@cython.cclass
class Inflated:
    """As many whole tokens as `data` has from the bit `start` on, where a block begins.

    `window` is what came before. No more than about `room` bytes are made.
    """

    data: bytes
    source: cython.p_const_uchar
    end: cython.Py_ssize_t  # Like all positions in `data`, in bits.
    position = cython.declare(cython.Py_ssize_t, visibility="readonly")
    header_start = cython.declare(cython.Py_ssize_t, visibility="readonly")  # Of the last block.
    header_stop = cython.declare(cython.Py_ssize_t, visibility="readonly")
    ended = cython.declare(cython.bint, visibility="readonly")
    starved = cython.declare(
        cython.bint, visibility="readonly"
    )  # More data may carry the stream on.
    padding: cython.int  # The bits after the end.
    memory: cython.p_void[3]  # The window and what follows it, the tokens, and the blocks.
    capacities: cython.Py_ssize_t[3]
    out_of_memory: cython.bint
    window_size: cython.Py_ssize_t
    size: cython.Py_ssize_t
    limit: cython.Py_ssize_t
    token_count: cython.Py_ssize_t
    block_count: cython.Py_ssize_t

    def __init__(
        self, data: bytes, start: cython.Py_ssize_t, window: bytes, room: cython.Py_ssize_t
    ) -> None:
        if not 0 <= start <= 8 * len(data) or room > 1 << 30 or len(window) > 1 << 15:
            raise ValueError("the start, the room or the window is out of range")
        self.data, self.source, self.end, self.position = data, data, 8 * len(data), start
        self.window_size = self.size = len(window)
        self.limit = self.size + room
        if self.grow(0, self.size + 1):
            memcpy(self.memory[0], cython.cast(cython.p_const_uchar, window), self.size)
            with cython.nogil:
                while not self.ended and self.block_count < MOST_BLOCKS and self.read_block():
                    pass
        if self.out_of_memory:
            raise MemoryError("no memory to unpack deflate")

    def __dealloc__(self) -> None:
        for index in range(3):
            free(self.memory[index])

    @property
    def content(self) -> bytes:
        return cython.cast(cython.p_char, self.memory[0])[self.window_size : self.size]

    @property
    def cut_block(self) -> tuple[int, int] | None:
        """If the last block is not whole: its final bit, and the bytes it lacks if it is stored."""
        block: cython.pointer[Block] = cython.cast(cython.pointer[Block], self.memory[2]) + max(
            self.block_count - 1, 0
        )
        return (block.final, block.missing) if self.block_count and block.cut else None

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, which: cython.int, size: cython.Py_ssize_t) -> cython.bint:
        if size > self.capacities[which]:
            self.out_of_memory |= not reserve(self.memory + which, self.capacities + which, size)
        return not self.out_of_memory

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def peek(self) -> uint64_t:
        """At least 57 bits, with zeros past the end."""
        at: cython.p_const_uchar = self.source + (self.position >> 3)
        bits: uint64_t = 0
        index: cython.Py_ssize_t
        if self.position + 64 <= self.end:
            low: uint32_t = at[0] | at[1] << 8 | at[2] << 16 | cython.cast(uint32_t, at[3]) << 24
            high: uint32_t = at[4] | at[5] << 8 | at[6] << 16 | cython.cast(uint32_t, at[7]) << 24
            bits = cython.cast(uint64_t, high) << 32 | low
        else:
            for index in range((self.end >> 3) - (self.position >> 3)):
                bits |= cython.cast(uint64_t, at[index]) << 8 * index
        return bits >> (self.position & 7)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def take(self, count: cython.int) -> cython.int:
        bits: cython.int = self.peek() & (1 << count) - 1
        self.position += count
        return bits

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_block(self) -> cython.bint:
        """Whether it was whole."""
        if not self.grow(2, (self.block_count + 1) * cython.sizeof(Block)):
            return False
        block: cython.pointer[Block] = (
            cython.cast(cython.pointer[Block], self.memory[2]) + self.block_count
        )
        tables = cython.declare(Table[2])
        start: cython.Py_ssize_t = self.position
        if not self.read_header(block, tables) or self.position > self.end:
            self.starved = self.position + 16 > self.end
            self.position = start
            return False
        self.header_start, self.header_stop = start, self.position
        self.block_count += 1
        if block.kind == STORED:
            block.cut = not self.read_stored(block)
        else:
            block.cut = not self.read_tokens(block, tables)
        if block.final and not block.cut:
            self.ended = True
            self.padding = self.take(-self.position & 7)
        return not block.cut

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_header(
        self, block: cython.pointer[Block], tables: cython.pointer[Table]
    ) -> cython.bint:
        memset(block, 0, cython.sizeof(Block))
        block.final = self.take(1)
        block.kind = self.take(2)
        if block.kind == STORED:
            block.padding = self.take(-self.position & 7)
            block.missing = self.take(16)
            return self.take(16) == block.missing ^ 0xFFFF
        if block.kind == FIXED:
            set_fixed_lengths(block.lengths)
        elif block.kind != DYNAMIC or not self.read_lengths(block, tables):
            return False
        return fill_table(tables, block.lengths, DISTANCES) and fill_table(
            tables + 1, block.lengths + DISTANCES, 32
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_lengths(
        self, block: cython.pointer[Block], table: cython.pointer[Table]
    ) -> cython.bint:
        block.literal_count = 257 + self.take(5)
        block.distance_count = 1 + self.take(5)
        block.header_count = 4 + self.take(4)
        index: cython.int
        for index in range(block.header_count):
            block.header_lengths[LENGTH_ORDER[index]] = self.take(3)
        if not fill_table(table, block.header_lengths, 19):
            return False
        total: cython.int = block.literal_count + block.distance_count
        length: cython.int = 0
        index = 0
        while index < total:
            entry: cython.int = look_up(table, self.peek())
            symbol: cython.int = entry >> 4
            self.position += entry & 15
            run: cython.int = shortest_run(symbol) + self.take(run_bits(symbol))
            if not entry or index + run > total or (symbol == 16 and not index):
                return False
            length = symbol if symbol < 16 else length if symbol == 16 else 0
            block.run_symbols[block.run_count], block.run_lengths[block.run_count] = symbol, run
            block.run_count += 1
            while run:
                block.lengths[listed_symbol(block, index)] = length
                index, run = index + 1, run - 1
        return block.lengths[END_OF_BLOCK] != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_stored(self, block: cython.pointer[Block]) -> cython.bint:
        count: cython.Py_ssize_t = min(block.missing, self.end - self.position >> 3)
        if self.size + count > self.limit or not self.grow(0, self.size + count):
            return False
        text: cython.pointer[uint8_t] = cython.cast(cython.pointer[uint8_t], self.memory[0])
        memcpy(text + self.size, self.source + (self.position >> 3), count)
        self.size += count
        self.position += 8 * count
        block.count, block.missing = count, block.missing - count
        self.starved = block.missing != 0
        return not self.starved

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def read_tokens(
        self, block: cython.pointer[Block], tables: cython.pointer[Table]
    ) -> cython.bint:
        while (
            self.size <= self.limit
            and self.grow(0, self.size + 258)
            and self.grow(1, 4 * self.token_count + 4)
        ):
            bits: uint64_t = self.peek()
            entry: cython.int = look_up(tables, bits)
            symbol: cython.int = entry >> 4
            used: cython.int = entry & 15
            length: cython.int = 0
            distance: cython.int = 0
            is_valid: cython.bint = entry != 0 and symbol < 286
            if is_valid and symbol > END_OF_BLOCK:
                length = base_value(symbol) + (bits >> used & (1 << extra_bits(symbol)) - 1)
                used += extra_bits(symbol)
                entry = look_up(tables + 1, bits >> used)
                used += entry & 15
                far: cython.int = DISTANCES + (entry >> 4)
                distance = base_value(far) + (bits >> used & (1 << extra_bits(far)) - 1)
                used += extra_bits(far)
                # Symbol 284 can spell 258 too, which no token could tell from the usual way.
                is_valid = (
                    entry != 0
                    and distance <= min(self.size, 1 << 15)
                    and (length < 258 or symbol == 285)
                )
            if not is_valid or self.position + used > self.end:
                self.starved = self.position + LONGEST_TOKEN > self.end
                break
            self.position += used
            if symbol == END_OF_BLOCK:
                return True
            target: cython.pointer[uint8_t] = (
                cython.cast(cython.pointer[uint8_t], self.memory[0]) + self.size
            )
            target[0] = symbol
            index: cython.int
            for index in range(length):
                target[index] = target[index - distance]
            self.size += max(length, 1)
            cython.cast(cython.pointer[uint32_t], self.memory[1])[self.token_count] = (
                length << 16 | distance
            )
            self.token_count += 1
            block.count += 1
        return False
