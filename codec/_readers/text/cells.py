"""What the values of a column or a token file mean: labels, numbers or gaps."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._options import option
from codec._readers.columns import Column
from codec._readers.options import DECIMAL_MARKS, TEXT_KINDS, Account, ReadOptions
from codec._readers.text.numerals import is_missing, parse_numbers, plain_reals
from codec._symbols.numbering import look_up
from codec._symbols.symbols import Symbols
from codec._symbols.text import normalized

_STRAY_SHARE = 0.05  # Words that are rarer than this among numbers are faults, not labels.
_INVISIBLE = "\0\u200b\ufeff"


def tidy(text: str) -> str:
    """Without the differences that nobody sees."""
    return normalized("NFC", " ".join(text.strip(_INVISIBLE).split()))


def interpret(
    written: Symbols,
    line_of: Callable[[int], int],
    likely_mark: str | None,
    options: ReadOptions,
    notes: Account,
) -> Column:
    """What the values as `written` stand for. Each distinct spelling is looked at once."""
    mark = DECIMAL_MARKS.get(options.decimal or "") or likely_mark or "."
    texts = written.alphabet
    meanings: Sequence[Any]
    reals = None if options.symbols in TEXT_KINDS else plain_reals(texts, mark)
    if reals and (options.discretize or not all(map(float.is_integer, reals))):
        _note_mark(mark, notes)
        meanings, gaps = reals, np.zeros(len(reals), bool)
    else:
        texts = [tidy(text) for text in texts]
        meanings, gaps = _meanings(texts, written, likely_mark, options, notes)
    return Column(
        written.codes,
        look_up(gaps, written.codes),
        written.lengths,
        notes,
        meanings=meanings,
        spellings=texts,
        line_of=line_of,
    )


def _meanings(
    texts: list[str], written: Symbols, mark: str | None, options: ReadOptions, notes: Account
) -> tuple[Sequence[Any], NDArray[np.bool_]]:
    """For each of `texts` a number or a label, and whether it is a gap."""
    if options.symbols in TEXT_KINDS:
        return texts, np.array([not text for text in texts], bool)
    numbers, mark = parse_numbers(texts, DECIMAL_MARKS.get(options.decimal or ""), mark)
    numeric = np.array([number is not None for number in numbers], bool)
    real = np.array([isinstance(number, float) for number in numbers], bool)
    wanted = options.discretize and numeric.any()
    if not (wanted or _are_numbers(texts, numeric, real, written.counts())):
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
