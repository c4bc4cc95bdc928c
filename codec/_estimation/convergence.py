"""The plot of the rate against length, with the fit and its band."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codec._extras import needs_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from codec._estimation.estimate import Curve
    from codec._estimation.extrapolation import Limit

_DECADES_SHOWN = 3.3  # The first symbols cost so much that they would flatten the rest.
_LABEL_WIDTH = 60
_LEGEND_ENTRIES = 12


class Trace(NamedTuple):
    label: str
    curve: "Curve"
    limit: "Limit | None"


def pyplot_axes() -> "Axes":
    with needs_extra("plot", "plotting"):
        from matplotlib import pyplot
    return pyplot.subplots(layout="constrained")[1]


def draw_convergence(axes: "Axes", traces: Sequence[Trace], unit: str) -> None:
    for index, trace in enumerate(traces):
        _draw_trace(axes, trace, listed=index < _LEGEND_ENTRIES, alone=len(traces) == 1)
    axes.set_xscale("log")
    axes.set_xlabel("length N, in symbols")
    axes.set_ylabel(f"rate of the first N, in {unit} a symbol")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper right", fontsize="small", framealpha=0.9, edgecolor="none")


def _draw_trace(axes: "Axes", trace: Trace, *, listed: bool, alone: bool) -> None:
    lengths, rates = trace.curve
    shown = lengths >= min(max(lengths[-1] / 10**_DECADES_SHOWN, 10), lengths[-1] / 10)
    label, limit = _plain_label(trace.label), trace.limit
    doubt = ", not reliable" if limit and not limit.reliable else ""
    if limit and not alone:
        label += f" → {limit.value:.4g}{doubt}"
    (line,) = axes.plot(
        lengths[shown],
        rates[shown],
        marker="o",
        markevery=[-1],
        markersize=4,
        label=label if listed else None,
    )
    if limit is None:
        return
    color, band = line.get_color(), limit.band
    fit = f"fit ({limit.method}) with its 95% band" if alone else None
    axes.plot(band.lengths, band.rates, "--", color=color, linewidth=1, label=fit)
    axes.fill_between(band.lengths, band.low, band.high, color=color, alpha=0.18, linewidth=0)
    summary = f"limit {limit.value:.4g} ({limit.low:.4g} to {limit.high:.4g}){doubt}"
    axes.axhline(limit.value, color=color, linestyle=":", linewidth=1)
    axes.errorbar(
        band.lengths[-1] * 1.6,
        limit.value,
        np.array([[limit.value - limit.low], [limit.high - limit.value]]).clip(0),
        marker="D",
        markersize=4,
        markerfacecolor=color if limit.reliable else "white",
        linestyle="none",
        color=color,
        capsize=3,
        label=summary if alone else None,
    )


def _plain_label(text: str) -> str:
    """matplotlib reads $…$ as a formula, and leaves a label that starts with _ out."""
    if len(text) > _LABEL_WIDTH:
        text = f"{text[: _LABEL_WIDTH // 2]}…{text[1 - _LABEL_WIDTH // 2 :]}"
    text = "".join(character if character.isprintable() else "?" for character in text)
    return " " * text.startswith("_") + text.replace("$", r"\$")
