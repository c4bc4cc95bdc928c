"""What the values of a column or a token file mean: labels, numbers or gaps."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._readers.columns import Column, Lengths
from codec._readers.options import DECIMAL_MARKS, TEXT_KINDS, Account, ReadOptions
from codec._readers.text.numerals import is_missing, parse_numbers, plain_numbers
from codec._symbols.numbering import look_up, number_batches, tally
from codec._symbols.text import normalized
from codec._util.options import option

_STRAY_SHARE = 0.05  # Words that are rarer than this among numbers are faults, not labels.
_INVISIBLE = "\0\u200b\ufeff"


def tidy(text: str) -> str:
    """Without the differences that nobody sees."""
    return normalized("NFC", " ".join(text.strip(_INVISIBLE).split()))


def packed(cells: Sequence[str]) -> str:
    """Some cells as one string, with \\0 between them. A string for each would take 60 bytes."""
    text = "\0".join(cells)
    if text.count("\0") >= len(cells):
        return "\0".join(cell.replace("\0", "") for cell in cells)
    return text


def interpret(
    batches: Sequence[str],
    lengths: Lengths,
    line_of: Callable[[int], int],
    likely_mark: str | None,
    options: ReadOptions,
    notes: Account,
) -> Column:
    """What `packed` cells stand for. Of all but plain numbers, each spelling is looked at once."""
    mark = DECIMAL_MARKS.get(options.decimal or "") or likely_mark or "."
    if options.symbols not in TEXT_KINDS:
        values = plain_numbers(batches, mark, with_gaps=options.missing == "split")
        if values is not None:
            _note_mark(mark if values.dtype.kind == "f" else "", notes)
            return Column(values, np.isnan(values), lengths, notes, line_of=line_of, in_lines=True)
    codes, written = number_batches(batch.split("\0") for batch in batches)
    texts = list(map(tidy, written))
    meanings, gaps = _meanings(texts, tally(codes, len(texts)), likely_mark, options, notes)
    gaps = look_up(gaps, codes)
    return Column(codes, gaps, lengths, notes, meanings, texts, line_of, in_lines=True)


def _meanings(
    texts: list[str],
    counts: NDArray[np.int64],
    mark: str | None,
    options: ReadOptions,
    notes: Account,
) -> tuple[Sequence[Any], NDArray[np.bool_]]:
    """For each of `texts` a number or a label, and whether it is a gap."""
    if options.symbols in TEXT_KINDS:
        return texts, np.array([not text for text in texts], bool)
    numbers, mark = parse_numbers(texts, DECIMAL_MARKS.get(options.decimal or ""), mark)
    numeric = np.array([number is not None for number in numbers], bool)
    real = np.array([isinstance(number, float) for number in numbers], bool)
    wanted = options.discretize and numeric.any()
    if not (wanted or _are_numbers(texts, numeric, real, counts)):
        _warn_of_doubtful_labels(texts, notes)
        return texts, np.array([is_missing(text, among_numbers=False) for text in texts], bool)
    _note_mark(mark, notes)
    if not (wanted or real.any()) and _zeros_matter(texts, numbers):
        return texts, ~numeric
    return [text if n is None else n for text, n in zip(texts, numbers, strict=True)], ~numeric


def _note_mark(mark: str, account: Account) -> None:
    if mark == ",":
        account.facts.append("decimal comma")


def _are_numbers(
    texts: list[str], numeric: NDArray[np.bool_], real: NDArray[np.bool_], counts: NDArray[np.int64]
) -> bool:
    """Whether the values are numbers with gaps or faults, and not labels that include numbers."""
    if not numeric.any():
        return False
    words = sum(
        counts[index]
        for index in np.flatnonzero(~numeric).tolist()
        if not is_missing(texts[index], among_numbers=True)
    )
    return bool(words <= max(_STRAY_SHARE * counts[numeric].sum(), counts[real].sum()))


def _zeros_matter(texts: list[str], numbers: Sequence[Any]) -> bool:
    """Whether strings of digits such as 01 and 001 would fall together as numbers."""
    digits = {t: n for t, n in zip(texts, numbers, strict=True) if re.fullmatch("[0-9]+", t)}
    return len(set(digits.values())) < len(digits)


def _warn_of_doubtful_labels(texts: list[str], account: Account) -> None:
    for text in texts:
        if is_missing(text, among_numbers=True) and not is_missing(text, among_numbers=False):
            account.warnings.append(
                f"{text!r} is counted as a symbol. If it marks a missing value, "
                f"write NA in its place and add {option('missing', 'split')}."
            )
            return
