"""Estimates from repeats (Sec. III): the two Lempel-Ziv parses, and match lengths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from codec._estimation.classical.repeats import longest_repeats, lz78_ends
from codec._estimation.extrapolation.grid import log_lengths
from codec._util.results import Result, axes_or_new
from codec._util.suffixes import sorted_suffixes
from codec._util.units import nats_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS_PER_DECADE = 40  # In a plot.


@dataclass(frozen=True, eq=False, repr=False)
class Parse(Result):
    """A sequence cut into phrases, by the `variant` LZ76 or LZ78; each stops before its `ends`.

    An unfinished last phrase counts. `rate` is Eq. 13, which is not a bound.
    """

    variant: str
    unit: str
    ends: np.ndarray

    @property
    def phrases(self) -> int:
        return len(self.ends)

    @property
    def rate(self) -> float:
        length = int(self.ends[-1])
        return self.phrases * math.log(length) / length / nats_in(self.unit)

    def _rows(self) -> list[dict[str, Any]]:
        return [{name: getattr(self, name) for name in ("variant", "rate", "unit", "phrases")}]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the rate of the first N symbols against N, and returns the axes."""
        phrases = log_lengths(1, self.phrases, _POINTS_PER_DECADE)
        lengths = self.ends[phrases - 1]
        rates = phrases * np.log(lengths) / lengths / nats_in(self.unit)
        return _draw_rates(ax, lengths, rates, self.unit)

    def __repr__(self) -> str:
        found = f"{self.rate:.4f} {self.unit} per symbol"
        return f"<Parse {found}, {self.phrases} phrases of {self.variant}>"


@dataclass(frozen=True, eq=False, repr=False)
class MatchLengths(Result):
    """At each position, the length of the shortest word that starts nowhere earlier (Eq. 14).

    Where the sequence ends first, it is one more than what is left. `rate` is Eq. 15, which is
    not a bound.
    """

    unit: str
    lengths: np.ndarray

    @property
    def rate(self) -> float:
        return float(self.rates(len(self.lengths)))

    def rates(self, counts: ArrayLike) -> np.ndarray:
        """Eq. 15 from the first N positions, for each N in `counts`. Matches may run past N."""
        sizes = np.asarray(counts).astype(np.int64)
        if sizes.size and not 1 <= sizes.min() <= sizes.max() <= len(self.lengths):
            raise ValueError(f"counts must be from 1 to {len(self.lengths)}")
        sums = self.lengths.cumsum(dtype=np.int64)[sizes - 1]
        return sizes * np.log(sizes) / sums / nats_in(self.unit)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"rate": self.rate, "unit": self.unit, "length": len(self.lengths)}]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the rate of the first N symbols against N, and returns the axes."""
        counts = log_lengths(1, len(self.lengths), _POINTS_PER_DECADE)
        return _draw_rates(ax, counts, self.rates(counts), self.unit)

    def __repr__(self) -> str:
        return f"<MatchLengths {self.rate:.4f} {self.unit} per symbol, {len(self.lengths)} symbols>"


def _draw_rates(ax: "Axes | None", lengths: np.ndarray, rates: np.ndarray, unit: str) -> "Axes":
    axes = axes_or_new(ax)
    axes.plot(lengths, rates)
    axes.set(xscale="log", xlabel="symbols N", ylabel=f"{unit} per symbol")
    return axes


def _spans(count: int, breaks: Sequence[int]) -> list[tuple[int, int]]:
    return list(pairwise(sorted({0, *map(int, breaks), count})))


def _for_kernel(codes: np.ndarray, size: int) -> np.ndarray:
    return np.require(codes, np.uint8 if size <= 256 else np.uint32, ["C", "W"])


def _repeats(codes: np.ndarray, size: int) -> np.ndarray:
    """At each position, the length of the longest word that also starts earlier."""
    # Wide symbols are sorted as their bytes, highest first, and the suffixes between are dropped.
    wide = np.require(codes, np.min_scalar_type(size - 1).newbyteorder(">"), ["C", "W"])
    with sorted_suffixes(wide.view(np.uint8).data) as starts:
        order = np.array(starts, np.int32)
    if wide.itemsize > 1:
        order = order[order % wide.itemsize == 0] // wide.itemsize
    longest_repeats(_for_kernel(codes, size), order)
    return order


def match_lengths(
    codes: np.ndarray, alphabet_size: int, *, breaks: Sequence[int] = (), unit: str = "bits"
) -> MatchLengths:
    if len(breaks):
        starts, stops = np.array(_spans(len(codes), breaks)).T
        joined = np.insert(codes.astype(np.min_scalar_type(alphabet_size)), starts, alphabet_size)
        repeats = np.delete(_repeats(joined, alphabet_size + 1), starts + np.arange(len(starts)))
        # A repeat can pass a separator only by matching another, so it is enough to cut it there.
        repeats = np.minimum(repeats, np.repeat(stops, stops - starts) - np.arange(len(codes)))
    else:
        repeats = _repeats(codes, alphabet_size)
    repeats += 1
    return MatchLengths(unit, repeats)


def lz76(matches: MatchLengths, *, breaks: Sequence[int] = ()) -> Parse:
    """Each phrase is the shortest word that starts nowhere earlier (Eq. 12)."""
    lengths, ends = matches.lengths.data, []
    for position, stop in _spans(len(lengths), breaks):
        while position < stop:
            position = min(stop, position + lengths[position])
            ends.append(position)
    return Parse("LZ76", matches.unit, np.array(ends))


def lz78(
    codes: np.ndarray, alphabet_size: int, *, breaks: Sequence[int] = (), unit: str = "bits"
) -> Parse:
    """Each phrase is the shortest word that is no earlier phrase."""
    stops = np.array([stop for _, stop in _spans(len(codes), breaks)], np.int64)
    return Parse("LZ78", unit, lz78_ends(_for_kernel(codes, alphabet_size), alphabet_size, stops))
