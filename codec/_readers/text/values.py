"""Tells a file of values from prose, code and logs, by its start."""

import re
from collections import Counter
from dataclasses import replace

from codec._readers.options import ONE_COLUMN, Account, ReadOptions
from codec._readers.text.decoding import decode_chunks, head_text, skip_lines, without_fences
from codec._readers.text.numerals import is_missing, is_number, parse_number
from codec._readers.text.tokens import LONGEST_NUMBER, without_comments
from codec._util.errors import InputError

_MOST_TITLES = 30
_OTHER_COMMENTS = re.compile(r"(?:(?:#.*)?\n)*+(?:%|//).+\n(?:(?:(?:#|%|//).*)?\n)*+")
_MOST_LABELS = 100
_SAMPLE_VALUES = 2000
_LABEL = re.compile(r'"?(?=.{1,40}$)[^\s,;|"]+( [^\s,;|"]+){0,3}"?')
_BETWEEN = re.compile(r'[\s,;|"[\]]+')


def as_values(head: bytes, is_whole: bool, options: ReadOptions) -> ReadOptions | None:
    """The options that read the file, if it is all numbers, or one of a few labels a line."""
    try:
        texts = decode_chunks(
            iter([head if is_whole else _whole_lines(head)]), options.encoding, Account()
        )
        text = "".join(without_fences(skip_lines(texts, options.skip_rows or 0, Account())))
    except InputError:
        return None
    if top := _OTHER_COMMENTS.match(text):  # As MATLAB, C and their like write them.
        options = replace(options, skip_rows=(options.skip_rows or 0) + top[0].count("\n"))
        text = text[top.end() :]
    lines = list(filter(None, map(str.strip, without_comments(text).split("\n"))))
    if _are_numbers(lines, options.each_line):
        return replace(options, symbols="tokens")
    if options.each_line or not _are_labels(lines):
        return None
    if any(" " in line for line in lines[_MOST_TITLES:] or lines[len(lines) // 2 :]):
        return replace(options, symbols="tokens", column="position:1", separator=ONE_COLUMN)
    return replace(options, symbols="tokens")


def has_fractions(head: bytes) -> bool:
    values = _BETWEEN.split(without_comments(head_text(head)))[:-1]
    return any(isinstance(parse_number(value, "."), float) for value in set(values))


def _whole_lines(head: bytes) -> bytes:
    """Not cut inside a character. In UTF-16 and UTF-32, a power of two of bytes hardly is."""
    end = max(map(head.rfind, b"\r\n ,")) + 1
    return head if b"\0" in head or not end else head[:end]


def _are_numbers(lines: list[str], each_line: bool) -> bool:
    rows, count = [], 0
    for line in lines:
        rows.append(list(filter(None, _BETWEEN.split(line, _SAMPLE_VALUES)[:_SAMPLE_VALUES])))
        if (count := count + len(rows[-1])) > _SAMPLE_VALUES:
            break
    found = {value for row in rows for value in row}
    numbers = {v for v in found if is_number(v) and not (v.isdigit() and len(v) > LONGEST_NUMBER)}
    words = {value for value in found - numbers if not is_missing(value, among_numbers=True)}
    worded = [at for at, row in enumerate(rows[:_MOST_TITLES]) if not words.isdisjoint(row)]
    top = worded[-1] + 1 if worded else 0
    body = list(filter(None, rows[top:]))
    values = [value for row in body for value in row]
    count = sum(value in numbers for value in values)
    # A rare word is a fault for the reader to name. A long title needs much data below it.
    strays = sum(value in words for value in values)
    if count < max(2 + 2 * top * len(worded), len(values) / 2, 100 * strays):
        return False
    width = max(map(len, body))
    if each_line:  # A line such as 0110 is then a sequence of characters.
        return width > 1
    is_table = top and 1 < len(rows[top - 1]) == width == min(map(len, body))
    return not is_table


def _are_labels(lines: list[str]) -> bool:
    ended = all(line[-1] in ",;" for line in lines)  # By a spreadsheet with an empty column.
    lines = [line.rstrip(",;") for line in lines] if ended else lines
    counts = Counter(lines)
    for title in lines[: min(_MOST_TITLES, len(lines) // 4)]:
        if counts[title] > 1:
            break
        del counts[title]
    rare = sum(count == 1 for count in counts.values())
    few = 1 + (len(lines) < _SAMPLE_VALUES) <= len(counts) <= min(_MOST_LABELS, counts.total() // 2)
    return few and rare <= 2 + counts.total() // 20 and all(map(_LABEL.fullmatch, counts))
