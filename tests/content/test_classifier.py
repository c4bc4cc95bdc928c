"""Content is recognised, and blocks are cut where it changes."""

import random

import pytest

from codec._content.classifier import classify
from codec._content.splitting import WINDOW, Splitter
from codec._content.subtypes import refined
from codec._content.types import Content, ContentType, Part
from tests.fixtures.contents import MAKERS, PARAMETERS, content


@pytest.mark.parametrize("kind", MAKERS)
def test_each_type_is_recognised(kind):
    expected = ContentType.SOURCE if kind == "MARKUP" else ContentType[kind]
    assert classify(content(kind, WINDOW)) == Content(expected, PARAMETERS.get(kind, 0))


@pytest.mark.parametrize("kind", ["PROSE", "SCRIPT"])
def test_strings_that_end_in_zeros_are_text(kind):
    words = content(kind, WINDOW).split()
    strings = b"\0".join(b" ".join(words[at : at + 2]) for at in range(0, len(words), 2))
    assert classify(strings).type == ContentType[kind]


def test_a_block_is_cut_where_its_content_changes():
    block = content("PROSE", 2 * WINDOW) + random.Random(0).randbytes(WINDOW + 100)
    assert Splitter().parts(block) == [
        Part(0, 2 * WINDOW, Content(ContentType.PROSE)),
        Part(2 * WINDOW, len(block), Content(ContentType.NOISE)),
    ]


@pytest.mark.parametrize(("windows", "last"), [(2, ContentType.PROSE), (12, ContentType.SOURCE)])
def test_only_a_lasting_change_to_a_similar_type_counts(windows, last):
    splitter = Splitter()
    splitter.parts(content("PROSE", WINDOW))
    assert splitter.parts(content("MARKUP", windows * WINDOW))[-1].content.type == last


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b'{"depth": 12.5, "place": "here"},\n' * 100, Content(ContentType.MARKUP)),
        ((b"@r\n" + b"ACGT" * 9 + b"\n+\n" + b"I:5#" * 9 + b"\n") * 50, Content(ContentType.FASTQ)),
        (content("PROSE", 2000).decode().encode("utf-16-be"), Content(ContentType.UTF16, 1)),
        (content("PROSE", 2000).decode().encode("utf-16-le"), Content(ContentType.UTF16, 0)),
    ],
    ids=["json", "fastq", "big-endian", "little-endian"],
)
def test_subtypes_are_told_apart(data, expected):
    assert refined(classify(data), data) == expected
