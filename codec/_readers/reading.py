"""What reading gives: all the symbols at once, or a stream of pieces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from codec._readers.options import Account, ReadOptions, plural
from codec._symbols.forms import Container, Form
from codec._symbols.numbering import look_up
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols, to_symbols
from codec._util.errors import InputError
from codec._util.options import option

_PIECE_SYMBOLS = 1 << 18


class Piece(NamedTuple):
    """Some text, bytes or tokens, which `starts` a sequence or continues the one before.

    `line` is the line, row or record where that sequence starts, counted from 1.
    """

    data: Any
    starts: bool
    line: int


@dataclass(frozen=True, eq=False)
class DataReading:
    """Data from a file, and how they were read. `codec.entropy` takes `data` or `symbols`.

    - `symbols`: the data in a compact form, already numbered.
    - `account`: how the file was read. It has `kind`, `encoding`, `wrappers`, `facts`, `skipped`
      and `warnings`, and as a str it is the command's `read_as`.
    """

    symbols: Symbols
    account: Account

    def __len__(self) -> int:
        return len(self.symbols)

    @property
    def data(self) -> Any:
        """Bytes, a str, an array of numbers or a list of labels; or `Sequences` of those."""
        symbols = self.symbols
        if symbols.forms[0].container is Container.LIST and all(
            type(value) is int and abs(value) < 1 << 63 for value in symbols.alphabet
        ):
            symbols = replace(symbols, forms=(Form(Container.NDARRAY, ("<i8",)),))
        if symbols.forms[0].container is Container.STR and symbols.lengths is not None:
            return _texts(symbols)
        return symbols.restore()


def _texts(symbols: Symbols) -> Sequences:
    """A few at a time, since text is built at four bytes a character and reads may be gigabytes."""
    assert symbols.lengths is not None
    ends, texts = np.cumsum(symbols.lengths), list[str]()
    cuts = np.unique(ends.searchsorted(range(0, len(symbols), _PIECE_SYMBOLS)))
    start = 0
    for lengths in np.split(symbols.lengths, cuts[cuts > 0]):
        codes = symbols.codes[start : (start := start + int(lengths.sum()))]
        texts += replace(symbols, codes=codes, lengths=lengths).restore()
    return Sequences(texts)


def finish(symbols: Symbols, options: ReadOptions, account: Account) -> DataReading:
    """Counts the sequences, and declares the alphabet."""
    if symbols.lengths is not None and len(symbols.lengths) > 1:
        account.facts.append(plural(len(symbols.lengths), "separate sequence"))
    else:
        symbols = replace(symbols, lengths=None)
    if options.alphabet and len(symbols):
        symbols = _declare_size(symbols, options.alphabet, account)
    return DataReading(symbols, account)


def _declare_size(symbols: Symbols, size: int, account: Account) -> Symbols:
    """`symbols` as the numbers 0 to `size` - 1. Digits count by value if their codes cannot."""
    if account.kind in ("bytes", "chars") and size <= ord("0"):
        text = [chr(value) if isinstance(value, int) else value for value in symbols.alphabet]
        if re.fullmatch("[0-9]+", "".join(text)):
            symbols = Symbols(symbols.codes, list(map(int, text)), lengths=symbols.lengths)
            account.facts.append("digits by value")
    try:
        return to_symbols(symbols, size)
    except InputError as error:
        hint = f"; for numbers in text, add {option('symbols', 'tokens')}"
        hint *= account.kind == "bytes"
        if has_lines_of_few_symbols(symbols):
            hint += f"; {option('each_line', True)} leaves line ends out"
        raise InputError(f"read as {account.kind}, {error}{hint}") from None


def has_lines_of_few_symbols(symbols: Symbols) -> bool:
    """Among bits or bases a line end is layout, while in prose it is text."""
    return len(symbols.alphabet) <= 12 and not {"\n", ord("\n")}.isdisjoint(symbols.alphabet)


def symbol_pieces(symbols: Symbols) -> Iterator[Piece]:
    """Each symbol as a token. Sequences are numbered in the place of lines."""
    tokens = np.array([_token(value) for value in symbols.alphabet], object)
    ends = pairwise([0, *symbols.breaks.tolist(), len(symbols)])
    for number, (first, last) in enumerate(ends, 1):
        for start in range(first, last, _PIECE_SYMBOLS):
            codes = symbols.codes[start : min(last, start + _PIECE_SYMBOLS)]
            yield Piece(look_up(tokens, codes).tolist(), start == first, number)


def _token(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
