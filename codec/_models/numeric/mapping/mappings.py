"""From an array's elements to the small whole numbers that the engine codes, and back.

A mapping loses nothing whatever the data are: an element that it does not fit is *absent* from the
engine's values, and its bits go into a list of their own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from codec._models.numeric.mapping.lattices import (
    MANTISSA_BITS,
    Lattice,
    Spacing,
    bits_of,
    reals_of,
    whole,
)
from codec._models.numeric.series.coding import Range, code_keys, code_number, code_signed, damaged
from codec._models.numeric.series.quantizers import Quantizer
from codec._util.progress import ProgressCallback


class Grid(NamedTuple):
    """Numbers near `offset + step * n`. How far off they are is stored once for each n."""

    step: float
    offset: float
    narrowed: bool = False  # They were rounded to single floats on the way.
    loose: bool = False  # Sums drift: how far off they are is stored for each element instead.

    @property
    def is_valid(self) -> bool:
        """Within these bounds no sum or product is denormal or infinite."""
        offset = abs(self.offset) or self.step
        return 1e-150 < self.step < 1e150 and 1e-150 < offset < 1e150

    def nearest(self, reals: np.ndarray) -> np.ndarray:
        return whole((reals - self.offset) / self.step)

    def keys(self, points: np.ndarray, lattice: Lattice) -> np.ndarray:
        reals = points.astype(np.float64) * self.step + self.offset
        if self.narrowed:
            reals = reals_of(bits_of(reals, 4), 4)
        return lattice.keys(bits_of(reals, lattice.element.size))


class Mapping(NamedTuple):
    lattice: Lattice
    grid: Grid | None = None
    tabled: bool = False  # Only the keys that occur are numbered.
    logarithmic: bool = False  # The keys of a floating lattice count as evenly spaced.
    bounds: tuple[int, int] | None = None  # The bits of the ends, beyond which lie only fills.

    @property
    def is_even(self) -> bool:
        return self.grid is not None or self.logarithmic or not self.lattice.is_floating

    def fitted(self, bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lattice's keys, and which of them stand for their elements."""
        lattice = self.lattice
        keys = lattice.keys(bits)
        present = np.ones(len(bits), bool)
        if self.bounds:
            plain = Lattice.plain(lattice.element)
            order, (low, high) = plain.keys(bits), plain.keys(np.array(self.bounds, np.uint64))
            present = (low <= order) & (order <= high)
        if lattice.spacing != Spacing.WHOLE:
            size = lattice.element.size
            infinity = np.uint64((1 << 8 * size - 1) - (1 << MANTISSA_BITS[size]))
            present &= (bits & infinity != infinity) & (lattice.bits(keys) == bits)
        return keys, present


class Numbering:
    """One mapping at work on some elements. Its `code_` methods serve both directions."""

    def __init__(
        self, mapping: Mapping, level: int, on_progress: ProgressCallback | None = None
    ) -> None:
        self._mapping, self._level, self._on_progress = mapping, level, on_progress
        self._range = Range()
        self._slope = 0  # Taken off the keys, once more for each element.
        self._table = np.zeros(0, np.int64)
        self._points = self._corrections = self._table

    def number(self, bits: np.ndarray, is_series: bool) -> tuple[np.ndarray, np.ndarray]:
        """The encoder's first step: values for the engine, and which of them are present."""
        lattice, grid = self._mapping.lattice, self._mapping.grid
        keys, present = self._mapping.fitted(bits)
        kept = keys if present.all() else keys[present]
        if grid is not None and grid.loose:
            self._points = grid.nearest(reals_of(bits[present], lattice.element.size))
            self._corrections, kept = kept - grid.keys(self._points, lattice), self._points
        elif grid is not None:
            points = grid.nearest(reals_of(bits[present], lattice.element.size))
            self._points, firsts, ranks = np.unique(points, return_index=True, return_inverse=True)
            self._corrections = kept[firsts] - grid.keys(self._points, lattice)
            agrees = kept == kept[firsts][ranks]
            present[present.copy()], kept = agrees, points[agrees]
        elif is_series and self._mapping.is_even and not self._mapping.tabled:
            self._slope = _steady_slope(kept)
            kept = kept - self._slope * np.flatnonzero(present) if self._slope else kept
        self._range = Range.of(kept, stepped=self._mapping.is_even)
        numbers = self._range.values(kept)
        if self._mapping.tabled:
            table, ranks = np.unique(numbers, return_inverse=True)
            self._table, numbers = self._range.keys(table), ranks.astype(np.uint64)
        if len(numbers) == len(bits):
            return numbers, present
        values = np.zeros(len(bits), np.uint64)
        values[present] = numbers
        return values, present

    def code_header(self, coder: Any, count: int) -> None:
        """What must be known before the values, of which there are `count`."""
        self._range, self._slope = self._range.coded(coder), code_signed(coder, self._slope)
        if not self._mapping.is_even and self._range.step != 1:
            raise damaged("floats have a step")
        if self._mapping.tabled:
            if (size := code_number(coder, len(self._table))) > count:
                raise damaged("a table is longer than its array")
            table = np.zeros(size, np.int64) if coder.decoding else self._table
            self._table = code_keys(coder, table, self._level, self._on_progress)
            low, step, top = self._range
            ascends = (self._table[1:] > self._table[:-1]).all()
            if size and not (
                ascends and low <= int(self._table[0]) <= int(self._table[-1]) <= low + step * top
            ):
                raise damaged("a table is out of order")

    def quantizer(self) -> Quantizer:
        low, _, top = self._range
        mapping = self._mapping
        quantizer = (
            Quantizer.even(top) if mapping.is_even else mapping.lattice.quantizer(low, low + top)
        )
        if not len(self._table):
            return Quantizer.even(0) if mapping.tabled else quantizer
        return Quantizer.through(quantizer.positions(self._range.values(self._table)))

    def code_corrections(self, coder: Any, values: np.ndarray) -> None:
        """What must be known after the values that are present."""
        if (grid := self._mapping.grid) is not None:
            if coder.decoding:
                self._points = self._keys(values) if grid.loose else np.unique(self._keys(values))
                self._corrections = np.zeros(len(self._points), np.int64)
            self._corrections = code_keys(coder, self._corrections, self._level, self._on_progress)

    def restore(self, values: np.ndarray, present: np.ndarray) -> np.ndarray:
        """The decoder's last step: the bits of the elements that are present."""
        lattice, grid = self._mapping.lattice, self._mapping.grid
        keys = self._keys(values)
        if grid is not None:
            exact = grid.keys(self._points, lattice) + self._corrections
            keys = exact if grid.loose else exact[self._points.searchsorted(keys)]
        return lattice.bits(keys + self._slope * np.flatnonzero(present) if self._slope else keys)

    def _keys(self, values: np.ndarray) -> np.ndarray:
        return self._table[values.astype(np.intp)] if len(self._table) else self._range.keys(values)


def _steady_slope(keys: np.ndarray) -> int:
    """The step of a clock that jitters, or 0. Beside such a step a fit cannot see the jitter."""
    some = keys[len(keys) // 2 :][:1024]
    steps = np.sort(np.diff(some))
    if len(steps) < 16:
        return 0
    low, middle, high = (int(steps[len(steps) * fourths // 4]) for fourths in (1, 2, 3))
    if low == high:  # Exact steps are better learned as they are, unless there is only one.
        return middle if (np.diff(keys) == middle).all() else 0
    if abs(middle) < 64 * (high - low):
        return 0
    inliers = [step for step in steps.tolist() if abs(step - middle) < 4 * (high - low)]
    unit = math.gcd(*inliers)
    return (sum(inliers) // len(inliers) + unit // 2) // unit * unit
