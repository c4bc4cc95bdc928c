import math
import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._language.backends import learner
from codec._language.backends.remapped import RemappedModel
from codec._models.contract import Shape
from codec._transforms.remap import CharacterRemap
from codec._util.errors import DamagedError
from codec.models import Mix
from tests.language.texts import SPECS, file_bytes, prose, symbols_of, trained

REMAP = CharacterRemap(b"\1\x80\xbf", "。я🌙")
FRAGMENTS = [*map(str.encode, "a\n\1\2。яю猫🌙🌕"), b"\x80", b"\xc0", b"\xd1", b"\xed\xb2", b"\xff"]
ANY_BYTES = st.lists(st.sampled_from(FRAGMENTS) | st.binary(max_size=2)).map(b"".join)


@pytest.fixture
def early_stages(monkeypatch):
    monkeypatch.setattr(learner, "STAGES", (1500, 6000))


def remapped_model():
    return RemappedModel(Mix(level=1, memory=1 << 20)._build(Shape()), REMAP)


def test_codes_are_as_the_format_says():
    data = "a。я🌙ю\1\2".encode() + b"\x80"
    assert REMAP.shorten(data) == b"a\1\x80\xbf\xd1\x8e\xc0\x81\2\xed\xb2\x80"


def test_marks_take_unused_controls_and_letters_go_by_frequency():
    sample = ("\1" + "ю" * 8 + "я" * 9 + "。" * 8 + "猫" * 7).encode()
    assert CharacterRemap.suited_to(sample) == CharacterRemap(b"\2\x80\x81", "。яю")
    assert not CharacterRemap.suited_to(b"plain text " * 20)


@given(st.lists(ANY_BYTES, max_size=3))
def test_blocks_of_any_bytes_come_back(blocks):
    encoder, decoder = remapped_model(), remapped_model()
    for data in blocks:
        assert decoder.decode(encoder.encode(data), len(data)) == data


def test_a_block_that_ends_inside_a_character_is_refused():
    with pytest.raises(DamagedError, match="inside a character"):
        remapped_model().decode(remapped_model().encode("aя".encode()), 2)


@pytest.mark.usefixtures("early_stages")
@pytest.mark.parametrize("spec", ["ctw", SPECS[0]])
@pytest.mark.parametrize("sentences", [100, 300])
def test_cuts_and_saves_between_updates_do_not_matter(spec, sentences):
    text, stepwise = prose(sentences), codec.Model(spec)
    for start in range(0, len(text), 700):
        stepwise.update(text[start : start + 700])
        whole = trained(text[: start + 700], spec)
        assert stepwise.predict("A dog ") == whole.predict("A dog ")
        stepwise = pickle.loads(pickle.dumps(stepwise))
    assert stepwise._backend.learner.remap
    assert file_bytes(stepwise) == file_bytes(whole)


@pytest.mark.usefixtures("early_stages")
@pytest.mark.parametrize("kind", ["chars", "words"])
def test_queries_agree_after_a_remapping_arrives(kind):
    model = trained(prose(10), symbols=kind)
    cursor = model.cursor("Кошка sat on ")
    model.update(codec.Sequences(prose(300).splitlines()))
    assert cursor.predict() == model.predict("Кошка sat on ")
    text, cursor = prose(6, 1) + "ю\1\udc80 小猫 ", model.cursor()
    for symbol, bits in zip(symbols_of(model, text), model.score(text).surprisal, strict=True):
        if symbol in (prediction := cursor.predict()):
            assert bits == pytest.approx(-math.log2(prediction[symbol]))
        cursor.advance([symbol])
    assert model.score(text, adaptive=True).rate == pytest.approx(model.score(text).rate, rel=0.2)
    assert "Кошка" in model.generate(300, seed=0)


@pytest.mark.usefixtures("early_stages")
@pytest.mark.parametrize("spec", SPECS)
def test_a_model_with_a_remapping_primes_any_bytes(spec):
    model, text = trained(prose(300), spec), prose(20, 1).encode()
    for message in (b"", text, text[:-1] + b"".join(FRAGMENTS), random.Random(0).randbytes(999)):
        frame = codec.compress(message, prime=model)
        assert codec.decompress(frame, prime=model) == message
    assert len(codec.compress(text, prime=model)) < 0.5 * len(codec.compress(text, model=spec))


@pytest.mark.usefixtures("early_stages")
def test_a_stored_block_is_remapped_too():
    model, noise, text = trained(prose(300)), random.Random(0).randbytes(999), prose(20, 1).encode()
    compressor = codec.Compressor(prime=model)
    frame = compressor.compress(noise, compressor.FLUSH_BLOCK)
    assert noise in frame
    frame += compressor.compress(text, compressor.FLUSH_FRAME)
    assert codec.decompress(frame, prime=model) == noise + text


@pytest.mark.usefixtures("early_stages")
def test_an_interrupt_while_remapping_changes_nothing(monkeypatch):
    model = trained(prose(10))
    before = file_bytes(model), model.predict("Кош")

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(learner.Learner, "codes_of", interrupt)
        with pytest.raises(KeyboardInterrupt):
            model.update(prose(300))
    assert (file_bytes(model), model.predict("Кош")) == before
