"""Secs. II and III: block entropies (Fig. 1, Table I) and match lengths (Figs. 3 and 4)."""

import numpy as np

from tools.measure.paper import measurements
from tools.measure.paper.dynamics import FEIGENBAUM
from tools.measure.paper.findings import (
    COLOURS,
    Findings,
    around,
    draw_curve,
    draw_truth,
    legend,
    number,
    power,
)
from tools.measure.paper.lab import Lab
from tools.measure.paper.scale import Scale
from tools.tables import table

BLOCKS = (20, 22, 24, 25)
TABLE_I = {
    ("ascii", "naive"): (4.503, 3.537, 2.883, 2.364, 2.026, 1.815),
    ("ascii", "eq8"): (4.503, 3.537, 2.884, 2.367, 2.037, 1.842),
    ("letters", "naive"): (4.075, 3.316, 2.734, 2.256, 1.944, 1.762),
    ("letters", "eq8"): (4.075, 3.316, 2.734, 2.257, 1.947, 1.773),
}
NAMES = {"ascii": "ASCII", "letters": "27 letters", "naive": "Eq. 5", "eq8": "Eq. 8"}


class Blocks:
    def __init__(self, lab: Lab, scale: Scale) -> None:
        self.scale = scale
        self.longest = scale.symbols * (1 if scale.letters else 10)
        self.henon = lab.order(2 * self.longest, measurements.henon_blocks, self.longest, 25)
        self.truth = lab.order(10**6, measurements.true_rate, "henon", "nats")
        size = scale.letters or 3e7
        self.texts = {
            form: lab.order(size, measurements.text_blocks, scale.library, form, scale.letters)
            for form in ("ascii", "letters")
        }

    def report(self, findings: Findings) -> None:
        self._figure_1(findings)
        found = {form: job.result for form, job in self.texts.items()}
        rows = [
            [f"{NAMES[form]}, {NAMES[method]}"]
            + [f"{number(h)} ({p:.3f})" for h, p in zip(found[form][method], paper, strict=True)]
            for (form, method), paper in TABLE_I.items()
        ]
        findings.passages["blocks"] = table(["", *(f"h{n}" for n in "₁₂₃₄₅₆")], rows)
        letters = found["letters"]["eq8"]
        findings.add("Table I", "27 letters, h₁", "4.075", letters[0], allowed=around(4.075, 0.03))
        findings.add("Table I", "27 letters, h₆ by Eq. 8", "1.773", letters[5])

    def _figure_1(self, findings: Findings) -> None:
        found, truth = self.henon.result, self.truth.result
        naive, corrected = np.array(found["naive"]), np.array(found["eq8"])
        (axes,) = findings.panels("blocks", ["Fig. 1: the Hénon map"], "nats a symbol")
        for n, colour in zip(BLOCKS, COLOURS, strict=True):
            for values, dashes in (
                (corrected[:, n - 1] / n, ":"),
                (corrected[:, n - 1] - corrected[:, n - 2], "--"),
                (naive[:, n - 1] - naive[:, n - 2], "-"),
            ):
                axes.plot(found["lengths"], values, dashes, color=colour, lw=1.3)
            axes.plot([], [], "s", color=colour, label=f"n = {n}")
        for dashes, label in ((":", "Hₙ / n, Eq. 8"), ("--", "hₙ, Eq. 8"), ("-", "hₙ, Eq. 5")):
            axes.plot([], [], dashes, color="black", label=label)
        draw_truth(axes, truth)
        axes.set_ylim(0.3, 0.52)
        legend(axes, ncols=2, loc="lower right")
        findings.add(
            "Fig. 1",
            f"Hénon, h₂₀ by Eq. 8 at {power(self.longest)}",
            "",
            corrected[-1, 19] - corrected[-1, 18],
            truth,
            allowed=around(truth, 0.01 * self.scale.slack),
        )


class Matches:
    def __init__(self, lab: Lab, scale: Scale) -> None:
        self.length, self.slack = scale.symbols, scale.slack
        self.chaotic, self.critical = (
            lab.order(2 * scale.symbols, measurements.match_rates, source, scale.symbols)
            for source in ("logistic:a=1.8", FEIGENBAUM)
        )
        self.truth = lab.order(10**6, measurements.true_rate, "logistic:a=1.8", "nats")

    def report(self, findings: Findings) -> None:
        titles = ["Fig. 3: logistic map, a = 1.8", "Fig. 4: the Feigenbaum point"]
        left, right = findings.panels("matches", titles, "Eq. 15, nats a symbol")
        chaotic, critical, truth = self.chaotic.result, self.critical.result, self.truth.result
        draw_curve(left, chaotic, 100, color=COLOURS[0], label="Eq. 15")
        draw_truth(left, truth)
        legend(left)
        draw_curve(right, critical, 10, color=COLOURS[0])
        right.set_yscale("log")
        at = f"Eq. 15 at {power(self.length)}"
        rate, allowed = chaotic["rates"][-1], around(truth, 0.04 * self.slack)
        findings.add("Fig. 3", f"logistic 1.8, {at}", "", rate, truth, allowed=allowed)
        findings.add("Fig. 4", f"Feigenbaum, {at}", "", critical["rates"][-1], 0, allowed=(0, 1e-3))
