"""The convergence plot as the bytes of a file, drawn without a display."""

import io
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from codec._estimation.convergence import Trace, draw_convergence
from codec._estimation.study import Study
from codec._extras import needs_extra
from codec._report.entropy_tables import unit_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "tif", "tiff", "webp")


def new_figure(feature: str = "plotting") -> "Figure":
    with needs_extra("plot", feature):
        from matplotlib.figure import Figure
    return Figure(figsize=(8, 4.4), layout="constrained")


def plot_bytes(studies: Sequence[Study], file_format: str) -> bytes:
    figure = new_figure()
    traces = []
    for study in studies:
        models = [finding.figures["model"] for finding in study.findings]
        names = [model.partition(":")[0] for model in models]
        labels = names if len(set(names)) == len(names) else _distinguishing(models)
        for finding, label in zip(study.findings, labels, strict=True):
            title = label if len(studies) == 1 else f"{label}: {study.name}"
            traces.append(Trace(title, finding.curve, finding.limit))
    draw_convergence(figure.subplots(), traces, unit_of(studies))
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|.*does not support")  # From a file's name.
        figure.savefig(image, format=file_format, dpi=150)
    return image.getvalue()


def _distinguishing(models: list[str]) -> list[str]:
    """Each spec with only the settings that tell it from others of its name."""
    parts = [model.replace(":", ",", 1).split(",") for model in models]
    labels = []
    for name, *settings in parts:
        kin = [other for other in parts if other[0] == name]
        own = [item for item in settings if not all(item in other for other in kin)]
        labels.append(f"{name}:{','.join(own)}" if own else name)
    return labels
