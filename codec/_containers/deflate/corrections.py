"""Codes how a deflater's choices differ from those predicted.

Each method takes the true value and returns it; a decoder's argument is ignored. A right prediction
is always the bit 0, so a stream without surprises codes to nothing but zeros.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.libc.stdint import uint32_t

# The contexts of numbers. A family has room up to the next.
PARAMETER = cython.declare(cython.int, 0)
EDGE = cython.declare(cython.int, 1)
COUNT = cython.declare(cython.int, 2)
LISTED = cython.declare(cython.int, 3)
RUN = cython.declare(cython.int, 4)
HEADER_LENGTH = cython.declare(cython.int, 5)
DISTANCE = cython.declare(cython.int, 6)
SHORTFALL = cython.declare(cython.int, 7)  # By whether the match is longer than the one found.
RANK = cython.declare(cython.int, 9)  # By how the lengths compare, and the length.
SHORTER = cython.declare(cython.int, 33)  # By the length that was found.
CODE_LENGTH = cython.declare(cython.int, 49)  # By the prediction, and whether the last one held.
# The contexts of flags. They follow those of the numbers, which have 64 each.
BLOCK_FLAG = cython.declare(cython.int, 64 * 81)
CALM = cython.declare(cython.int, 64 * 81 + 8)
MISS = cython.declare(cython.int, 64 * 82)
LITERAL = cython.declare(cython.int, 64 * 82 + 4096)
OTHER_LENGTH = cython.declare(cython.int, 64 * 82 + 5120)
LONGER = cython.declare(cython.int, 64 * 82 + 6144)
COUNTERS = cython.declare(cython.int, 64 * 82 + 7168)


def fresh_counters() -> bytes:
    """Each is 256 × (the probability of 1, in 22 bits, XOR a half) + the times that it was used."""
    return bytes(4 * COUNTERS)


@cython.final
@cython.cclass
class Corrections:
    coder: Coder
    buffer: bytearray
    counters: cython.pointer[uint32_t]
    invalid: (
        cython.bint
    )  # A decoded value was out of range, and was replaced with one that is safe.

    def __init__(self, coder: Coder, counters: bytes) -> None:
        if len(counters) != 4 * COUNTERS:
            raise ValueError("these are not the counters of deflate")
        self.coder, self.buffer = coder, bytearray(counters)
        self.counters = cython.cast(
            cython.pointer[uint32_t], cython.cast(cython.p_uchar, self.buffer)
        )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def flag(self, context: cython.int, bit: cython.bint) -> cython.bint:
        one: uint32_t = self.counters[context] >> 8 ^ 1 << 21
        uses: uint32_t = self.counters[context] & 255
        bit = self.coder.code_bit((1 << 22) - one << 2, bit)
        if bit:
            one += ((1 << 22) - one) // (uses + 2)
        else:
            one -= one // (uses + 2)
        self.counters[context] = (one ^ 1 << 21) << 8 | min(uses + 1, 255)
        return bit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def number(self, context: cython.int, value: cython.int, most: cython.int) -> cython.int:
        """From 0 to `most`: its number of bits in unary, then all of them but the highest."""
        wanted: cython.int = bit_length(value) if value > 0 else 0
        size: cython.int = 0
        while size < 30 and self.flag(64 * context + size, size < wanted):
            size += 1
        result: cython.int = min(size, 1)
        place: cython.int
        for place in range(size - 2, -1, -1):
            bit: cython.bint = value >> place & 1
            if result < 4 and size < 10:
                bit = self.flag(64 * context + 24 + 4 * size + result, bit)
            else:
                bit = self.coder.code_bit(1 << 23, bit)
            result = 2 * result + bit
        return self.within(result, 0, most)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def near(
        self,
        context: cython.int,
        value: cython.int,
        predicted: cython.int,
        least: cython.int,
        most: cython.int,
    ) -> cython.int:
        """From `least` to `most`, by its difference from `predicted`."""
        change: cython.int = value - predicted
        folded: cython.int = self.number(
            context, 2 * change if change >= 0 else -2 * change - 1, 1 << 29
        )
        return self.within(predicted + (~(folded >> 1) if folded & 1 else folded >> 1), least, most)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def within(self, value: cython.int, least: cython.int, most: cython.int) -> cython.int:
        if least <= value <= most:
            return value
        self.invalid = True
        return least
