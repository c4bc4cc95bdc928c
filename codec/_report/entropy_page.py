"""The page that `codec entropy --report` writes."""

import base64
from collections.abc import Iterator, Sequence

from codec._estimation.study import Study
from codec._report import entropy_tables as tables
from codec._report.entropy_plot import plot_bytes
from codec._report.entropy_tables import Table, figure
from codec._report.page import escape, isolated, render_page, table

_STYLE = """\
figure img { width: 100%; height: auto; border-radius: 6px; background: #fff; }
bdi { direction: ltr; } /* Names of files keep their ending last. */
"""
_GUIDE = """\
<h2>How to read this</h2>
<p>The <b>rate</b> is the bits that a range coder wrote, divided by the number of symbols.
<b>Verified</b> means that those bits were decoded and gave the input back. On average, and given
the alphabet, the rate is an upper bound on the entropy rate. The <b>frame</b> is the whole
compressed file, with its header and the alphabet.</p>
<p>The <b>limit</b> is where the rate is heading as the sequence grows. It is a fit, not a bound.
Its interval covers sampling noise and the choice of the range that is fitted, but no structure
that the model has not begun to learn. Quote it only if it is reliable.</p>
"""


def entropy_page(studies: Sequence[Study]) -> bytes:
    parts = []
    if len(studies) > 1:
        parts += [_html(tables.rate_table(studies)), _html(tables.limit_table(studies))]
    for study in studies:
        parts += _section(study)
    return render_page("Entropy rate", "\n".join([*parts, _GUIDE]), style=_STYLE)


def _section(study: Study) -> Iterator[str]:
    yield f"<h2>{isolated(study.name)}</h2>"
    yield f'<p class="faint">Read as {escape(str(study.account))}.</p>'
    yield from _cards(study)
    for text in *study.warnings(*study.findings), *tables.limit_doubts(study):
        yield f'<p class="caution">{escape(text)}</p>'
    image = base64.b64encode(plot_bytes([study], "svg")).decode()
    yield (
        f'<figure><img src="data:image/svg+xml;base64,{image}" '
        'alt="The rate against the length of the sequence, with the fit and the limit">\n'
        "<figcaption>The rate falls as the model learns. The dashed fit and its 95% band run on "
        "beyond the data; the diamond is the limit.</figcaption></figure>"
    )
    yield _html(tables.rate_table([study]), skip=1)
    if len(study.findings) > 1:
        yield _html(tables.limit_table([study]), skip=1)
    if study.classical.rows:
        yield "<h3>Estimators side by side</h3>" + _html(tables.comparison_table(study))
    for title, blocks in tables.block_tables(study).items():
        heading = escape(title[0].upper() + title[1:]).replace("_n", "<sub>n</sub>")
        yield f"<h3>{heading}</h3>" + _html(blocks)


def _cards(study: Study) -> Iterator[str]:
    """The headline figures, from the model with the shortest code."""
    best = min(study.findings, key=lambda finding: finding.figures["rate"])
    figures, limit = best.figures, best.limit
    unit = f"{figures['unit']} a symbol"
    proof = "verified by decoding" if figures["verified"] else "not verified"
    which = "Rate" if len(study.findings) == 1 else "Lowest rate"
    yield '<div class="cards">'
    yield _card(f"{which}, an upper bound", figure(figures["rate"]), f"{unit}<br>{proof}")
    if limit:
        interval = f"{unit}<br>95% interval: {figure(limit.low)} to {figure(limit.high)}"
        label = "Limit as N → ∞" + ("" if limit.reliable else ", not reliable")
        yield _card(label, figure(limit.value), interval)
    sizes = f"for {figures['length']:,} symbols<br>from an alphabet of {figures['alphabet_size']:,}"
    yield _card("Whole frame", f"{figures['compressed_bytes']:,} bytes", sizes)
    yield "</div>"


def _card(label: str, value: str, detail: str) -> str:
    return f"<div>{label} <b>{value}</b> <small>{detail}</small></div>"


def _html(plain: Table, skip: int = 0) -> str:
    """`plain` less its first `skip` columns. A long spec may break after any comma."""

    def markup(cell: str, side: str) -> str:
        return isolated(cell).replace(",", ",<wbr>") if side == "<" else escape(cell)

    rows = [list(map(markup, row, plain.align))[skip:] for row in plain.rows]
    return table([escape(name) for name in plain.headings[skip:]], rows, plain.align[skip:])
