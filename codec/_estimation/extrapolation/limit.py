"""The result of an extrapolation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np


class Band(NamedTuple):
    """The fitted rate of the first N symbols for each N in `lengths`, with its 95% band.

    It starts where the fit starts, and runs on beyond the data.
    """

    lengths: "np.ndarray"
    rates: "np.ndarray"
    low: "np.ndarray"
    high: "np.ndarray"


@dataclass(frozen=True)
class Limit:
    """An estimate of the entropy rate as N → ∞.

    - `value`, `low`, `high`: the estimate and its 95% interval, by `method`.
    - `reliable`: whether it passed the checks that `checked` names. It may still have missed other
      structure.
    - `reason`: why it is not reliable, or None. The interval may then well miss the truth.
    - `band`: the fitted curve and its 95% band, as the arrays `lengths`, `rates`, `low` and `high`.
    """

    value: float
    low: float
    high: float
    method: str
    reliable: bool
    reason: str | None
    band: Band = field(repr=False, compare=False)
    checked: str = field(default="", repr=False, compare=False)
