"""`pack` and `unpack`."""

import json
import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._language import messages
from codec._util.errors import LimitError
from tests.language.texts import file_bytes, prose, trained
from tests.samples import path_of, stored
from tests.samples.models import PACKED

RELEASED = json.loads((path_of("models", "messages-0.2.json")).read_text())


@pytest.fixture(
    scope="module", params=[(None, "bytes"), (None, "words"), ("mix", "chars")], ids=str
)
def packer(request):
    return trained(prose(2000 if request.param[0] else 200), *request.param)


@settings(max_examples=30)
@given(st.binary(max_size=40) | st.integers(0, 99).map(lambda n: prose(2, n).encode()))
def test_any_message_comes_back(packer, message):
    assert packer.unpack(packer.pack(message)) == message


def test_a_message_takes_at_most_five_bytes_above_its_score():
    model, rng = trained(prose(200), None, "bytes"), random.Random(0)
    messages = [prose(9, seed).encode()[: rng.randrange(1, 300)] for seed in range(60)]
    for message in [*messages, rng.randbytes(500), bytes(40_000), prose(60, 1).encode()]:
        packed = model.pack(message)
        assert len(packed) <= model.score(message).bits / 8 + 5
        assert model.unpack(packed) == message


@pytest.mark.parametrize("message", [b"", b"a", prose(3, 1).encode()])
def test_damage_and_another_model_are_noticed(packer, message):
    packed = packer.pack(message)
    number, size = int.from_bytes(packed), len(packed)
    flipped = [(number ^ 1 << bit).to_bytes(size) for bit in range(8 * size)]
    longer = [packed + bytes([byte]) for byte in range(256)]
    for damaged in [*flipped, *longer, *(packed[:n] for n in range(size)), bytes(size), packed * 2]:
        with pytest.raises(codec.CodecError, match="damaged message"):
            packer.unpack(damaged)
    with pytest.raises(codec.CodecError, match="another model"):
        trained(prose(200, 1), packer.spec, packer.symbols).unpack(packed)


def test_an_update_in_mid_message_is_refused(monkeypatch):
    model, encode = trained(prose(20)), messages._encode
    monkeypatch.setattr(messages, "_encode", lambda *a: model.update("more") or encode(*a))
    with pytest.raises(codec.CodecError, match="updated"):
        model.pack(b"The cat")


def test_a_message_is_bytes_within_a_limit(packer):
    with pytest.raises(LimitError, match="max_size"):
        packer.unpack(packer.pack(bytes(100)), max_size=99)
    with pytest.raises(TypeError, match="bytes"):
        packer.pack("text")


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_model_keeps_its_messages_however_it_is_copied(name):
    model = codec.Model.load(stored("*", name.rpartition("/")[2])[0])
    digest = model.digest
    if model.symbols != "subwords":
        model.update("")
        model.update_stream([], progress=lambda _: None)
    for twin in (model, pickle.loads(pickle.dumps(model))):
        assert [twin.unpack(bytes.fromhex(packed)) for packed in RELEASED[name]] == PACKED
        assert [twin.pack(message).hex() for message in PACKED] == RELEASED[name]
        assert twin.digest == digest
    with pytest.raises(codec.CodecError, match="inside its length"):
        model.unpack(b"\xe0")


@pytest.mark.parametrize("name", ["counts-chars", "ctw-words"])
def test_a_released_model_that_learns_more_checks_its_messages(name):
    model = codec.Model.load(path_of("models", f"{name}.sgm"))
    before = model.pack(PACKED[-1])
    model.update("more")
    with pytest.raises(codec.CodecError, match="another model"):
        codec.Model._unpack(file_bytes(model), None).unpack(before)
