"""Tables for a terminal."""

from collections.abc import Iterable, Sequence

from codec._cli.common.messages import printable


def aligned(rows: Iterable[Sequence[str]], sides: str) -> list[str]:
    """A line for each row. `sides` has a "<" or ">" for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(_padded, row, sides, widths)).rstrip() for row in cells]


def _padded(cell: str, side: str, width: int) -> str:
    return f"{cell:{side}{width + len(cell) - _width(cell)}}"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth  # It is slow to load.

    return max(wcswidth(text), 0)
