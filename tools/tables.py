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
    parts = _split(ROOT / page, name)
    parts[2] = f"\n{text.strip()}\n"
    (ROOT / page).write_text("".join(parts), encoding="utf-8", newline="\n")


def read(page: str | Path, name: str) -> dict[str, dict[str, str]]:
    """The table between the markers of `name`: its cells by their row's first and their heading.

    Of two columns with one heading, the first counts.
    """
    lines = re.findall(r"(?m)^\| (.*) \|$", _split(ROOT / page, name)[2])
    header, _, *rows = (line.split(" | ") for line in lines)
    return {row[0]: dict(zip(header[::-1], row[::-1], strict=True)) for row in rows}


def _split(path: Path, name: str) -> list[str]:
    """What lies before, between and after the markers of `name`, with the markers."""
    marker = rf"<!-- /?generated:{re.escape(name)} -->"
    parts = re.split(f"({marker})", path.read_text(encoding="utf-8"))
    if len(parts) != 5:
        raise ValueError(
            f"{path} needs one <!-- generated:{name} --> and one <!-- /generated:{name} -->"
        )
    return parts
