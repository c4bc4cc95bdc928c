"""Entropy results as tables of plain text, which the terminal and the page both show."""

from collections.abc import Sequence
from typing import NamedTuple

from codec._estimation.study import Study

_BLOCK_HEADINGS = {"eq8": "Eq. 8", "grassberger": "Grassberger", "eq9": "Eq. 9", "eq10": "Eq. 10"}


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    align: str  # For each column, < or >.


def figure(value: float) -> str:
    """Four decimals, or three digits of a rate so small that those would hide it."""
    return f"{value:.4f}" if abs(value) >= 0.01 or abs(value) < 1e-12 else f"{value:#.3g}"


def unit_of(studies: Sequence[Study]) -> str:
    return studies[0].findings[0].figures["unit"]


def rate_table(studies: Sequence[Study]) -> Table:
    unit = f"{unit_of(studies)}/symbol"
    rows = [
        [
            study.name,
            figure(figures["rate"]),
            f"{figures['length']:,}",
            f"{figures['alphabet_size']:,}",
            f"{figures['compressed_bytes']:,}",
            "yes" if figures["verified"] else "no",
            figures["model"],
        ]
        for study in studies
        for figures in (finding.figures for finding in study.findings)
    ]
    headings = ["file", unit, "symbols", "alphabet", "frame bytes", "verified", "model"]
    return Table(headings, rows, "<>>>><<")


def limit_table(studies: Sequence[Study]) -> Table:
    rows = [
        [
            study.name,
            figure(limit.value),
            f"{figure(limit.low)} to {figure(limit.high)}",
            limit.method,
            "yes" if limit.reliable else "no",
            finding.figures["model"],
        ]
        for study in studies
        for finding in study.findings
        if (limit := finding.limit)
    ]
    headings = ["file", f"limit, {unit_of(studies)}/symbol", "95% interval", "method", "reliable"]
    if len(studies[0].findings) == 1:
        return Table(headings, [row[:-1] for row in rows], "<>><<")
    return Table([*headings, "model"], rows, "<>><<<")


def limit_doubts(study: Study) -> list[str]:
    limits = (finding.limit for finding in study.findings)
    reasons = dict.fromkeys(limit.reason for limit in limits if limit and not limit.reliable)
    return [f"The limit is not reliable: {reason}." for reason in reasons]


def comparison_table(study: Study) -> Table:
    rows = []
    for finding in study.findings:
        if gambler := finding.gambler:
            model = finding.figures["model"]
            rows.append(["code length", figure(finding.figures["rate"]), "upper bound", model])
            rows.append([gambler.name, figure(gambler.rate), "upper bound", gambler.detail])
    for row in study.classical.rows:
        bound = "upper bound" if row.bound else "not a bound"
        detail = row.detail + "; undersampled" * bool(row.warning)
        rows.append([row.name, figure(row.rate), bound, detail])
    return Table(["estimator", f"{unit_of([study])}/symbol", "status", "detail"], rows, "<><<")


def block_tables(study: Study) -> dict[str, Table]:
    """H_n and h_n by each method, under their titles."""
    blocks = study.classical.blocks
    if not blocks:
        return {}
    unit, first = unit_of([study]), blocks["naive"]
    titles = {
        "H": f"block entropies H_n, in {unit} (not bounds)",
        "h": f"their differences h_n, in {unit}/symbol (not bounds)",
    }
    headings = ["n", *(_BLOCK_HEADINGS.get(name, name) for name in blocks), "distinct", "sampling"]
    tables = {}
    for column, title in titles.items():
        rows = [
            [
                str(n),
                *(figure(getattr(result, column)[index]) for result in blocks.values()),
                f"{first.distinct[index]:,}",
                "undersampled" if first.undersampled[index] else "enough",
            ]
            for index, n in enumerate(first.n)
        ]
        tables[title] = Table(headings, rows, ">" * (len(headings) - 1) + "<")
    return tables
