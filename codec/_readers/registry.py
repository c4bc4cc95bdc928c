"""Every format that is recognised. The first reader to claim a file has it; the rest is text."""

from codec._readers.contract import Reader
from codec._readers.formats.audio import AudioReader
from codec._readers.formats.edf import EdfReader
from codec._readers.formats.excel import ExcelReader
from codec._readers.formats.fasta import FastaReader
from codec._readers.formats.fastq import FastqReader
from codec._readers.formats.frame import SymbolFrameReader
from codec._readers.formats.genbank import EmblReader, GenBankReader, SwissProtReader
from codec._readers.formats.hdf5 import Hdf5Reader
from codec._readers.formats.matlab import MatlabReader
from codec._readers.formats.netcdf import NetcdfReader
from codec._readers.formats.npy import NpyReader, NpzReader
from codec._readers.formats.parquet import ParquetReader

READERS: tuple[Reader, ...] = (
    SymbolFrameReader(),
    NpyReader(),
    NpzReader(),
    MatlabReader(),  # Before HDF5, which its newest version is.
    Hdf5Reader(),
    NetcdfReader(),
    AudioReader(),
    EdfReader(),
    ParquetReader(),
    ExcelReader(),
    FastqReader(),
    FastaReader(),
    GenBankReader(),
    SwissProtReader(),  # Before EMBL, which it resembles.
    EmblReader(),
)


def find_reader(head: bytes, name: str) -> Reader | None:
    return next((reader for reader in READERS if reader.recognises(head, name)), None)
