"""A generator's output bit by bit: packed in bytes, or written as the characters 0 and 1."""

from codecs import BOM_UTF8
from collections.abc import Iterable

import numpy as np

from codec._readers.columns import Column, array_column
from codec._readers.content import FileContent
from codec._readers.options import Account, ReadOptions
from codec._readers.text.decoding import guess_encoding, split_lines, without_fences
from codec._util.errors import InputError
from codec._util.options import option

_LAYOUT = b" \t\r\n\f\v,;"
_PRINTABLE = bytes(range(32, 127)) + _LAYOUT


def file_bits(content: FileContent, options: ReadOptions, account: Account) -> Column:
    content.keep()
    data = b"".join(content.chunks())
    if options.encoding or _is_written(data):
        account.facts.append("written as 0 and 1")
        return _written_bits(content.texts(account), options, account)
    if options.each_line or options.skip_rows:
        raise InputError("its bits are packed in bytes, so it has no lines")
    samples = np.frombuffer(data, np.uint8)
    forced = f"{option('dtype', 'u1')} reads eight bits from each byte"
    if len(data) >= 16 and samples.max() == 1:
        account.warnings.append(f"Every byte is 0 or 1, and was taken for one bit; {forced}.")
        return array_column(samples, None, Account())
    if len(data) >= 16 and not data.translate(None, _PRINTABLE):
        account.warnings.append(
            f"The file is text other than 0 and 1, and the bits of its bytes were read. "
            f"If that is meant, {forced} without this warning."
        )
    account.facts.append("packed, highest bit first")
    return array_column(np.unpackbits(samples), None, Account())


def _is_written(data: bytes) -> bool:
    """Half the bytes of such a file are digits or blanks, and one in 25 of a packed one."""
    if b"\0" in data[:4096] and (wide := guess_encoding(data[:4096])):
        data = data.decode(wide, "replace").lstrip("\ufeff").encode("ascii", "replace")
    others = len(data.removeprefix(BOM_UTF8).translate(None, b"01" + _LAYOUT))
    return (b"0" in data or b"1" in data) and 2 * others < len(data)


def _written_bits(texts: Iterable[str], options: ReadOptions, account: Account) -> Column:
    rows, header = [], bool(options.header)
    for line, text in enumerate(split_lines(without_fences(texts)), 1 + (options.skip_rows or 0)):
        digits = text.encode().translate(None, _LAYOUT + b'"[]')
        if digits and (header or digits.startswith(b"#")):
            account.note_skipped(1, "header" if header else "comment")
            header = False
        elif foreign := digits.translate(None, b"01"):
            raise InputError(
                f"line {line}: {foreign.decode()[0]!r} is not a bit; {option('skip_rows')} drops "
                f"lines at the top, and {option('dtype', 'u1')} reads the file as packed bits"
            )
        elif digits:
            rows.append(digits)
    lengths = np.array(list(map(len, rows)), np.int64) if options.each_line else None
    return array_column(np.frombuffer(b"".join(rows), np.uint8) & 1, lengths, Account())


def column_bits(column: Column, options: ReadOptions) -> Column:
    """A column of 0 and 1 as it is; else the bits of its integers, the highest first."""
    values = column.masked()
    if options.dtype is None and column.is_numeric and np.isin(values.compressed(), (0, 1)).all():
        return column
    if column.meanings is not None or values.dtype.kind not in "iu" or column.gaps.any():
        raise InputError("only 0 and 1, or binary integers with none missing, can be read as bits")
    octets = values.data.astype(values.dtype.newbyteorder(">")).view(np.uint8)
    lengths = None if column.lengths is None else column.lengths * 8 * values.itemsize
    notes = column.notes + Account(facts=["as bits, highest first"])
    return array_column(np.unpackbits(octets), lengths, notes)
