"""Decides how a file is read, from what it is and what the options say. Every verb asks here."""

import re

from codec._readers.content import FileContent
from codec._readers.contract import ColumnReader, Reader, RecordReader, has_suffix
from codec._readers.formats.fasta import FastaReader
from codec._readers.formats.foreign import foreign_format, packing
from codec._readers.formats.frame import SymbolFrameReader
from codec._readers.formats.raw import RawReader
from codec._readers.options import RESIDUE_KINDS, TEXT_KINDS, Account, ReadOptions
from codec._readers.reading import has_lines_of_few_symbols
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError
from codec._util.options import option

_TABLE_OF_NUMBERS = re.compile(rb"(.*\n){1,5}([-+.\deE]++([,;\t ]++[-+.\deE]++)++\r?\n){3}")
_ADVICE = "unpack it first, or export its data as CSV or .npy"


def wants_values(options: ReadOptions) -> bool:
    """Whether the options speak of numbers or of a table."""
    said = options.column, options.discretize, options.separator, options.decimal, options.quoting
    return any(value is not None for value in (*said, options.dtype))


def choose_reader(
    content: FileContent, found: Reader | None, options: ReadOptions, account: Account
) -> Reader | None:
    """The reader to use, given the one that recognised the file. None means text or bytes."""
    kind = options.symbols
    what = found.what if found else foreign_format(content.head, content.name)
    if isinstance(found, SymbolFrameReader):
        if kind not in (None, "tokens") or options.dtype is not None:
            raise InputError("it is a frame of symbols; leave out the options on how to read it")
        return found
    if options.dtype is not None:
        if what:
            account.warnings.append(f"The file is {what}, but all of it was read as raw samples.")
        return RawReader()
    if kind == "bytes":
        if not found and packing(content.head):
            account.warnings.append(f"The file is {what}, and its packed bytes were read.")
        return None
    if isinstance(found, ColumnReader):
        if kind in RESIDUE_KINDS or (kind in TEXT_KINDS and options.column is None):
            raise InputError(
                f"it is {what}, not text; read it without {option('symbols', kind)}, as tokens"
            )
        return found
    if isinstance(found, RecordReader):
        if kind in RESIDUE_KINDS or not (kind or wants_values(options)):
            return found
        account.warnings.append(
            f"The file is {what}, and was read as text, names and all. "
            f"For its residues alone, use {option('symbols', 'fasta')}."
        )
    elif what and (kind in (None, "bits")) and not wants_values(options):
        read_as = kind or "bytes"
        account.warnings.append(f"The file was read as {read_as}, but it is {what}; {_ADVICE}.")
    elif what and b"\0" not in content.head and not packing(content.head):
        account.warnings.append(f"The file was read as plain text, but it is {what}.")
    elif what:
        raise InputError(f"it is {what}; {_ADVICE}")
    return FastaReader() if kind in RESIDUE_KINDS else None


def doubts_about_bytes(symbols: Symbols, content: FileContent, options: ReadOptions) -> list[str]:
    """Bytes are the default, and for some files unlikely to be what was meant."""
    read = "The file was read as bytes"
    if options.encoding:
        chars = option("symbols", "chars")
        return [f"{read}, so {option('encoding')} had no effect. For characters, add {chars}."]
    if has_suffix(content.name, "csv tsv"):
        return [f"{read}. For the values of one column, add {option('column', 'NAME')}."]
    if has_suffix(
        content.name, "fq fastq gb gbk gbff mat h5 hdf5 nc wav flac edf parquet xlsx npz"
    ):
        return [f"{read}: it is not in the format that its name suggests, or it is damaged."]
    if re.match(rb"\s*>.*\n[A-Za-z*.-]{20}", content.head):
        return [f"{read}, though it starts as FASTA does. Try {option('symbols', 'fasta')}."]
    if _TABLE_OF_NUMBERS.match(content.head[:2000]):
        return [f"{read}. For the numbers of one column, add {option('column', 'NAME')}."]
    if has_lines_of_few_symbols(symbols):
        return [f"{read}, line ends included. {option('each_line', True)} leaves them out."]
    return []
