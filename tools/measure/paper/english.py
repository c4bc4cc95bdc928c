"""Sec. VI B: the entropy of English (Figs. 12 and 13, book1, truncated trees)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from codec.estimators import fit_scaling
from tools.measure.paper.dynamics import FIT_START
from tools.measure.paper.findings import (
    COLOURS,
    Findings,
    around,
    draw_curve,
    draw_fit,
    legend,
    number,
    power,
)
from tools.measure.paper.lab import Job, Lab
from tools.measure.paper.measurements import BOOK1, code_text
from tools.measure.paper.scale import FULL_TREE, MIX, RISSANEN_TREE, Scale
from tools.tables import table

TEXTS = {  # The corpus, and the paper's limit.
    "Shakespeare": ("english/shakespeare.txt", "1.7"),
    "Brown": ("english/brown.txt", "1.25 (LOB)"),
    "Bible": ("large/bible.txt", "unreliable"),
    "book1": (BOOK1, "1.5"),
}
TRUNCATED = {4: "2.268", 5: "1.982", 6: "1.851"}


def order_text(lab: Lab, name: str, form: str, length: int | None, model: str) -> Job:
    size = 7e7 if "novels" in name else 10**6 if name == BOOK1 else 5e6
    return lab.order(length or size, code_text, name, form, length, model)


def limit_from(curve: dict[str, Any], start: float) -> float:
    return fit_scaling(curve["lengths"], curve["rates"], start=start).h


class Rates:
    def __init__(self, lab: Lab, scale: Scale) -> None:
        self.runs = {}
        for label, (name, _) in TEXTS.items():
            form = "ascii" if name == BOOK1 else "letters"
            whole = None if label in ("Shakespeare", "book1") else scale.letters
            self.runs[label] = [
                order_text(lab, name, form, whole, RISSANEN_TREE),
                order_text(lab, name, form, scale.letters, scale.best),
            ]
        # The paper's tree of depth n holds the coded symbol too.
        self.truncated = {
            n: order_text(
                lab, scale.library, "letters", scale.letters, f"{FULL_TREE},depth={n - 1}"
            )
            for n in TRUNCATED
        }
        self.library = order_text(lab, scale.library, "letters", scale.letters, MIX)

    def report(self, findings: Findings) -> None:
        titles = [
            "Fig. 12: Rissanen's tree on English",
            "The limit depends on the start of the fit",
        ]
        curves, limits = findings.panels("english", titles, "bits a symbol")
        starts, rows = [10**2, 10**3, 10**4, 10**5], []
        for (label, jobs), colour in zip(self.runs.items(), COLOURS, strict=True):
            ours, best = (job.result for job in jobs)
            self._text(findings, label, ours, best)
            draw_curve(curves, ours, 1000, color=colour, label=label, lw=2)
            fit = fit_scaling(ours["lengths"], ours["rates"], start=FIT_START)
            draw_fit(curves, fit, FIT_START, ours["lengths"][-1])
            fine = np.geomspace(starts[0], starts[-1], 31)
            limits.plot(fine, [limit_from(ours, at) for at in fine], color=colour, lw=2)
            rows.append([label, TEXTS[label][1], *(number(limit_from(ours, s)) for s in starts)])
        legend(curves)
        limits.set(xlabel="first N of the fit", ylabel="limit by Eq. 28, bits", ylim=(0, 2.5))
        header = ["Limit of", "Paper", *(f"from {power(start)}" for start in starts)]
        findings.passages["limits"] = table(header, rows)
        for n, job in self.truncated.items():
            best = self.library.result["rate"] if n == max(TRUNCATED) else None
            quantity = f"tree cut at depth {n}"
            findings.add("Sec. VI B", quantity, TRUNCATED[n], job.result["rate"], best=best)

    def _text(
        self, findings: Findings, label: str, ours: dict[str, Any], best: dict[str, Any]
    ) -> None:
        book = label == "book1"
        where, paper = ("Sec. VI B", "2.46") if book else ("Fig. 12", "")
        allowed = around(2.46, 0.02) if book else None
        findings.add(where, f"{label}, rate", paper, ours["rate"], None, best["rate"], allowed)
        allowed = around(1.7, 0.15) if label == "Shakespeare" else None
        limit = limit_from(ours, FIT_START)
        findings.add(where, f"{label}, limit", TEXTS[label][1], limit, allowed=allowed)


class Words:
    def __init__(self, lab: Lab, scale: Scale) -> None:
        self.models = (RISSANEN_TREE, scale.best)
        self.runs = {
            (label, model): [
                order_text(lab, TEXTS[label][0], form, scale.letters, model)
                for form in ("letters", "scrambled")
            ]
            for label in ("Shakespeare", "Brown")
            for model in self.models
        }

    def report(self, findings: Findings) -> None:
        for label in ("Shakespeare", "Brown"):
            ours, best = (
                np.diff([job.result["rate"] for job in self.runs[label, model]])[0]
                for model in self.models
            )
            quantity = f"{label}, cost of scrambling the words"
            findings.add("Sec. VI B", quantity, "0.1 to 0.2", ours, None, best, (0, 0.2))
        (axes,) = findings.panels("words", ["Fig. 13: Shakespeare"], "bits")
        ours, best = (
            self._profile(axes, model, colour)
            for model, colour in zip(self.models, COLOURS, strict=False)
        )
        axes.set(
            xscale="linear", xlabel="position in the word", xticks=range(1, 13), ylim=(0, None)
        )
        legend(axes)
        quantity = "first letter over those from the fifth on"
        findings.add("Fig. 13", quantity, "≈ 6", ours, None, best, (2, 7))

    def _profile(self, axes: Axes, model: str, colour: str) -> float:
        """Draws one model's two lines, and returns its ratio of early to late information."""
        plain, scrambled = (job.result["profile"] for job in self.runs["Shakespeare", model])
        name = "Rissanen's tree" if model == RISSANEN_TREE else model
        for profile, line, form in (plain, "o-", "as written"), (scrambled, "--", "scrambled"):
            points = profile["positions"][:12], profile["information"][:12]
            axes.plot(*points, line, color=colour, ms=4, label=f"{name}, {form}")
        late = np.average(plain["information"][4:], weights=plain["counts"][4:])
        return plain["information"][0] / late
