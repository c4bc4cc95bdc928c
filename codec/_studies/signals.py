"""Differential entropies of several recordings, as rows, a table, a plot and a page."""

import os
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from codec._estimation.convergence import LEGEND_ENTRIES, plain_label
from codec._estimation.recordings import Recording
from codec._estimation.signals.differential import DifferentialEntropy
from codec._report.accounts import read_as
from codec._report.entropy_plot import image_bytes
from codec._report.entropy_text import Section
from codec._report.page import render_page
from codec._util.files import AnyPath, atomic_write

_MOST_PLOTS = 8


class SignalResults:
    """What `codec entropy` found in real numbers."""

    def __init__(self) -> None:
        self.found: list[tuple[Recording, DifferentialEntropy]] = []

    def __bool__(self) -> bool:
        return bool(self.found)

    @property
    def verified(self) -> bool:
        return all(result.verified for _, result in self.found)

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for recording, result in self.found:
            given = {key: getattr(recording, key) for key in ("column", "group", "start")}
            rows.append(
                {"file": recording.name}
                | {key: label for key, label in given.items() if label is not None}
                | asdict(result)
                | {"read_as": str(recording.account)}
                | {"warnings": [*recording.account.warnings, *result.warnings]}
            )
        return rows

    def warnings(self) -> list[str]:
        """Each once, after the title of the first row that it concerns."""
        titles: dict[str, list[str]] = {}
        for recording, result in self.found:
            doubt = [] if result.reliable or result.warnings else [f"not reliable: {result.reason}"]
            for text in *recording.account.warnings, *result.warnings, *doubt:
                titles.setdefault(text, []).append(recording.title)
        return [
            f"{first}{f' and {len(others)} more' * bool(others)}: {text}"
            for text, (first, *others) in titles.items()
        ]

    def section(self) -> Section:
        unit = self.found[0][1].unit
        headings = ["signal", f"{unit}/sample", "95% interval", "plateau", "samples"]
        rows = [
            [
                recording.title,
                f"{result.value:.4f}",
                f"{result.low:.4f} to {result.high:.4f}",
                "-" if result.plateau is None else f"{result.plateau:.3f}",
                f"{result.length:,}",
                *("yes" if flag else "no" for flag in (result.reliable, result.verified)),
            ]
            for recording, result in self.found
        ]
        notes = ["the differential entropy rate, for the unit that the values are in"]
        notes += read_as({row.column or row.name: row.account for row, _ in self.found})
        return Section("", [*headings, "reliable", "verified"], rows, "<>>>><<", notes)

    def _draw(self, axes: Any, _: object) -> None:
        """One signal's curves, the curve of each of a few, or else the values side by side."""
        recording, result = self.found[0]
        if len(self.found) == 1:
            result.plot(axes)
        elif recording.start is None and len(self.found) <= LEGEND_ENTRIES:
            for recording, result in self.found:
                axes.plot(*result.curve()[:2], "o-", ms=4, label=plain_label(recording.title))
            axes.set(xscale="log", xlabel="step ε", ylabel=f"rate, in {result.unit} a sample")
            axes.legend(fontsize="small")
        else:
            places = [
                at if it.start is None else it.start for at, (it, _) in enumerate(self.found, 1)
            ]
            values = [one.value for _, one in self.found]
            bars = [(one.value - one.low, one.high - one.value) for _, one in self.found]
            axes.errorbar(places, values, list(zip(*bars, strict=True)), fmt="o", ms=4)
            axes.set_xlabel("row" if recording.start is None else "start, in samples")
            axes.set_ylabel(f"differential entropy, in {result.unit} a sample")

    def write_plot(self, path: AnyPath, *, made_from: Iterable[AnyPath] = ()) -> None:
        image = image_bytes(self._draw, [], os.fsdecode(path).rpartition(".")[2].lower())
        with atomic_write(path, made_from=made_from) as file:
            file.write(image)

    def write_report(
        self, path: AnyPath, *, command: str | None = None, made_from: Iterable[AnyPath] = ()
    ) -> None:
        if len(self.found) > _MOST_PLOTS or self.found[0][0].start is not None:
            plots = [(image_bytes(self._draw, [], "svg"), "All the rows.")]
        else:
            plots = [
                (_svg(result), f"{recording.title}: {result}") for recording, result in self.found
            ]
        page = render_page(
            "signals.html",
            command=command,
            section=self.section(),
            warnings=self.warnings(),
            plots=plots,
        )
        with atomic_write(path, made_from=made_from) as file:
            file.write(page)


def _svg(result: DifferentialEntropy) -> bytes:
    return image_bytes(lambda axes, _: result.plot(axes), [], "svg")
