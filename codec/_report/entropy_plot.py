"""The plots of entropy results as the bytes of a file, drawn without a display."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from codec._estimation.convergence import LEGEND_ENTRIES, Trace, draw_convergence, plain_label
from codec._estimation.study import Finding, Study
from codec._report.entropy_tables import unit_of
from codec._util.extras import needs_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
"""The endings that the name of a plot may have."""
_STEPS_SHOW = 10_000  # Below this length, the words of the coder would show as steps.
_MOST_TICKS = 40
_MOST_VECTORS = 2000  # More points than this are drawn as pixels.


def plot_bytes(studies: Sequence[Study], file_format: str) -> bytes:
    return image_bytes(draw_studies, studies, file_format)


def draw_studies(axes: "Axes", studies: Sequence[Study]) -> None:
    if studies[0].recording.start is not None:
        draw_along(axes, studies)
    elif len(studies) > max(len({study.recording.name for study in studies}), LEGEND_ENTRIES):
        draw_rows(axes, studies)
    else:
        draw_curves(axes, studies)


def image_bytes(
    draw: Callable[["Axes", Sequence[Study]], object], studies: Sequence[Study], file_format: str
) -> bytes:
    with needs_extra("plot", "plotting"):
        from matplotlib.figure import Figure
    figure, image = Figure(figsize=(8, 4.4), layout="constrained"), io.BytesIO()
    draw(figure.subplots(), studies)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|.*does not support")  # From a file's name.
        figure.savefig(image, format=file_format, dpi=150)
    return image.getvalue()


def draw_curves(axes: "Axes", studies: Sequence[Study]) -> None:
    traces = []
    for study in studies:
        for label, finding in _by_model(study):
            title = label if len(studies) == 1 else f"{label}: {study.recording.title}"
            traces.append(Trace(title, finding.curve, finding.limit))
    draw_convergence(axes, traces, unit_of(studies))


def draw_along(axes: "Axes", studies: Sequence[Study]) -> None:
    """The rate of each window, at its middle."""
    key, seconds = _rate_key(studies), studies[0].recording.bin_seconds
    lines: dict[tuple[str, int], list[tuple[float, float]]] = {}
    models = [f": {label}" * (len(studies[0].findings) > 1) for label, _ in _by_model(studies[0])]
    for study in studies:
        for place, finding in enumerate(study.findings):
            middle = (study.recording.start or 0) + finding.figures["length"] / 2
            point = middle * (seconds or 1), finding.figures[key]
            lines.setdefault((study.whole, place), []).append(point)
    for index, ((title, place), points) in enumerate(lines.items()):
        label = plain_label(title + models[place]) if index < LEGEND_ENTRIES else None
        style = "o-" if len(points) < 100 else "-"
        axes.plot(*zip(*points, strict=True), style, ms=3, lw=1.2, label=label)
    axes.set_xlabel("seconds since the first bin" if seconds else "position, in symbols")
    _finish(axes, key, studies)


def draw_rows(axes: "Axes", studies: Sequence[Study]) -> None:
    """The rate and the limit of each row, side by side."""
    key, count = _rate_key(studies), len(studies[0].findings)
    dense = len(studies) > _MOST_TICKS
    size, pixels = 2 if dense else 5, len(studies) > _MOST_VECTORS
    for index, (label, _) in enumerate(_by_model(studies[0])):
        findings = [study.findings[index] for study in studies]
        places = np.arange(1, len(studies) + 1) + 0.6 * ((index + 0.5) / count - 0.5)
        rates, color = [finding.figures[key] for finding in findings], f"C{index % 10}"
        name = f"{plain_label(label)}: " * (count > 1)
        axes.plot(places, rates, "o", ms=size, c=color, label=f"{name}rate", rasterized=pixels)
        if limits := [(x.value, x.low, x.high) for f in findings if (x := f.limit)]:
            value, low, high = np.array(limits).T
            axes.vlines(places, low, high, color=color, alpha=0.35, rasterized=pixels)
            hollow = {"ms": size, "c": color, "mfc": "white", "rasterized": pixels}
            axes.plot(places, value, "D", label=f"{name}limit", **hollow)  # type: ignore[arg-type]
    if dense:
        axes.set_xlabel("row")
    else:
        axes.set_xticks(range(1, len(studies) + 1), _tick_labels(studies), rotation=45, ha="right")
        axes.set_xlim(0.4, len(studies) + 0.6)
    _finish(axes, key, studies)


def _tick_labels(studies: Sequence[Study]) -> list[str]:
    """Only the labels in which the rows differ."""
    rows = [(row.name, row.column, row.group) for row in (study.recording for study in studies)]
    telling = [place for place in range(3) if len({row[place] for row in rows}) > 1]
    return [plain_label(", ".join(row[at] or "" for at in telling), 24) for row in rows]


def _rate_key(studies: Sequence[Study]) -> str:
    shortest = min(study.findings[0].figures["length"] for study in studies)
    return "ideal_rate" if shortest < _STEPS_SHOW else "rate"


def _finish(axes: "Axes", key: str, studies: Sequence[Study]) -> None:
    axes.set_ylabel(f"{key.replace('_', ' ')}, in {unit_of(studies)} a symbol")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")


def _by_model(study: Study) -> Iterator[tuple[str, Finding]]:
    models = [finding.figures["model"] for finding in study.findings]
    names = [model.partition(":")[0] for model in models]
    labels = names if len(set(names)) == len(names) else _distinguishing(models)
    return zip(labels, study.findings, strict=True)


def _distinguishing(models: list[str]) -> list[str]:
    """Each spec with only the settings that tell it from others of its name."""
    parts = [model.replace(":", ",", 1).split(",") for model in models]
    labels = []
    for name, *settings in parts:
        kin = [other for other in parts if other[0] == name]
        own = [item for item in settings if not all(item in other for other in kin)]
        labels.append(f"{name}:{','.join(own)}" if own else name)
    return labels
