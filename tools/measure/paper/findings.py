"""What a run produces: rows of the main table, smaller tables, and plots."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from codec.estimators import ScalingFit
from tools.measure.paper.scale import AUTO, MIX
from tools.tables import table

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")  # Distinct to the colour-blind too.
LINE_STYLES = (AUTO, MIX, "Eq. 28", "true rate")  # These come last in a legend.
HEADER = ("Where", "Quantity", "Paper", "Ours", "Must lie in", "True", "Best")


@dataclass(frozen=True)
class Row:
    where: str
    quantity: str
    paper: str
    ours: float
    truth: float | None = None
    best: float | None = None
    allowed: tuple[float, float] | None = None

    @property
    def holds(self) -> bool:
        return self.allowed is None or self.allowed[0] <= self.ours <= self.allowed[1]

    def cells(self) -> list[str]:
        bounds = " to ".join(map(number, self.allowed or ()))
        ours = number(self.ours) + ("" if self.holds else " ✗")
        figures = [ours, bounds, number(self.truth), number(self.best)]
        return [self.where, self.quantity, self.paper, *figures]


@dataclass
class Findings:
    rows: list[Row] = field(default_factory=list)
    passages: dict[str, str] = field(default_factory=dict)
    plots: dict[str, Figure] = field(default_factory=dict)

    def add(self, *cells: Any, **named: Any) -> None:
        self.rows.append(Row(*cells, **named))

    def main_table(self) -> str:
        return table(HEADER, [row.cells() for row in self.rows], left=2)

    def panels(self, name: str, titles: list[str], ylabel: str) -> list[Axes]:
        """A new plot with a panel for each title, two abreast, and log N along the bottom."""
        columns = min(2, len(titles))
        rows = -(-len(titles) // columns)
        figure = self.plots[name] = Figure(figsize=(10, 0.3 + 3.7 * rows), layout="constrained")
        grid = list(figure.subplots(rows, columns, squeeze=False).flat)
        for axes, title in zip(grid, titles, strict=True):
            axes.set(xscale="log", xlabel="symbols read, N", ylabel=ylabel)
            axes.set_title(title, loc="left", fontsize=11)
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(alpha=0.2)
        return grid


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}".replace("-", "−")


def power(length: int) -> str:
    """A power of ten as 10⁶."""
    return "10" + "⁰¹²³⁴⁵⁶⁷⁸⁹"[round(np.log10(length))]


def around(centre: float, tolerance: float) -> tuple[float, float]:
    return centre - tolerance, centre + tolerance


def draw_curve(axes: Axes, curve: dict[str, Any], start: float, **style: Any) -> None:
    lengths, rates = np.array(curve["lengths"]), np.array(curve["rates"])
    axes.plot(lengths[lengths >= start], rates[lengths >= start], **style)


def draw_fit(axes: Axes, fit: ScalingFit, start: float, stop: float) -> None:
    lengths = np.geomspace(start, stop, 50)
    axes.plot(lengths, fit(lengths), color="black", dashes=(4, 3), lw=1, label="Eq. 28")


def draw_truth(axes: Axes, rate: float) -> None:
    axes.axhline(rate, color="grey", lw=1, label="true rate")


def legend(axes: Axes, **options: Any) -> None:
    """One entry for each label, however many lines carry it."""
    handles, labels = axes.get_legend_handles_labels()
    pairs = zip(labels, handles, strict=True)
    entries = dict(sorted(pairs, key=lambda pair: pair[0] in LINE_STYLES))
    axes.legend(entries.values(), entries.keys(), frameon=False, fontsize=9, **options)
