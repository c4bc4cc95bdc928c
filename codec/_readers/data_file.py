"""`codec.read` and `DataFile`: the one way from a file to what a model is given."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

import numpy as np

from codec._readers import residues
from codec._readers.aligned import DataTable
from codec._readers.bits import column_bits, file_bits
from codec._readers.choice import choose_reader, doubts_about_bytes, wants_values
from codec._readers.columns import Column
from codec._readers.content import FileContent, Origin
from codec._readers.contract import ColumnReader, Reader, RecordReader
from codec._readers.long_text import KINDS as LONG_KINDS
from codec._readers.long_text import LongText, held_or_long
from codec._readers.options import TEXT_KINDS, Account, ReadOptions
from codec._readers.reading import (
    DataReading,
    Piece,
    finish,
    has_lines_of_few_symbols,
    symbol_pieces,
)
from codec._readers.registry import find_reader
from codec._readers.text.decoding import decode_chunks, skip_lines, split_lines
from codec._readers.text.pieces import gather, one_sequence, text_pieces
from codec._readers.text.table import text_columns
from codec._readers.text.tokens import plain_tokens, token_column
from codec._readers.text.values import as_values, has_fractions
from codec._util.errors import InputError
from codec._util.options import option


def read(path: Origin, column: str | int | None = None, **options: Any) -> Any:
    """Reads a data file exactly as `codec entropy` does, and returns what `codec.entropy` takes.

    `path` may also be a binary file, and `options` are those of `ReadOptions`. The result is bytes,
    a str, an array of numbers or a list of labels, or `Sequences` of those. A doubtful guess issues
    a `UserWarning`, and a file that cannot be read raises `CodecError`.
    """
    with DataFile(path, ReadOptions(column=column, **options)) as file:
        reading = file.read()
    for text in reading.account.warnings:
        warnings.warn(text, stacklevel=2)
    return reading.data


class DataFile:
    """An open data file of any format. Read it once, by one of its methods; then close it.

    It is a context manager. `name` helps to tell the format of a file that comes without a path.
    Without `detect_values`, text of numbers or labels is read as any other text is. After reading,
    `account` says how that went: it has `kind`, `encoding`, `wrappers`, `facts`, `skipped` and
    `warnings`, and as a str it is the command's `read_as`.
    """

    def __init__(
        self,
        path: Origin,
        options: ReadOptions | None = None,
        *,
        name: str = "",
        detect_values: bool = True,
    ) -> None:
        self._options, self.account = options or ReadOptions(), Account()
        self._detect_values = detect_values
        with ExitStack() as stack:
            self._content = FileContent(path, name, self._options, self.account, stack)
            self._found = find_reader(self._content.head, self._content.name)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stack.close()

    @property
    def _model_kind(self) -> str | None:
        """The `symbols` of a `Model` that suits the file and the options. None for plain text."""
        if self._options.symbols is not None:
            return self._options.model_kind
        if wants_values(self._options) or isinstance(self._found, ColumnReader):
            return "tokens"
        if self._found:
            return "fasta"
        # Real numbers are no tokens to learn, unless a rule bins them.
        return "tokens" if self._as_values() and not has_fractions(self._content.head) else None

    def read(self) -> DataReading:
        """All of it, with the attributes `data`, as `codec.read` returns them, and `account`."""
        reading = self._read(may_stream=False)
        assert isinstance(reading, DataReading)
        return reading

    def _read(self, *, may_stream: bool) -> DataReading | LongText:
        options, account = self._as_values() or self._options, self.account
        reader = self._choose(options)
        if isinstance(reader, RecordReader):
            held = residues.HeldResidues(self._stretches(reader, account))
            cutter = residues.ResidueCutter(self._molecule(held.stretches), options)
            symbols = cutter.symbols(held)
            cutter.report(account)
        elif self._has_columns(reader, options):
            column = self._column(reader, options)
            account = self.account = self.account + column.notes
            symbols = column.symbols(options, account)
        else:
            may_stream &= account.kind in LONG_KINDS and not (options.each_line or options.alphabet)
            text = (held_or_long if may_stream else gather)(
                self._text_pieces(options), account.kind
            )
            symbols = text.head if isinstance(text, LongText) else text
            if options.symbols is None and not account.warnings:
                account.warnings += doubts_about_bytes(symbols, self._content, options)
            elif account.kind == "chars" and has_lines_of_few_symbols(symbols):
                account.warnings.append(
                    f"Line ends count as characters. {option('each_line', True)} leaves them out."
                )
            if isinstance(text, LongText):
                return text
        if not len(symbols):
            raise InputError(f"it holds no symbols when read as {account}")
        return finish(symbols, options, account)

    def _pieces(self, kind: str | None = None) -> Iterator[Piece]:
        """Streams (data, starts, line) for a `Model` whose `symbols` are `kind`.

        `data` is never empty and never ends inside a word; `starts` says that it begins a separate
        sequence, and `line` where that does. Text and residues take flat memory.
        """
        options, kind = self._options, kind or self._model_kind or "chars"
        if options.symbols is None:
            options = (kind == "tokens" and self._as_values()) or replace(options, symbols=kind)
        elif kind != self._model_kind:
            raise ValueError(
                f"{option('symbols', options.symbols)} does not suit a model of {kind}"
            )
        reader = self._choose(options)
        if isinstance(reader, RecordReader):
            yield from self._residue_pieces(reader)
        elif self._has_columns(reader, options) and not self._streams_tokens(reader, options):
            column = self._column(reader, options)
            account = self.account = self.account + column.notes
            if kind in TEXT_KINDS:
                yield from column.texts(options, account)
            else:
                yield from symbol_pieces(column.symbols(options, account))
        else:
            yield from self._text_pieces(options)

    def values(self) -> "np.ma.MaskedArray[Any, Any]":
        """The numbers or labels before any binning, as an array with the missing ones masked."""
        return self._only().values("")

    def _only(self) -> DataTable:
        """The file's one column, or the one that the options name, as a table with the name ""."""
        options = replace(self._options, symbols=self._options.symbols or "tokens")
        options = self._as_values() or options
        reader = self._choose(options)
        if isinstance(reader, RecordReader) or not self._has_columns(reader, options):
            raise InputError(f"read as {self.account.kind}, it holds no numbers")
        column = self._column(reader, options)
        table = DataTable({"": column}, options, self.account)
        self.account = self.account + column.notes
        return table

    def _as_values(self) -> ReadOptions | None:
        """The options for a file of values, if this is one and nobody has said how to read it."""
        options, content = self._options, self._content
        if options.symbols or self._found or wants_values(options) or not self._detect_values:
            return None
        return as_values(content.head, content.is_all_head, options)

    def _table(self, columns: Sequence[str | int]) -> DataTable:
        """Reads several columns, variables or channels in one go, and returns a `DataTable`."""
        if isinstance(columns, str) or not columns:
            raise ValueError("columns is a list of names or numbers")
        names = list(dict.fromkeys(map(str, columns)))
        options = replace(self._options, column=names[0])
        found = self._columns(self._choose(options), names, options)
        return DataTable(dict(zip(names, found, strict=True)), options, self.account)

    def _whole_table(self) -> DataTable:
        """Every column, variable or channel, under its own name."""
        options = replace(self._options, column="1")
        columns: dict[str, Column] = {}
        for place, column in enumerate(self._columns(self._choose(options), [], options), 1):
            is_taken = not column.name or column.name in columns
            columns[f"{column.name} ({place})" if is_taken else column.name] = column
        return DataTable(columns, options, self.account)

    def records(self) -> Iterator[tuple[str, DataReading]]:
        """Yields (name, what `read` gives) for each record of FASTA, FASTQ, GenBank or EMBL."""
        reader = self._choose(self._options)
        if not isinstance(reader, RecordReader):
            raise InputError("only FASTA, FASTQ, GenBank and EMBL files have records")
        molecule = self._molecule_by_first_pass(reader)
        for name, parts in residues.by_record(self._parts(reader, self.account)):
            cutter, account = residues.ResidueCutter(molecule, self._options), Account()
            symbols = cutter.symbols(residues.HeldResidues(residues.stretches(parts)))
            cutter.report(account)
            yield name, finish(symbols, self._options, self.account + account)

    def _choose(self, options: ReadOptions) -> Reader | None:
        if self.account.kind:
            raise ValueError("a DataFile is read once; open the file again")
        reader = choose_reader(self._content, self._found, options, self.account)
        plain = options.symbols or ("tokens" if wants_values(options) else "bytes")
        self.account.kind = reader.name if reader else plain
        return reader

    def _has_columns(self, reader: Reader | None, options: ReadOptions) -> bool:
        return bool(reader) or options.column is not None or self.account.kind in ("tokens", "bits")

    def _streams_tokens(self, reader: Reader | None, options: ReadOptions) -> bool:
        """Tokens that need no interpreting are passed on as they are written."""
        whole = reader, options.column, options.discretize, options.missing
        return options.symbols == "tokens" and all(need is None for need in whole)

    def _column(self, reader: Reader | None, options: ReadOptions) -> Column:
        if reader or options.column is not None:
            name = None if options.column is None else str(options.column)
            return self._columns(reader, [name], options)[0]
        if options.symbols == "bits":
            return file_bits(self._content, options, self.account)
        return token_column(
            self._content.texts(self.account, options.skip_rows), options, self.account
        )

    def _columns(
        self, reader: Reader | None, names: Sequence[Any], options: ReadOptions
    ) -> list[Column]:
        if isinstance(reader, ColumnReader):
            found = reader.columns(self._content, names, options, self.account)
        else:
            decoded = Account()
            texts = decode_chunks(self._content.chunks(), options.encoding, decoded)
            found = text_columns(texts, names, options, self.account)
            if all(text.isascii() for column in found for text in column.spellings):
                decoded.warnings.clear()  # A wrong code page would change none of the values.
            self.account = decoded + self.account
        return [column_bits(c, options) for c in found] if options.symbols == "bits" else found

    def _text_pieces(self, options: ReadOptions) -> Iterator[Piece]:
        account, skipped = self.account, options.skip_rows or 0
        if account.kind == "tokens":
            texts = plain_tokens(self._content.texts(account, skipped), options, account)
            return text_pieces(texts, "tokens", options.each_line, skipped + 1, account)
        first = skipped + bool(options.header) + 1
        if account.kind != "bytes":
            texts = skip_lines(self._content.texts(account), bool(options.header), account)
            return text_pieces(texts, account.kind, options.each_line, first, account)
        # Latin-1 has one character for each byte.
        if options.each_line:
            texts = decode_chunks(self._content.chunks(), "latin-1", Account())
            lines = enumerate(split_lines(skip_lines(texts, first - 1, account)), first)
            return (Piece(text.encode("latin-1"), True, line) for line, text in lines if text)
        texts = (chunk.decode("latin-1") for chunk in self._content.chunks())
        return one_sequence(
            (t.encode("latin-1") for t in skip_lines(texts, first - 1, account)), first
        )

    def _parts(self, reader: RecordReader, account: Account) -> Iterator[tuple[str | None, str]]:
        return reader.parts(self._content.texts(account), account)

    def _stretches(self, reader: RecordReader, account: Account) -> Iterator[residues.Stretch]:
        return residues.stretches(self._parts(reader, account))

    def _molecule(self, found: Iterable[residues.Stretch]) -> str:
        if self._options.symbols in ("dna", "protein"):
            return str(self._options.symbols)
        return residues.guess_molecule(residues.census(found), self.account)

    def _molecule_by_first_pass(self, reader: RecordReader) -> str:
        if self._options.symbols in ("dna", "protein"):
            return self._molecule(())
        self._content.keep()
        return self._molecule(self._stretches(reader, Account()))

    def _residue_pieces(self, reader: RecordReader) -> Iterator[Piece]:
        cutter = residues.ResidueCutter(self._molecule_by_first_pass(reader), self._options)
        yield from cutter.pieces(self._stretches(reader, self.account))
        cutter.report(self.account)
