"""The plot of the rate against length, with the fit and its band."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from codec._estimation.extrapolation import Limit

_DECADES_SHOWN = 3.3  # The first symbols cost so much that they would flatten the rest.
LEGEND_ENTRIES = 12
_LIMITS_FROM, _LIMITS_SPAN = 1.5, 3.0  # As multiples of the last length.


class Curve(NamedTuple):
    """`rates[i]` is the mean surprisal of the first `lengths[i]` symbols."""

    lengths: np.ndarray
    rates: np.ndarray


class Trace(NamedTuple):
    label: str
    curve: Curve
    limit: "Limit | None"


def draw_convergence(axes: "Axes", traces: Sequence[Trace], unit: str) -> None:
    axes.set_xscale("log")
    alone = len(traces) == 1
    end = max(float((t.limit.band if t.limit else t.curve).lengths[-1]) for t in traces)
    for index, trace in enumerate(traces):
        label = plain_label(trace.label)
        if trace.limit and not alone:
            label += f" → {trace.limit.value:.4g}{_doubt(trace.limit)}"
        color = _draw_curve(axes, trace.curve, label if index < LEGEND_ENTRIES else None)
        if trace.limit:
            place = end * _LIMITS_FROM * _LIMITS_SPAN ** ((index + 0.5) / len(traces))
            _draw_limit(axes, trace.limit, place, color, labelled=alone)
    if any(trace.limit for trace in traces):
        _mark_infinity(axes, end)
    axes.set_xlabel("length N, in symbols")
    axes.set_ylabel(f"rate of the first N, in {unit} a symbol")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")


def draw_limit_alone(axes: "Axes", limit: "Limit") -> None:
    end = float(limit.band.lengths[-1])
    axes.set(xscale="log", xlabel="length N, in symbols", ylabel="rate of the first N")
    _draw_limit(axes, limit, end * _LIMITS_FROM * _LIMITS_SPAN**0.5, "C0", labelled=True)
    _mark_infinity(axes, end)
    axes.legend(fontsize="small", edgecolor="none")


def _draw_curve(axes: "Axes", curve: Curve, label: str | None) -> Any:
    lengths, rates = curve
    shown = lengths >= min(max(lengths[-1] / 10**_DECADES_SHOWN, 10), lengths[-1] / 10)
    (line,) = axes.plot(lengths[shown], rates[shown], "o-", markevery=[-1], ms=4, label=label)
    return line.get_color()


def _draw_limit(axes: "Axes", limit: "Limit", place: float, color: Any, *, labelled: bool) -> None:
    band = limit.band
    fit = f"fit ({limit.method}) with its 95% band"
    summary = f"limit {limit.value:.4g} ({limit.low:.4g} to {limit.high:.4g}){_doubt(limit)}"
    axes.plot(band.lengths, band.rates, "--", color=color, lw=1, label=fit if labelled else None)
    axes.fill_between(band.lengths, band.low, band.high, color=color, alpha=0.18, lw=0)
    axes.axhline(limit.value, color=color, linestyle=":", lw=1)
    axes.errorbar(
        place,
        limit.value,
        np.array([[limit.value - limit.low], [limit.high - limit.value]]).clip(0),
        fmt="D",
        ms=4,
        markerfacecolor=color if limit.reliable else "white",
        color=color,
        capsize=3,
        label=summary if labelled else None,
    )


def _mark_infinity(axes: "Axes", end: float) -> None:
    """The limits stand beyond the last length, over a tick of their own."""
    left, right = axes.get_xlim()[0], end * _LIMITS_FROM * _LIMITS_SPAN
    axes.set_xlim(left, end)
    for minor in (True, False):
        ticks = [tick for tick in axes.get_xticks(minor=minor) if left <= tick <= end]
        axes.set_xticks(ticks, [""] * len(ticks), minor=minor)
    labels = [f"$10^{{{np.log10(tick):.0f}}}$" for tick in ticks]
    axes.set_xticks([*ticks, right / _LIMITS_SPAN**0.5], [*labels, "∞"])
    axes.set_xlim(left, right)


def _doubt(limit: "Limit") -> str:
    return "" if limit.reliable else ", not reliable"


def plain_label(text: str, width: int = 60) -> str:
    """matplotlib reads $…$ as a formula, and leaves a label that starts with _ out."""
    if len(text) > width:
        text = f"{text[: width // 2]}…{text[1 - width // 2 :]}"
    text = "".join(character if character.isprintable() else "?" for character in text)
    return " " * text.startswith("_") + text.replace("$", r"\$")
