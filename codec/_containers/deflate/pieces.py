"""A piece of a deflate stream as corrections to what is predicted from its content, and back."""

from collections.abc import Callable, Sequence
from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memset

from codec._util.errors import DamagedError

if not cython.compiled:
    from codec._containers.deflate.blocks import (
        END_OF_BLOCK,
        FIXED,
        STORED,
        Block,
        distance_symbol,
        length_symbol,
    )
    from codec._containers.deflate.corrections import (
        BLOCK_FLAG,
        COUNT,
        EDGE,
        PARAMETER,
        Corrections,
    )
    from codec._containers.deflate.headers import code_header
    from codec._containers.deflate.inflater import MOST_BLOCKS, Inflated, reserve
    from codec._containers.deflate.matcher import Matcher
    from codec._containers.deflate.tokens import TokenCoder
    from codec._containers.deflate.writer import Writer

# Of each of the matcher's parameters.
_RANGES = [
    (0, 2), (8, 16), (1, 1 << 15), (3, 258), (0, 1 << 15),
    (0, 4096), (3, 259), (3, 258), (0, 258), (0, 258),
]  # fmt: skip
STEPS_BETWEEN_POLLS = cython.declare(cython.Py_ssize_t, 1 << 21)


@cython.final
@cython.cclass
class PieceCoder:
    """Codes one piece: first `code_parameters`, then one of the other methods.

    `poll` is called with 0 many times a second, and may raise.
    """

    corrections: Corrections
    matcher: Matcher
    tokens: TokenCoder
    poll: Any
    counts: uint32_t[320]  # Of the symbols in the block at hand.
    usual_count: cython.int
    next_poll: cython.Py_ssize_t
    decoded: cython.p_void  # The tokens of the block at hand.
    capacity: cython.Py_ssize_t

    def __init__(self, coder: Coder, counters: bytes, poll: Callable[[int], object]) -> None:
        self.corrections, self.matcher, self.poll = Corrections(coder, counters), Matcher(), poll
        self.usual_count = (1 << 14) - 1

    def __dealloc__(self) -> None:
        free(self.decoded)

    @property
    def counters(self) -> bytes:
        return bytes(self.corrections.buffer)

    def code_parameters(self, values: Sequence[int], previous: Sequence[int]) -> tuple[int, ...]:
        result = tuple([
            self.corrections.near(PARAMETER, value, before, limits[0], limits[1])
            for value, before, limits in zip(values, previous, _RANGES, strict=True)
        ])  # fmt: skip
        fields: cython.p_int = cython.cast(cython.p_int, cython.address(self.matcher.parameters))
        for index in range(len(result)):
            fields[index] = result[index]
        return result

    def count_misses(
        self, piece: Inflated, length: cython.Py_ssize_t, most: cython.Py_ssize_t
    ) -> tuple[int, int]:
        """The misses in the first `length` bytes of content, up to `most`; and the work done."""
        self.begin(
            cython.cast(cython.p_const_uchar, piece.memory[0]), piece.size, piece.window_size
        )
        block: cython.pointer[Block] = cython.cast(cython.pointer[Block], piece.memory[2])
        tokens: cython.pointer[uint32_t] = cython.cast(cython.pointer[uint32_t], piece.memory[1])
        length = min(length + piece.window_size, piece.size)
        left: cython.int = block.count if piece.block_count else 0  # Of the block at hand.
        while self.tokens.position < length and self.tokens.misses < most:
            with cython.nogil:
                while self.tokens.position < length and self.tokens.misses < most:
                    if not left:
                        block += 1
                        left = block.count
                    elif block.kind == STORED:
                        self.pass_stored(left)
                        left = 0
                    else:
                        self.tokens.code(tokens[0])
                        tokens, left = tokens + 1, left - 1
                    if self.matcher.steps >= self.next_poll:
                        break
            self.check()
        return self.tokens.misses, self.tokens.position + self.matcher.steps // 2

    def encode(self, piece: Inflated, skipped: cython.int, lead: cython.int) -> None:
        """The piece starts after `skipped` bits, and its first `lead` bytes are not wanted back."""
        self.begin(
            cython.cast(cython.p_const_uchar, piece.memory[0]), piece.size, piece.window_size
        )
        self.corrections.number(EDGE, skipped, 7)
        self.corrections.number(EDGE, lead, 1 << 16)
        block: cython.pointer[Block] = cython.cast(cython.pointer[Block], piece.memory[2])
        tokens: cython.pointer[uint32_t] = cython.cast(cython.pointer[uint32_t], piece.memory[1])
        index: cython.Py_ssize_t
        for index in range(piece.block_count):
            self.code_block(block + index, tokens, index == piece.block_count - 1)
            if block[index].kind != STORED:
                tokens += block[index].count
        if piece.ended:
            self.corrections.number(EDGE, piece.padding, 127)

    def decode(self, text: bytes, window_size: cython.int, room: cython.Py_ssize_t) -> bytes:
        """The piece, of at most `room` bytes, whose content follows its window in `text`."""
        if not 0 <= window_size <= len(text) < 1 << 28:
            raise ValueError("the window or the text is out of range")
        self.begin(text, len(text), window_size)
        writer: Writer = Writer()
        writer.make_room(0)
        writer.put(0, self.corrections.number(EDGE, 0, 7))
        lead: cython.int = self.corrections.number(EDGE, 0, 1 << 16)
        block = cython.declare(Block)
        for _ in range(MOST_BLOCKS):
            memset(cython.address(block), 0, cython.sizeof(Block))
            start: cython.p_const_uchar = self.matcher.text + self.tokens.position
            is_last: cython.bint = self.code_block(cython.address(block), cython.NULL, False)
            writer.make_room(block.count)
            with cython.nogil:
                writer.write_block(
                    cython.address(block),
                    cython.cast(cython.pointer[uint32_t], self.decoded),
                    start,
                )
            if is_last and block.final and not block.cut:
                writer.pad(self.corrections.number(EDGE, 0, 127))
            if writer.size - lead > room:
                break
            if is_last:
                self.check()
                return writer.written()[lead:]
        raise DamagedError("damaged block: a piece of deflate is too long")

    @cython.cfunc
    def begin(self, text: cython.p_const_uchar, size: cython.int, start: cython.int) -> cython.void:
        if self.tokens is not None or not self.matcher.parameters.hash_bits:
            raise ValueError("it codes one piece, after its parameters")
        self.matcher.text, self.matcher.size = text, size
        self.tokens = TokenCoder(self.matcher, self.corrections, start)

    @cython.cfunc
    def check(self) -> cython.void:
        if self.corrections.invalid or (
            self.corrections.coder.failed and self.corrections.coder.decoding
        ):
            raise DamagedError("damaged block: its corrections describe no deflate")
        PyErr_CheckSignals()
        if self.matcher.steps >= self.next_poll:
            self.next_poll = self.matcher.steps + STEPS_BETWEEN_POLLS
            self.poll(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pass_stored(self, count: cython.int) -> cython.void:
        self.tokens.position += count
        if count:
            self.tokens.deferred = 0

    @cython.cfunc
    def code_block(
        self, block: cython.pointer[Block], tokens: cython.pointer[uint32_t], is_last: cython.bint
    ) -> cython.bint:
        """Returns `is_last`. A decoder gives no `tokens`, and finds them in `decoded`."""
        corrections: Corrections = self.corrections
        left: cython.int = self.matcher.size - self.tokens.position
        is_stored: cython.bint = corrections.flag(BLOCK_FLAG, block.kind == STORED)
        is_last = not corrections.flag(BLOCK_FLAG + 1, not is_last)
        if is_last:
            block.cut = corrections.flag(BLOCK_FLAG + 2, block.cut)
            block.final = not corrections.flag(BLOCK_FLAG + 3, not block.final)
        if is_stored:
            block.count = left if is_last else corrections.number(COUNT, block.count, left)
            block.padding = corrections.number(EDGE, block.padding, 127)
            if block.cut:
                block.missing = corrections.number(COUNT, block.missing, 0xFFFF)
            corrections.within(block.count + block.missing, 0, 0xFFFF)
            self.pass_stored(block.count)
        else:
            if not is_last:
                if corrections.flag(BLOCK_FLAG + 7, block.count != self.usual_count):
                    self.usual_count = corrections.number(COUNT, block.count, left)
                left = self.usual_count
            block.count = self.code_tokens(tokens, left)
            corrections.within(block.count, 0 if is_last else left, left)
            block.kind = block.kind or FIXED
            code_header(corrections, block, self.counts)
        self.matcher.steps += 4096
        self.check()
        return is_last

    @cython.cfunc
    def code_tokens(self, tokens: cython.pointer[uint32_t], most: cython.int) -> cython.int:
        """Up to `most`, or to the end of the text. Returns how many."""
        memset(self.counts, 0, cython.sizeof(self.counts))
        self.counts[END_OF_BLOCK] = 1
        count: cython.int = 0
        while count < most and self.tokens.position < self.matcher.size:
            stop: cython.int = min(most, count + (1 << 16))
            if not tokens and not reserve(
                cython.address(self.decoded), cython.address(self.capacity), 4 * stop
            ):
                raise MemoryError("no memory to rebuild deflate")
            with cython.nogil:
                while count < stop and self.tokens.position < self.matcher.size:
                    byte: cython.int = self.matcher.text[self.tokens.position]
                    token: uint32_t = self.tokens.code(tokens[count] if tokens else 0)
                    if not tokens:
                        cython.cast(cython.pointer[uint32_t], self.decoded)[count] = token
                    self.counts[length_symbol(token >> 16) if token else byte] += 1
                    if token:
                        self.counts[distance_symbol(token & 0xFFFF)] += 1
                    count += 1
                    self.matcher.steps += 4
                    if self.matcher.steps >= self.next_poll:
                        break
            self.check()
        return count
