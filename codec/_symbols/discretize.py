"""Real numbers to symbols."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._errors import InputError
from codec._symbols.alphabet import MAX_SYMBOLS
from codec._symbols.discrete import check_array, missing_error
from codec._symbols.forms import Container, take_apart
from codec._symbols.sequences import Sequences

Reals = NDArray[np.float64]

RULES = "median, threshold:X, quantiles:K, width:K and ordinal:M"
# 10! patterns are the most that an alphabet holds.
_HIGHEST = {"quantiles": MAX_SYMBOLS, "width": MAX_SYMBOLS, "ordinal": 10}


def discretize(values: Any, rule: str) -> Any:
    """Real numbers as an array of the symbols 0, 1, …; `Sequences` give `Sequences`.

    - `median`, `threshold:X`: 1 above the median or X, else 0.
    - `quantiles:K`: K bins that are about equally full. Equal values share a bin.
    - `width:K`: K bins of equal width, from the least value to the greatest.
    - `ordinal:M`: the order of each M values in a row, one of M! patterns. Of two equal values
      the earlier counts as less. The result is M - 1 shorter.

    Separate sequences share their bins, and no pattern spans two of them.
    """
    name, argument = parse_rule(rule)
    separate = isinstance(values, Sequences)
    members = [_as_reals(member) for member in (values if separate else [values])]
    pooled = np.concatenate([np.zeros(0), *members])
    if not len(pooled):
        raise InputError("there are no values to discretize")
    convert = _converter(name, argument, pooled)
    return Sequences(map(convert, members)) if separate else convert(members[0])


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


def _as_reals(values: Any) -> Reals:
    form, items = take_apart(values)
    items = check_array(form, items, reals_allowed=True)
    if form.container is Container.STR:
        raise InputError("only numbers can be discretized, not text")
    if isinstance(items, list) and {str, bytes, np.str_} & set(map(type, items)):
        text = next(item for item in items if isinstance(item, str | bytes))
        raise InputError(f"only numbers can be discretized, not the string {text[:40]!r}")
    try:
        reals = np.asarray(items, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"only real numbers can be discretized: {error}") from None
    if reals.ndim != 1:
        raise InputError("the values are nested; wrap separate sequences in codec.Sequences")
    if (missing := np.isnan(reals)).any():
        raise missing_error(int(missing.argmax()))
    if (infinite := np.isinf(reals)).any():
        raise InputError(f"the value at position {infinite.argmax()} is infinite")
    return reals


def _converter(name: str, argument: float, pooled: Reals) -> Callable[[Reals], NDArray[Any]]:
    if name == "ordinal":
        return partial(_ordinal_patterns, order=int(argument))
    if name == "threshold":
        return np.array([argument]).searchsorted
    shares = np.arange(1, int(argument)) / argument
    if name == "quantiles":
        # Cuts at values of the data, not between them: no rounding, and no overflow.
        return np.sort(pooled)[np.floor(shares * (len(pooled) - 1)).astype(np.intp)].searchsorted
    low, high = pooled.min(), pooled.max()
    if low == high:
        return np.array([high]).searchsorted
    half_width = (high / 2 - low / 2) / argument  # The whole span may overflow.
    edges = 2 * (low / 2 + half_width * np.arange(1, int(argument)))
    return lambda reals: edges.searchsorted(reals, side="right")


def _ordinal_patterns(values: Reals, order: int) -> NDArray[np.int64]:
    """The lexicographic rank of each window's permutation: 0 rises, order! - 1 falls."""
    count = max(len(values) - order + 1, 0)
    ranks = np.zeros(count, np.int64)
    for first in range(order):
        ranks *= order - first
        for later in range(first + 1, order):
            ranks += values[later : later + count] < values[first : first + count]
    return ranks
