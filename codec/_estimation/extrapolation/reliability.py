"""Whether the data can support a limit, and if not, why.

On a stationary source the expected cost of a symbol never rises, and near the end it falls ever
more slowly. A breach of either counts once it is both beyond chance and large enough to matter.
"""

import numpy as np

from codec._estimation.extrapolation.drift import drift_reason
from codec._estimation.extrapolation.grid import (
    UNLUCKY,
    largest_rise,
    local_variance,
    stretch_rates,
)

FEWEST_SYMBOLS = 1000
BEYOND_CHANCE = 3.5  # Standard errors.
MATTERS = 0.005  # As a fraction of the rate.
FIRST_SIGNS = 0.001  # Likewise, for a fall that gathers speed, which may go far.
WIDEST = 0.4  # Likewise, for the interval.
FARTHEST = 0.08  # Likewise, for the way from the latest cost down to the limit.
STEEPEST = 0.1  # Likewise, for the fall of the cost over the last decade.
NEGLIGIBLE = 0.001  # In bits or nats, so that rates near 0 are not judged by ratios.
# With several codings, as fractions of the late cost: for drift, for the way down to the limit,
# and for the interval.
LATE_MATTERS, LATE_FARTHEST, LATE_WIDEST = 0.03, 0.2, 1.5
_TOO_WIDE = (
    "the fit moves too much with its range and with chance: the sequence is too short for its "
    "structure"
)
_STILL_LEARNING = (
    "the model is still learning fast, so the limit may lie far below anything measured and "
    "depends on the law and the range of the fit"
)
CHECKED = "length, drift, the pace of learning, the width of the interval"


def doubts(
    totals: np.ndarray,
    interval: tuple[float, float, float],
    late: np.ndarray | None = None,
    skipped: int = 0,
) -> str | None:
    """The reason, in plain words, not to trust a limit with this value, low and high; or None.

    `late` are the symbols' costs once the model has learned, if it coded them again. `skipped`
    symbols came before those of `totals`.
    """
    count, (value, low, high) = len(totals) - 1, interval
    if count + skipped < FEWEST_SYMBOLS:
        return f"the sequence is too short: a limit needs at least {FEWEST_SYMBOLS} symbols"
    rate = float(totals[-1] / count)
    variance = local_variance(totals)
    if (rise := largest_rise(totals)) > max(MATTERS * rate, NEGLIGIBLE):
        return (
            f"the data drift: a later stretch costs more than an earlier one, by {rise / rate:.0%} "
            "of the rate, so the fit depends on its range and there may be no single limit"
        )
    if late is not None:
        return _late_doubts(late, value, high - low)
    if _acceleration(totals, variance) > max(FIRST_SIGNS * rate, NEGLIGIBLE):
        return (
            "the cost of a symbol falls ever faster, so either the data drift or the sequence is "
            "too short for the model to have found its structure"
        )
    if high - low > max(WIDEST * rate, 5 * NEGLIGIBLE):
        return _TOO_WIDE
    latest = float(stretch_rates(totals, [count // 2, count])[0])
    far = latest - value - 2 * np.sqrt(2 * variance / count) > max(FARTHEST * rate, NEGLIGIBLE)
    return _STILL_LEARNING if far or _still_falls(totals, variance) else None


def _late_doubts(late: np.ndarray, value: float, width: float) -> str | None:
    """Several codings tell learning from drift, and their interval holds unless it is extreme."""
    rate = float(late.mean())
    if reason := drift_reason(np.append(0, late.cumsum()), max(LATE_MATTERS * rate, NEGLIGIBLE)):
        return reason
    if width > max(LATE_WIDEST * rate, 5 * NEGLIGIBLE):
        return _TOO_WIDE
    return _STILL_LEARNING if rate - value > max(LATE_FARTHEST * rate, NEGLIGIBLE) else None


def _still_falls(totals: np.ndarray, variance: float) -> bool:
    """Whether the cost fell much over the last decade, and had not stopped by its middle."""
    count = len(totals) - 1
    edges = np.array([count // 32, count // 8, count // 2, count])
    early, middle, late = stretch_rates(totals, edges)
    noise = np.sqrt(variance * (1 / np.diff(edges))[[0, 2]].sum())
    steep = max(STEEPEST * totals[-1] / count, NEGLIGIBLE)
    return bool(early - late - 2 * noise > steep and middle - late > steep / 4)


def _acceleration(totals: np.ndarray, variance: float) -> float:
    """By how much, beyond chance, the cost falls more in a step of log N than in the one before."""
    count, found = len(totals) - 1, [0.0]
    for last, ratio in ((count, 1.4), (count, 2), (count, 4), (count / 2, 2)):
        edges = np.rint(last / ratio ** np.arange(3, -1, -1)).astype(np.int64)
        weights = np.array([-1, 2, -1])
        gain = float(weights @ stretch_rates(totals, edges))
        noise = np.sqrt(variance * weights**2 @ (1 / np.diff(edges)))
        if gain > BEYOND_CHANCE * noise + 2 * UNLUCKY / (edges[2] - edges[1]):
            found.append(gain)
    return max(found)
