"""Any bytes through a network and back."""

import io
import random
import sys
import textwrap

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._builds.dispatch import available_instruction_sets
from codec._models.neural import cache, layout
from codec._models.neural import model as neural
from codec._models.neural.model import NeuralModel
from codec._models.neural.vocabulary import Vocabulary
from codec._util.errors import DamagedError
from tests.models.neural.conftest import lavish
from tests.models.neural.tiny import WORDS
from tests.reference.neural.blocks import Neural
from tests.reference.neural.network import Network
from tests.reference.range_decoder import RangeDecoder

LINE = "".join(random.Random(0).choices(WORDS, k=75)).strip()
TEXT = LINE.encode()
WRAPPED = textwrap.fill(LINE, 50).encode()
BINARY = bytes(range(32)) * 40
AWKWARD = {
    "one byte": b"x",
    "invalid UTF-8": b"caf\xe9 au lait \xff\xfe and \xe2\x82 cut \xed\xa0\x80 short" + TEXT[:80],
    "what NFKC changes": "ﬁne Ａ① e\u0301 é ▁ marks \U0001f600".encode(),
    "a byte without a token": b"some text with \x04 in it, and more after that",
    "a special token": b"before <s> after<s><s> ",
    "blanks": b"  lead\t\ttabs \n\n trail  ",
    "wrapped": WRAPPED,
    "a token across a fold": (b"a " * 25 + b"a\n") * 5,
    "Windows": WRAPPED.replace(b"\n", b"\r\n"),
    "mixed line ends": WRAPPED.replace(b"\n", b"\r\n", 3) + b"\r",
    "binary, then text": BINARY + TEXT * 3,
    "text, then binary": TEXT * 3 + BINARY,
}


def coded(model, data, **options):
    with model._primed_model() as primed:
        return primed.encode(data, **options)


def decoded(model, words, count, **options):
    with model._primed_model() as primed:
        return bytes(primed.decode(words, count, **options))


@pytest.mark.parametrize("name", ["gpt2", "llama-pieces"])
@pytest.mark.parametrize("data", AWKWARD.values(), ids=AWKWARD)
def test_awkward_text_comes_back(converted, network_wins, name, data):
    model = converted(name).model
    assert decoded(model, coded(model, data), len(data)) == data


@pytest.mark.parametrize("name", ["gpt2", "llama-pieces"])
@given(st.lists(st.binary(max_size=4) | st.text(max_size=9).map(str.encode)).map(b"".join))
def test_tokens_spell_any_bytes(converted, name, data):
    vocabulary = converted(name).model._backend.vocabulary
    assert vocabulary.join(vocabulary.split(data)) == data


@pytest.mark.parametrize("name", ["gpt2", "llama-pieces"])
def test_the_tokenizer_keeps_words_whole_around_what_it_drops(converted, name):
    kind = converted(name).model._backend.kind
    assert kind.split("".join(WORDS)) == WORDS
    assert kind.split("".join([*WORDS, "\4", *WORDS])) == [*WORDS, "\4", *WORDS]


def test_wrapped_text_is_shown_to_the_network_as_one_line(model):
    vocabulary, data = model._backend.vocabulary, AWKWARD["Windows"]
    tokens, folds = zip(*layout.tokenise(data, layout.lay_out(data, []), vocabulary), strict=True)
    assert list(tokens) == vocabulary.split(TEXT)
    assert sum(folds) == data.count(b"\n")


@pytest.mark.parametrize(
    ("data", "breaks"),
    [
        (AWKWARD["Windows"], []),
        (TEXT[:330] + "é\n  b\n c".encode(), [0, 7, 170]),
        (BINARY[:64] + TEXT[:200], []),
    ],
    ids=["folds", "breaks", "runs"],
)
def test_the_plain_decoder_agrees(model, network_wins, monkeypatch, data, breaks):
    monkeypatch.setattr(layout, "_PIECE", 32)
    plain = Neural(Network(*map(bytes, model._backend.contents())))
    with model._primed_model() as primed:
        for block, starts in ((data, breaks), (TEXT[:40], [])):
            plan = primed.plan(block, starts)
            decoder = RangeDecoder(primed.encode(block, plan, breaks=starts))
            assert bytes(plain.decode_block(decoder, len(block), plan, starts)) == block
    assert plan == b"\1"
    assert plain.tokens.filed > 50


def test_the_plain_decoder_agrees_where_mix_codes(model, monkeypatch):
    monkeypatch.setattr(NeuralModel, "_code_network", lavish)
    plain = Neural(Network(*map(bytes, model._backend.contents())))
    with model._primed_model() as primed:
        for block in (BINARY[:40], TEXT[:70]):
            plan = primed.plan(block)
            decoder = RangeDecoder(primed.encode(block, plan))
            assert bytes(plain.decode_block(decoder, len(block), plan, [])) == block
    assert plain.tokens is None


def test_the_cache_wraps_around(model, network_wins, monkeypatch):
    monkeypatch.setattr(cache, "CACHE_SLOTS", 32)
    assert decoded(model, coded(model, TEXT), len(TEXT)) == TEXT


def test_frames_depend_on_neither_instruction_set_nor_threads(model, network_wins, monkeypatch):
    frames = set()
    for threads, instruction_set in enumerate(available_instruction_sets() * 2, 1):
        monkeypatch.setenv("CODEC_ISA", instruction_set)
        frames.add(codec.compress(WRAPPED * 2, prime=model, segment_size=400, threads=threads))
    assert len(frames) == 1
    assert codec.decompress(frames.pop(), prime=model, threads=2) == WRAPPED * 2


def test_the_token_coder_learns_what_the_network_does_not_know(model, network_wins):
    alone = model.score(LINE * 3).bits
    assert 8 * len(coded(model, TEXT * 3)) < 0.6 * alone


@pytest.mark.parametrize(
    "data",
    [
        BINARY * 9,
        b"ACGT" * 400,
        np.arange(3000, dtype="<f4").tobytes(),
        random.Random(0).randbytes(5000),
    ],
    ids=["binary", "repeats", "floats", "noise"],
)
def test_a_useless_network_costs_no_more_than_its_name(model, data):
    frame = codec.compress(data, prime=model)
    assert len(frame) <= len(codec.compress(data)) + 4
    assert codec.decompress(frame, prime=model) == data


def test_a_long_block_that_fails_its_sample_is_spared_the_network(model, monkeypatch):
    lengths, reported = [], []

    def noted(_model, coder, data, *_):
        lengths.append(len(data))
        for _ in range(cost):
            coder.put(0, 1)

    monkeypatch.setattr(neural, "_PROBED", 2048)
    monkeypatch.setattr(NeuralModel, "_code_network", noted)
    data, cost = TEXT * 7, 1000
    assert decoded(model, coded(model, data, on_progress=reported.append), len(data)) == data
    assert (lengths, sum(reported)) == ([128], len(data))
    cost = 1
    coded(model, data)
    assert lengths[1:] == [128, len(data)]


def test_a_reader_needs_no_tokenizer_even_for_stored_blocks(model, network_wins, monkeypatch):
    pieces, file = (
        [TEXT, b"?!", TEXT, BINARY, random.Random(0).randbytes(300), TEXT],
        io.BytesIO(),
    )
    with codec.open(file, "wb", prime=model) as writer:
        for piece in pieces:
            writer.write(piece)
            writer.flush()
    with monkeypatch.context() as other:
        other.setattr(Vocabulary, "split", Vocabulary._split_greedily)
        assert codec.decompress(file.getvalue(), prime=model) == b"".join(pieces)
    monkeypatch.setitem(sys.modules, "tokenizers", None)
    bare = codec.Model._unpack(b"".join(model._pack()), None)
    assert codec.decompress(file.getvalue(), prime=bare) == b"".join(pieces)
    with pytest.raises(ImportError, match="pretrained"):
        codec.compress(TEXT, prime=bare)


def test_a_wrong_or_missing_model_is_named(model, converted):
    frame = codec.compress(TEXT, prime=model)
    with pytest.raises(
        codec.CodecError, match=f"needs the trained model with digest {model.digest}"
    ):
        codec.decompress(frame)
    with pytest.raises(codec.CodecError, match=converted("llama").model.digest):
        codec.decompress(frame, prime=converted("llama").model)


@pytest.mark.parametrize("data", [WRAPPED, AWKWARD["text, then binary"]], ids=["text", "mixed"])
def test_surprisal_adds_up_and_progress_counts_every_byte(model, network_wins, data):
    bits, written, read = np.zeros(len(data)), [], []
    words = coded(model, data, surprisal=bits, on_progress=written.append)
    decoded(model, words, len(data), on_progress=read.append)
    assert 0 < 8 * len(words) - bits.sum() < 130
    assert sum(written) == sum(read) == len(data)
    assert sum(map(bool, read)) > 20


def test_a_break_forgets_the_context(model, network_wins):
    words = coded(model, TEXT, breaks=[5, 200])
    assert decoded(model, words, len(TEXT), breaks=[5, 200]) == TEXT
    assert words != coded(model, TEXT)


@settings(max_examples=25)
@given(st.binary(min_size=40, max_size=40), st.sampled_from([b"", b"\1", b"\2", b"\4", b"\0a"]))
def test_any_words_give_bytes_or_a_clear_error(model, words, plan):
    try:
        assert len(decoded(model, words, 60, plan=plan)) == 60
    except codec.CodecError as error:
        refusal = error
        assert isinstance(refusal, DamagedError) or "unsupported" in str(refusal)
