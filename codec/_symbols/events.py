"""Times of events, such as spikes, to a count for each bin."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._symbols.reals import Reals, as_reals
from codec._symbols.sequences import Sequences
from codec._util.errors import InputError
from codec._util.options import option

MOST_BINS = 1 << 28
_FEWEST_RISING = 20
_ROUNDING = 4 * np.finfo(float).eps

Span = tuple[float, float]


def bin_events(times: Any, width: float, span: Span | None = None) -> Any:
    """How many of `times` fall in each bin of `width`, as an array; `Sequences` give `Sequences`.

    The bins cover `span`, a start and a stop, and times outside it are left out. By default they
    start at a multiple of `width`, and reach from the first event to the last. Separate sequences
    share the span, as trials that are timed from a stimulus do.
    """
    check_binning(width, span)
    separate = isinstance(times, Sequences)
    members = [as_reals(member) for member in (times if separate else [times])]
    origin = span[0] if span else 0.0
    places = [np.floor(_in_bins(member, origin, width, 1)) for member in members]
    if span:
        first, count = 0.0, float(np.ceil(_in_bins(np.array(span[1]), origin, width, -1)))
        places = [at[member < span[1]] for at, member in zip(places, members, strict=True)]
    elif len(pooled := np.concatenate([np.zeros(0), *places])):
        first, count = float(pooled.min()), float(pooled.max()) - float(pooled.min()) + 1
    else:
        raise InputError("there are no events")
    if not count * len(members) <= MOST_BINS:
        raise InputError(
            f"a width of {width:g} cuts these times into {count * len(members):.3g} bins, and "
            f"{MOST_BINS:,} are the most; give the width in the unit of the times"
        )
    counts = [_tally(at - first, max(int(count), 1)) for at in places]
    return Sequences(counts) if separate else counts[0]


def check_binning(width: float, span: Span | None) -> None:
    if not isinstance(width, numbers.Real) or not 0 < width < math.inf:
        raise ValueError(f"the width of a bin must be a number above 0, not {width!r}")
    if span is not None and not (len(span) == 2 and -math.inf < span[0] < span[1] < math.inf):
        raise ValueError(f"{option('span')} is a start and a later stop, not {span!r}")


def _in_bins(times: Reals, origin: float, width: float, lean: int) -> Reals:
    """0.003 / 0.001 falls short of 3, so the result leans by what rounding can have done."""
    with np.errstate(over="ignore", invalid="ignore"):
        return (times - origin + lean * _ROUNDING * (np.abs(times) + abs(origin))) / width


def _tally(places: Reals, count: int) -> NDArray[Any]:
    used, events = np.unique(places[(places >= 0) & (places < count)], return_counts=True)
    counts = np.zeros(count, np.min_scalar_type(events.max(initial=0)))
    counts[used.astype(np.intp)] = events
    return counts


def only_rises(values: NDArray[Any], starts: NDArray[np.int64]) -> bool:
    """Whether `values` never fall and mostly rise, within the sequences that begin at `starts`."""
    falls = values[1:] < values[:-1]
    if np.count_nonzero(falls) > len(starts):
        return False
    inside = np.ones(len(falls), bool)
    inside[starts[(starts > 0) & (starts < len(values))] - 1] = False
    rises = np.count_nonzero(inside & (values[1:] > values[:-1]))
    return bool(rises >= max(_FEWEST_RISING, inside.sum() / 2) and not (inside & falls).any())


def rising_warning() -> str:
    return (
        "The series only rises, so its symbols follow from their position and the rate means "
        f"nothing. If these are times of events, bin them with {option('events')} or "
        "codec.bin_events; otherwise measure their differences."
    )
