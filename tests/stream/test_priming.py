import io
import re

import pytest

import codec
from tests.stream.support import Faraway, flipped, prose

MESSAGE = prose(200, 9) + b"\xff\xfe"


def trained(seed):
    model = codec.Model("mix:level=3,memory=4M", symbols="bytes")
    model.update(prose(20_000, seed))
    return model


@pytest.fixture(scope="module")
def model():
    return trained(0)


def test_primed_messages_are_smaller_and_repeatable(model):
    frame = codec.compress(MESSAGE, prime=model)
    assert len(frame) < len(codec.compress(MESSAGE))
    assert codec.compress(MESSAGE, prime=model) == frame
    assert codec.decompress(frame, prime=model) == MESSAGE
    assert codec.Decompressor(prime=model).decompress(frame) == MESSAGE
    assert codec.open(io.BytesIO(frame * 2), prime=model).read() == MESSAGE * 2


def test_another_model_or_none_names_the_one_needed(model):
    frame = codec.compress(MESSAGE, prime=model)
    for prime in (None, trained(1)):
        with pytest.raises(codec.CodecError, match="needs the trained model") as caught:
            codec.decompress(frame, prime=prime)
        assert (
            model._primer_digest()
            .hex()
            .startswith(re.findall(r"digest (\w+)", str(caught.value))[0])
        )


def test_a_plain_frame_ignores_the_primer(model):
    assert codec.decompress(codec.compress(MESSAGE), prime=model) == MESSAGE


def test_damage_leaves_the_primer_unharmed(model):
    frame = codec.compress(MESSAGE, prime=model)
    for position in range(len(frame)):
        with pytest.raises(codec.CodecError):
            codec.decompress(flipped(frame, position, position % 8), prime=model)
    assert codec.decompress(frame, prime=model) == MESSAGE


def test_every_segment_is_primed_wherever_it_runs(model):
    data = prose(900, 5)
    frame = codec.compress(data, prime=model, segment_size=300, threads=1)
    for options in ({"threads": 3}, {"executor": Faraway()}):
        assert codec.compress(data, prime=model, segment_size=300, **options) == frame
        assert codec.decompress(frame, prime=model, **options) == data


def test_a_primer_brings_its_own_spec(model):
    with pytest.raises(ValueError, match="no level or model"):
        codec.compress(MESSAGE, 9, prime=model)
