"""Several columns of one file, row by row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from codec._readers.columns import Column
from codec._readers.events import event_readings
from codec._readers.options import TEXT_KINDS, Account, ReadOptions, plural
from codec._readers.reading import DataReading, finish
from codec._readers.text.numerals import is_missing
from codec._symbols.events import Span
from codec._symbols.numbering import number_array
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError
from codec._util.options import option

Name = str | int


class DataTable:
    """Columns of one file, by the names or numbers under which they were asked for."""

    def __init__(self, columns: dict[str, Column], options: ReadOptions, account: Account) -> None:
        self._columns, self._options, self._account = columns, options, account
        # Where the rows of groups are interleaved, a train of events runs on across the others.
        self._trains = columns

    @property
    def names(self) -> list[str]:
        return list(self._columns)

    def values(self, name: Name) -> "np.ma.MaskedArray[Any, Any]":
        """Whole numbers, real numbers or labels, before any rule. Missing ones are masked."""
        return self._columns[str(name)].masked()

    def read(self, name: Name) -> DataReading:
        """One column, as if it had been read alone."""
        column = self._columns[str(name)]
        account = self._account + column.notes
        return finish(column.symbols(self._options, account), self._options, account)

    def aligned(self, names: Sequence[Name]) -> list[DataReading]:
        """Readings of one length, cut alike: a row that one column misses is left out of all.

        A rule of `discretize` gives each column of numbers its own bins, and leaves labels be.
        """
        readings = [self._reading(*each) for each in self._cut_alike(names)]
        if len(set(map(len, readings))) > 1:
            rule = self._options.discretize
            raise InputError(f"{rule} shortens numbers, and not the labels by them")
        return readings

    def measurements(self, names: Sequence[Name]) -> list[tuple[Symbols | Sequences, Account]]:
        """As `aligned`, but real numbers that no rule bins stay numbers."""
        if self._options.discretize:
            return [(reading.symbols, reading.account) for reading in self.aligned(names)]
        found: list[tuple[Symbols | Sequences, Account]] = []
        for column, account in self._cut_alike(names):
            if not column.has_reals:
                found.append((self._reading(column, account).symbols, account))
                continue
            if column.gaps.any():
                raise InputError(
                    f"{column.describe(int(column.gaps.argmax()))} is missing among real numbers, "
                    f"where it can be no symbol; {option('missing', 'split')} leaves it out"
                )
            ends = np.cumsum([len(column)] if column.lengths is None else column.lengths)[:-1]
            found.append((Sequences(np.split(column.masked().data.astype(float), ends)), account))
        return found

    def _cut_alike(self, names: Sequence[Name]) -> list[tuple[Column, Account]]:
        columns, options = self._of_one_length(names), self._options
        if options.symbols in TEXT_KINDS:
            raise InputError(f"cells read as {options.symbols} do not line up row by row")
        for column in columns:
            column.check_gaps(options)
        gaps = np.any([column.gaps for column in columns], axis=0) & (options.missing == "split")
        accounts = [self._account + column.notes for column in columns]
        return [
            (c.without(gaps, account), account)
            for c, account in zip(columns, accounts, strict=True)
        ]

    def _reading(self, column: Column, account: Account) -> DataReading:
        options = self._options
        rule = options.discretize if column.is_numeric else None
        return finish(column.symbols(replace(options, discretize=rule), account), options, account)

    def events(
        self, names: Sequence[Name], width: float, span: Span | None = None
    ) -> list[DataReading]:
        """Columns of times in seconds, as counts in the same bins of `width`.

        The bins cover `span`, a start and a stop, which is needed unless the file has one.
        """
        columns = [self._trains[str(name)] for name in names]
        return event_readings(columns, width, span, self._options, self._account)

    def joint(self, names: Sequence[Name]) -> DataReading:
        """Each row as one symbol, a tuple."""
        return joined(self.aligned(names))

    def groups(self, name: Name) -> "dict[Any, DataTable]":
        """The rows of each value of a column, in the order in which the values first appear.

        Rows of a group that are not adjacent in the file are separate sequences.
        """
        self._of_one_length(list(self._columns))
        key = _as_labels(self._columns[str(name)])
        account = self._account + Account()
        if key.gaps.any() and self._options.missing != "symbol":
            if self._options.missing != "split":
                raise InputError(
                    f"{key.describe(int(key.gaps.argmax()))} leaves a row without a group; "
                    f"{option('missing', 'split')} leaves such rows out"
                )
            account.note_skipped(int(key.gaps.sum()), "ungrouped row")
        labels = key._numbered()
        order = np.argsort(labels.codes, kind="stable")
        members = np.split(order, np.cumsum(labels.counts())[:-1]) if len(order) else []
        return {
            labels.alphabet[labels.codes[rows[0]]]: self._take(rows, key, account)
            for rows in sorted(members, key=lambda rows: rows[0])
            if self._options.missing == "symbol" or not key.gaps[rows[0]]
        }

    def trials(self, name: Name) -> "DataTable":
        """All the rows, with a separate sequence wherever the value of a column changes."""
        self._of_one_length(list(self._columns))
        key = _as_labels(self._columns[str(name)])
        if key.gaps.any() and self._options.missing not in ("symbol", "split"):
            raise InputError(f"{key.describe(int(key.gaps.argmax()))} leaves a row without a trial")
        changes = np.diff(key._numbered().codes.astype(np.int64), prepend=-1) != 0
        table = self._take(np.arange(len(key)), key, self._account, changes)
        table._trains = table._columns
        return table

    def _take(self, rows: Any, key: Column, account: Account, cuts: Any = False) -> "DataTable":
        starts = (np.diff(rows, prepend=-2) != 1) | cuts
        if key.lengths is not None:
            starts |= np.isin(rows, np.cumsum(key.lengths))
        lengths = np.diff(np.flatnonzero(starts), append=len(rows))
        columns = {name: column.take(rows, lengths) for name, column in self._columns.items()}
        table, trials = DataTable(columns, self._options, account), key.lengths
        if trials is not None:
            trials = np.diff(rows.searchsorted(np.cumsum(trials)), prepend=0)
        table._trains = {name: replace(column, lengths=trials) for name, column in columns.items()}
        return table

    def _of_one_length(self, names: Sequence[Name]) -> list[Column]:
        columns = [self._columns[str(name)] for name in names]
        if len(set(map(len, columns))) > 1:
            sizes = (f"{name!r} has {len(self._columns[str(name)]):,}" for name in names)
            raise InputError(f"the columns differ in length: {', '.join(sizes)} values")
        return columns


def joined(readings: Sequence[DataReading]) -> DataReading:
    """Readings that line up, with the symbols at each position as one tuple."""
    first, *others = readings
    codes, account = first.symbols.codes, first.account
    tuples = [(value,) for value in first.symbols.alphabet]
    for other in others:
        values = other.symbols.alphabet
        codes, pairs = number_array(codes.astype(np.int64) * len(values) + other.symbols.codes)
        tuples = [(*tuples[pair // len(values)], values[pair % len(values)]) for pair in pairs]
        account += replace(other.account, wrappers=[], skipped=Account().skipped)
    account.facts.append(f"{plural(len(readings), 'column')} as one symbol")
    return DataReading(Symbols(codes, tuples, lengths=first.symbols.lengths), account)


def _as_labels(column: Column) -> Column:
    """Among the groups 1, 2 and 2b, the last is no faulty number."""
    if column.meanings is None:
        return column
    absent = np.array([is_missing(text, among_numbers=False) for text in column.spellings], bool)
    gaps = absent[column.values]
    whole = [int(v) if isinstance(v, float) and v.is_integer() else v for v in column.meanings]
    meanings = whole if (gaps == column.gaps).all() else column.spellings
    return replace(column, gaps=gaps, meanings=meanings)
