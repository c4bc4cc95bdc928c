"""Presets, transforms, tagged headers and predictors of one's own, in frames of bytes."""

import io
import warnings
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._models.auto import spec as auto
from codec._stream.choices.presets import PRESETS, Preset
from codec._stream.transfer.summary import summarize
from codec._transforms.remap import CharacterRemap
from codec._transforms.repeats.transform import Repeats
from codec._transforms.words.transform import CommonWords
from codec._transforms.x86.transform import X86Calls
from codec.models import CTW, LZ78, Mix
from tests.fixtures.contents import content
from tests.reference import frames
from tests.stream.support import in_blocks, noise, prose
from tests.symbols.predictors import Fixed, Successors

RUSSIAN = "Он сказал: «да», и она ушла. ".encode() * 20
CHAIN = (X86Calls(), CharacterRemap.suited_to(RUSSIAN))
OWN = partial(Successors, range(256))


@pytest.mark.parametrize(
    "transform", [*CHAIN, Repeats(), CommonWords()], ids=lambda transform: transform.name
)
@given(
    st.lists(st.binary(max_size=9) | st.sampled_from([b"\xe8", b"\0", "он".encode()])),
    st.integers(0, 1 << 40),
)
def test_a_transform_gives_any_bytes_back(transform, pieces, position):
    data, read_back = b"".join(pieces), transform.from_properties(transform.properties())
    assert read_back.inverse(transform.forward(data, position), position, len(data)) == data


def test_transforms_are_named_in_the_header_and_chosen_by_block(monkeypatch):
    pieces = [RUSSIAN, noise(30) + RUSSIAN[:2], content("X86", 900), prose(99), RUSSIAN]
    plain = in_blocks(pieces, model="lz78:memory=1M")
    monkeypatch.setitem(PRESETS, 1, Preset(LZ78(memory=1 << 20), CHAIN))
    frame = in_blocks(pieces, level=1)
    assert (plain[3], frame[3]) == (0x10, 0x20)
    assert len(frame) < len(plain)
    assert codec.decompress(frame) == frames.decompress(frame) == b"".join(pieces)


def test_only_a_block_that_is_long_asks_for_version_2(monkeypatch):
    monkeypatch.setitem(PRESETS, 1, Preset(LZ78(), block_length=2 << 20))
    assert codec.compress(bytes(1 << 20), 1)[3] == 0x10
    for length, blocks in ((1 << 20) + 1, 1), (5 << 20, 3):
        frame = codec.compress(bytes(length), 1)
        assert (frame[3], summarize(io.BytesIO(frame)).blocks) == (0x20, blocks)
        assert codec.decompress(frame) == bytes(length)


@pytest.mark.parametrize("model", ["mix", "mix:memory=1M", "mix:level=3", Mix()], ids=repr)
def test_a_level_that_the_model_leaves_open_is_no_contradiction(model):
    with warnings.catch_warnings(action="error"):
        frame = codec.compress(prose(300), 3, model=model)
    assert frame == codec.compress(prose(300), model="mix:level=3")


def test_auto_takes_any_number_of_candidates(monkeypatch):
    monkeypatch.setattr(auto, "CANDIDATES", (LZ78(), CTW(depth=0, beta=0.5), Mix(level=9)))
    estimate = codec.entropy(prose(3000), model="auto")
    assert estimate.verified
    assert estimate.model.startswith("mix")


def test_a_predictor_of_ones_own_compresses_a_stream(tmp_path):
    text = b"abracadabra, " * 100
    frame = codec.compress(text, model=OWN, segment_size=700, threads=2)
    assert len(frame) < len(text) * 0.6
    assert codec.decompress(frame, model=OWN) == text
    assert codec.Decompressor(model=OWN).decompress(frame) == text
    with codec.open(tmp_path / "own.sgc", "wb", model=OWN) as file:
        file.write(noise(20))
        file.flush()
        file.write(text)
    with codec.open(tmp_path / "own.sgc", model=OWN) as file:
        assert file.read() == noise(20) + text


def test_its_frame_needs_the_same_predictor():
    frame = codec.compress(b"ab" * 200, model=OWN)
    with pytest.raises(codec.CodecError, match="pass its maker as model="):
        codec.decompress(frame)
    with pytest.raises(codec.CodecError, match="damaged"):
        codec.decompress(frame, model=partial(Fixed, [1] * 256))
    with pytest.raises(TypeError, match="names its model"):
        codec.decompress(frame, model="ctw")
