"""Tells a table's titles, header and units from its data, by how they differ from its body."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from codec._readers.names import FOLDS, Wanted
from codec._readers.options import Account, ReadOptions, plural
from codec._readers.text.body import Row, TableBody, extent, is_remark, usual_width
from codec._readers.text.numerals import is_number, is_word
from codec._util.options import option

_MAX_TITLE_ROWS = 100


@dataclass(frozen=True)
class Heading:
    names: Row  # Empty if there is no header.
    rows: int  # How many rows lie above the data.
    width: int
    row_names: bool = False  # Whether the header is one short, and a blank was put before it.


def counts_from_zero(row: Row) -> bool:
    """As the headings that pandas gives to columns without names, perhaps after its index."""
    cells = row if row[0] else row[1:]
    return bool(cells) and cells == list(map(str, range(len(cells))))


def header_advice() -> str:
    return f"Settle it with {option('header', True)} or {option('header', False)}."


def _as_names(row: Row, separator: str) -> Row:
    """Without the # that numpy writes before a header."""
    if row[0] == "#" and separator == " ":
        return row[1:]
    return [row[0].removeprefix("# "), *row[1:]]


def named_row(rows: Sequence[Row], wanted: Sequence[Wanted], separator: str) -> int | None:
    """The row that holds the most `wanted` names and can head the rows below it."""
    for fold in FOLDS:
        ranks = {}
        for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
            names = _as_names(row, separator)
            if not (hits := sum(bool(each.among(names, fold)) for each in wanted)):
                continue
            below = [row for row in rows[index + 1 :] if not is_remark(row, separator)] or [names]
            width = usual_width(below)
            usual = Counter(map(extent, below)).most_common(1)[0][0]
            full = sum(map(bool, names)) >= max(usual - 1, min(usual, 2))
            lines_up = separator != " " or len(names) in (width, width - 1)  # Any title has blanks.
            if lines_up and (len(names) > 1 or width == 1 or (separator in " \t" and width == 2)):
                ranks[index] = (full, hits, len(names) == width, -index)
        if ranks and (fold is FOLDS[-1] or max(ranks.values())[0]):
            return max(ranks, key=ranks.__getitem__)
    return None


def find_heading(
    sample: Sequence[tuple[int, Row]],
    wanted: Sequence[Wanted],
    separator: str,
    options: ReadOptions,
    account: Account,
) -> Heading:
    """`sample` has the top rows and some from all through the table, with their lines."""
    lines, rows = [line for line, _ in sample], [row for _, row in sample]
    body = TableBody(rows, separator)
    names = [each for each in wanted if each.position is None]
    header = named_row(rows, names, separator) if names and options.header is not False else None
    if header is None:
        start, doubt = _first_of_body(rows, body, options), None
        header = None if options.header is False else _header_above(rows[:start], body)
        if header is None and start < len(rows):
            headed, doubt = _judge(rows[start], body, wanted)
            if headed if options.header is None else options.header:
                header, start = start, start + 1
        elif header is not None and (body.numbers(rows[start - 1]) or body.width == 1 < start):
            doubt = True
        if doubt and options.header is None:
            at = start - 1 if header is not None else start
            taken = "data" if header is None else "a header"
            account.warnings.append(
                f"Line {lines[at]}, {' '.join(rows[at])[:40]!r}, was taken for {taken}, but could "
                f"be either. {header_advice()}"
            )
    else:
        start = header + 1 + _are_units(rows[header + 1 : header + 4], body)
    above = [at for at in range(start) if at != header and not is_remark(rows[at], separator)]
    units = [at for at in above if header is not None and at == header + 1]
    account.note_skipped(len(above) - len(units), "title row")
    account.note_skipped(len(units), "units row")
    account.note_skipped(start - len(above) - (header is not None), "comment")
    unsure = [at for at in above if header is None or body.resembles_data(rows[at])]
    if unsure and (header is not None or body.width == 1 or len(rows[unsure[-1]]) > 1):
        account.warnings.append(
            f"Left out as titles: {plural(len(above), 'row')}, such as line {lines[unsure[-1]]}, "
            f"{' '.join(rows[unsure[-1]])[:40]!r}. Say how many lines are titles with "
            f"{option('skip_rows')}."
        )
    short = header is None and start < len(rows) and len(rows[start]) < body.width
    if short and options.skip_rows is None:
        account.warnings.append(
            f"Line {lines[start]} is shorter than the rest, and was taken for data. "
            f"If it is a title, give {option('skip_rows')}."
        )
    if header is None:
        return Heading([], start, body.width)
    return _with_names(_as_names(rows[header], separator), rows[start:], start, separator)


def _with_names(names: Row, below: Sequence[Row], start: int, separator: str) -> Heading:
    # R writes no heading over its row names. With commas, a decimal comma would look the same.
    below = [row for row in below if not is_remark(row, separator)]
    longer = below and all(extent(row) == len(names) + 1 for row in below)
    if longer and separator in " \t" and len({row[0] for row in below}) == len(below):
        return Heading(["", *names], start, len(names) + 1, row_names=True)
    return Heading(names, start, len(names))


def _are_units(rows: Sequence[Row], body: TableBody) -> bool:
    """Whether the first row has no number, and a word above some numbers, or only dashes."""
    if len(rows) < 3 or any(map(is_number, rows[0])) or body.known_labels(rows[0]):
        return False
    dashes = not "".join(rows[0]).strip("-") and body.width > 1
    return bool(dashes or body.words(rows[0])) and not is_remark(rows[0], body.separator)


def _first_of_body(rows: Sequence[Row], body: TableBody, options: ReadOptions) -> int:
    """The first row that could be data. The options limit what may lie above it."""
    plain = [index for index, row in enumerate(rows) if not is_remark(row, body.separator)]
    for count, index in enumerate(plain[:_MAX_TITLE_ROWS]):
        row = rows[index]
        if options.header is False and (options.skip_rows is not None or body.fits(row)):
            return index
        if options.skip_rows is not None and count and not (count == 1 and body.words(row)):
            return index if _header_above(rows[:index], body) is not None else plain[0]
        could_be = body.resembles_data(row) or body.is_full(row)
        if len(row) < body.width:  # A setting such as "rate,250", if a header follows.
            could_be &= not any(body.words(rows[at]) for at in plain[count + 1 : count + 6])
        if could_be and body.fits(row) and not body.words(row):
            # A ragged row of data is an error to report, not a title to drop.
            while count and body.resembles_data(rows[plain[count - 1]]):
                count -= 1
            return plain[count]
    return plain[0] if plain else len(rows)


def _header_above(titles: Sequence[Row], body: TableBody) -> int | None:
    plain = [index for index, row in enumerate(titles) if not is_remark(row, body.separator)]
    for index in plain[-2:]:  # Units may follow it.
        row = titles[index]
        if body.fits(row) and body.is_full(row) and (index == plain[-1] or not body.numbers(row)):
            return index
    # One name short: over R's row names, or over numbers that a decimal comma has split.
    if plain and len(titles[plain[-1]]) == body.width - 1 > 1:
        distinct = len(body.counts[0]) == len(body.rows)
        return plain[-1] if distinct or body.separator != " " else None
    return None


def _judge(row: Row, body: TableBody, wanted: Sequence[Wanted]) -> tuple[bool, bool]:
    """Whether a first row with no word above numbers is a header, and whether that is in doubt."""
    only_names = [each for each in wanted if not 0 < (each.position or 0) <= body.width]
    if any(each.name in row for each in only_names):
        return True, counts_from_zero(row) and bool(row[0])
    index = body.counts[0]
    if not row[0] and len(row) > 1 and len(index) == index.total() == len(body.rows) - 1:
        return True, body.resembles_data(row) and not counts_from_zero(row)
    if counts_from_zero(row) and len(row) > 1:
        return len(row) > 2 or body.outliers(row) == 2, True
    if len(row) > 2 and counts_from_zero(["0", *row]):
        return False, True
    new = body.new_labels(row)
    if numbers := body.numbers(row):
        return False, body.outliers(row) == numbers or (new > 0 and len(body.rows) > 20)
    if body.known_labels(row) or not any(map(is_word, row)):
        return False, new > 0
    return new > 0, True
