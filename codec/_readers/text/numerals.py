"""Numbers and missing values, as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence

from codec._errors import InputError
from codec._options import option
from codec._symbols.text import normalized

Number = int | float

_SURELY_MISSING = re.compile(r"|NA|NaT|(?i:[-+]?nan|#?n/a|<na>|null)|\\N|#[A-Z/0]+[!?]")
_MISSING_AMONG_NUMBERS = re.compile(r"[-–—.?*]+|na|n\.a\.|none|nil|missing|[-+]?inf(inity)?", re.I)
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
    whole, _, fraction = text.partition(".")
    if not fraction.strip("0") and whole.lstrip("+-").isdigit():
        return int(whole)
    value = float(text)
    return int(value) if value.is_integer() else value


def plain_reals(texts: Sequence[str], mark: str) -> list[float] | None:
    """The values, if all are written as a program would. Ten times quicker than `parse_number`."""
    joined = "\0".join(texts)
    if re.search(rf"[^-+0-9eE{mark}\0]", joined) or _may_be_thousands(texts):
        return None
    try:
        values = list(map(float, joined.replace(",", ".").split("\0")))
    except ValueError:
        return None
    return values if len(values) == len(texts) else None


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
