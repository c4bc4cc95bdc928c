"""A small file of each kind that the readers know, with options that suit it."""

import bz2
import gzip
import lzma
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

import codec
from tests.fixtures.data_files import WRITERS, written
from tools.fuzz.readers import preamble

_TABLES = (
    "a,b\n1,x\n2,y\n1,x\n3,\n",
    'Run 7\n\n# note\na;b;\n;[mV];\n1,5;"x;""y"\n-2,25;1.234,5\nNA;inf\n\nTotal;3\n',
    "sep=|\r\na|b\r\n0x1F|1e-3\r\n 7 |(4)\r\n5%|$1,200.50\r\n",
    "a\tb\n2024-01-02\tTRUE\n2024-01-03 10:00\tfalse\n",
    "   a      b\n0  1.5    2\n1  −3     1D+02\n",
    "| a | b |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n",
)
_TEXTS = (
    "0 1 1 0 2\n1 0 nan 1\n",
    "# scored by hand\nstage\nwake\ndeep sleep\nwake\nWake\ndeep sleep\nwake\n",
    "0.05 0.25\n\n# a pause\n3.0e0 1\n",
    "[1, 2, 3,\n 4.5, 'x']\n",
    "Title\n```\n0110100\n1001011\n```\n",
    "Il était une fois, à Noël, un cœur très âgé.\nDéjà l'été.\n",
    "Жили-были дед да баба, и была у них курочка.\n",
    "むかしむかし、ある所に山と川がありました。\n",
)
_RECORDS = (
    ">one x\nACGTNNacgt\n;note\nAC-GU\n>two\nMKVLA*\n",
    "@one\nACGTN\n+\nIIII!\n@two\nGGCA\n+two\n@III\n",
    "LOCUS       ONE                        8 bp    DNA     linear   UNK 01-JAN-1980\n"
    "DEFINITION  x.\nFEATURES             Location/Qualifiers\nORIGIN\n        1 acgtacgt\n//\n",
    "ID   ONE; SV 1; linear; DNA; STD; UNC; 8 BP.\nXX\nSQ   Sequence 8 BP;\n"
    f"     {'acgtacgt':<66}        8\n//\n",
)
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp1251", "sjis")


def reader_seeds() -> Iterator[bytes]:
    for file, ways in _files():
        for options in ways:
            yield preamble(**options) + file


def _files() -> Iterator[tuple[bytes, list[dict[str, Any]]]]:
    as_table: list[dict[str, Any]] = [
        {"column": "a"},
        {"column": 2, "missing": "split", "discretize": "median"},
        {"way": "table", "missing": "symbol"},
        {"way": "pieces", "column": "b", "symbols": "words"},
        {"way": "values", "each_line": True},
    ]
    as_text: list[dict[str, Any]] = [
        {"symbols": kind, "each_line": lines, "way": way}
        for kind in (None, "bits", "chars", "letters27", "words", "tokens")
        for lines, way in ((False, "read"), (True, "pieces"), (True, "values"))
    ]
    as_records: list[dict[str, Any]] = [{}, {"way": "records"}, {"way": "pieces"}]
    yield from ((table.encode(), as_table) for table in _TABLES)
    yield from ((text.encode(), as_text) for text in _TEXTS)
    yield from ((records.encode(), as_records) for records in _RECORDS)
    for encoding in _ENCODINGS:
        yield "".join(_TEXTS[5:]).encode(encoding, "ignore"), [{"symbols": "chars"}]
    for pack in (gzip.compress, bz2.compress, lzma.compress, partial(codec.compress, level=1)):
        yield pack(_TABLES[0].encode()), as_table[:1]
    yield codec.encode([1, None, "x", 2.5], model="lz78"), [{}]
    yield bytes(range(32)), [{"dtype": ">i2"}, {"dtype": "f4", "discretize": "width:4"}]
    yield from _arrays()


def _arrays() -> Iterator[tuple[bytes, list[dict[str, Any]]]]:
    numbers = np.arange(32, dtype=np.int16) % 5
    for kind, write in WRITERS.items():
        name = "x.mat" * (kind == "mat4")
        yield write({"a": numbers, "b": -numbers}), [{"column": "a", "name": name}, {"column": 1}]
    for array in (
        numbers.reshape(8, 4) / 2,
        numbers.astype("U2"),
        numbers.astype("datetime64[D]"),
        numbers.view([("a", "<i2"), ("b", "S2")]),
    ):
        ways = [{}, {"column": 1}, {"each_line": True}, {"way": "table"}]
        yield written(partial(np.save, arr=array)), ways  # type: ignore[misc]
    cells = np.array([numbers[:3], numbers[:5]], object)
    for value in (cells, {"x": numbers}, "text", scipy.sparse.eye(3).tocsc(), numbers * 1j):
        yield written(partial(scipy.io.savemat, mdict={"a": value})), [{}, {"each_line": True}]
