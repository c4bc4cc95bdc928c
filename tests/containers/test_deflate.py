import gzip
import zlib
from unittest.mock import patch

import pytest
from codec._containers.deflate.engine import Inflated
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._containers.deflate.container import Deflate, Parameters
from codec._containers.deflate.reader import Context
from tests.containers.support import LEVEL, packed, parts_of
from tests.fixtures.containers import ZLIB, deflated, flushed, in_pieces, zipped
from tests.reference import deflate as plain
from tests.stream.support import flipped, in_blocks, noise, prose

TEXT = prose(150_000)
RAW = -15
STRATEGIES = zlib.Z_DEFAULT_STRATEGY, zlib.Z_FILTERED, zlib.Z_HUFFMAN_ONLY, zlib.Z_RLE, zlib.Z_FIXED
contents = st.lists(
    st.builds(prose, st.integers(0, 900))
    | st.builds(noise, st.integers(0, 200))
    | st.builds(bytes, st.integers(0, 600)),
    max_size=4,
).map(b"".join)
streams = st.builds(
    deflated,
    contents,
    st.integers(0, 9),
    st.just(RAW),
    st.integers(1, 9),
    st.sampled_from(STRATEGIES),
)
parameters = st.builds(
    Parameters, st.integers(0, 2), st.integers(8, 16), st.sampled_from([1, 100, 32768]),
    st.integers(3, 6), st.sampled_from([0, 50, 4096]), st.integers(0, 40), st.integers(3, 12),
    st.integers(3, 258), st.integers(0, 30), st.sampled_from([0, 5, 258]),
)  # fmt: skip
only_zlib = pytest.mark.skipif(
    "ng" in zlib.ZLIB_RUNTIME_VERSION, reason="zlib-ng deflates otherwise"
)


def ignore(done):
    pass


@given(streams)
def test_the_inflater_agrees_with_zlib(stream):
    inflated = Inflated(stream + b"more", 0, b"", 1 << 20)
    assert inflated.ended
    assert (inflated.content, inflated.position) == (zlib.decompress(stream, RAW), 8 * len(stream))


@settings(max_examples=40)
@given(streams, parameters)
def test_any_model_of_the_deflater_rebuilds_the_stream_as_the_plain_one_does(stream, model):
    with (
        patch.object(Deflate, "_estimate", return_value=model),
        patch("codec._containers.deflate.container._FREE_CORRECTIONS", 1 << 20),
    ):
        fields, content = Deflate().split(stream, Context(room=1 << 20), ignore)
    assert Deflate().join(fields, content, len(stream), ignore) == stream
    assert plain.Deflate().join(fields, content) == stream


@only_zlib
@pytest.mark.parametrize(
    "choices",
    [
        *({"level": level} for level in range(1, 10)),
        *({"strategy": strategy} for strategy in STRATEGIES[1:]),
        {"memory": 9},
        {"form": ZLIB - 1},
    ],
    ids=str,
)
def test_streams_of_zlib_cost_hardly_more_than_their_content(choices):
    assert len(packed(deflated(TEXT, **choices))) < len(packed(TEXT)) + 150


@only_zlib
def test_a_default_stream_needs_no_corrections():
    stream = deflated(TEXT[:9000], form=RAW)
    assert Deflate().split(stream, Context(room=1 << 20), ignore) == (b"", TEXT[:9000])


def test_members_are_found_within_each_other():
    data = gzip.compress(zipped(TEXT[:9000], zipped(TEXT[9000:30000]))) + deflated(TEXT[-9000:])
    assert parts_of(packed(data)) == {"deflate": 5}


@given(st.lists(st.integers(0, 7000), max_size=6).map(sorted), st.integers(0, 9))
def test_a_stream_may_be_cut_into_blocks_anywhere(edges, level):
    data = deflated(TEXT[:12000] + noise(900) + TEXT[-9000:], level, memory=3)
    assert codec.decompress(in_blocks(in_pieces(data, *edges), level=LEVEL)) == data


def test_a_stream_gains_in_every_block():
    data = flushed([TEXT[:70000], TEXT[70000:]])
    frame = in_blocks(in_pieces(data, 5000, 10001, 15002), level=LEVEL)
    assert parts_of(frame) == {"deflate": 4}
    assert len(frame) < len(packed(TEXT)) + 1000


@pytest.mark.parametrize("injure", [lambda data: data[:-5000], lambda data: flipped(data, 20_000)])
def test_an_injured_stream_comes_back_and_its_sound_start_gains(injure):
    data = injure(deflated(TEXT))
    assert len(packed(data)) < 0.9 * len(data)


def test_deflate_of_noise_is_stored():
    data = deflated(noise(100_000))
    assert packed(data) == packed(data, unpack=False)
