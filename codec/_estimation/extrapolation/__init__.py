"""The entropy rate as N → ∞, from the code length of each symbol of one sequence."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from codec._estimation.coding.costs import RunningTotals
from codec._estimation.extrapolation.limit import Band, Limit
from codec._estimation.extrapolation.reliability import CHECKED, doubts
from codec._estimation.extrapolation.rotations import Rotations, rotations_band
from codec._estimation.extrapolation.scaling import ScalingFit, fit_scaling, scaling_band
from codec._estimation.extrapolation.tail import tail_band

__all__ = ["METHODS", "Band", "Limit", "ScalingFit", "extrapolate", "fit_scaling"]

METHODS = ("tail", "eq28")
"""The first is the default."""

FEWEST_TO_FIT = 64


def extrapolate(surprisal: ArrayLike, method: str | None = None) -> Limit:
    """The `Limit` of the rate, from any model's cost of each symbol, in the unit of `surprisal`.

    It lacks the checks that read the symbols, so prefer `Estimate.extrapolate` if you have one.
    """
    return find_limit(surprisal, check_method(method))


def check_method(method: str | None) -> str:
    if method not in (None, *METHODS):
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    return method or METHODS[0]


def find_limit(
    surprisal: ArrayLike | RunningTotals,
    method: str,
    rotations: Rotations | None = None,
    per_bit: float = 1,
    skipped: int = 0,
) -> Limit:
    """With `rotations`, the tail is measured on those. A bit is `per_bit` of `surprisal`.

    `skipped` symbols came before those of `surprisal`.
    """
    totals = _running_totals(surprisal)
    if len(totals) <= FEWEST_TO_FIT:
        value, low, high, band = _without_fit(totals)
    elif rotations:
        value, low, high, band = rotations_band(rotations, totals, per_bit)
    else:
        value, low, high, band = (tail_band if method == "tail" else scaling_band)(totals)
    late = rotations.late_costs() * per_bit if rotations else None
    reason = doubts(totals, (value, low, high), late, skipped)
    return Limit(value, low, high, method, not reason, reason, band, CHECKED)


def _running_totals(surprisal: ArrayLike | RunningTotals) -> Any:
    """An array, or what stands for one: it can be indexed and sliced, and has a length."""
    if isinstance(surprisal, RunningTotals):
        return surprisal
    costs = np.asarray(surprisal)
    if costs.ndim != 1 or not len(costs):
        raise ValueError("extrapolation needs the code lengths of one or more symbols, in a row")
    totals = np.zeros(len(costs) + 1)
    np.cumsum(costs, dtype=float, out=totals[1:])
    if not np.isfinite(totals[-1]) or costs.min() < 0:
        raise ValueError("code lengths must be finite and not negative")
    return totals


def _without_fit(totals: np.ndarray) -> tuple[float, float, float, Band]:
    """So few symbols show no trend: any rate from 0 to well above theirs is possible."""
    count = len(totals) - 1
    rate = float(totals[-1] / count)
    high = rate * (1 + 2 / count**0.5)
    return rate, 0.0, high, Band(*np.array([[count], [rate], [0.0], [high]]))
