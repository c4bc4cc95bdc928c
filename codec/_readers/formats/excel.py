"""Spreadsheets: .xlsx, .xlsb, .xls and .ods. A sheet is a table, under the rules for text."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from codec._errors import InputError
from codec._extras import needs_extra
from codec._options import option
from codec._readers.columns import Column
from codec._readers.content import FileContent
from codec._readers.contract import ColumnReader, blaming_the_file, has_suffix, noting_warnings
from codec._readers.names import Wanted
from codec._readers.options import Account, ReadOptions, listing
from codec._readers.text.body import Row, extent
from codec._readers.text.cells import tidy
from codec._readers.text.heading import find_heading, named_row
from codec._readers.text.table import table_columns
from codec._readers.text.tokens import token_column
from codec._readers.wrappers import check_unpacked_size

Sheet = list[tuple[int, Row]]

_CELLS = "\t"  # A sheet is judged as text between tabs is.
_SAMPLE_ROWS = 1000


class ExcelReader(ColumnReader):
    name = "spreadsheet"
    what = "a spreadsheet"

    def recognises(self, head: bytes, name: str) -> bool:
        if head.startswith(b"PK\x03\x04"):
            marked = b"xl/workbook." in head or b"xl/worksheets/" in head or b"xl/theme/" in head
            marked |= b"opendocument.spreadsheet" in head[:100]
            return marked or has_suffix(name, "xlsx xlsm xlsb ods")
        marked = "Workbook".encode("utf-16-le") in head or has_suffix(name, "xls")
        return head.startswith(b"\xd0\xcf\x11\xe0") and marked

    def columns(
        self,
        content: FileContent,
        wanted: Sequence[str | None],
        options: ReadOptions,
        account: Account,
    ) -> list[Column]:
        sheets = self._sheets(content, options, account)
        if options.each_line:
            return [_each_row(sheets, name, options, account) for name in wanted]
        chosen = [_choose(sheets, name, options) for name in wanted]
        found: dict[tuple[str, str], Column] = {}
        for title in dict.fromkeys(title for title, _ in chosen):
            rows, keys = sheets[title], [key for key in chosen if key[0] == title]
            account.facts.append(f"sheet {title!r}")
            account.note_skipped(options.skip_rows or 0, "row")
            names = [Wanted(name) for _, name in keys]
            columns = table_columns(_sample(rows), rows, names, _CELLS, options, account)
            found.update(zip(keys, columns, strict=True))
        return [found[key] for key in chosen]

    def _sheets(
        self, content: FileContent, options: ReadOptions, account: Account
    ) -> dict[str, Sheet]:
        """Those that hold anything."""
        import zipfile

        with needs_extra("excel", "reading a spreadsheet"):
            from python_calamine import CalamineWorkbook

        with blaming_the_file(self.what), noting_warnings(account):
            if content.head.startswith(b"PK"):
                members = zipfile.ZipFile(content.file()).infolist()
                check_unpacked_size(sum(member.file_size for member in members), options)
            book = CalamineWorkbook.from_filelike(content.file())
            sheets = {
                title: _rows(book.get_sheet_by_name(title), options.skip_rows or 0)
                for title in book.sheet_names
            }
        if not (sheets := {title: rows for title, rows in sheets.items() if _sample(rows)}):
            raise InputError("it is a spreadsheet that holds no data")
        return sheets


def _rows(sheet: Any, skipped: int) -> Sheet:
    """Numbered as in the sheet. An empty cell among the data of one column is a missing value."""
    rows = enumerate(sheet.to_python(), sheet.start[0] + 1 if sheet.start else 1)
    return [(number, list(map(_text, row))) for number, row in rows if number > skipped]


def _text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return str(value)


def _sample(rows: Sheet) -> Sheet:
    some = rows[:_SAMPLE_ROWS] + rows[_SAMPLE_ROWS :: 1 + len(rows) // _SAMPLE_ROWS]
    return [(number, list(map(tidy, row))) for number, row in some if extent(row)]


def _each_row(
    sheets: dict[str, Sheet], name: str | None, options: ReadOptions, account: Account
) -> Column:
    """Here `name` is that of a sheet, and its rows are read as lines of quoted tokens."""
    titles = list(sheets)
    index = Wanted(name or "1").find(titles, len(titles), account)
    if index is None or (name is None and len(titles) > 1):
        raise InputError(f"choose a sheet with {option('column')} among {listing(titles)}")
    account.facts.append(f"sheet {titles[index]!r}")
    rows = sheets[titles[index]]
    lines = (";".join(cell and _quoted(cell) for cell in row) + "\n" for _, row in rows)
    layout = replace(options, separator=";", quoting="csv", decimal=options.decimal or "point")
    return token_column(["".join(lines)], layout, account)


def _quoted(cell: str) -> str:
    return '"' + tidy(cell).replace('"', '""') + '"'


def _choose(sheets: dict[str, Sheet], name: str | None, options: ReadOptions) -> tuple[str, str]:
    """The sheet and the column that `name` means. `Sheet!column` names both."""
    title, mark, column = (name or "").partition("!")
    if mark and (index := Wanted(title).find(list(sheets), len(sheets), Account())) is not None:
        return list(sheets)[index], column
    titles = list(sheets)
    if name is None:
        if len(titles) == 1 and max(extent(row) for _, row in sheets[titles[0]]) == 1:
            return titles[0], "position:1"
    elif len(titles) > 1 and Wanted(name).position is None:
        tops = {title: [row for _, row in _sample(sheets[title])] for title in titles}
        titles = [t for t in titles if named_row(tops[t], [Wanted(name)], _CELLS) is not None]
    if name is not None and len(titles) == 1:
        return titles[0], name
    known = [
        f"{title}!{column}" if len(sheets) > 1 else column
        for title, rows in sheets.items()
        for column in _column_names(rows, options)
    ]
    fault = "" if name is None else f"{len(titles)} of its sheets have a column {name!r}; "
    raise InputError(f"{fault}choose with {option('column')} among {listing(known)}")


def _column_names(rows: Sheet, options: ReadOptions) -> list[str]:
    heading = find_heading(_sample(rows), [], _CELLS, options, Account())
    names = heading.names or [""] * heading.width
    return [name or str(number) for number, name in enumerate(names, 1)]
