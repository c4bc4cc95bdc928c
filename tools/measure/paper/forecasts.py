"""Sec. VI B: the text that a trained tree writes, and its forecasts (Table II)."""

from textwrap import fill
from typing import Any

import numpy as np

from tools.measure.paper import measurements
from tools.measure.paper.findings import Findings
from tools.measure.paper.lab import Lab
from tools.measure.paper.scale import MIX, RISSANEN_TREE, Scale

CORPUS = "english/brown.txt"
PROMPT = "they were all"
LINE = "they were all armed with rifles as the nearest of them came round the shack"
LEVELS = (("p ≥ 0.6 ", 0.6, 2.0), ("p ≥ 0.25", 0.25, 0.6), ("p ≥ 0.1 ", 0.1, 0.25))


class Forecasts:
    def __init__(self, lab: Lab, scale: Scale) -> None:
        lengths = [10**5, scale.letters] if scale.letters else [10**5, 10**6, None]
        runs = [(length, RISSANEN_TREE) for length in lengths] + [(scale.letters, MIX)]
        *self.trees, self.best = (
            lab.order(length or 5e6, measurements.forecasts, CORPUS, length, model, PROMPT, LINE)
            for length, model in runs
        )

    def report(self, findings: Findings) -> None:
        samples = [_samples("select", job.result) for job in self.trees]
        samples.append(_samples(MIX, self.best.result))
        findings.passages["texts"] = _verbatim("\n\n".join(samples))
        ours, best = self.trees[-1].result["expected"], self.best.result["expected"]
        findings.passages["forecasts"] = _verbatim(_table_2(ours))
        for quantity, initial in ("first letters", True), ("later letters", False):
            shares = [_share_guessed(expected, initial) for expected in (ours, best)]
            findings.add("Table II", f"share of {quantity} guessed", "", shares[0], best=shares[1])


def _verbatim(text: str) -> str:
    return f"```text\n{text}\n```"


def _samples(model: str, found: dict[str, Any]) -> str:
    texts = [
        fill(found[way], 96, initial_indent=f"  {way:9}", subsequent_indent=" " * 11)
        for way in ("greedy", "sampled")
    ]
    return "\n".join([f"{model}, after {found['length']:,} letters", *texts])


def _table_2(expected: list[list[tuple[str, float]]]) -> str:
    lines = [f"text      {LINE.replace(' ', '_')}"]
    for label, low, high in LEVELS:
        columns = [[letter for letter, p in top if low <= p < high] for top in expected]
        for row in range(max(map(len, columns))):
            marks = (each[row].replace(" ", "_") if row < len(each) else " " for each in columns)
            lines.append(f"{label if row == 0 else '':10}{''.join(marks)}".rstrip())
    return "\n".join(lines)


def _share_guessed(expected: list[list[tuple[str, float]]], initial: bool) -> float:
    """How often the likeliest letter was right, at the starts of words or elsewhere."""
    places = [at for at in range(len(LINE)) if (at == 0 or LINE[at - 1] == " ") == initial]
    return float(np.mean([expected[at][0][0] == LINE[at] for at in places]))
