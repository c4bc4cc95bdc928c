"""Numbers and missing values, as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._symbols.text import normalized
from codec._util.errors import InputError
from codec._util.options import option

Number = int | float

_SURELY_MISSING = re.compile(r"|NA|NaT|(?i:[-+]?nan|#?n/a|<na>|null)|\\N|#[A-Z/0]+[!?]")
_MISSING_AMONG_NUMBERS = re.compile(r"[-–—.?*]+|na|n\.a\.|none|nil|missing|[-+]?inf(inity)?", re.I)
_GAPS = {"": "nan", "NA": "nan"}
_PLAIN = re.compile(r"-?\d{1,300}(\.\d+)?", re.ASCII)
_UNIT = re.compile(r"^([-+(]?)[$€£¥] ?| ?[$€£¥%](?=\)?$)")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?((\d{{1,300}}|[1-9]\d{{0,2}}([{group} '’]\d{{3}}){{1,99}})([{mark}]\d*)?"
        rf"|[{mark}]\d+)([eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def is_missing(text: str, *, among_numbers: bool) -> bool:
    """Words such as None and marks such as ? may be labels, but are never numbers."""
    return bool(
        _SURELY_MISSING.fullmatch(text)
        or (among_numbers and _MISSING_AMONG_NUMBERS.fullmatch(text))
    )


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def is_word(text: str) -> bool:
    """Neither a number, a missing one, nor one with a remark such as "about 2.5"."""
    remarked = re.search(r"(^|[ <>~])-?\d+[.,]\d", text)
    return not (remarked or is_number(text) or is_missing(text, among_numbers=True))


def parse_number(text: str, mark: str) -> Number | None:
    """The value of `text` if its decimal mark is `mark`. Whole numbers are ints."""
    if not (mark == "." and _PLAIN.fullmatch(text)):
        text = _UNIT.sub(r"\1", normalized("NFKC", text).replace("−", "-"), count=1)
        if text.startswith("(") and text.endswith(")"):  # Accountants' negative numbers.
            text = f"-{text[1:-1]}"
        elif text.endswith("-"):
            text = f"-{text[:-1]}"
        if not _SPELLINGS[mark].fullmatch(text):
            return None
        text = re.sub("[, '’]" if mark == "." else "[. '’]", "", text).replace(",", ".")
    exact = Decimal(text)  # A float would merge identifiers of more than 15 digits.
    return int(exact) if exact == exact.to_integral_value() else float(text)


def plain_numbers(batches: Sequence[str], mark: str, *, with_gaps: bool) -> NDArray[Any] | None:
    """Cells with \\0 between them as an array, if numpy takes them with no loss or doubt."""
    parts = []
    for text in batches:
        if text.encode().translate(None, b"0123456789-+eE\0" + mark.encode() + b"NAna" * with_gaps):
            return None
        if not _is_whole(text):
            cells = text.replace(",", ".").split("\0")
            try:
                filled = map(_GAPS.get, cells, cells) if with_gaps else cells
                parts.append(np.fromiter(map(float, filled), float, len(cells)))
            except ValueError:
                return None
        else:
            parts.append(np.fromstring(text.replace("\0", " "), np.int64, sep=" "))
    values = np.concatenate(parts)
    if values.dtype.kind == "i":
        return values
    if np.isinf(values).any() or not (np.abs(values - np.rint(values)) > 0).any():
        return None
    bare = any(text.count(".") <= text.count("\0") for text in batches)
    padded = bare and any(re.search(r"\.\d\d0(?!\d)", text) for text in batches)
    doubtful = padded and _may_be_thousands("\0".join(batches).split("\0"))
    return None if doubtful else values


def _is_whole(text: str) -> bool:
    return re.fullmatch(r"(?:(?:-?[1-9][0-9]{0,17}+|0)\0)*+", text + "\0") is not None


def _may_be_thousands(texts: Sequence[str]) -> bool:
    """Whatever writes 5 with no decimals would hardly write 1.200 for 1.2."""
    padded = re.compile(r"-?[1-9]\d{0,2}\.\d\d0")
    return any(map(str.isdigit, texts)) and any(map(padded.fullmatch, texts))


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if some of `texts` need the one and none needs the other."""
    marks = set()
    for text in texts:
        fitting = [mark for mark in ".," if parse_number(text, mark) is not None]
        if len(fitting) == 1:
            marks.update(fitting)
    return marks.pop() if len(marks) == 1 else None


def parse_numbers(
    texts: Sequence[str], declared: str | None, likely: str | None
) -> tuple[list[Number | None], str]:
    """The values of `texts` under one decimal mark, and that mark.

    `likely` is what the rest of the file suggests, and settles spellings such as 1,234.
    """
    if declared:
        return [parse_number(text, declared) for text in texts], declared
    with_point = [parse_number(text, ".") for text in texts]
    commas = any("," in text for text in texts)
    if not commas and likely != "," and not _may_be_thousands(texts):
        return with_point, "."
    with_comma = [parse_number(text, ",") for text in texts]
    lead = with_comma.count(None) - with_point.count(None)
    if lead > 0 or with_point == with_comma or (lead == 0 and likely == "."):
        return with_point, "."
    if lead < 0 or (likely == "," and commas):
        return with_comma, ","
    text = next(t for t, a, b in zip(texts, with_point, with_comma, strict=True) if a != b)
    raise InputError(
        f"{text[:40]!r} may have a decimal mark or a thousands separator; "
        f"say which mark is decimal with {option('decimal', 'point')} "
        f"or {option('decimal', 'comma')}"
    )
