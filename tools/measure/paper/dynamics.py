"""Sec. VI A: full trees on sources of known entropy (Figs. 8 to 11). Sec. V C: superposition."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from codec.estimators import fit_scaling
from tools.measure.paper import measurements
from tools.measure.paper.findings import (
    COLOURS,
    Findings,
    around,
    draw_curve,
    draw_fit,
    draw_truth,
    legend,
    number,
    power,
)
from tools.measure.paper.lab import Job, Lab
from tools.measure.paper.scale import FULL_TREE, Scale
from tools.tables import table

FEIGENBAUM = "logistic:a=1.401155189092050"
FEIGENBAUM_LENGTH = 10**4
LENGTH = 10**6
FIT_START = 10**4
PRINTED_RULE = f"{FULL_TREE},rule=printed,delta=0"
BEST_SAMPLES = 2  # The best model is slow, so it sees only the first.


class Case(NamedTuple):
    figure: str
    label: str
    source: str
    unit: str
    paper: str
    tolerance: float  # Of the fitted limit about the true rate, for ten samples.
    rate: float  # What a separate implementation gave, and the spread of one sample.
    spread: float


CASES = (
    Case("Fig. 8", "logistic 1.8", "logistic:a=1.8", "nats", "0.404", 0.004, 0.4068, 0.0004),
    Case("Fig. 8", "logistic 1.7499", "logistic:a=1.7499", "nats", "0.186", 0.008, 0.1899, 0.0015),
    Case("Fig. 10", "Ikeda", "ikeda", "nats", "0.506", 0.012, 0.5276, 0.0004),
    Case("Fig. 10", "Hénon", "henon", "nats", "", 0.004, 0.4252, 0.0004),
    Case(
        "Fig. 11",
        "rule 150, T = 2",
        "rule150:steps=2,p=0.05",
        "bits",
        "0.286",
        0.012,
        0.2953,
        0.0012,
    ),
    Case(
        "Fig. 11",
        "rule 150, T = 4",
        "rule150:steps=4,p=0.05",
        "bits",
        "0.293",
        0.025,
        0.3115,
        0.0014,
    ),
    Case(
        "Fig. 11",
        "rule 150, T = 6",
        "rule150:steps=6,p=0.05",
        "bits",
        "0.294",
        0.03,
        0.3307,
        0.0017,
    ),
)
TITLES = {
    "Fig. 8": "Fig. 8: the logistic map",
    "Fig. 9": "Fig. 9: the Feigenbaum point",
    "Fig. 10": "Fig. 10: the Ikeda map, and Hénon's",
    "Fig. 11": "Fig. 11: rule 150",
}


def order_samples(
    lab: Lab, source: str, length: int, seeds: range, model: str, unit: str
) -> list[Job]:
    return [
        lab.order(2 * length, measurements.code_sample, source, length, seed, model, unit)
        for seed in seeds
    ]


def mean_of(jobs: list[Job]) -> dict[str, Any]:
    results = [job.result for job in jobs]
    return {key: np.mean([result[key] for result in results], axis=0) for key in results[0]}


class Trees:
    def __init__(self, lab: Lab, scale: Scale) -> None:
        self.scale = scale
        self.truths = {
            case: lab.order(10**6, measurements.true_rate, case.source, case.unit) for case in CASES
        }
        plan = {FULL_TREE: scale.seeds, scale.best: scale.seeds[:BEST_SAMPLES]}
        self.samples = {
            case: [
                order_samples(lab, case.source, LENGTH, seeds, model, case.unit)
                for model, seeds in plan.items()
            ]
            for case in CASES
        }
        self.printed = order_samples(
            lab, CASES[0].source, LENGTH, scale.seeds[:1], PRINTED_RULE, CASES[0].unit
        )
        self.critical = [
            order_samples(lab, FEIGENBAUM, FEIGENBAUM_LENGTH, seeds, model, "nats")
            for model, seeds in plan.items()
        ]

    def report(self, findings: Findings) -> None:
        quantity = f"{CASES[0].label}, rate by the rule as printed"
        rate, truth = mean_of(self.printed)["rate"], self.truths[CASES[0]].result
        findings.add("Sec. V B", quantity, "", rate, truth)
        grid = findings.panels("trees", list(TITLES.values()), "nats a symbol")
        for figure, axes in zip(TITLES, grid, strict=True):
            if figure == "Fig. 9":
                self._feigenbaum(findings, axes)
            cases = [case for case in CASES if case.figure == figure]
            for case, colour in zip(cases, COLOURS, strict=False):
                self._case(findings, axes, case, colour)
            for case in cases:
                draw_truth(axes, self.truths[case].result)
            legend(axes)

    def _case(self, findings: Findings, axes: Axes, case: Case, colour: str) -> None:
        ours, best = map(mean_of, self.samples[case])
        truth = self.truths[case].result
        fit = fit_scaling(ours["lengths"], ours["rates"], start=FIT_START)
        draw_curve(axes, ours, 300, color=colour, label=case.label, lw=2)
        draw_curve(axes, best, 300, color=colour, lw=1, ls=":")
        axes.plot([], [], ":", color="black", lw=1, label=self.scale.best)
        draw_fit(axes, fit, FIT_START, LENGTH)
        axes.set_ylabel(f"{case.unit} a symbol")
        rate = f"{case.label}, rate at {power(LENGTH)}"
        expected = around(case.rate, 4 * case.spread)
        findings.add(case.figure, rate, "", ours["rate"], truth, best["rate"], expected)
        allowed = around(truth, case.tolerance) if len(self.scale.seeds) >= 10 else None
        limit = f"{case.label}, limit"
        findings.add(case.figure, limit, case.paper, fit.h, truth, best["limit"], allowed)

    def _feigenbaum(self, findings: Findings, axes: Axes) -> None:
        ours, best = map(mean_of, self.critical)
        fit = fit_scaling(ours["lengths"], ours["rates"], start=100, h=0)
        draw_curve(axes, ours, 10, color=COLOURS[0], label="full tree", lw=2)
        draw_curve(axes, best, 10, color=COLOURS[0], label=self.scale.best, lw=1, ls=":")
        draw_fit(axes, fit, 100, FEIGENBAUM_LENGTH)
        axes.set_yscale("log")
        quantity = f"Feigenbaum, rate at {power(FEIGENBAUM_LENGTH)}"
        findings.add("Fig. 9", quantity, "", ours["rate"], 0, best["rate"], (0, 0.03))


class Superposition:
    """One sample of each source, and book1, under the selecting and the blending model."""

    QS = (1, 32, 1024)

    def __init__(self, lab: Lab, scale: Scale) -> None:
        models = [FULL_TREE, *(f"superposition:tree=full,q={q}" for q in self.QS)]
        book = measurements.BOOK1
        self.runs = {
            "book1, bits": [
                lab.order(10**6, measurements.code_text, book, "ascii", scale.letters, model)
                for model in models
            ]
        }
        for case in (CASES[0], CASES[2], CASES[4]):
            self.runs[f"{case.label}, {case.unit}"] = [
                order_samples(lab, case.source, scale.symbols, scale.seeds[:1], model, case.unit)[0]
                for model in models
            ]

    def report(self, findings: Findings) -> None:
        rates = {name: [job.result["rate"] for job in jobs] for name, jobs in self.runs.items()}
        header = ["", "`select`", *(f"q = {q}" for q in self.QS)]
        rows = [[name, *map(number, values)] for name, values in rates.items()]
        findings.passages["superposition"] = table(header, rows)
        text, chaos = (values[2] / values[0] for values in list(rates.values())[:2])
        ratio = "`superposition` over `select`"
        findings.add("Sec. V C", f"book1, {ratio}", "good", text, allowed=(0.9, 1))
        findings.add("Sec. V C", f"logistic 1.8, {ratio}", "much worse", chaos, allowed=(1.02, 2))
