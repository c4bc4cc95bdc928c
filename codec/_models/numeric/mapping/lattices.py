"""Lattices: the numbers that an array may be made of, numbered in order by signed 64-bit keys.

Elements travel as their bits, in uint64. Arithmetic on floats is plain IEEE and never meets a
denormal, so it is the same everywhere. An element is on a lattice if its key leads back to it.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from codec._content.types import Element
from codec._models.numeric.series.quantizers import LENGTH_BITS, Quantizer

MANTISSA_BITS = {2: 10, 4: 23, 8: 52}
MAX_TEN = 22  # The largest power of ten that a double holds exactly.
_TENS = np.array([float(10**exponent) for exponent in range(MAX_TEN + 1)])
_LARGEST_KEY = float(1 << 62)
_TINY = {2: 2.0**-24, 4: 2.0**-126, 8: 2.0**-800}  # Smaller numbers count as 0 in arithmetic.


class Spacing(IntEnum):
    """Plans store these, so only ever append."""

    WHOLE = 0  # Integers.
    BINARY = 1  # Floats whose last `digits` bits are 0.
    DYADIC = 2  # Multiples of 2**-(digits - 128).
    DECIMAL = 3  # Multiples of 10**-digits.
    SIGNIFICANT = 4  # Decimals of `digits` significant digits.


def reals_of(bits: np.ndarray, size: int) -> np.ndarray:
    """As doubles."""
    reals = bits.astype(f"u{size}").view(f"f{size}").astype(np.float64)
    return np.where(np.abs(reals) < _TINY[size], 0.0, reals)


def bits_of(reals: np.ndarray, size: int) -> np.ndarray:
    """Of the nearest floats of `size` bytes."""
    reals = np.where(np.abs(reals) < _TINY[size], 0.0, reals)
    return reals.astype(f"f{size}").view(f"u{size}").astype(np.uint64)


def whole(reals: np.ndarray) -> np.ndarray:
    """The nearest integers, or 0 for what has none in range."""
    return np.where(np.abs(reals) < _LARGEST_KEY, np.rint(reals), 0.0).astype(np.int64)


def _times_ten(reals: np.ndarray, exponents: np.ndarray) -> np.ndarray:
    powers = _TENS[np.abs(exponents)]
    return np.where(exponents < 0, reals / powers, reals * powers)


class Lattice(NamedTuple):
    element: Element
    spacing: Spacing = Spacing.WHOLE
    digits: int = 0
    narrowed: bool = False  # Doubles that were once single floats.

    @classmethod
    def plain(cls, element: Element) -> "Lattice":
        """The one that every element is on."""
        return cls(element, Spacing.BINARY if element.kind == "f" else Spacing.WHOLE)

    @property
    def is_valid(self) -> bool:
        if (self.element.kind == "f") == (self.spacing == Spacing.WHOLE):
            return False
        if self.narrowed and (self.element.size != 8 or self.spacing <= Spacing.DYADIC):
            return False
        most = 0, MANTISSA_BITS.get(self.element.size, 0), 255, MAX_TEN, 15
        return (self.spacing == Spacing.SIGNIFICANT) <= self.digits <= most[self.spacing]

    @property
    def is_floating(self) -> bool:
        """Whether large numbers lie farther apart than small ones."""
        return self.spacing in (Spacing.BINARY, Spacing.SIGNIFICANT)

    def keys(self, bits: np.ndarray) -> np.ndarray:
        """Of the nearest points."""
        spare = 64 - 8 * self.element.size
        if self.element.kind == "u":
            return bits.view(np.int64) if spare else bits.view(np.int64) ^ np.int64(-1 << 63)
        if self.spacing <= Spacing.BINARY:
            signed = (bits << np.uint64(spare)).view(np.int64)
            if self.spacing == Spacing.BINARY:
                signed = signed ^ (signed >> 63 & np.int64((1 << 63) - 1))
            return signed >> spare + self.digits
        reals = reals_of(bits, self.element.size)
        if self.spacing != Spacing.SIGNIFICANT:
            return whole(reals * self._scale)
        least, sizes = 10 ** (self.digits - 1), np.abs(reals)
        starts = _times_ten(np.array(float(least)), np.arange(1 - MAX_TEN, MAX_TEN + 1))
        decade = starts.searchsorted(sizes, "right")
        keys = decade * (9 * least) + whole(_times_ten(sizes, MAX_TEN - decade))
        return np.where(reals < 0, -keys, keys)

    def bits(self, keys: np.ndarray) -> np.ndarray:
        size = self.element.size
        everything = np.uint64((1 << 8 * size) - 1)
        if self.spacing == Spacing.WHOLE:
            flip = 1 << 63 if self.element[:2] == ("u", 8) else 0
            return (keys.view(np.uint64) ^ np.uint64(flip)) & everything
        if self.spacing == Spacing.BINARY:
            sizes = (keys ^ keys >> 63).view(np.uint64) << np.uint64(self.digits)
            return (sizes | (keys < 0).astype(np.uint64) << np.uint64(8 * size - 1)) & everything
        if self.spacing == Spacing.SIGNIFICANT:
            least = 10 ** (self.digits - 1)
            decade = np.clip((np.abs(keys) - least) // (9 * least), 0, 2 * MAX_TEN)
            mantissas = (keys - np.sign(keys) * decade * (9 * least)).astype(np.float64)
            reals = _times_ten(mantissas, decade - MAX_TEN)
        else:
            reals = keys.astype(np.float64) / self._scale
        return bits_of(reals_of(bits_of(reals, 4), 4) if self.narrowed else reals, size)

    @property
    def _scale(self) -> float:
        if self.spacing == Spacing.DECIMAL:
            return float(10**self.digits)
        return float(1 << self.digits) / float(1 << 128)

    def quantizer(self, low: int, high: int) -> Quantizer:
        """For the keys `low` to `high` of a floating lattice, as far apart as their numbers."""
        if self.spacing == Spacing.BINARY:
            radix, least, mirror = 2, 1 << MANTISSA_BITS[self.element.size] - self.digits, -1
        else:
            radix, least, mirror = 10, 10 ** (self.digits - 1), 0
        run = (radix - 1) * least
        largest = max(high, mirror - low, 0)
        # Sizes from `least + n * run` on lie radix**n apart. Tiny ones share a short middle piece.
        last = max((largest - least) // run, 0)
        first = max(last - (40 if radix == 2 else 12), 0)
        excess = (radix ** (last - first + 1) * least).bit_length() - LENGTH_BITS
        sizes = [least + n * run for n in range(first + 1, last + 1)]
        cuts = {cut for size in sizes for cut in (size, mirror + 1 - size) if low < cut <= high}
        runs = []
        for start, stop in zip([low, *sorted(cuts)], [*sorted(cuts), high + 1], strict=True):
            size = max(start, mirror - start, stop - 1, mirror + 1 - stop)
            times, shift = radix ** max((size - least) // run - first, 0), excess
            if times == 1 and first:  # The middle.
                shift += max((stop - start).bit_length() - (2 * radix * least).bit_length(), 0)
            surplus = max(
                min((times * (stop - start)).bit_length() - 62, shift, times.bit_length() - 1), 0
            )
            runs.append((stop - start, times >> surplus << max(-shift, 0), max(shift, 0) - surplus))
        return Quantizer.of_runs(runs)
