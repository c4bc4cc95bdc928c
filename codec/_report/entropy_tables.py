"""Entropy results as tables of plain text, which the terminal and the page both show."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from codec._estimation.recordings import Recording
from codec._estimation.study import Study
from codec._symbols.discretize import Bins

SHOWS_IDEAL = 1000  # Below this length, one word of the coder is over 0.03 bits a symbol.
MOST_BINS = 24
_BLOCK_HEADINGS = {"eq8": "Eq. 8", "grassberger": "Grassberger", "eq9": "Eq. 9", "eq10": "Eq. 10"}


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    align: str  # For each column, < or >.


class TableColumn(NamedTuple):
    heading: str
    side: str
    cells: list[str]


def figure(value: float) -> str:
    """Four decimals, or three digits of a rate so small that those would hide it."""
    return f"{value:.4f}" if abs(value) >= 0.01 or abs(value) < 1e-12 else f"{value:#.3g}"


def unit_of(studies: Sequence[Study]) -> str:
    return studies[0].findings[0].figures["unit"]


def label_columns(studies: Sequence[Study]) -> list[TableColumn]:
    """Those that say what each row is, with a cell for each model."""
    rows = [study.recording for study in studies for _ in study.findings]
    columns = [
        TableColumn("file", "<", [Recording(None, row.name).title for row in rows]),
        TableColumn("column", "<", [row.column or "" for row in rows]),
        TableColumn("group", "<", [row.group or "" for row in rows]),
        TableColumn("start", ">", ["" if row.start is None else f"{row.start:,}" for row in rows]),
    ]
    return [column for column in columns if any(column.cells)]


def _table(columns: list[TableColumn]) -> Table:
    headings, sides, cells = zip(*columns, strict=True)
    return Table(list(headings), list(map(list, zip(*cells, strict=True))), "".join(sides))


def rate_table(studies: Sequence[Study]) -> Table:
    rows = [finding.figures for study in studies for finding in study.findings]
    short = min(row["length"] for row in rows) < SHOWS_IDEAL
    layout: list[tuple[str, str, str, Callable[[Any], str]]] = [
        ("rate", f"{unit_of(studies)}/symbol", ">", figure),
        ("ideal_rate" * short, "ideal", ">", figure),
        ("bits_per_second", "bits/second", ">", "{:,.2f}".format),
        ("bits_per_event", "bits/event", ">", "{:.3f}".format),
        ("permutation_entropy", "permutation entropy", ">", figure),
        ("length", "symbols", ">", "{:,}".format),
        ("alphabet_size", "alphabet", ">", "{:,}".format),
        ("compressed_bytes", "frame bytes", ">", "{:,}".format),
        ("verified", "verified", "<", lambda verified: "yes" if verified else "no"),
        ("model", "model", "<", str),
    ]
    columns = [
        TableColumn(heading, side, ["" if row.get(key) is None else show(row[key]) for row in rows])
        for key, heading, side, show in layout
        if any(key in row for row in rows)
    ]
    return _table(label_columns(studies) + columns)


def limit_table(studies: Sequence[Study]) -> Table:
    findings = [finding for study in studies for finding in study.findings]
    limits = [finding.limit for finding in findings if finding.limit]
    columns = [
        TableColumn(f"limit, {unit_of(studies)}/symbol", ">", [figure(x.value) for x in limits]),
        TableColumn("95% interval", ">", [f"{figure(x.low)} to {figure(x.high)}" for x in limits]),
        TableColumn("method", "<", [x.method for x in limits]),
        TableColumn("reliable", "<", ["as far as checked" if x.reliable else "no" for x in limits]),
    ]
    if len(studies[0].findings) > 1:
        columns.append(TableColumn("model", "<", [found.figures["model"] for found in findings]))
    return _table(label_columns(studies) + columns)


def checks_passed(studies: Sequence[Study]) -> list[str]:
    limits = (finding.limit for study in studies for finding in study.findings)
    for checked in {limit.checked for limit in limits if limit and limit.reliable}:
        return [
            f"Checked: {checked}.",
            "Other structure, as in a pseudo-random generator or a parity of distant symbols, "
            "passes for noise: the entropy may be lower.",
        ]
    return []


def bin_table(bins: Bins) -> Table:
    """Of very many bins, the fullest."""
    shown = np.sort(np.argsort(-bins.counts, kind="stable")[:MOST_BINS]).tolist()
    heading = "symbol" + f" (fullest of {len(bins.counts):,})" * (len(bins.counts) > MOST_BINS)
    counts, total = bins.counts[shown].tolist(), max(int(bins.counts.sum()), 1)
    columns = [TableColumn(heading, ">", list(map(str, shown)))]
    for name, edges in (("from", bins.edges[:-1]), ("to", bins.edges[1:])):
        if len(edges):
            columns.append(TableColumn(name, ">", [f"{edge:.6g}" for edge in edges[shown]]))
    columns.append(TableColumn("count", ">", [f"{count:,}" for count in counts]))
    return _table([*columns, TableColumn("share", ">", [f"{n / total:.1%}" for n in counts])])


def limit_warnings(study: Study) -> list[str]:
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
