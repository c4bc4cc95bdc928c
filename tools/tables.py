"""Markdown tables, and their places in the docs.

A page marks a place with two lines, which stay; a tool owns everything between them:

    <!-- generated:NAME -->
    <!-- /generated:NAME -->
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, left: int = 1) -> str:
    """A table whose first `left` columns are aligned left, and the others right."""
    rule = ["---" if column < left else "--:" for column in range(len(header))]
    return "\n".join(_row(cells) for cells in (header, rule, *rows))


def _row(cells: Sequence[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def rewrite(page: str | Path, name: str, text: str) -> None:
    """Puts `text` between the markers of `name`. A relative `page` starts at the clone's top."""
    path = ROOT / page
    marker = rf"<!-- /?generated:{re.escape(name)} -->"
    parts = re.split(f"({marker})", path.read_text(encoding="utf-8"))
    if len(parts) != 5:
        raise ValueError(
            f"{path} needs one <!-- generated:{name} --> and one <!-- /generated:{name} -->"
        )
    parts[2] = f"\n{text.strip()}\n"
    path.write_text("".join(parts), encoding="utf-8", newline="\n")
