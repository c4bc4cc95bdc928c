"""FASTA, FASTQ, GenBank and EMBL."""

import gzip
import io
import itertools
import os
import sys
import threading
import tracemalloc

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import codec
from codec import CodecError
from tests.readers.reading import data_file, read, read_with_account, values_of

RECORDS = {"one": "ACGT" * 30, "two": "ggNNtca"}
SEQUENCES = [list("ACGT" * 30), list("GG"), list("TCA")]


def saved(kind):
    records = [
        SeqRecord(
            Seq(bases),
            name,
            name,
            "a record",
            annotations={"molecule_type": "DNA"},
            letter_annotations={"phred_quality": [31] * len(bases)},  # Which is written as @.
        )
        for name, bases in RECORDS.items()
    ]
    file = io.StringIO()
    SeqIO.write(records, file, kind)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["fasta", "fastq", "genbank", "embl"])
def test_every_format_gives_the_residues(kind):
    text = saved(kind)
    for data in text, gzip.compress(text.replace("\n", "\r\n").encode()), f"\ufeff\n{text}\n\n":
        values, account = read_with_account(data)
        assert (values, account.kind, account.skipped["unknown base"]) == (SEQUENCES, kind, 2)
    assert read(text, symbols="dna") == read(text, symbols="fasta") == SEQUENCES
    pieces = [(list(data), starts, line) for data, starts, line in data_file(text)._pieces()]
    assert pieces == list(zip(SEQUENCES, [True] * 3, [1, 2, 2], strict=True))
    records = {name: values_of(reading) for name, reading in data_file(text).records()}
    assert records == {"one": SEQUENCES[0], "two": SEQUENCES[1:]}
    assert "--symbols fasta" in read_with_account(text, symbols="chars")[1].warnings[0]


@pytest.mark.parametrize("kind", ["fastq", "genbank"])
def test_a_cut_file_gives_a_message(kind):
    try:
        account = read_with_account(saved(kind)[:-8], missing="symbol")[1]
    except CodecError:
        return
    assert account.warnings


def test_a_dot_with_a_quality_is_an_uncalled_base():
    assert read("@r\nACGT..ACGT\n+\nIIIIIIIIII\n") == [list("ACGT")] * 2
    assert read("@r\n.ACGT\n+\n!IIII\n", missing="symbol") == list("NACGT")


def test_swiss_prot():
    text = (
        "ID   TEST_HUMAN              Reviewed;          12 AA.\n"
        "AC   P00000;\n"
        "DT   01-JAN-2000, integrated into UniProtKB/Swiss-Prot.\n"
        "DT   01-JAN-2000, sequence version 1.\n"
        "DT   01-JAN-2000, entry version 1.\n"
        "SQ   SEQUENCE   12 AA;  1500 MW;  0000000000000000 CRC64;\n"
        "     MKVLDESRHW YN\n//\n"
    )
    expected = [list(record.seq) for record in SeqIO.parse(io.StringIO(text * 2), "swiss")]
    assert read(text * 2) == expected == [list("MKVLDESRHWYN")] * 2


def test_text_that_only_resembles_records_is_text():
    for text in "@@ -1 +1 @@\nold\n+new\nmore text\n", "A manual.\n" * 20 + saved("genbank"):
        assert read_with_account(text)[1].kind == "bytes"


def test_the_library_is_named_with_its_extra(monkeypatch):
    text = saved("fastq")
    monkeypatch.setitem(sys.modules, "Bio.SeqIO.QualityIO", None)
    with pytest.raises(ImportError, match=r"\[bio\]"):
        read(text)


def test_the_order_of_records_does_not_decide_between_dna_and_protein():
    for records in itertools.permutations([">a\nAAAAA\n", ">b\nMKVLDESRHWYN\n"]):
        text = "".join(records)
        values = list(itertools.chain(*read(text)))
        assert (len(values), len(set(values))) == (17, 13)
        assert sum(len(piece.data) for piece in data_file(text)._pieces()) == 17


def test_a_doubtful_molecule_names_the_flags_that_settle_it():
    text = ">a\n" + "ACGT" * 99 + "\n>b\nMKVLDE\n"
    assert "--symbols protein" in read_with_account(text)[1].warnings[0]
    assert read(text, symbols="protein")[1] == list("MKVLDE")
    assert read(">a\nGANTC\n", symbols="protein") == list("GANTC")
    assert read(">a\nARRRRRT\n", symbols="dna") == [["A"], ["T"]]


@pytest.mark.parametrize("name", ["g.a2m", ""])
def test_an_alignment(name):
    values, account = read_with_account(">a\nMKV.LDESRHW\n>b\nMKVaLDESRHW\n", name)
    assert (sum(map(len, values)), account.skipped["alignment gap"]) == (21, 1)


def test_records_that_span_many_chunks():
    bases = "ACGTTGCA" * 150_000
    text = f">a\n{bases}\nN\n>b\n{bases}\n{bases}\n>c\nNAC\n"
    expected = [bases, 2 * bases, "AC"]
    assert list(data_file(text).read().data) == expected
    joined = "".join(" " * starts + data for data, starts, _ in data_file(text)._pieces())
    assert joined.split() == expected


def test_a_pipe_streams_in_flat_memory():
    block = b"@r\n%s\n+\n%s\n" % (b"ACGT" * 2500, b"I" * 10_000) * 50

    def peak(blocks):
        source, sink = os.pipe()

        def fill():
            with open(sink, "wb") as file:
                file.writelines([block] * blocks)

        threading.Thread(target=fill).start()
        tracemalloc.start()
        try:
            with open(source, "rb") as pipe, codec.DataFile(pipe) as file:
                assert sum(len(piece.data) for piece in file._pieces()) == 500_000 * blocks
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(30) < peak(8) + 3_000_000
