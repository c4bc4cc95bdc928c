"""The result of `codec.entropy`."""

import math
from dataclasses import InitVar, asdict, dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codec._estimation.convergence import Curve, Trace, draw_convergence
from codec._util.results import Result, axes_or_new
from codec._util.units import nats_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from codec._estimation.coding.costs import Costs
    from codec._estimation.explanation import Use
    from codec._estimation.extrapolation import Limit
    from codec._stream.symbol_frames.frames import Written
    from codec._symbols.symbols import Symbols

_POINTS_A_DECADE = 20


@lru_cache(maxsize=256)
def _curve_lengths(length: int) -> np.ndarray:
    from codec._estimation.extrapolation.grid import log_lengths

    return log_lengths(1, length, _POINTS_A_DECADE)


class Internals(NamedTuple):
    costs: "Costs | None"  # None at level 1.
    symbols: "Symbols"  # Those of the costs' tail.
    written: "Written | None"  # If they are to be coded again.


@dataclass(frozen=True, eq=False)
class Estimate(Result):
    """The result of `entropy`: a code length, which on average bounds the entropy rate from above.

    - `rate`: `payload_bits` over `length`, in `unit`.
    - `model`: the full spec; for `auto`, that of the model it chose.
    - `length`, `alphabet_size`: the number of symbols, and how many different ones there can be.
    - `payload_bits`: what the coder wrote, in words of 32 bits, and the model's choices.
    - `ideal_bits`: the sum of -log2 p.
    - `compressed_bytes`: the whole frame, with its header and alphabet.
    - `verified`: true only if that frame was decoded and equalled the input.
    - `warnings`: the reasons to doubt the figure. Each is also issued as a `UserWarning`.
    """

    rate: float
    unit: str
    model: str
    length: int
    alphabet_size: int
    payload_bits: int
    ideal_bits: float
    compressed_bytes: int
    verified: bool
    warnings: tuple[str, ...]
    _internals: InitVar[Internals]  # No field, so that pandas and `asdict` leave it out.

    def __post_init__(self, internals: Internals) -> None:
        object.__setattr__(self, "_kept", internals)

    def __repr__(self) -> str:
        shown = ("unit", "length", "model", "verified")
        figures = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"Estimate(rate={self.rate:.4g}, {figures})"

    def _rows(self) -> list[dict[str, Any]]:
        return [asdict(self)]

    @property
    def _state(self) -> Internals:
        return vars(self)["_kept"]

    @property
    def _costs(self) -> "Costs":
        if self._state.costs is None:
            raise ValueError("level 1 sorts whole blocks, and so has no cost for each symbol")
        return self._state.costs

    @property
    def surprisal(self) -> np.ndarray:
        """Each symbol's -log p, in `unit`. Past two million, it is mapped from a temporary file."""
        assert self._costs.each is not None
        return self._costs.each

    @property
    def ideal_rate(self) -> float:
        """`ideal_bits` over `length`, in `unit`: the rate without the coder's last bytes.

        It still includes the cost of learning, so test groups with `compare` and not with this.
        """
        return self.ideal_bits / self.length * math.log(2) / nats_in(self.unit)

    def __float__(self) -> float:
        return self.rate

    @cached_property
    def curve(self) -> Curve:
        """The arrays `lengths` and `rates`: the rate of the first N symbols, at 20 N a decade."""
        lengths = _curve_lengths(self.length).copy()
        if (costs := self._costs).totals is not None:
            return Curve(lengths, costs.totals[lengths] / lengths)
        totals = np.add.reduceat(costs.tail, np.append(0, lengths[:-1])).cumsum()
        return Curve(lengths, totals / lengths)

    @cached_property
    def limit(self) -> "Limit":
        """`extrapolate()` by the default method."""
        return self.extrapolate()

    def extrapolate(self, method: str | None = None) -> "Limit":
        """The `Limit` of the rate as N → ∞, by "tail" (the default) or the paper's "eq28"."""
        from codec._estimation.extrapolation import check_method, find_limit
        from codec._estimation.extrapolation.unlearned import held_against
        from codec._estimation.recoding import short_limit

        costs, (_, symbols, written) = self._costs, self._state
        if (method := check_method(method)) == "tail" and written:
            limit = short_limit(symbols, written, costs.tail, math.log(2) / nats_in(self.unit))
        else:
            limit = find_limit(costs.tail if costs.totals is None else costs.totals, method)
        return held_against(symbols, costs.tail, self.unit, limit)

    def explain(self) -> "list[Use]":
        """The lags, periods and hidden states that `ensemble` used, as a list of `(what, saving)`.

        Each saving is in `unit` a symbol, beyond the symbols' frequencies and the uses before it.
        """
        from codec._estimation.explanation import uses

        if not self._is_explained:
            raise ValueError(
                f"only model='ensemble' can say what it used, and this is {self.model}"
            )
        return uses(self._state.symbols, self._state.written, math.log(2) / nats_in(self.unit))

    @property
    def _is_explained(self) -> bool:
        return self.model.partition(":")[0] == "ensemble"

    def plot(self, ax: "Axes | None" = None, *, limit: "Limit | bool" = True) -> "Axes":
        """Draws `curve` on `ax` or a new pyplot figure, and returns the axes.

        It includes the fit and band of `limit`, which may be a `Limit` of your choice, or false.
        """
        shown = self.limit if limit is True else limit or None
        axes = axes_or_new(ax)
        draw_convergence(axes, [Trace(self.model, self.curve, shown)], self.unit)
        return axes
