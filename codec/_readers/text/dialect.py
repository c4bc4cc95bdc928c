"""How a table separates and quotes its cells. Python's `csv` finds the mark and splits at it."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from codec._readers.names import Wanted
from codec._readers.options import ONE_COLUMN, Account, ReadOptions, separator_name
from codec._readers.text.body import Row, extent, is_remark, usual_width
from codec._readers.text.heading import named_row
from codec._readers.text.numerals import is_number
from codec._util.errors import InputError
from codec._util.options import option

_MARKS = "\t;|,"  # Where two fit equally, the earlier is likelier to be the separator.
_ROWS = 120  # As many as may be titles, and some of the body.


@dataclass(frozen=True)
class Dialect:
    separator: str  # A blank stands for any run of blanks and tabs.
    quoted: bool = True

    def reader(self, lines: Iterable[str], *, strict: bool = False) -> Any:
        # The limit is global, and can only be raised safely while other threads read.
        csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
        if self.separator == " ":
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        return csv.reader(
            lines,
            delimiter=self.separator,
            skipinitialspace=True,
            strict=strict,
            quoting=csv.QUOTE_MINIMAL if self.quoted else csv.QUOTE_NONE,
        )

    def numbered_rows(self, lines: Sequence[str], first: int) -> Iterator[tuple[int, Row]]:
        """The rows that hold text, each with its line."""
        reader, line = self.reader(lines), first
        with suppress(csv.Error):  # The full read names the line.
            for row in reader:
                if extent(row):
                    yield line, row
                line = first + reader.line_num

    def top(self, lines: Sequence[str]) -> list[Row]:
        return [list(map(str.strip, row)) for _, row in islice(self.numbered_rows(lines, 1), _ROWS)]

    def body(self, lines: Sequence[str]) -> list[Row]:
        """Some rows, from far enough down to have few titles among them."""
        rows = [row for row in self.top(lines) if not is_remark(row, self.separator)]
        return rows[len(rows) // 3 :][-30:]

    def width(self, lines: Sequence[str]) -> int:
        return usual_width(self.body(lines))

    def fit(self, lines: Sequence[str]) -> int:
        """How many rows at the top have the usual width."""
        return list(map(len, self.top(lines))).count(self.width(lines))


def find_dialect(
    lines: Sequence[str], wanted: Sequence[Wanted], options: ReadOptions, account: Account
) -> Dialect:
    """`lines` are the first of the table, with their ends."""
    quoted = options.quoting != "none"
    one_column = Dialect(ONE_COLUMN, quoted)
    if not any(one_column.numbered_rows(lines, 1)):
        raise InputError("it is empty")
    marks = [options.separator] if options.separator else [*_sniffed(lines, quoted), " "]
    found = [_with_quoting(Dialect(mark, quoted), lines, options) for mark in marks]
    names = [each for each in wanted if each.position is None]
    wide = [dialect for dialect in found if options.separator or dialect.width(lines) > 1]
    for dialect in (*wide, one_column, *found) if names else ():
        if named_row(dialect.top(lines), names, dialect.separator) is not None:
            break
    else:
        dialect = wide[0] if options.separator else _likeliest(wide, lines, options, account)
    if options.quoting is None and _rows_hang_on_quotes(dialect, lines):
        account.warnings.append(
            "Every line is a whole row if quotes are plain characters. They were taken "
            f"{'to enclose cells' if dialect.quoted else 'for such'}. "
            f"Say which with {option('quoting', 'csv')} or {option('quoting', 'none')}."
        )
    return dialect


def _likeliest(
    wide: list[Dialect], lines: Sequence[str], options: ReadOptions, account: Account
) -> Dialect:
    """`wide` are those that give several columns, with any that splits at blanks last."""
    commas = wide and wide[0].separator == ","
    if not wide or (commas and _are_decimals(wide[0].top(lines), options, account)):
        return Dialect(ONE_COLUMN, options.quoting != "none")
    best, body = wide[0], wide[0].body(lines)
    for rival in wide[1:]:
        rows, marks = rival.body(lines), best.separator + rival.separator
        if rows == body or len(set(map(len, rows))) > 1:
            continue
        if marks == "\t " and any(map(_holds_numbers, best.top(lines))):
            return rival  # Lined up with both tabs and blanks.
        # Blanks within cells, and decimal commas, are too common to doubt.
        split = [cell for row in body for cell in row if rival.separator in cell]
        usual = marks != "\t " and (rival.separator == " " or all(map(is_number, split)))
        if rival.fit(lines) >= best.fit(lines) + usual:
            account.warnings.append(
                f"The lines were split at {separator_name(best.separator)}, but "
                f"{separator_name(rival.separator)} would fit as well. "
                f"Say which with {option('separator')}."
            )
            break
    return best


def _sniffed(lines: Sequence[str], quoted: bool) -> list[str]:
    """The marks that may separate the cells of the body, the likeliest first."""
    text = "".join(lines)
    if quoted and '"' in text:  # Sniffer takes every line for a row, even inside quotes.
        text = re.sub(rf'(?<![^\n {_MARKS}])"[^"]*+(?:""[^"]*+)*+"', "x", text)
    rows = [row for row in text.split("\n", 2 * _ROWS)[: 2 * _ROWS] if row.strip()]
    rows = [re.sub("[\"']", "", row[:2000]) for row in rows if not row.startswith("# ")]
    body = rows[len(rows) // 3 :][-20:]
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_MARKS)
    usual = [mark for mark in _MARKS if 2 * sum(mark in row for row in body) > len(body)]
    # A mark that is in each cell of one column fits the body too, but is not in the header.
    reach = {mark: sum(mark in row for row in rows) for mark in usual}
    widest = "".join(mark for mark in usual if reach[mark] == max(reach.values()))
    for sample in (body, body[-1:]) if usual else ():  # Sniffer gives up on ragged rows.
        with suppress(csv.Error):
            first = sniffer.sniff("\n".join(sample), widest).delimiter
            return sorted(usual, key=first.__ne__)
    return usual


def _holds_numbers(row: Row) -> bool:
    """Whether a cell is several numbers, or the row has no mark and starts with two."""
    cells = [cell.split()[: 2 if len(row) == 1 else None] for cell in row]
    return any(len(parts) > 1 and all(map(is_number, parts)) for parts in cells)


def _are_decimals(rows: list[Row], options: ReadOptions, account: Account) -> bool:
    """Whether rows such as 1,05 are one number each."""
    rows = [row for row in rows if not is_remark(row, ",")]
    pairs = [",".join(row) for row in rows if len(row) > 1]
    if not pairs or not all(re.fullmatch(r"[-+]?[\d.]+,\d+", pair) for pair in pairs):
        return False
    sure = len(pairs) < len(rows) or any(re.search(r",0\d", pair) for pair in pairs)
    if options.decimal is None and (sure or options.discretize):
        account.warnings.append(
            f"{pairs[0]!r} was taken for {'one number' if sure else 'two cells'}. "
            f"Say which with {option('decimal', 'comma')} or {option('separator', 'comma')}."
        )
    return options.decimal == "comma" or (sure and not options.decimal)


def _with_quoting(dialect: Dialect, lines: Sequence[str], options: ReadOptions) -> Dialect:
    """Between tabs a quote is often just a character, and as a quote it would swallow rows."""
    if options.quoting is None and dialect.separator in "\t ":
        return Dialect(dialect.separator, not _rows_hang_on_quotes(dialect, lines))
    return dialect


def _rows_hang_on_quotes(dialect: Dialect, lines: Sequence[str]) -> bool:
    """Whether quotes join lines, or fail to close, though each line has a row's width."""
    if '"' not in "".join(lines):
        return False
    with suppress(csv.Error):
        if len(list(Dialect(dialect.separator).reader(lines, strict=True))) == len(lines):
            return False
    bare = Dialect(dialect.separator, quoted=False)
    widths, usual = [len(row) for _, row in bare.numbered_rows(lines, 1)], bare.width(lines)
    fits = usual > 1 or dialect.separator == ONE_COLUMN
    return fits and usual in widths and set(widths[widths.index(usual) :]) == {usual}
