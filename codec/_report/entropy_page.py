"""The page that `codec entropy --report` writes."""

from collections.abc import Sequence
from typing import NamedTuple

from codec._estimation.context_tree.tree import ContextTree
from codec._estimation.study import Finding, Study
from codec._report import entropy_tables as tables
from codec._report import entropy_text
from codec._report.entropy_plot import draw_along, draw_curves, draw_rows, image_bytes
from codec._report.entropy_tables import Table, figure
from codec._report.entropy_text import Section
from codec._report.page import render_page

MOST_PARTS = 12  # Of one file. Beyond that, they get a row each and no section.


class _Detail(NamedTuple):
    """One recording's section of the page."""

    title: str
    read_as: str
    best: Finding  # That of the model with the shortest code.
    several_models: bool
    warnings: list[str]
    checks_passed: list[str]
    plot: tuple[bytes, str]  # With its caption.
    rate_tables: list[Table]
    label_columns: int  # Of those tables. The title has said what is in them.
    other_tables: list[tuple[str, Table]]
    tree: ContextTree | None
    findings: list[Finding]


def entropy_page(studies: Sequence[Study], command: str | None = None) -> bytes:
    files = len({study.recording.name for study in studies})
    windowed = studies[0].recording.start is not None
    detailed = not windowed and len(studies) <= max(files, MOST_PARTS)
    plot, overview = None, []
    if windowed:
        caption = "The rate of each window, at its middle. Each is learned afresh."
        plot = image_bytes(draw_along, studies, "svg"), caption
    elif len(studies) > 1:
        caption = "The rate of each row, and its limit with the 95% interval where there is one."
        plot = image_bytes(draw_rows, studies, "svg"), caption
    if not detailed:
        overview = list(entropy_text.sections(studies))
    elif len(studies) > 1:
        overview = [Section("", *table, []) for table in _rate_tables(studies)]
    return render_page(
        "entropy.html",
        command=command,
        overview_plot=plot,
        warnings=[] if detailed else entropy_text.warnings(studies),
        overview=overview,
        details=map(_detail, studies if detailed else ()),
        figure=figure,
    )


def _rate_tables(studies: Sequence[Study]) -> list[Table]:
    """The limit of a single row has its card."""
    first = studies[0].findings
    has_limits = first[0].limit and len(studies) * len(first) > 1
    return [tables.rate_table(studies), *([tables.limit_table(studies)] if has_limits else [])]


def _detail(study: Study) -> _Detail:
    account = study.recording.account
    others = [(f"The bins of {bins.rule}", tables.bin_table(bins)) for bins in account.bins]
    if study.classical.rows:
        others.append(("Estimators side by side", tables.comparison_table(study)))
    others += [(name[0].upper() + name[1:], it) for name, it in tables.block_tables(study).items()]
    return _Detail(
        title=study.recording.title,
        read_as=str(account),
        best=min(study.findings, key=lambda finding: finding.figures["rate"]),
        several_models=len(study.findings) > 1,
        warnings=[*study.warnings(*study.findings), *tables.limit_warnings(study)],
        checks_passed=tables.checks_passed([study]),
        plot=(image_bytes(draw_curves, [study], "svg"), _caption(study)),
        rate_tables=_rate_tables([study]),
        label_columns=len(tables.label_columns([study])),
        other_tables=others,
        tree=study.classical.tree,
        findings=study.findings,
    )


def _caption(study: Study) -> str:
    """Speaks of a fall only if every curve has it, from wherever one looks."""
    changes = {
        back: [
            rates[-1] - rates[lengths.searchsorted(max(lengths[-1] / back, min(10, lengths[-1])))]
            for lengths, rates in (finding.curve for finding in study.findings)
        ]
        for back in (2, 10, 100, 1000)
    }
    caption = "The rate of the first N symbols."
    if max(map(max, changes.values())) < 0:
        caption = "The rate falls as the model learns."
    elif min(changes[2] + changes[10]) > 0:
        caption = "The rate rises in the end: later symbols cost more, by chance or drift."
    if study.findings[0].limit:
        caption += " The dashed fit and its 95% band run on beyond the data"
        caption += "; the diamond is the limit."
    return caption
