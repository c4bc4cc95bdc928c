"""The page that `codec coupling --report` writes. It draws with markup alone."""

from collections.abc import Iterable, Sequence

from codec._estimation.coupling.pairs import Link
from codec._report import coupling_text
from codec._report.page import render_page


def coupling_page(links: Sequence[Link], command: str | None, remarks: Iterable[str]) -> bytes:
    headings, *rows = coupling_text.cells(links)
    headings += ["bits without", "bits with"]
    for row, link in zip(rows, links, strict=True):
        row += [f"{link.found.bits_without:,}", f"{link.found.bits_with:,}"]
    return render_page(
        "coupling.html",
        command=command,
        remarks=remarks,
        warnings=coupling_text.warnings(links),
        notes=coupling_text.notes(links),
        names=list(dict.fromkeys(link.source for link in links)),
        links={(link.source, link.target): link for link in links},
        largest=max(link.found.value for link in links) or 1.0,
        is_significant=coupling_text.is_significant,
        coupled=sorted((it for it in links if it.found.value), key=lambda it: -it.found.value),
        pairs=(headings, rows, "<<".ljust(len(headings), ">")),
    )
