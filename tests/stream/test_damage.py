import io
from contextlib import suppress

import pytest

import codec
from codec._format.records import BlockHead
from codec._stream.choices.limits import DEFAULT_MEMLIMIT
from tests.stream.support import MODELS, QUICK, flipped, in_blocks, layout, noise, prose

TEXT = b"abracadabra " * 6


def all_flips(frame):
    return (flipped(frame, at, bit) for at in range(len(frame)) for bit in range(8))


def varied_frame():
    """Coded and stored blocks, a segment mark and an end mark."""
    pieces = [b"a" * 60, noise(5), b"b" * 60]
    return b"".join(pieces), in_blocks(pieces, model=QUICK, segment_size=65)


@pytest.mark.parametrize("model", MODELS)
def test_every_prefix_and_flipped_bit_is_an_error(model):
    frame = codec.compress(TEXT, model=model)
    assert TEXT not in frame, "a stored block would leave the model untested"
    for length in range(len(frame)):
        with pytest.raises(EOFError, match="truncated") as caught:
            codec.decompress(frame[:length])
        assert isinstance(caught.value, codec.CodecError)
    for damaged in all_flips(frame):
        with pytest.raises(codec.CodecError):
            codec.decompress(damaged)


def test_a_stream_gives_only_true_bytes_before_its_error():
    data, frame = varied_frame()
    for damaged in [*all_flips(frame), *(frame[:length] for length in range(len(frame)))]:
        seen = []
        with codec.open(io.BytesIO(damaged)) as file, pytest.raises(codec.CodecError):
            seen.extend(iter(file.read1, b""))
        assert data.startswith(b"".join(seen))


def test_seeking_past_damage_never_gives_other_bytes():
    data, frame = varied_frame()
    first = codec.compress(TEXT, model=QUICK)
    for damaged in all_flips(first + frame):
        with codec.open(io.BytesIO(damaged)) as file, suppress(codec.CodecError):
            file.seek(len(TEXT) + 100)
            assert file.read() == data[100:]


@pytest.mark.parametrize(
    "tail",
    [
        b"junk",
        b"\0\0\0\1",
        b"\xa7",
        flipped(codec.compress(TEXT), 20),
        bytes(40) + codec.compress(TEXT),
    ],
)
def test_what_follows_a_frame_must_be_a_frame(tail):
    frames = codec.compress(TEXT) + tail
    with pytest.raises(codec.CodecError):
        codec.decompress(frames)
    with codec.open(io.BytesIO(frames)) as file, pytest.raises(codec.CodecError):
        file.read()


@pytest.mark.parametrize("order", [(0, 2, 1), (0, 1), (1, 2), (0, 1, 1, 2)])
def test_blocks_out_of_place_do_not_come_out(order):
    pieces = [noise(20, seed) for seed in range(3)]
    frame = in_blocks(pieces, model=QUICK)
    spans = layout(frame, BlockHead)
    blocks = b"".join(frame[slice(*spans[index])] for index in order)
    seen = []
    with (
        codec.open(io.BytesIO(frame[: spans[0][0]] + blocks + frame[spans[-1][1] :])) as file,
        pytest.raises(codec.CodecError, match="damaged"),
    ):
        seen.extend(iter(file.read1, b""))
    assert seen == pieces[: len(seen)]


def test_a_block_from_another_frame_fails_the_frames_checksum():
    ours, theirs = (in_blocks([noise(20), noise(20, seed)], model=QUICK) for seed in (1, 2))
    start, stop = layout(ours, BlockHead)[1]
    with pytest.raises(codec.CodecError, match="checksum"):
        codec.decompress(ours[:start] + theirs[start:stop] + ours[stop:])


def test_an_error_is_not_forgotten():
    frame = flipped(codec.compress(prose(500), model=QUICK), 40)
    decompressor = codec.Decompressor()
    with codec.open(io.BytesIO(frame)) as file:
        for attempt in [file.read, lambda: decompressor.decompress(frame)] * 2:
            with pytest.raises(codec.CodecError, match="damaged"):
                attempt()


def test_the_memory_limit_comes_before_the_model(monkeypatch):
    frame = codec.compress(TEXT, model="lz78:memory=64M")
    assert codec.decompress(frame, memlimit="64M") == TEXT
    monkeypatch.delattr(codec.models.LZ78, "_build")
    for read in (
        lambda: codec.decompress(frame, memlimit=63 << 20),
        lambda: codec.Decompressor(memlimit="63M").decompress(frame),
        lambda: codec.open(io.BytesIO(frame), memlimit="63M").read(),
    ):
        with pytest.raises(codec.CodecError, match=r"needs 64M.*memlimit='64M'"):
            read()


def test_the_size_limit_spans_frames_and_comes_before_the_model(monkeypatch):
    frames = codec.compress(TEXT, model=QUICK) * 2
    assert codec.decompress(frames, max_size=144) == TEXT * 2
    with codec.open(io.BytesIO(frames), max_size=143) as file:
        assert file.read1() == TEXT
        with pytest.raises(codec.CodecError, match="max_size="):
            file.read1()
    monkeypatch.delattr(codec.models.LZ78, "_build")
    with pytest.raises(codec.CodecError, match=r"144 bytes.*max_size="):
        codec.decompress(frames, max_size=143)


def test_the_default_limit_admits_every_level():
    for level in range(1, 10):
        assert codec.models.Mix(level=level)._resolve(256, None).memory <= DEFAULT_MEMLIMIT


@pytest.mark.parametrize("count", [1, 700, 600_000])
def test_zeros_may_follow_the_last_frame(count):
    padded = varied_frame()[1] + codec.compress(TEXT, model=QUICK) + bytes(count)
    data = varied_frame()[0] + TEXT
    assert codec.decompress(padded) == codec.open(io.BytesIO(padded)).read() == data
    assert codec.open(io.BytesIO(padded)).seek(0, io.SEEK_END) == len(data)
    with pytest.raises(codec.CodecError):
        codec.decompress(bytes(count))
