"""Any bytes as a data file, under any options: it is read, or refused with CodecError."""

import io
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import codec
from codec import studies

# Each has one byte of the input, in this order, and the file follows. A byte past the end of its
# choices means the first, so that most inputs leave most guesses to the reader.
CHOICES: dict[str, tuple[Any, ...]] = {
    "way": ("read", "pieces", "values", "table", "records"),
    "name": ("", "x.csv", "x.tsv", "x.txt", "x.fa", "x.fastq", "x.mat", "x.xlsx", "x.flac"),
    **{name: (None, *values) for name, values in codec.ReadOptions.CHOICES.items()},
    "column": (None, "a", "b", 1, 2, "a:1", "a:x", "one!a", "name:1", "position:2"),
    "each_line": (False, True),
    "discretize": (None, "median", "threshold:0.5", "quantiles:3", "width:4", "ordinal:3"),
    "alphabet": (None, 2, 10, 300),
    "dtype": (None, "u1", ">i2", "f4"),
    "encoding": (None, "utf-8", "utf-16", "cp1251", "shift_jis"),
    "separator": (None, "comma", "semicolon", "tab", "space", "none"),
    "header": (None, True, False),
    "skip_rows": (None, 1, 3),
}
_SPAN = 32


def preamble(**chosen: Any) -> bytes:
    return bytes(values.index(chosen.get(name, values[0])) for name, values in CHOICES.items())


def check(data: bytes) -> None:
    if len(data) < len(CHOICES):
        return
    chosen = {
        name: values[byte % _SPAN if byte % _SPAN < len(values) else 0]
        for (name, values), byte in zip(CHOICES.items(), data, strict=False)
    }
    way, name = _WAYS[chosen.pop("way")], chosen.pop("name")
    if way is _table:
        chosen["column"] = 1
    try:
        options = codec.ReadOptions(**chosen, max_size="256K", memlimit="64M")
    except ValueError:  # The options contradict each other.
        return
    with (
        suppress(codec.CodecError),
        warnings.catch_warnings(action="error"),  # A doubt belongs in the account.
        codec.DataFile(io.BytesIO(data[len(CHOICES) :]), options, name=name) as file,
    ):
        way(file)
        str(file.account)


def _read(file: codec.DataFile) -> None:
    reading = file.read()
    data = reading.data
    if sum(map(len, data if isinstance(data, codec.Sequences) else [data])) != len(reading):
        raise AssertionError("the values are not as many as the symbols")


def _pieces(file: codec.DataFile) -> None:
    if not all(len(piece.data) for piece in file._pieces()):
        raise AssertionError("a piece is empty")


def _events(file: codec.DataFile) -> None:
    studies.recordings(file, events=0.5, span=(0, 8))


def _table(file: codec.DataFile) -> None:
    table = file._table([1, 2])
    with suppress(codec.CodecError):
        table.joint([1, 2])
    for part in [table.trials(1), *table.groups(1).values()][:4]:
        part.read(2)


_WAYS: dict[str, Callable[[codec.DataFile], object]] = {
    "read": _read,
    "pieces": _pieces,
    "values": _events,
    "table": _table,
    "records": lambda file: list(file.records()),
}
