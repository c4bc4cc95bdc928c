"""The result of an extrapolation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes


class Band(NamedTuple):
    """The fitted rate of the first N symbols for each N in `lengths`, with its 95% band.

    It starts where the fit starts, and runs on beyond the data.
    """

    lengths: "np.ndarray"
    rates: "np.ndarray"
    low: "np.ndarray"
    high: "np.ndarray"


@dataclass(frozen=True, repr=False)
class Limit(Result):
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

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        figures = f"value={self.value:.4g}, low={self.low:.4g}, high={self.high:.4g}"
        return f"Limit({figures}, reliable={self.reliable})"

    def _rows(self) -> list[dict[str, Any]]:
        return [{name: value for name, value in vars(self).items() if name != "band"}]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws `band` on `ax` or a new pyplot figure. `Estimate.plot` adds the measured rates."""
        from codec._estimation.convergence import draw_limit_alone

        draw_limit_alone(axes := axes_or_new(ax), self)
        return axes
