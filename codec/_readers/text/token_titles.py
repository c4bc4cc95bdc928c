"""What a file of tokens holds beside its data: titles, a header, and an index of its rows."""

from collections import Counter
from itertools import chain

from codec._readers.options import Account, ReadOptions, plural
from codec._readers.text.heading import counts_from_zero, header_advice
from codec._readers.text.numerals import is_missing, is_number
from codec._util.options import option

_MAX_TITLE_LINES = 30

Rows = list[list[str]]


def count_title_lines(rows: Rows, options: ReadOptions, account: Account) -> tuple[int, bool]:
    """The lines above the data, and whether the data are numbers."""
    title, numeric = _guess(rows)
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return title, numeric
    top, doubtful = filled[0], not numeric
    if options.each_line and not title and counts_from_zero(rows[top]) and len(rows[top]) > 2:
        title, doubtful = top + 1, bool(rows[top][0])
    if options.header is False:
        title = 0
    elif options.header:
        title = top + 1 if options.skip_rows is not None else max(title, top + 1)
    elif options.skip_rows is not None:
        title = min(title, top + 1)
    dropped = [row for row in rows[:title] if any(row) and not row[0].startswith("#")]
    account.note_skipped(sum(map(any, rows[:title])) - len(dropped), "comment")
    account.note_skipped(len(dropped), "title line")
    if dropped and options.header is None and (doubtful or _half_numbers(dropped[-1])):
        account.warnings.append(
            f"Left out as a title: {plural(len(dropped), 'line')} at the top, up to "
            f"{' '.join(dropped[-1])[:40]!r}. {header_advice()}"
        )
    return title, numeric


def _half_numbers(row: list[str]) -> bool:
    return 2 * sum(map(is_number, row)) >= len(row) and bool(row[0])


def _guess(rows: Rows) -> tuple[int, bool]:
    """A title is words above numbers, or words that never come again above labels that all do."""
    counts = Counter(chain.from_iterable(rows))
    del counts[""]
    words = {v for v in counts if not (is_number(v) or is_missing(v, among_numbers=True))}
    title = _leading(rows, words)
    body = [value for row in rows[title:] if row and row[0][:1] != "#" for value in row]
    if body and sum(value in words for value in body) <= len(body) // 20:
        top = set(chain.from_iterable(rows[:title])) & words
        return (title, True) if top.isdisjoint(body) else (0, True)
    title = _leading(rows, {v for v in words if counts[v] <= 2} | {"#"})
    rest = Counter(chain.from_iterable(rows[title:]))
    fresh = rest.keys().isdisjoint(words.intersection(chain.from_iterable(rows[:title])))
    regular = rest.total() >= 20 and sum(n == 1 for n in rest.values()) <= rest.total() // 200
    return (title if fresh and regular else 0), False


def _leading(rows: Rows, words: set[str]) -> int:
    """The number of lines at the top that are empty, comments, or largely of `words`."""
    end = 0
    for index, row in enumerate(rows[:_MAX_TITLE_LINES]):
        if row and not any(row):
            continue  # An empty cell belongs to the title only if more of the title follows.
        comment = row and row[0].startswith("#") and row[0] in words
        remarked = len(row) == 2 and "." in row[1] and row[1] not in words  # As in "about 2.5".
        if not comment and (remarked or 3 * sum(value in words for value in row) < len(row)):
            return end
        end = index + 1 if row or end == index else end
    return 0


def watch_for_index(titles: Rows, body: Rows, account: Account) -> bool:
    """Whether each row starts with its own label, under the blank heading that pandas writes."""
    firsts = [row[0] for row in body if row]
    heading = next((row for row in reversed(titles) if any(row)), [])
    counts = any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))
    # R leaves the heading out, and between tabs a blank one does not show.
    one_short = counts and {len(row) for row in body} == {len(heading) + 1}
    if heading and (one_short or (not heading[0] and len(set(firsts)) == len(firsts))):
        account.note_skipped(1, "index column")
        return True
    if counts and len(firsts) > 2:
        account.warnings.append(
            "The first value of each line counts the lines, like an index column, and is read as "
            f"data. If it is an index, save the table without it, or read one {option('column')}."
        )
    return False
