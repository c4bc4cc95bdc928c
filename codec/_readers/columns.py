"""One column of values, from any format, and its way to symbols: gaps, real numbers and bins."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._readers.options import (
    TEXT_KINDS,
    Account,
    ReadOptions,
    RealReadOptions,
    listing,
    plural,
)
from codec._readers.reading import Piece
from codec._readers.text.numerals import is_missing
from codec._readers.text.pieces import gather, separate_texts
from codec._symbols.discretize import discretize_with_bins
from codec._symbols.events import Span, only_rises
from codec._symbols.numbering import code_dtype, look_up, number_batches, tally
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols, to_symbols
from codec._util.errors import InputError
from codec._util.options import option

Lengths = NDArray[np.int64] | None


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are the data, or for cells of text, indices into `meanings` and `spellings`.

    `gaps` marks the missing ones, `lengths` cuts them into separate sequences, and `notes` is
    what the account should say of this column alone. If the values are times of events, `span` is
    the start and stop of the recording, where the file has them.
    what the account should say of this column alone. If `values` are integers that the file
    scales to a unit, they are the symbols, and `physical` is what they stand for as numbers.
    """

    values: NDArray[Any]
    gaps: NDArray[np.bool_]
    lengths: Lengths = None
    notes: Account = field(default_factory=Account)
    meanings: Sequence[Any] | None = None
    spellings: Sequence[str] = ()
    line_of: Callable[[int], int] = (1).__add__
    span: Span | None = None
    physical: NDArray[Any] | None = None
    in_lines: bool = False  # Whether it comes from text or a sheet, and `line_of` counts lines.
    name: str = ""  # Its heading or its number, where all columns were asked for.

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: NDArray[np.intp], lengths: Lengths) -> "Column":
        return replace(
            self,
            values=self.values[rows],
            gaps=self.gaps[rows],
            physical=None if self.physical is None else self.physical[rows],
            lengths=lengths,
            line_of=lambda position: self.line_of(int(rows[position])),
        )

    @cached_property
    def is_numeric(self) -> bool:
        if self.meanings is None:
            return self.values.dtype.kind in "biufmM"
        return not all(isinstance(meaning, str) for meaning in self.meanings)

    def masked(self) -> "np.ma.MaskedArray[Any, Any]":
        """The values themselves: numbers if they are, else objects."""
        values = self.values if self.physical is None else self.physical
        if self.meanings is not None and self.is_numeric:
            numbers = [0 if isinstance(value, str) else value for value in self.meanings]
            table = np.array(numbers)  # Floats, if no type of integer holds them all.
            values = look_up(table if table.tolist() == numbers else np.array(numbers, "O"), values)
        elif self.meanings is not None:
            values = look_up(np.array(self.meanings, object), values)
        return np.ma.MaskedArray(values, self.gaps)

    def describe(self, position: int) -> str:
        if self.meanings is None and self.in_lines:
            text = "" if self.gaps[position] else str(self.values[position])
        elif self.meanings is None:
            shown = "" if self.gaps[position] else f", {self.values[position]},"
            return f"the value at position {self.line_of(position) - 1}{shown}"
        else:
            text = self.spellings[self.values[position]]
        return f"line {self.line_of(position)}: {repr(text[:40]) if text else 'an empty cell'}"

    def check_gaps(self, options: ReadOptions) -> None:
        """Raises unless the options say what to do with the gaps."""
        counted = options.missing == "symbol" and not options.discretize
        if counted or options.missing == "split" or not self.gaps.any():
            return
        fault = f"{self.describe(int(self.gaps.argmax()))} is missing"
        if self.meanings is not None:
            absent = [is_missing(text, among_numbers=True) for text in self.spellings]
            found = look_up(np.array(absent, bool), self.values) & self.gaps
            fault = f"{self.describe(int(found.argmax()))} is a missing value"
            if not found.any():
                fault = f"{self.describe(int(self.gaps.argmax()))} is not a number, unlike the rest"
        advice = f"{option('missing', 'split')} starts a new sequence after such values"
        if not options.discretize:
            advice += f", and {option('missing', 'symbol')} counts them as symbols"
        if self.meanings is not None and self.gaps[:3].any():
            advice += f"; {option('skip_rows')} drops rows at the top"
        raise InputError(f"{fault}; {advice}")

    def without(self, gaps: NDArray[np.bool_], account: Account) -> "Column":
        """The rest, with a separate sequence after each run of `gaps`."""
        if not (count := int(gaps.sum())):
            return self
        starts = np.concatenate([[True], gaps])
        if self.lengths is not None:
            starts[np.cumsum(self.lengths)] = True
        firsts = np.flatnonzero(starts[:-1][~gaps])
        account.note_skipped(count, "missing value")
        account.warnings.append(
            f"Left out: {plural(count, 'missing value')}. The context starts afresh after each gap."
        )
        return self.take(np.flatnonzero(~gaps), np.diff(firsts, append=len(self) - count))

    def texts(self, options: ReadOptions, account: Account) -> Iterator[Piece]:
        """Each cell as a separate text."""
        if self.gaps.any() and options.missing != "split":
            empty = self.describe(int(self.gaps.argmax()))
            raise InputError(f"{empty} is a missing value; {option('missing', 'split')} skips it")
        account.note_skipped(int(self.gaps.sum()), "empty cell")
        cells = np.where(self.gaps, "", self.masked().data.astype(object)).tolist()
        if not all(isinstance(cell, str) for cell in cells):
            raise InputError(f"it holds numbers, not {options.symbols}; read it as tokens")
        numbered = ((self.line_of(position), cell) for position, cell in enumerate(cells))
        return separate_texts(numbered, str(options.symbols))

    def symbols(self, options: ReadOptions, account: Account) -> Symbols:
        if options.symbols in TEXT_KINDS:
            return gather(self.texts(options, account), str(options.symbols))
        if options.discretize and len(self) and not self.is_numeric:
            raise InputError(f"{self.describe(0)} is not a number, as {option('discretize')} needs")
        self.check_gaps(options)
        column = self.without(self.gaps, account) if options.missing == "split" else self
        if column.lengths is not None and self.in_lines:  # A blank line is no sequence.
            column = replace(column, lengths=column.lengths[column.lengths > 0])
        if options.discretize:
            return _discretized(column.masked().data, column.lengths, options.discretize, account)
        column._refuse_reals(options)
        symbols = column._numbered()
        account.warnings += _twins(symbols.alphabet)
        return replace(symbols, lengths=column.lengths)

    def trains(self, account: Account) -> list[NDArray[Any]]:
        """The values as times of events, for each separate sequence."""
        if len(self) and not self.is_numeric:
            raise InputError(f"{self.describe(0)} is no time, and {option('events')} needs numbers")
        # No error, since columns of different lengths are padded with empty cells.
        if gaps := int(self.gaps.sum()):
            account.note_skipped(gaps, "missing value")
            account.warnings.append(f"Left out: {plural(gaps, 'cell')} without a finite number.")
        if self.lengths is None:
            return [self.masked().compressed()]
        if self.in_lines and (blank := int((self.lengths == 0).sum())):
            account.warnings.append(
                f"Taken for trials without events: {plural(blank, 'blank line')}. "
                "If they are not, delete them."
            )
        return [part.compressed() for part in np.split(self.masked(), np.cumsum(self.lengths)[:-1])]  # type: ignore[attr-defined]

    @property
    def has_reals(self) -> bool:
        try:
            self._refuse_reals(ReadOptions())
        except InputError:
            return True
        return False

    def _refuse_reals(self, options: ReadOptions) -> None:
        if self.meanings is not None:
            # In text a whole number is an int, so a whole float has lost its fraction to rounding.
            floats = [isinstance(v, float) and (self.in_lines or v % 1 != 0) for v in self.meanings]
            reals = np.array(floats, bool)
            found = look_up(reals, self.values) if reals.any() else reals
        elif self.values.dtype.kind == "f":
            with np.errstate(invalid="ignore"):  # Raw samples may hold a signalling NaN.
                found = ((self.values != np.rint(self.values)) | np.isinf(self.values)) & ~self.gaps
        else:
            return
        if found.any():
            advice = f"add {option('discretize', 'median')} or another rule, such as quantiles:4"
            starts = np.cumsum([] if self.lengths is None else self.lengths, dtype=np.int64)
            if only_rises(self.masked().data, starts):
                advice = (
                    "the values only rise, and if they are times of events, "
                    f"{option('events', 0.001)} counts them in bins of a millisecond"
                )
            elif isinstance(options, RealReadOptions) and self._are_fractions(found, options):
                return
            fault = f"{self.describe(int(found.argmax()))} is a real number, not a symbol"
            raise InputError(f"{fault}; {advice}")

    def _are_fractions(self, found: NDArray[np.bool_], options: ReadOptions) -> bool:
        """Not merely whole numbers too long for a float, and with no gap to count as a symbol."""
        counted = options.missing == "symbol" and self.gaps.any()
        return not counted and bool((self.masked().data[found].astype(float) % 1 > 0).any())

    def _numbered(self) -> Symbols:
        if self.meanings is not None:
            present = np.flatnonzero(tally(self.values, len(self.meanings))).tolist()
            # Two spellings may be one value.
            merged, alphabet = number_batches([[self.meanings[code] for code in present]])
            table = np.zeros(len(self.meanings), merged.dtype)
            table[present] = merged
            return Symbols(look_up(table, self.values), alphabet)
        with np.errstate(invalid="ignore"):
            values = self.values + 0 if self.values.dtype.kind == "f" else self.values  # One zero.
        if not self.gaps.any():
            return to_symbols(values, exact=True)
        known = to_symbols(values[~self.gaps], exact=True)
        codes = np.full(len(self), len(known.alphabet), code_dtype(len(known.alphabet) + 1))
        codes[~self.gaps] = known.codes
        return Symbols(codes, [*known.alphabet, "NaN"])


def array_column(array: NDArray[Any], lengths: Lengths, notes: Account) -> Column:
    """The column of a 1-D array, in which NaN, NaT and masked values are missing."""
    values = np.asarray(array)
    if values.dtype.kind in "cV":
        raise InputError(f"values of dtype {values.dtype} cannot be symbols")
    if values.dtype.kind == "U" and not _is_unicode(values):
        raise InputError("its text is damaged: it holds a code that is no Unicode character")
    gaps = np.ma.getmaskarray(array)
    if values.dtype.kind in "fmM":
        gaps = gaps | np.isnan(values)
    return Column(values, gaps, lengths, notes)


def _twins(alphabet: Sequence[Any]) -> Iterator[str]:
    """Case can matter, as in the beat codes A and a, so such labels are named and not merged."""
    firsts: dict[str, str] = {}
    labels = [value for value in alphabet if isinstance(value, str)] if len(alphabet) <= 256 else []
    pairs = [(firsts.setdefault(label.casefold(), label), label) for label in labels]
    if twins := [f"{first[:40]!r} and {other[:40]!r}" for first, other in pairs if first != other]:
        yield (
            f"Counted apart, though they differ only in case: {listing(twins, 5)}. "
            "If they mean the same, spell them alike."
        )


def _is_unicode(texts: NDArray[Any]) -> bool:
    """numpy stores any 32 bits as a character, and fails only when it makes a str of them."""
    points = np.frombuffer(np.ascontiguousarray(texts), f"{texts.dtype.byteorder}u4")
    return int(points.max(initial=0)) <= sys.maxunicode


def _discretized(reals: NDArray[Any], lengths: Lengths, rule: str, account: Account) -> Symbols:
    account.facts.append(f"discretized by {rule}")
    if lengths is None:
        codes, bins = discretize_with_bins(reals, rule)
        symbols = to_symbols(codes)
    else:
        members = Sequences(np.split(reals, np.cumsum(lengths)[:-1]))
        parts, bins = discretize_with_bins(members, rule)
        symbols = replace(to_symbols(np.concatenate(parts)), lengths=np.array([*map(len, parts)]))
    account.bins.append(bins)
    account.warnings += bins.warnings
    if len(symbols.alphabet) == 1 and reals.min() < reals.max():
        account.warnings.append(
            f"The rule {rule} gives every value the same symbol, though they run from "
            f"{reals.min():g} to {reals.max():g}. Try another rule."
        )
    return symbols
