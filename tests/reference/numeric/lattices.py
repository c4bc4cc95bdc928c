"""Keys to the bits of elements and back, one at a time."""

import math
import struct

from tests.reference.numeric.arithmetic import Quantizer

WHOLE, BINARY, DYADIC, DECIMAL, SIGNIFICANT = range(5)
FORMATS = {2: "<e", 4: "<f", 8: "<d"}
MANTISSA = {2: 10, 4: 23, 8: 52}
TINY = {2: 2.0**-24, 4: 2.0**-126, 8: 2.0**-800}


def real_of(bits, size):
    (real,) = struct.unpack(FORMATS[size], bits.to_bytes(size, "little"))
    return 0.0 if abs(real) < TINY[size] else real


def bits_of(real, size):
    try:
        packed = struct.pack(FORMATS[size], 0.0 if abs(real) < TINY[size] else real)
    except OverflowError:
        packed = struct.pack(FORMATS[size], math.copysign(math.inf, real))
    return int.from_bytes(packed, "little")


def single(real):
    return real_of(bits_of(real, 4), 4)


def whole(real):
    return round(real) if abs(real) < 2**62 else 0


def times_ten(real, exponent):
    return real * float(10**exponent) if exponent >= 0 else real / float(10**-exponent)


class Lattice:
    def __init__(self, kind, size, spacing, digits, narrowed):
        self.kind, self.size, self.spacing, self.digits = kind, size, spacing, digits
        self.narrowed, self.sign = narrowed, 2 ** (8 * size - 1)
        self.factor = 2.0 ** (digits - 128) if spacing == DYADIC else float(10 ** min(digits, 22))
        self.least = 10 ** max(digits - 1, 0)

    def key(self, bits):
        """Of a float."""
        if self.spacing == BINARY:
            size = bits % self.sign >> self.digits
            return -1 - size if bits >= self.sign else size
        real = real_of(bits, self.size)
        if self.spacing != SIGNIFICANT:
            return whole(real * self.factor)
        decade = sum(times_ten(float(self.least), n) <= abs(real) for n in range(-21, 23))
        key = 9 * self.least * decade + whole(times_ten(abs(real), 22 - decade))
        return -key if real < 0 else key

    def bits(self, key):
        if self.spacing == WHOLE:
            return (key + 2**63 * ((self.kind, self.size) == ("u", 8))) % (2 * self.sign)
        if self.spacing == BINARY:
            return (key << self.digits if key >= 0 else -1 - key << self.digits | self.sign) % (
                2 * self.sign
            )
        if self.spacing == SIGNIFICANT:
            decade = min(max((abs(key) - self.least) // (9 * self.least), 0), 44)
            real = math.copysign(
                times_ten(float(abs(key) - 9 * self.least * decade), decade - 22), key
            )
        else:
            real = float(key) / self.factor
        return bits_of(single(real) if self.narrowed else real, self.size)

    def quantizer(self, low, high):
        radix, least, mirror, kept = 10, self.least, 0, 12
        if self.spacing == BINARY:
            radix, least, mirror, kept = 2, 2 ** (MANTISSA[self.size] - self.digits), -1, 40

        def order(key):
            return max((max(key, mirror - key) - least) // ((radix - 1) * least), 0)

        last = max(order(low), order(high))
        first = max(last - kept, 0)
        sizes = [least + n * (radix - 1) * least for n in range(first + 1, last + 1)]
        starts = sorted({low} | {c for s in sizes for c in (s, mirror + 1 - s) if low < c <= high})
        pieces, position = [], 0
        for start, stop in zip(starts, [*starts[1:], high + 1], strict=True):
            times, count = radix ** max(order(start) - first, 0), stop - start
            shift = (radix ** (last - first + 1) * least).bit_length() - 56
            if times == 1 and first:
                shift += max(count.bit_length() - (2 * radix * least).bit_length(), 0)
            cut = max(min((times * count).bit_length() - 62, shift, times.bit_length() - 1), 0)
            times, shift = (times >> cut, shift - cut) if shift >= 0 else (times << -shift, 0)
            pieces.append((start - low, position, times, shift))
            position += -(-count * times // 2**shift)
        return Quantizer(pieces, high - low)
