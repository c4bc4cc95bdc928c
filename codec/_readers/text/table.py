"""Columns of a table: a CSV or TSV file, or the rows of a spreadsheet."""

import csv
import io
import re
import sys
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, islice
from operator import itemgetter

import numpy as np

from codec._readers.columns import Column
from codec._readers.names import Wanted
from codec._readers.options import ONE_COLUMN, Account, ReadOptions, listing, separator_name
from codec._readers.text.body import Row, extent, is_remark
from codec._readers.text.cells import interpret, packed, tidy
from codec._readers.text.decoding import without_fences, without_preamble
from codec._readers.text.dialect import Dialect, find_dialect
from codec._readers.text.heading import Heading, find_heading
from codec._readers.text.numerals import evident_mark, is_missing
from codec._util.errors import InputError
from codec._util.options import option

_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|summe|gesamt", re.I)
_SAMPLE_ROWS = 1000
_NAMED_SAMPLE_ROWS = 150  # A header that holds the wanted names needs less to tell it by.
_BATCH_ROWS = 400  # Few enough to stay in the cache, and to spare the garbage collector.

NumberedRows = Iterable[tuple[int, Row]]  # Each with the line that it starts on.
Batch = tuple[Sequence[int], list[Row]]  # Some lines' numbers, and their rows.


def text_columns(
    texts: Iterable[str], names: Sequence[str], options: ReadOptions, account: Account
) -> list[Column]:
    if options.each_line:
        raise InputError(
            f"{option('column')} has one value on each line, "
            f"so it cannot go with {option('each_line', True)}"
        )
    blocks = without_fences(texts)
    above, blocks = (0, blocks) if options.skip_rows else without_preamble(blocks, account)
    file = chain.from_iterable(io.StringIO(text, "\n") for text in blocks)
    wanted = list(map(Wanted, names))
    by_name = wanted and all(each.position is None for each in wanted)
    size = _NAMED_SAMPLE_ROWS if by_name else _SAMPLE_ROWS
    lines = list(islice(file, min((options.skip_rows or 0) + size, sys.maxsize)))
    if any(line.count('"') % 2 for line in lines):  # A few rows may span hundreds of lines.
        lines += islice(file, 5 * _SAMPLE_ROWS)
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*\n?', lines[0])):
        lines[0] = "\n"
        options = replace(options, separator=options.separator or hint[1].strip('"') or None)
    first = 1 + above + _skip_rows(lines, options.skip_rows or 0, wanted, account)
    dialect = find_dialect(lines, wanted, options, account)
    if dialect.separator != ONE_COLUMN:
        account.facts.append(f"split at {separator_name(dialect.separator)}")
    if not dialect.quoted:
        account.facts.append("quotes as characters")
    top = islice(dialect.numbered_rows(lines, first), size)
    sample = [(line, list(map(tidy, row))) for line, row in top]
    batches = _batches(lines, file, first, dialect, options)
    return _columns(sample, batches, wanted, dialect.separator, options, account)


def _skip_rows(lines: list[str], count: int, wanted: Sequence[Wanted], account: Account) -> int:
    """Deletes lines from the top, and says how many. A header among them stays, if it is needed."""
    names = [each.text.casefold() for each in wanted if each.position is None]
    heads = [
        index
        for index, line in enumerate(lines[: count + 100] if count and names else ())
        if all(name in line.casefold() for name in names)
    ]
    if heads and heads[-1] < count <= len(lines):
        count -= 1
        lines[count] = lines[heads[-1]]
    account.note_skipped(min(count, len(lines)), "line")
    del lines[:count]
    return count


def _batches(
    lines: list[str], file: Iterator[str], first: int, dialect: Dialect, options: ReadOptions
) -> Iterator[Batch]:
    """The rows of `lines`, and then those of the rest of the `file`."""
    while lines:
        try:
            rows = list(dialect.reader(lines, strict=True))
        except csv.Error:
            rows = []
        if len(rows) == len(lines) and [""] not in rows:
            yield range(first, first + len(lines)), rows
        else:
            yield from _batched(_rows(lines, file, first, dialect, options))
        first += len(lines)
        lines = list(islice(file, _BATCH_ROWS))


def _rows(
    lines: list[str], file: Iterator[str], first: int, dialect: Dialect, options: ReadOptions
) -> Iterator[tuple[int, Row]]:
    """One by one, as some span several lines. Those that the last one needs join `lines`."""

    def more() -> Iterator[str]:
        for line in file:
            lines.append(line)
            yield line

    reader, start = dialect.reader(chain(lines.copy(), more())), 0
    try:
        while start < len(lines):
            row, stop = next(reader), reader.line_num
            if len(spanned := lines[start:stop]) > 1:  # A stray quote swallows the rows after it.
                list(dialect.reader(spanned, strict=True))
                whole_rows = {line.count("\t") for line in spanned} == {len(row) - 1} != {0}
                if whole_rows and dialect.separator == "\t" and options.quoting is None:
                    raise InputError(
                        f"line {first + start} has a quote that may open a cell of several lines; "
                        f"if so add {option('quoting', 'csv')}, else {option('quoting', 'none')}"
                    )
            # Writers put "" for a missing value in a table of one column.
            yield first + start, row if extent(row) or '"' in lines[start] else []
            start = stop
    except csv.Error:
        raise InputError(
            f"line {first + start} has a quote that is not closed; "
            f"if quotes are plain characters, add {option('quoting', 'none')}"
        ) from None


def _batched(rows: NumberedRows) -> Iterator[Batch]:
    rest = iter(rows)
    while some := list(islice(rest, _BATCH_ROWS)):
        yield np.array([line for line, _ in some]), [row for _, row in some]  # type: ignore[misc]


def table_columns(
    sample: Sequence[tuple[int, Row]],
    rows: NumberedRows,
    wanted: Sequence[Wanted],
    separator: str,
    options: ReadOptions,
    account: Account,
) -> list[Column]:
    """`sample` holds the first rows with text and some more, tidied. `rows` are all of them."""
    return _columns(sample, _batched(rows), wanted, separator, options, account)


def _columns(
    sample: Sequence[tuple[int, Row]],
    batches: Iterable[Batch],
    wanted: Sequence[Wanted],
    separator: str,
    options: ReadOptions,
    account: Account,
) -> list[Column]:
    heading = find_heading(sample, wanted, separator, options, account)
    wanted = wanted or [Wanted(f"position:{place + 1}") for place in range(heading.width)]
    notes = [Account() for _ in wanted]
    top = sample[heading.rows][1] if heading.rows < len(sample) else []
    places = [_place(*pair, heading, top) for pair in zip(wanted, notes, strict=True)]
    if heading.names and all(each.position is not None for each in wanted):
        account.note_skipped(1, "header")
    last_title = sample[heading.rows - 1][0] if heading.rows else 0
    numbers, cells = [], [list[str]() for _ in places]
    for lines, rows in _data(batches, last_title, heading, separator, account):
        numbers.append(lines)
        for place, found in zip(places, cells, strict=True):
            found.append(packed(list(map(itemgetter(place), rows))))
    if not numbers:
        raise InputError("the table has no rows")
    starts = [0, *accumulate(map(len, numbers))]

    def line_of(position: int) -> int:
        batch = bisect(starts, position) - 1
        return int(numbers[batch][position - starts[batch]])

    some = sample[heading.rows :: 1 + len(sample) // 100]
    mark = evident_mark({cell for _, row in some for cell in row[:50]})
    names = [(heading.names and heading.names[place]) or str(place + 1) for place in places]
    return [
        replace(interpret(found, None, line_of, mark, options, note), name=name)
        for found, note, name in zip(cells, notes, names, strict=True)
    ]


def _place(wanted: Wanted, notes: Account, heading: Heading, top: Row) -> int:
    names = heading.names
    place = wanted.find(names, heading.width, notes)
    if place is None:
        known = f", or {listing([repr(name[:30]) for name in names], 20)}" * bool(names)
        first = f"; its first row is {listing([repr(cell[:30]) for cell in top], 20)}"
        raise InputError(
            f"it has no column {wanted.text!r}; {option('column')} takes a number "
            f"from 1 to {heading.width}{known or first}"
        )
    notes.facts.append(f"column {names[place]!r}" if names else f"column {place + 1}")
    unheaded = heading.row_names or (names and not names[0] and place == 0)
    if unheaded and wanted.position == place + 1 and wanted.name:
        notes.warnings.append(
            f"Column 1 has no heading, like an index or row names, and was counted, so column "
            f"{place + 1} is {repr(names[place]) if place else 'that index'}. To be sure, give "
            f"{option('column')} a name."
        )
    return place


def _data(
    batches: Iterable[Batch], last_title: int, heading: Heading, separator: str, account: Account
) -> Iterator[Batch]:
    """Rows of the full width. A last row that is the only one to be called a total is dropped."""
    width, name = heading.width, re.escape(heading.names[0] if len(heading.names) > 1 else "#")
    # A row that may be empty, a comment, a header or a total shows that in its first cell.
    suspect = re.compile(rf"\n(?=[^\d-]|{name})(?:[\s#]|{name}\s|(?i:{_SUMMARY.pattern})\n)")
    held, totals = None, 0
    for batch in batches:
        top = bisect(batch[0], last_title)
        lines, rows = batch[0][top:], batch[1][top:]
        parts: Iterable[Batch] = [(lines, rows)]
        if set(map(len, rows)) != {width} or suspect.search(
            "\n{}\n".format("\n".join(map(itemgetter(0), rows)))
        ):
            kept = list(_data_rows(zip(lines, rows, strict=True), heading, separator, account))
            totals += sum(bool(_SUMMARY.fullmatch(row[0])) for _, row in kept)
            parts = _batched((line, row + [""] * (width - len(row))) for line, row in kept)
        for part in parts:
            yield from [held] if held else []
            held = part
    if held and width > 1 and totals == 1 and _SUMMARY.fullmatch(held[1][-1][0]):
        account.note_skipped(1, "row of totals")
        held = held[0][:-1], held[1][:-1]
    yield from [held] if held and held[1] else []


def _data_rows(
    rows: NumberedRows, heading: Heading, separator: str, account: Account
) -> Iterator[tuple[int, Row]]:
    width, names = heading.width, heading.names
    for line, row in rows:
        if not extent(row) and not (width == 1 and row):
            account.note_skipped(1, "empty row")
        elif _is_comment(row, width, separator):
            account.note_skipped(1, "comment")
        # As when files are joined. In a table of one column it could as well be a label.
        elif len(names) > 1 and row[-1].strip() == names[-1] and list(map(tidy, row)) == names:
            account.note_skipped(1, "repeated header")
        # Some writers leave out empty cells at the end. Between blanks that would shift the rest.
        elif len(row) != width and (extent(row) > width or len(row) == 1 or separator == " "):
            raise InputError(
                f"line {line} has {len(row)} of {width} cells, so its columns cannot be told; "
                f"mend it, or give {option('separator')}, {option('quoting')} or "
                f"{option('skip_rows')}"
            )
        else:
            yield line, row


def _is_comment(row: Row, width: int, separator: str) -> bool:
    first = row[0]
    if not first.startswith("#") or is_missing(first, among_numbers=True):
        return False
    return len(row) != width or is_remark(row, separator)
