"""Spreadsheets: .xlsx, .xlsb, .xls and .ods. A sheet is a table, under the rules for text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

from codec._readers.columns import Column
from codec._readers.content import FileContent
from codec._readers.contract import ColumnReader, blaming_the_file, has_suffix, noting_warnings
from codec._readers.formats.workbook import Cells, open_sheets
from codec._readers.names import Wanted
from codec._readers.options import Account, ReadOptions, listing
from codec._readers.text.body import Row, extent
from codec._readers.text.cells import tidy
from codec._readers.text.heading import find_heading, named_row
from codec._readers.text.numerals import evident_mark, is_number
from codec._readers.text.table import table_columns
from codec._readers.text.tokens import token_column
from codec._util.errors import InputError
from codec._util.options import option

_CELLS = "\t"  # A sheet is judged as text between tabs is.
_SAMPLE_ROWS = 200
_FAR = 256  # What lies beyond so many empty columns is a note, and no part of the table.


class ExcelReader(ColumnReader):
    name = "spreadsheet"
    what = "a spreadsheet"

    def recognises(self, head: bytes, name: str) -> bool:
        if head.startswith(b"PK\x03\x04"):
            marked = b"xl/workbook." in head or b"xl/worksheets/" in head or b"xl/theme/" in head
            marked |= b"opendocument.spreadsheet" in head[:100]
            return marked or has_suffix(name, "xlsx xlsm xlsb ods")
        marked = "Workbook".encode("utf-16-le") in head or has_suffix(name, "xls xlsx xlsb")
        return head.startswith(b"\xd0\xcf\x11\xe0") and marked

    def columns(
        self,
        content: FileContent,
        wanted: Sequence[str | None],
        options: ReadOptions,
        account: Account,
    ) -> list[Column]:
        with blaming_the_file(self.what), noting_warnings(account):
            book = open_sheets(content, options)
            named = {(name or "").rpartition("!")[0] for name in wanted}
            needed = [title for title in book if title in named or not set() < named <= set(book)]
            sheets = {t: s for t in needed if (s := _Sheet(book[t], options)).sample}
            if not sheets:
                raise InputError("it is a spreadsheet that holds no data")
            if not wanted:
                if len(sheets) > 1:
                    _choose(sheets, None)  # Raises, and lists the columns.
                return next(iter(sheets.values())).columns([], account)
            if options.each_line:
                return [_each_row(sheets, name, account) for name in wanted]
            chosen = [_choose(sheets, name) for name in wanted]
            found: dict[tuple[str, str], Column] = {}
            for title in dict.fromkeys(title for title, _ in chosen):
                keys = [key for key in chosen if key[0] == title]
                account.facts.append(f"sheet {title!r}")
                account.note_skipped(options.skip_rows or 0, "row")
                columns = sheets[title].columns([name for _, name in keys], account)
                found.update(zip(keys, columns, strict=True))
            return [found[key] for key in chosen]


class _Sheet:
    """Its top rows show where the table lies, and which decimal mark its cells of text have."""

    def __init__(self, cells: Callable[[], Cells], options: ReadOptions) -> None:
        self._cells, self.options = cells, options
        filled = (pair for pair in self._numbered() if pair[1].count("") < len(pair[1]))
        top = list(islice(filled, _SAMPLE_ROWS))
        used = sorted({at for _, row in top for at, cell in enumerate(row) if cell != ""}) or [0]
        far = next((a + 1 for a, b in pairwise(used) if b - a > _FAR), None)
        self.left, self.right = used[0], far or used[-1] + 1
        if options.each_line:  # A later sequence may be longer.
            self.right = far or max(map(len, cells()), default=0)
        texts = {c for _, row in top for c in row[self.left : self.right] if isinstance(c, str)}
        mark = evident_mark(texts)
        # A numeric cell has no mark, so it is written with the one that will be read.
        if not options.decimal and (mark or not any("," in t and is_number(t) for t in texts)):
            self.options = replace(options, decimal="comma" if mark == "," else "point")
        self._mark = "," if self.options.decimal == "comma" else "."
        rows = ((number, list(map(tidy, self._texts(row)))) for number, row in top)
        self.sample = [(number, row) for number, row in rows if extent(row)]

    def _numbered(self) -> Iterator[tuple[int, list[Any]]]:
        return islice(enumerate(self._cells(), 1), self.options.skip_rows, None)

    def _texts(self, row: list[Any]) -> Row:
        texts = [
            str(int(cell)) if type(cell) is float and cell.is_integer() else self._text(cell)
            for cell in row[self.left : self.right]
        ]
        return texts + [""] * (self.right - self.left - len(texts))

    def _text(self, cell: Any) -> str:
        if isinstance(cell, float):
            return repr(cell).replace(".", self._mark)
        return (
            cell if isinstance(cell, str) else str(getattr(cell, "value", cell))
        )  # An error has a value, such as #N/A.

    def rows(self) -> Iterator[tuple[int, Row]]:
        """From the first that holds anything to the last, numbered as in the sheet."""
        last = None
        for number, row in self._numbered():
            if any(texts := self._texts(row)):
                if last and last + 1 < number:
                    yield from ((empty, [""] * len(texts)) for empty in range(last + 1, number))
                yield (last := number), texts

    def columns(self, names: list[str], account: Account) -> list[Column]:
        wanted = list(map(Wanted, names))
        for each in wanted:
            if each.position and self.left:  # It counts from column A.
                if not self.left < each.position <= self.right and not any(
                    each.name in row for _, row in self.sample[:1]
                ):
                    raise InputError(
                        f"column {each.position} is empty; counted from column A, "
                        f"the table has the columns {self.left + 1} to {self.right}"
                    )
                each.position = max(each.position - self.left, 0) or None
                account.facts.append(f"a table that starts in column {self.left + 1}")
        return table_columns(self.sample, self.rows(), wanted, _CELLS, self.options, account)

    def names(self) -> list[str]:
        heading = find_heading(self.sample, [], _CELLS, self.options, Account())
        names = heading.names or [""] * heading.width
        return [name or str(number) for number, name in enumerate(names, self.left + 1)]


def _each_row(sheets: dict[str, _Sheet], name: str | None, account: Account) -> Column:
    """Here `name` is that of a sheet, and its rows are read as lines of quoted tokens."""
    titles = list(sheets)
    index = Wanted(name or "1").find(titles, len(titles), account)
    if index is None or (name is None and len(titles) > 1):
        raise InputError(f"choose a sheet with {option('column')} among {listing(titles)}")
    account.facts.append(f"sheet {titles[index]!r}")
    sheet = sheets[titles[index]]
    lines = (";".join(cell and _quoted(cell) for cell in row) + "\n" for _, row in sheet.rows())
    layout = replace(sheet.options, separator=";", quoting="csv")
    return token_column(["".join(lines)], layout, account)


def _quoted(cell: str) -> str:
    return '"' + tidy(cell).replace('"', '""') + '"'


def _choose(sheets: dict[str, _Sheet], name: str | None) -> tuple[str, str]:
    """The sheet and the column that `name` means. `Sheet!column` names both."""
    titles = list(sheets)
    title, mark, column = (name or "").partition("!")
    if mark and (index := Wanted(title).find(titles, len(titles), Account())) is not None:
        return titles[index], column
    if name is None:
        if len(titles) == 1 and (only := sheets[titles[0]]).right == only.left + 1:
            return titles[0], f"position:{only.right}"
    elif len(titles) > 1 and Wanted(name).position is None:
        tops = {title: [row for _, row in sheets[title].sample] for title in titles}
        titles = [t for t in titles if named_row(tops[t], [Wanted(name)], _CELLS) is not None]
    if name is not None and len(titles) == 1:
        return titles[0], name
    known = [
        f"{title}!{column}" if len(sheets) > 1 else column
        for title, sheet in sheets.items()
        for column in sheet.names()
    ]
    fault = "" if name is None else f"{len(titles)} of its sheets have a column {name!r}; "
    raise InputError(f"{fault}choose with {option('column')} among {listing(known)}")
