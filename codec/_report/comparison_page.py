"""The table, the plot and the page of `codec compare`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from codec._estimation.groups.comparison import Compared, Group
from codec._report.page import render_page

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ALIGN = "<>>>><"
_JITTER = 0.12  # Of the distance between the groups.


def cells(compared: Compared) -> list[list[str]]:
    """A row for each group, after the headings."""
    rows = [["group", "subjects", "symbols each", "bits/symbol", "deviation", "estimated by"]]
    for name, labels, lengths, (rates, _, method) in compared.groups:
        span = " to ".join(f"{length:,}" for length in sorted({min(lengths), max(lengths)}))
        figures = f"{rates.mean():.4f}", f"{rates.std(ddof=1):.4f}"
        rows.append([name, f"{len(labels):,}", span, *figures, method])
    return rows


def test_name(paired: bool) -> str:
    return "paired t test" if paired else "Welch's t test"


def _places(side: int, group: Group) -> np.ndarray:
    """Spread sideways by the golden ratio, so that equal rates do not hide each other."""
    return side + _JITTER * (2 * (np.arange(len(group.labels)) * 0.618 % 1) - 1)


def draw_comparison(axes: "Axes", compared: Compared, paired: bool) -> None:
    places = [_places(*each) for each in enumerate(compared.groups)]
    rates = [group.found.rates for group in compared.groups]
    if paired:
        axes.plot(np.array(places), np.array(rates), color="0.85", linewidth=0.8)
    for side in 0, 1:
        axes.plot(places[side], rates[side], "o", markersize=4)
        axes.hlines(rates[side].mean(), side - 2 * _JITTER, side + 2 * _JITTER, color="0.1")
    axes.set_xticks([0, 1], [group.name for group in compared.groups], parse_math=False)
    axes.set(xlim=(-0.6, 1.6), ylabel="entropy rate, bits a symbol")
    axes.set_title(str(compared.test), fontsize="medium")
    axes.spines[["top", "right"]].set_visible(False)


def comparison_page(
    compared: Compared, paired: bool, command: str | None, remarks: Iterable[str]
) -> bytes:
    headings, *rows = cells(compared)
    every = np.concatenate([group.found.rates for group in compared.groups])
    margin = max(float(np.ptp(every)) / 20, 0.001)
    recordings = [
        [name, label, f"{length:,}", f"{rate:.4f}"]
        for name, labels, lengths, found in compared.groups
        for label, length, rate in zip(labels, lengths, found.rates, strict=True)
    ]
    return render_page(
        "comparison.html",
        command=command,
        remarks=remarks,
        compared=compared,
        paired=paired,
        test_name=test_name(paired),
        places=[_places(*each) for each in enumerate(compared.groups)],
        bottom=every.min() - margin,
        top=every.max() + margin,
        groups=(headings, rows, ALIGN),
        recordings=(["group", "subject", "symbols", "bits/symbol"], recordings, "<<>>"),
    )
