"""The cells of a spreadsheet, row by row, as calamine or openpyxl give them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain
from typing import Any

from codec._readers.content import FileContent
from codec._readers.options import ReadOptions
from codec._readers.wrappers import check_unpacked_size, file_chunks
from codec._util.errors import InputError
from codec._util.extras import needs_extra

Cells = Iterator[list[Any]]  # From cell A1 on. An empty cell is "".
Merge = tuple[int, int, int]  # A column, and its first and last row, all from 0.

_DIMENSION = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_SMALL_SHEET = 1 << 20  # Cells.


def open_sheets(content: FileContent, options: ReadOptions) -> dict[str, Callable[[], Cells]]:
    """For each title, what reads that sheet.

    calamine is ten times quicker, but holds the whole rectangle around a sheet's cells, which one
    far note makes gigabytes. openpyxl then takes over, and holds a row at a time.
    """
    import zipfile

    with needs_extra("excel", "reading a spreadsheet"):
        import python_calamine as calamine

    # calamine parses a sheet a second time for its merged cells, and knows of none in .ods.
    is_ods = b"opendocument" in content.head[:100]
    path, sparse, merged = content.path(), False, not content.head.startswith(b"PK")
    if content.head.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            check_unpacked_size(sum(member.file_size for member in archive.infolist()), options)
            for member in archive.infolist():
                if "worksheets/" in member.filename:
                    with archive.open(member) as file:
                        corner = _DIMENSION.search(top := file.read(4096))
                        merged = merged or member.filename.endswith(".bin")
                        merged = merged or any(
                            b"mergeC" in c for c in chain([top], file_chunks(file))
                        )
                    cells = (_column(corner[1]) + 1) * int(corner[2]) if corner else 0
                    sparse |= cells > max(member.file_size, _SMALL_SHEET)
    try:
        try:
            book = calamine.CalamineWorkbook.from_filelike(content.file())
        except calamine.CalamineError:  # By the file's name, it tells the cause.
            book = calamine.CalamineWorkbook.from_path(path)
    except calamine.PasswordError:
        raise InputError("it is a spreadsheet with a password; save it without one") from None
    load = lru_cache(2)(partial(book.get_sheet_by_name, load_merged_cells=merged))

    def cells_of(title: str) -> Cells:
        try:
            sheet = None if sparse else load(title)
        except calamine.CalamineError as error:
            if "limit exceeded" not in str(error):  # The sheet did not state its true size.
                raise
            if is_ods or b"workbook.bin" in content.head or not content.head.startswith(b"PK"):
                raise InputError(
                    f"the cells of {title!r} lie far apart; save it as .xlsx"
                ) from None
            sheet = None
        if sheet is None:
            return _streamed(path, title)
        ranges = sheet.merged_cell_ranges if merged and sheet.start else []
        rows: Iterable[list[Any]] = sheet.iter_rows(preserve_errors=True) if sheet.start else ()
        if left := sheet.start and sheet.start[1]:
            rows = ([""] * left + row for row in rows)
        return _unmerged(rows, [(first[1], first[0], last[0]) for first, last in ranges])

    sheets = (each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet)
    return {each.name: partial(cells_of, each.name) for each in sheets}


def _streamed(path: str, title: str) -> Cells:
    with needs_extra("excel", "reading a sheet with far-flung cells"):
        import openpyxl

    with open(path, "rb") as file:
        sheet: Any = openpyxl.load_workbook(file, read_only=True, data_only=True)[title]
        sheet.reset_dimensions()
        # Row by row, openpyxl does not tell of merged cells, which are listed after the last.
        merges, tail = set(), b""
        with sheet._get_source() as source:
            for chunk in file_chunks(source):
                found = _MERGE.findall(tail := tail[-64:] + chunk)
                merges |= {(_column(at), int(top) - 1, int(end) - 1) for at, top, end in found}
        rows = (["" if cell is None else cell for cell in row] for row in sheet.values)
        yield from _unmerged(rows, merges)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def _unmerged(rows: Iterable[list[Any]], merges: Iterable[Merge]) -> Cells:
    """A cell that is merged over several rows holds for each of them."""
    starts = defaultdict(list)
    for column, first, last in merges:
        starts[first].append((column, last))
    held: list[tuple[int, int, Any]] = []
    for number, row in enumerate(rows):
        if held or number in starts:
            held = [each for each in held if each[1] >= number]
            held += [(at, last, row[at]) for at, last in starts.get(number, ()) if at < len(row)]
            for at, _, value in held:
                row += [""] * (at + 1 - len(row))
                row[at] = value
        yield row
