"""Builds quantizers, which tell the engine how far apart the values 0 to `top` lie."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

LENGTH_BITS = 56  # No quantizer is much longer than 2**56.
_CELL_BITS = 20  # Even values lie so far apart, which leaves room for forecasts and mean errors.


class Quantizer(NamedTuple):
    pieces: np.ndarray  # A row for each: see Piece in parts/layout.pxd.
    top: int

    @classmethod
    def even(cls, top: int) -> Self:
        bits = min(LENGTH_BITS - top.bit_length(), _CELL_BITS)
        return cls(np.array([[0, 0, 1 << max(bits, 0), max(-bits, 0)]], np.uint64), top)

    @classmethod
    def of_runs(cls, runs: Iterable[tuple[int, int, int]]) -> Self:
        """Each run is a number of values, and their distance as `times` and `shift`."""
        pieces, first, position = [], 0, 0
        for count, times, shift in runs:
            pieces.append((first, position, times, shift))
            first += count
            position -= -count * times >> shift
        return cls(np.array(pieces, np.uint64), first - 1)

    @classmethod
    def through(cls, positions: np.ndarray) -> Self:
        """With a value at each of the ascending `positions`. Equal ones are moved apart."""
        values = np.arange(len(positions))
        positions = np.maximum.accumulate(positions - positions[0] - values) + values
        gaps = np.diff(positions, append=2 * positions[-1] - positions[-2:][0] + (len(values) == 1))
        pieces = np.column_stack([values, positions, gaps, np.zeros_like(values)])
        return cls(pieces.astype(np.uint64), len(values) - 1)

    def positions(self, values: np.ndarray) -> np.ndarray:
        first, start, times, shift = self.pieces[
            self.pieces[:, 0].searchsorted(values, "right") - 1
        ].T
        return (start + ((values - first) * times >> shift)).astype(np.int64)
