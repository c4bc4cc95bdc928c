"""Real numbers to symbols."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codec._symbols.alphabet import MAX_SYMBOLS
from codec._symbols.events import only_rises, rising_warning
from codec._symbols.reals import Reals, as_reals
from codec._symbols.sequences import Sequences
from codec._util.errors import InputError

RULES = "median, threshold:X, quantiles:K, width:K and ordinal:M"
# 10! patterns are the most that an alphabet holds.
_HIGHEST = {"quantiles": MAX_SYMBOLS, "width": MAX_SYMBOLS, "ordinal": 10}
_CROWDED = 0.95  # The share of one bin that draws a warning.
_FEWEST_TO_CROWD = 20


class Bins(NamedTuple):
    """What a `rule` made of real numbers: `counts[k]` of them became the symbol k.

    `edges` runs from the least value, over the cuts between bins, to the greatest. Ordinal
    patterns have none. `warnings` are the reasons to doubt the bins, in plain words.
    """

    rule: str
    edges: Reals
    counts: NDArray[np.int64]
    warnings: tuple[str, ...]


def discretize(values: Any, rule: str) -> Any:
    """Real numbers as an array of the symbols 0, 1, …; `Sequences` give `Sequences`.

    - `median`, `threshold:X`: 1 above the median or X, else 0.
    - `quantiles:K`: K bins that are about equally full. Equal values share a bin.
    - `width:K`: K bins of equal width, from the least value to the greatest.
    - `ordinal:M`: the order of each M values in a row, one of M! patterns. Of two equal values
      the earlier counts as less. The result is M - 1 shorter.

    Separate sequences share their bins, and no pattern spans two of them.
    """
    symbols, found = discretize_with_bins(values, rule)
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return symbols


def bins(values: Any, rule: str) -> Bins:
    """The edges and counts of the bins that `discretize` sorts `values` into."""
    return discretize_with_bins(values, rule)[1]


def discretize_with_bins(values: Any, rule: str) -> tuple[Any, Bins]:
    name, argument = parse_rule(rule)
    separate = isinstance(values, Sequences)
    members = [as_reals(member) for member in (values if separate else [values])]
    pooled = np.concatenate([np.zeros(0), *members])
    if not len(pooled):
        raise InputError("there are no values to discretize")
    convert: Callable[[Reals], Any]
    if name == "ordinal":
        convert, edges = partial(_ordinal_patterns, order=int(argument)), np.zeros(0)
        size = math.factorial(int(argument))
    else:
        cuts = _cuts(name, argument, pooled)
        closed_below = name == "width" and pooled.min() < pooled.max()
        convert = partial(cuts.searchsorted, side="right" if closed_below else "left")
        edges = np.r_[min(pooled.min(), cuts[0]), cuts, max(pooled.max(), cuts[-1])]
        size = len(cuts) + 1
    symbols: list[Any] = list(map(convert, members))
    counts = np.bincount(np.concatenate(symbols), minlength=size)
    starts = np.cumsum([len(member) for member in members[:-1]], dtype=np.int64)
    doubts = [rising_warning()] if only_rises(pooled, starts) else _crowding(name, edges, counts)
    found = Bins(str(rule).strip(), edges, counts, tuple(doubts))
    return Sequences(symbols) if separate else symbols[0], found


def _crowding(name: str, edges: Reals, counts: NDArray[np.int64]) -> list[str]:
    fullest, total = int(counts.argmax()), int(counts.sum())
    # A threshold is the user's own, and often meant to pick out rare events.
    if name == "threshold" or total < _FEWEST_TO_CROWD or counts[fullest] <= _CROWDED * total:
        return []
    span = f", from {edges[fullest]:.6g} to {edges[fullest + 1]:.6g}," if len(edges) else ""
    cause = {
        "width": " Outliers stretch bins of equal width: remove them, or use quantiles:K.",
        "quantiles": " Equal values share a bin.",
    }.get(name, "")
    return [
        f"One bin{span} holds nearly all the values, {counts[fullest]:,} of {total:,}, "
        f"so the rate says little about them.{cause}"
    ]


def parse_rule(rule: str) -> tuple[str, float]:
    """The name and the number of a rule."""
    name, colon, text = (part.strip() for part in str(rule).partition(":"))
    if name == "median" and not colon:
        return "quantiles", 2
    if name != "threshold" and name not in _HIGHEST:
        raise ValueError(f"unknown rule {rule!r}; the rules are {RULES}")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if name == "threshold":
        if not math.isfinite(number):
            raise ValueError(f"threshold needs a number, as in threshold:0.5, not {rule!r}")
    elif not (number.is_integer() and 2 <= number <= _HIGHEST[name]):
        raise ValueError(
            f"{name} needs a whole number from 2 to {_HIGHEST[name]}, as in {name}:4, not {rule!r}"
        )
    return name, number


def _cuts(name: str, argument: float, pooled: Reals) -> Reals:
    if name == "threshold":
        return np.array([argument])
    if name == "quantiles":
        shares = np.arange(1, int(argument)) / argument
        # Cuts at values of the data, not between them: no rounding, and no overflow.
        return np.sort(pooled)[np.floor(shares * (len(pooled) - 1)).astype(np.intp)]
    low, high = pooled.min(), pooled.max()
    if low == high:
        return np.array([high])
    half_width = (high / 2 - low / 2) / argument  # The whole span may overflow.
    return 2 * (low / 2 + half_width * np.arange(1, int(argument)))


def _ordinal_patterns(values: Reals, order: int) -> NDArray[np.int64]:
    """The lexicographic rank of each window's permutation: 0 rises, order! - 1 falls."""
    count = max(len(values) - order + 1, 0)
    ranks = np.zeros(count, np.int64)
    for first in range(order):
        ranks *= order - first
        for later in range(first + 1, order):
            ranks += values[later : later + count] < values[first : first + count]
    return ranks
