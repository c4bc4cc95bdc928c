"""Token files: values between white space or separators, perhaps under a title."""

import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from codec._readers.columns import Column
from codec._readers.options import DECIMAL_MARKS, Account, ReadOptions, plural, separator_name
from codec._readers.text.cells import interpret, packed
from codec._readers.text.decoding import split_lines, without_fences, without_preamble
from codec._readers.text.numerals import is_missing, is_number, parse_number
from codec._readers.text.token_titles import count_title_lines, watch_for_index
from codec._util.errors import InputError
from codec._util.options import option

_SAMPLE_CHARACTERS = 1 << 15
_SAMPLE_LINES = 1000
LONGEST_NUMBER = 20  # Digits of a 64-bit integer.
_SEPARATOR_HINT = re.compile(r"sep=(.)\n")
_COMMENT = re.compile(r"(?m)^[ \t]*#(?![A-Z/0]+[!?]|N/A).*")
_QUOTED = r'"(?:[^"\n]|"")*"'
_BARE = f"{string.ascii_letters}{string.digits}+-._\n".encode()
_GAP = "\0"  # Stands for an empty field while a line is split.


@dataclass(frozen=True)
class TokenLayout:
    """`marks` separate values, as white space does; two with nothing between leave a gap."""

    marks: str
    quoted: bool = False
    open_ended: bool = True  # Marks at the end of a line leave no gap.
    comments: bool = False
    numeric: bool = False

    def split(self, text: str) -> list[str]:
        """The values on whole lines. An empty field gives an empty string."""
        if self.comments and "#" in text:
            text = _COMMENT.sub("", text)
        if self.quoted:
            # Each is emptied while the line is split. A stray quote stays a plain character.
            fields = iter(self._quoted_field.findall(text))
            values = replace(self, quoted=False).split(self._quoted_field.sub('""', text))
            return [next(fields)[1:-1].replace('""', '"') if v == '""' else v for v in values]
        text = _join_digit_groups(text, self.marks)
        if not any(mark in text for mark in self.marks):
            return text.split()
        blank_line, gap = self._patterns
        text, gaps = gap.subn(rf"\g<0> {_GAP} ", blank_line.sub("", text))
        values = text.translate(dict.fromkeys(map(ord, self.marks), " ")).split()
        return ["" if value == _GAP else value for value in values] if gaps else values

    @cached_property
    def _quoted_field(self) -> re.Pattern[str]:
        inside = rf"[^\s{re.escape(self.marks)}]"
        return re.compile(rf"(?<!{inside}){_QUOTED}(?!{inside})")

    @cached_property
    def _patterns(self) -> tuple[re.Pattern[str], re.Pattern[str]]:
        marks = re.escape(self.marks)
        blank = " " if "\t" in self.marks else "[ \t]"
        if self.open_ended:
            unwanted = rf"(?<![{marks} \t])[{marks} \t]+$"
            return re.compile(unwanted, re.M), re.compile(
                rf"(?:^|[{marks}])(?={blank}*[{marks}])", re.M
            )
        gap = rf"^(?={blank}*[{marks}])|[{marks}](?={blank}*(?:[{marks}]|$))"
        return re.compile(rf"^[{marks} \t]+$", re.M), re.compile(gap, re.M)


def _join_digit_groups(text: str, marks: str) -> str:
    """Closes up 1 234,5. A plain space can group digits only if something else separates."""
    if marks.strip(","):
        return re.sub(r"(?<=\d)[ \xa0\u202f](?=\d{3}(?!\d))", "", text)
    return text if text.isascii() else re.sub(r"(?<=\d)[\xa0\u202f](?=\d{3}(?!\d))", "", text)


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text and _has_comments(text) else text


def _has_comments(text: str) -> bool:
    """Whether # starts comments, and is no label or part of one as in `a # b` or `#ff0000`."""
    if "#" not in text:
        return True
    if not (first := re.search(r"(?m)^[ \t]*[^#\s]", text)):
        return False
    body = text[first.start() :]
    lone = any(len(remark.split()) == 1 for remark in _COMMENT.findall(body))
    return not lone and not re.search(r"#(?<!\S#)(?![A-Z])", _COMMENT.sub("", body))


def token_blocks(
    texts: Iterable[str], options: ReadOptions, account: Account
) -> tuple[TokenLayout, Iterator[str]]:
    """The layout, judged from the start of the file, and its lines with the title left blank."""
    above, blocks = without_preamble(without_fences(texts), account)
    first = ""
    while len(first) < _SAMPLE_CHARACTERS and (block := next(blocks, None)) is not None:
        first += block
    if _is_printed_list(first[:_SAMPLE_CHARACTERS]):
        first, blocks = _without_brackets(first), map(_without_brackets, blocks)
        account.facts.append("a list in brackets")
    separator = options.separator
    if hint := _SEPARATOR_HINT.match(first):
        separator, first = separator or hint[1], first[hint.end() - 1 :]
    sample = first[:_SAMPLE_CHARACTERS]
    lines, comments = sample.split("\n")[:_SAMPLE_LINES], _has_comments(sample)
    rough = TokenLayout(separator or ",;|")
    rows = [[value.strip('"') for value in rough.split(line)] for line in lines]
    title, numeric = count_title_lines(rows, options, account)
    body = [line for line in lines[title:] if line.strip(" \t,;|")]
    comments |= numeric
    body = [line for line in body if not (comments and line.lstrip().startswith("#"))]
    heading = lines[title - 1] if title else ""
    if separator is None and re.fullmatch(r"[^\s;|,]+(,[^\s;|,]+)+", heading):
        separator = ","
    layout = replace(_find_layout(body, separator, options), comments=comments, numeric=numeric)
    used = [mark for mark in layout.marks if any(mark in line for line in body)]
    if used not in ([], [","]):
        account.facts.append(f"split at {' and '.join(map(separator_name, used))}")
    blocks = chain(["\n" * (above + title) + first.split("\n", title)[-1]], blocks)
    if layout.comments:
        blocks = _counting_comments(blocks, account)
    if not options.each_line:
        _watch_for_table(heading, body, layout, account)
    elif watch_for_index(rows[:title], [layout.split(line) for line in body[:-1]], account):
        ends = re.escape("".join(used) or " \t")
        index = re.compile(rf"(?m)^ *[^\n{ends}]*.?")
        blocks = (index.sub("", block) for block in blocks)
    return layout, blocks


def _counting_comments(blocks: Iterable[str], account: Account) -> Iterator[str]:
    for block in blocks:
        if "#" in block:
            account.note_skipped(len(_COMMENT.findall(block)), "comment")
        yield block


def token_column(texts: Iterable[str], options: ReadOptions, account: Account) -> Column:
    """All the values of a file, in the order in which they are written."""
    layout, stream = token_blocks(texts, options, account)
    blocks = list(stream)
    batches, sizes = [], []
    for block in blocks:
        if not options.each_line and _is_one_a_line(bare := block.strip("\n"), layout):
            batches.append(bare.replace("\n", "\0"))
            continue
        parts = block.removesuffix("\n").split("\n") if options.each_line else [block]
        rows = list(map(layout.split, parts))
        # A blank line may be a trial without events, and a comment is none.
        sizes += [len(row) for row, part in zip(rows, parts, strict=True) if row or "#" not in part]
        if values := list(chain.from_iterable(rows)):
            batches.append(packed(values))
    if not batches:
        raise InputError("it holds no values")
    lengths = np.trim_zeros(np.array(sizes, np.int64)) if options.each_line else None
    if all(re.fullmatch(rf"(?:\d{{{LONGEST_NUMBER + 1},}}+\0?)++", text) for text in batches):
        account.warnings.append(
            "Each long run of digits is one token. If each digit is a symbol, "
            f"use {option('symbols', 'chars')} {option('each_line', True)}."
        )

    def line_of(position: int) -> int:
        for line, text in enumerate(split_lines(blocks), 1 + (options.skip_rows or 0)):
            position -= len(layout.split(text))
            if position < 0:
                return line
        raise AssertionError("the position lies beyond the file")

    commas = "," not in layout.marks and any("," in text for text in batches)
    return interpret(batches, lengths, line_of, "," if commas else None, options, Account())


def _is_one_a_line(text: str, layout: TokenLayout) -> bool:
    """Whether each line is one bare word or number, which spares splitting it."""
    others = text.encode().translate(None, _BARE)
    return bool(text) and not (others or "\n\n" in text or any(m in text for m in layout.marks))


def plain_tokens(texts: Iterable[str], options: ReadOptions, account: Account) -> Iterator[str]:
    """Each line's tokens between blanks, so that `split_tokens` finds them again."""
    layout, blocks = token_blocks(texts, options, account)
    first = 1 + (options.skip_rows or 0)
    for block in blocks:
        rows = [layout.split(text) for text in block.removesuffix("\n").split("\n")]
        written = set(chain.from_iterable(rows))
        gaps = {
            t for t in written if not t or (layout.numeric and is_missing(t, among_numbers=True))
        }
        for line, row in enumerate(rows, first) if gaps else ():
            if not gaps.isdisjoint(row):
                raise InputError(f"line {line} has a missing value; {option('missing')} allows it")
        first += len(rows)
        if layout.numeric and (whole := _whole_numbers(written, layout, options)):
            rows = [[whole.get(token, token) for token in row] for row in rows]
        if layout.quoted:
            rows = [[re.sub(r"\s", "_", token) for token in row] for row in rows]
        yield "\n".join(map(" ".join, rows)).replace(",", ".") + "\n"


def _whole_numbers(written: set[str], layout: TokenLayout, options: ReadOptions) -> dict[str, str]:
    """The plain spelling of each whole number that has another, such as 3.0 or 3e0. 03 stays."""
    commas = "," not in layout.marks and any("," in token for token in written)
    mark = DECIMAL_MARKS[options.decimal or ("comma" if commas else "point")]
    values = {t: parse_number(t, mark) for t in written if not (t.isascii() and t.isdigit())}
    return {token: str(value) for token, value in values.items() if isinstance(value, int)}


def _is_printed_list(text: str) -> bool:
    """As JSON, Python and numpy write numbers. A log's bracketed times and levels are not one."""
    bare = re.sub("(?i)nan|null|none", "0", text[:-4])  # The sample may end inside such a word.
    return re.fullmatch(r"\s*\[[][\s\d,.eE+-]*", bare) is not None


def _without_brackets(text: str) -> str:
    return text.replace("[", " ").replace("]", " ")


def _find_layout(lines: list[str], separator: str | None, options: ReadOptions) -> TokenLayout:
    text = "\n".join(lines)
    quoted = options.quoting == "csv" if options.quoting else _quotes_are_syntax(text)
    bare = re.sub(_QUOTED, '"', text) if quoted else text
    if separator is not None:
        marks = separator.strip(" ")
    else:
        marks = "".join(mark for mark in ";|" if _separates(mark, bare))
        if "\t" in bare and " " not in bare and not bare.startswith("\t"):
            marks += "\t"
        if not _has_decimal_commas(bare, marks, options):
            marks += ","
    ends = [line.rstrip(" ")[-1] in marks for line in lines[:-1] if line.strip()]
    return TokenLayout(marks, quoted, open_ended=options.each_line or all(ends))


def _quotes_are_syntax(text: str) -> bool:
    """Whether each pair of quotes is a whole field, which in prose it is not."""
    bare, pairs = re.subn(_QUOTED, _GAP, text)
    inside_a_field = re.search(rf"[^\s,;|]{_GAP}|{_GAP}[^\s,;|]", bare)
    among_words = re.search(rf"[^\W\d] {_GAP}|{_GAP} [^\W\d]", bare) and "," in bare
    return bool(pairs and not (inside_a_field or among_words or '"' in bare[: bare.rfind(_GAP)]))


def _separates(mark: str, text: str) -> bool:
    """Whether `mark` stands between nearly all values, and is not a token or a part of one."""
    fields = re.split(rf"[{mark}\n]", _join_digit_groups(text, mark))
    crowded = sum(len(field.split()) > 1 for field in fields)
    lines = text.split("\n")
    widespread = 2 * sum(mark in line for line in lines) >= len(lines)
    return mark in text and widespread and crowded <= len(fields) // 10


def _has_decimal_commas(text: str, marks: str, options: ReadOptions) -> bool:
    if options.decimal:
        return options.decimal == "comma"
    fields = _join_digit_groups(text, marks).translate(dict.fromkeys(map(ord, marks), " ")).split()
    pairs = [field for field in fields if "," in field]
    if not pairs or not all(is_number(field) and field[0] != "," != field[-1] for field in pairs):
        return False
    if marks:
        return True
    grouped = [field for field in pairs if field.count(",") > 1 or "." in field]
    if grouped and (len(pairs) == len(fields) or "." not in text):
        return False  # Rows such as 100,200,300 or 1,234.5 that all look alike.
    several_a_line = len(fields) > text.count("\n") + 1
    if options.each_line and not several_a_line:
        return False
    if not grouped and (options.discretize or any(re.search(r",0\d", field) for field in pairs)):
        return True
    if len(fields) == 1:
        return False
    raise InputError(
        f"{pairs[0][:40]!r} may be one number or two; "
        f"add {option('decimal', 'comma')} if it is one, "
        f"or {option('separator', 'comma')} if it is two"
    )


def _rises(texts: Iterable[str]) -> bool:
    numbers = [parse_number(text, "," if "," in text else ".") for text in texts]
    return all(a is not None and b is not None and a < b for a, b in pairwise(numbers))


def _watch_for_table(heading: str, body: list[str], layout: TokenLayout, account: Account) -> None:
    """Reading a table row by row interleaves its columns."""
    numbered = [any(map(is_number, layout.split(line))) for line in body[:50]]
    if not heading and numbered[:2] == [False, True] and all(numbered[1:]):
        heading = body[0]
    names = replace(layout, comments=False).split(heading.lstrip("# "))
    rows = [layout.split(line) for line in body[:50]]
    widths = set(map(len, rows))
    advice = (
        f"choose one with {option('column')}, "
        f"or add {option('each_line', True)} if each row is a sequence"
    )
    if len(widths) > 1 or len(body) < 2 or (width := widths.pop()) < 2:
        return
    if width == len(names):
        raise InputError(f"it is a table with the columns {', '.join(names)[:200]}; {advice}")
    if len(body) >= 10 and _rises(row[0] for row in rows) and not _rises(chain(*rows)):
        raise InputError(
            f"it is a table whose first column rises, as times or an index do; {advice}"
        )
    if len(body) >= 10 and width < 10:
        account.warnings.append(
            f"Every line has {plural(width, 'value')}. If they are columns, {advice}."
        )
