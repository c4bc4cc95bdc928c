import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import codec
from codec._language.backends import online as state
from tests.language.texts import ALL_SPECS, file_bytes, prose, trained

MESSAGES = [b"", b"\xff\xfe\x00not text", prose(5, 1).encode(), random.Random(0).randbytes(3000)]


@pytest.mark.parametrize("kind", ["bytes", "chars"])
@pytest.mark.parametrize("spec", ALL_SPECS)
def test_any_bytes_come_back_and_the_model_is_unchanged(spec, kind):
    model = trained(prose(200), spec, kind)
    before = file_bytes(model)
    frames = [codec.compress(message, prime=model) for message in MESSAGES]
    assert frames == [codec.compress(message, prime=model) for message in MESSAGES]
    assert file_bytes(model) == before
    for message, frame in zip(MESSAGES, frames, strict=True):
        assert codec.decompress(frame, prime=pickle.loads(pickle.dumps(model))) == message
    assert len(frames[2]) < 0.7 * len(codec.compress(MESSAGES[2], model=spec))


def test_messages_share_one_copy(monkeypatch):
    model, built, build = trained(prose(50)), [], state.build_predictor
    monkeypatch.setattr(state, "build_predictor", lambda *a: built.append(a) or build(*a))
    for message in MESSAGES:
        codec.decompress(codec.compress(message, prime=model), prime=model)
    assert len(built) == 1


def test_threads_share_a_model():
    model = trained(prose(50))
    messages = [prose(30, seed).encode() for seed in range(24)]

    def compress(message):
        return codec.compress(message, prime=model)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(compress, messages)) == list(map(compress, messages))


def test_an_update_makes_another_model():
    model = trained(prose(50))
    frame = codec.compress(MESSAGES[2], prime=model)
    model.update("more")
    for prime in (model, None):
        with pytest.raises(codec.CodecError, match=trained(prose(50)).digest):
            codec.decompress(frame, prime=prime)
    fresh = codec.compress(MESSAGES[2], prime=model)
    assert codec.decompress(fresh, prime=trained(prose(50) + "more")) == MESSAGES[2]


def test_an_update_in_mid_frame_is_refused():
    model = trained(prose(50))
    compressor = codec.Compressor(prime=model, segment_size=100, threads=1)
    compressor.compress(bytes(250))
    model.update("more")
    with pytest.raises(codec.CodecError, match="updated"):
        compressor.compress(bytes(250), codec.Compressor.FLUSH_FRAME)


@pytest.mark.parametrize("kind", ["letters27", "words", "tokens"])
def test_other_kinds_refuse(kind):
    with pytest.raises(ValueError, match="chars or bytes"):
        codec.compress(b"text", prime=trained("some text", symbols=kind))
