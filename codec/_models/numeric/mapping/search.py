"""Guesses what an array's numbers really are: decimals, scaled integers, a few levels, a fill.

Only size depends on these guesses. Sums are exact, so that every machine guesses alike.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from codec._content.types import Element
from codec._models.numeric.mapping.lattices import (
    MANTISSA_BITS,
    MAX_TEN,
    Lattice,
    Spacing,
    reals_of,
)
from codec._models.numeric.mapping.mappings import Grid, Mapping
from codec._models.numeric.series.coding import Range

_PAIRS = 1024
_PRIME = 2654435761  # A stride that falls in with no row or channel.
_WORTHWHILE = 0.05  # Bits a sample that a more elaborate mapping must save.


class MappingGuess(NamedTuple):
    bits: float  # For a sample, roughly, if it were predicted by the one before.
    mapping: Mapping


def _mean_length(numbers: np.ndarray) -> float:
    """About the mean of log2(1 + |number|)."""
    fractions, exponents = np.frexp(np.abs(numbers.astype(np.float64)) + 1)
    return (
        int(((exponents + 2 * fractions - 2) * 256).astype(np.int64).sum())
        / 256
        / max(len(numbers), 1)
    )


def _spread(items: np.ndarray, count: int) -> np.ndarray:
    return items[:: 1 + len(items) // count | 1]


def distinct(keys: np.ndarray) -> np.ndarray:
    """As np.unique, which may hash and is then several times slower."""
    ordered = np.sort(keys)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(keys)]]


class MappingSearch:
    """Of the elements `bits`, where each is `lag` after its nearest neighbour."""

    def __init__(self, bits: np.ndarray, element: Element, lag: int) -> None:
        self._bits, self._element = bits, element
        picked = np.arange(min(len(bits), _PAIRS)) * _PRIME % len(bits)
        self._pairs = bits[np.append(picked, np.maximum(picked - lag, 0))]
        self._plain = Lattice.plain(element)
        keys = distinct(self._plain.keys(bits))
        levels = self._plain.bits(keys)
        self._levels = levels[Mapping(self._plain).fitted(levels)[1]]  # Finite, and ascending.
        self._bounds = self._trim()

    def best(self) -> MappingGuess:
        binary, *others = self._lattices()
        some = _spread(self._levels, 256)
        guesses = [
            self._guess(it) for it in [binary, *others] if it == binary or _share(it, some) > 0.75
        ]
        guess = min(guesses, key=lambda it: it.bits)
        # A table or grid costs little more on a finer lattice, which may leave fewer outliers.
        mapping = guess.mapping
        if mapping.lattice != binary and _share(mapping.lattice, some) < 0.98:
            mapping = guesses[0].mapping
        rivals = [self._tabled(mapping), *self._gridded(mapping)]
        rival = min(filter(None, rivals), key=lambda it: it.bits, default=guess)
        return rival if rival.bits < guess.bits - _WORTHWHILE else guess

    def _reals(self, bits: np.ndarray) -> np.ndarray:
        if self._element.kind == "f":
            return reals_of(bits, self._element.size)
        keys = self._plain.keys(bits)
        middle = keys[len(keys) // 2]  # Far from 0, doubles cannot tell neighbours apart.
        return ((keys >> 1) - (middle >> 1)).astype(np.float64)

    def _trim(self) -> tuple[int, int] | None:
        """Drops the levels beyond a gap that is far wider than the middle ones are spread."""
        count = len(self._levels)
        if count < 8:
            return None
        reals, outer = self._reals(self._levels), min(count // 8, 64)
        widest = 2 * (reals[count - 1 - outer] - reals[outer])
        below = np.flatnonzero(np.diff(reals[: outer + 1]) > widest)
        above = np.flatnonzero(np.diff(reals[count - 1 - outer :]) > widest)
        start = below[-1] + 1 if len(below) else 0
        stop = count - outer + above[0] if len(above) else count
        self._levels = self._levels[start:stop]
        return (int(self._levels[0]), int(self._levels[-1])) if stop - start < count else None

    def _lattices(self) -> Iterator[Lattice]:
        element = self._element
        if element.kind != "f" or not len(self._levels):
            yield self._plain
            return
        union = int(np.bitwise_or.reduce(self._levels)) | 1 << MANTISSA_BITS[element.size]
        zeros = (union & -union).bit_length() - 1
        yield Lattice(element, Spacing.BINARY, zeros)
        some = _spread(self._levels, 48)
        fractions, exponents = np.frexp(self._reals(_spread(self._levels, _PAIRS)))
        mantissas = (fractions * 2.0**53).astype(np.int64)
        lowest_bits = (np.frexp(mantissas & -mantissas)[1] + exponents - 54)[mantissas != 0]
        if len(lowest_bits) and -128 < lowest_bits.min() <= 128:
            yield Lattice(element, Spacing.DYADIC, 128 - int(lowest_bits.min()))
        narrowed = element.size == 8 and zeros >= 29
        precision = 7 if narrowed else {2: 3, 4: 7, 8: 15}[element.size]
        decades = int(np.median(exponents)) * 3 // 10
        for spacing, options in (
            (Spacing.DECIMAL, range(min(max(precision + 1 - decades, 1), MAX_TEN + 1))),
            (Spacing.SIGNIFICANT, range(1, precision + 1)),
        ):
            lattices = [Lattice(element, spacing, digits, narrowed) for digits in options]
            first = bisect_left(lattices, True, key=lambda it: _share(it, some) > 0.9)
            yield from lattices[first : first + 3]

    def _cost(self, keys: np.ndarray, present: np.ndarray, step: int = 1) -> float:
        """From the keys of the pairs."""
        (later, earlier), both = keys.reshape(2, -1), present.reshape(2, -1).all(axis=0)
        steps = (later[both] - earlier[both]) // min(step, 1 << 62)
        kinds, width = len(distinct(self._pairs[~present])), 8 * self._element.size + 8
        outliers = kinds * width + int((~present).sum()) * 2 * max(kinds - 1, 0).bit_length()
        return _mean_length(steps) * float(both.mean()) + outliers / len(present)

    def _guess(self, lattice: Lattice) -> MappingGuess:
        mapping = Mapping(lattice, bounds=self._bounds)
        keys, present = mapping.fitted(self._pairs)
        step = Range.of(keys[present], stepped=mapping.is_even).step
        return MappingGuess(self._cost(keys, present, step), mapping)

    def _tabled(self, mapping: Mapping) -> MappingGuess | None:
        if not 0 < len(self._levels) <= min(len(self._bits) // 2, 1 << 17):
            return None
        keys, present = mapping.fitted(self._levels)
        table = keys[present]
        gaps = np.diff(table) // min(Range.of(table, stepped=mapping.is_even).step, 1 << 62)
        each = min(_mean_length(gaps), _mean_length(np.diff(gaps)) + 1) + 2
        keys, present = mapping.fitted(self._pairs)
        # Where values are sparse their ranks are close, which a forecast would not have needed.
        bits = self._cost(table.searchsorted(keys), present) + each * len(table) / len(self._bits)
        return MappingGuess(bits + 0.3, mapping._replace(tabled=True))

    def _gridded(self, mapping: Mapping) -> Iterator[MappingGuess]:
        if self._element.kind != "f" or len(self._levels) < 16:
            return
        lattice, some = mapping.lattice, _spread(self._levels, 256)
        levels, present = self._reals(self._levels), mapping.fitted(self._pairs)[1]

        def misses(grid: Grid) -> float:
            expected = grid.keys(grid.nearest(self._reals(some)), lattice)
            return _mean_length(lattice.keys(some) - expected)

        for forms in _grids(levels):
            grid = min(forms, key=misses)
            points = grid.nearest(levels)
            clashes = int((points[1:] == points[:-1]).sum()) / len(points)
            bits = self._cost(grid.nearest(self._reals(self._pairs)), present) + 136 / len(
                self._bits
            )
            once = 2 * misses(grid) * len(points) / len(self._bits)
            outliers = clashes * (8 * self._element.size + 8)
            yield MappingGuess(bits + once + outliers, mapping._replace(grid=grid))
            loose = mapping._replace(grid=grid._replace(loose=True))
            yield MappingGuess(bits + misses(grid) + 1.5, loose)


def _share(lattice: Lattice, bits: np.ndarray) -> float:
    return float((lattice.bits(lattice.keys(bits)) == bits).mean())


def _grids(levels: np.ndarray) -> Iterator[list[Grid]]:
    """For each common step in the gaps of the ascending `levels`, the forms of its grid."""
    if max(-levels[0], levels[-1]) > 1e100:  # Sums of squares would overflow.
        return
    gaps = np.diff(levels)
    some = np.sort(_spread(gaps, 4096))
    clear = some[some > 1e-11 * max(-levels[0], levels[-1])]  # Smaller gaps may be rounding errors.
    guesses = [*some[[len(some) // 64, len(some) // 4]], *clear[len(clear) // 64 :][:1]]
    found = 0.0
    for step in map(float, [*guesses, some[len(some) * 7 // 8]]):
        if step < 1000 * found:  # Only a far larger step can make the first one mere noise.
            continue
        for reach in 1.5, 6, 50:
            close = some[some < reach * step]
            multiples = np.rint(close / step) if step > 0 else close
            if not multiples.any():
                break
            step = math.fsum(close[multiples > 0].tolist()) / math.fsum(multiples.tolist())
        else:
            if (np.abs(close / step - multiples) < 0.1).mean() > 0.9 and len(close) > len(
                some
            ) // 4:
                found = step
                if forms := [grid for grid in _fitted_grids(levels, gaps, step) if grid.is_valid]:
                    yield forms


def _fitted_grids(levels: np.ndarray, gaps: np.ndarray, step: float) -> Iterator[Grid]:
    points = np.append(0, np.cumsum(np.rint(gaps / step)))
    if not points[-1] < 1 << 40:
        return
    # The ends are left out: one wide gap, miscounted, would spoil the fit.
    inner = slice(len(points) // 16, len(points) - len(points) // 16)
    x, y = _spread(points[inner], 2048), _spread(levels[inner], 2048)
    mean_x, mean_y = math.fsum(x.tolist()) / len(x), math.fsum(y.tolist()) / len(y)
    if not (spread := math.fsum(((x - mean_x) * (x - mean_x)).tolist())):
        return
    step = math.fsum(((x - mean_x) * (y - mean_y)).tolist()) / spread
    offset = mean_y - step * mean_x
    for narrowed in False, True:
        yield Grid(float(f"{step:.4g}"), 0.0, narrowed)
        yield Grid(step, offset, narrowed)
