"""The block sorter and its transforms, against their plain versions and against damage."""

import io
import random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import codec
from codec._builds.dispatch import available_instruction_sets
from codec._models.bwt.model import SortingModel
from codec._stream.transfer.summary import summarize
from codec._transforms.repeats.transform import Repeats
from codec._transforms.words.transform import CommonWords
from codec._util.errors import DamagedError
from tests.reference import bwt, transforms
from tests.reference.range_decoder import RangeDecoder
from tests.stream.support import in_blocks, noise, prose

WORDS = [b"The ", b"the ", b"symbol", b"S", b"\xf7", b"\0", b"x" * 70, *map(str.encode, "文жЖ.\n")]
TEXTS = st.lists(
    st.tuples(st.sampled_from(WORDS) | st.binary(max_size=3), st.sampled_from([1, 2, 40])),
    min_size=1,
).map(lambda parts: b"".join(word * count for word, count in parts) + b"!")
CAPITALISED = [b"Queen", b"queen", b"ZZtop", b"Be", "Éa".encode(), b"McDonald", b"I"]
PLAIN = {Repeats(): transforms.Repeats(b""), CommonWords(): transforms.Words(b"")}


def plainly(words, length, longest):
    model = bwt.BWT({"memory": 8 * longest}, 256)
    return bytes(model.decode_block(RangeDecoder(words), length, b"", []))


@given(TEXTS, st.sampled_from([1, 50, 1 << 20]))
def test_the_sorter_follows_its_specification(text, longest):
    text = text[:300]
    words = SortingModel(longest).encode(text)
    assert SortingModel(longest).decode(words, len(text)) == text
    assert plainly(words, len(text), longest) == text


@pytest.mark.parametrize("length", [4160, 4161, 9000])
def test_a_piece_of_several_parts(length):
    text = prose(length)
    assert plainly(SortingModel(1 << 20).encode(text), length, 1 << 20) == text


def test_every_build_writes_the_same_words(monkeypatch):
    text, written = prose(70_000) + noise(9000) + bytes(5000), set()
    for name in available_instruction_sets():
        monkeypatch.setenv("CODEC_ISA", name)
        written.add(words := SortingModel(1 << 20).encode(text))
        assert SortingModel(1 << 20).decode(words, len(text)) == text
    assert len(written) == 1


@pytest.mark.parametrize("transform", PLAIN, ids=lambda transform: transform.name)
@given(TEXTS)
def test_a_transform_follows_its_specification(transform, text):
    rewritten = transform.forward(text, 0)
    assert transform.inverse(rewritten, 0, len(text)) == text
    assert PLAIN[transform].inverse(rewritten, 0) == text


@pytest.mark.parametrize("transform", PLAIN, ids=lambda transform: transform.name)
def test_a_transform_shortens_what_suits_it_and_refuses_damage(transform):
    text, rng, refused = prose(2000).title() * 3, random.Random(0), 0
    assert transform.attempt(noise(5000), 0) is None
    shorter = transform.attempt(text, 0)
    for _ in range(300):
        damaged = bytearray(shorter[: rng.choice([len(shorter), rng.randrange(1, len(shorter))])])
        damaged[rng.randrange(len(damaged))] = rng.choice([0xF7, 0xFF, 0, rng.randrange(256)])
        try:
            assert len(transform.inverse(bytes(damaged), 0, len(text))) == len(text)
        except DamagedError:
            refused += 1
    assert refused > 100


@example(97, set(), [])
@given(st.integers(0, 256), st.sets(st.integers(0, 255)), st.lists(st.sampled_from(CAPITALISED)))
def test_words_come_back_whichever_bytes_are_free(first_free, others, words):
    text = bytes([*range(first_free), *others]) + b" ".join([b"Apple Apples", *words] * 200)
    rewritten = CommonWords().forward(text, 0)
    assert CommonWords().inverse(rewritten, 0, len(text)) == text


def model_of(frame):
    return summarize(io.BytesIO(frame)).models[0].partition(":")[0]


def test_level_1_sorts_unless_its_first_block_is_brief():
    text = prose(1_500_000)
    frame = codec.compress(text, 1)
    assert (model_of(frame), codec.decompress(frame)) == ("bwt", text)
    assert model_of(codec.compress(text[:3000], 1)) == "mix"
    assert model_of(in_blocks([text[:80], text[:100_000]], level=1)) == "mix"


def test_a_memory_limit_shortens_its_blocks():
    with pytest.warns(UserWarning, match="segments are cut to 1M"):
        frame = codec.compress(bytes(3 << 20), 1, memlimit="48M")
    assert summarize(io.BytesIO(frame)).segments == 3


def test_level_1_goes_on_after_a_stored_block():
    pieces = [prose(100_000), noise(500), prose(300), prose(70_000, 1)]
    assert codec.decompress(in_blocks(pieces, level=1)) == b"".join(pieces)


@pytest.mark.parametrize("call", [codec.encode, codec.entropy])
def test_the_sorter_says_that_it_only_compresses(call):
    with pytest.raises(ValueError, match="bwt only compresses"):
        call("abab", model="bwt")
