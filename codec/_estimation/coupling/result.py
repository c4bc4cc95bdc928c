"""`codec.Coupling`: what a measurement of two sequences found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from codec._estimation.coupling.channels import Recorded, signal_cautions
from codec._estimation.coupling.flow import Flow, Method
from codec._estimation.coupling.surrogates import p_value
from codec._symbols.symbols import Symbols
from codec._util.options import option
from codec._util.results import Result, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHORT = 500
_EXACT = 12  # Bits a sample between real numbers.
_ROWS_PER_CELL = 5
LEVEL = 0.05


@dataclass(frozen=True, repr=False)
class Coupling(Result):
    """A transfer entropy or a mutual information rate, in bits per symbol.

    - `value`: the saving once both codes have been learned; 0 if no lag was convincing.
    - `low`, `high`: the 95% interval. At a value of 0, `high` is the most that one lag could have
      hidden.
    - `lag`: the lag that saves most, where 1 is the previous symbol; None at a value of 0.
    - `by_lag`: for each lag, what is lost if it alone is left out. These need not sum to `value`.
    - `p_value`: how often a surrogate looked as coupled, at least 1 / (`surrogates` + 1); None
      without surrogates.
    - `verified`: whether every code was decoded and gave its input back.
    - `bits_without`, `bits_with`: the two whole codes of `length` symbols, with the cost of
      learning and of naming the lags.
    - `warnings`: the reasons to doubt the figure.
    """

    value: float
    low: float
    high: float
    lag: int | None
    p_value: float | None
    verified: bool
    length: int
    bits_without: int
    bits_with: int
    surrogates: int
    warnings: tuple[str, ...]
    by_lag: Mapping[int, float] = field(repr=False, hash=False)

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        parts = [f"{self.value:.4f} bits a symbol ({self.low:.4f} to {self.high:.4f})"]
        parts += [f"lag {self.lag}"] * (self.lag is not None)
        parts += [] if self.p_value is None else [f"p = {self.p_value:.3g}"]
        return ", ".join([*parts, "verified" if self.verified else "not verified"])

    def __repr__(self) -> str:
        return f"<Coupling: {self}>"

    def _rows(self) -> list[dict[str, Any]]:
        return [{name: value for name, value in vars(self).items() if name != "by_lag"}]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws `by_lag` on `ax` or a new pyplot figure, and returns the axes."""
        axes = axes_or_new(ax)
        axes.bar(list(self.by_lag), list(self.by_lag.values()))
        axes.set(xlabel="lag", ylabel="bits a symbol lost without it", ylim=(0, None))
        axes.set_title(str(self), fontsize="medium")
        axes.spines[["top", "right"]].set_visible(False)
        return axes

    def _to_dict(self) -> dict[str, Any]:
        """Plain values, as the command's JSON has them."""
        by_lag = [{"lag": lag, "saving": saving} for lag, saving in self.by_lag.items()]
        return {**vars(self), "warnings": list(self.warnings), "by_lag": by_lag}


def coupling_of(flow: Flow, sequences: Sequence[Recorded], method: Method) -> Coupling:
    """`sequences` are the target and its sources."""
    value, low, high = flow.saving.interval()
    lag = max(flow.by_lag, key=flow.by_lag.__getitem__) if value else None
    doubts = [*_cautions(sequences), *signal_cautions(sequences)]
    if (chance := p_value(flow.strengths)) is not None and chance > max(
        LEVEL, 1 / len(flow.strengths)
    ):
        low = 0.0  # Surrogates do as well, so the interval must not claim more than the test.
    if value > _EXACT and not isinstance(sequences[0], Symbols):
        doubts.append("one signal all but determines the other, so the truth may be infinite")
    if flow.mixed:
        doubts.append(
            "the sequences are mixed at lag 0, and depend on each other alike in both directions "
            "of time, so their saving is not counted; the interval's upper end includes it"
        )
    if lag is not None and abs(lag) == method.max_lag > 1:
        doubts.append(f"the strongest lag is the last one searched; raise {option('max_lag')}")
    if method.verify and not flow.verified:
        doubts.append("a code did not decode to its input; please report this as a bug")
    return Coupling(
        value=value,
        low=low,
        high=high,
        lag=lag,
        p_value=chance,
        verified=flow.verified,
        length=len(sequences[0]),
        bits_without=flow.bits_without,
        bits_with=flow.bits_with,
        surrogates=method.surrogates,
        warnings=tuple(doubts),
        by_lag=flow.by_lag,
    )


def _cautions(sequences: Sequence[Recorded]) -> Iterator[str]:
    length = len(sequences[0])
    # Real numbers fill no table of pairs.
    target, *sources = (len(one.alphabet) if isinstance(one, Symbols) else 2 for one in sequences)
    if min(target, max(sources)) == 1:
        yield "one of the sequences never changes, so there is nothing to share"
    elif length < _SHORT:
        yield f"{length} symbols can show only a strong coupling, and understate it"
    elif target * max(sources) * _ROWS_PER_CELL > length:
        yield (
            f"{length:,} symbols are too few for {max(sources):,} × {target:,} pairs of values, so "
            "a coupling may be missed or understated; if they are measurements, pass them as "
            "floats or discretize them"
        )
    if len(sequences[0].breaks) + 1 == length > 1:
        yield "each sequence is one symbol long, so none has a past"
