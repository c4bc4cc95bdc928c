"""codec.streams: what the command does, for programs."""

import io
import os
import random

import pytest

import codec
from codec import streams
from tests.stream.support import MIB, QUICK, flipped, noise, prose

DATA = prose(5000) + noise(2000)
SETTINGS = {"model": QUICK, "segment_size": 2500}
FRAME = codec.compress(DATA, **SETTINGS)


class Pipe:
    """Cannot seek, and is silent now and then."""

    def __init__(self, data):
        self.stored, self.rng = io.BytesIO(data), random.Random(0)

    def read(self, size):
        return None if self.rng.random() < 0.2 else self.stored.read(min(size, 900))


@pytest.fixture(params=["path", "memory", "pipe"])
def source(request, tmp_path):
    def make(data):
        (tmp_path / "source").write_bytes(data)
        kinds = {"path": tmp_path / "source", "memory": io.BytesIO(data), "pipe": Pipe(data)}
        return kinds[request.param]

    return make


@pytest.mark.parametrize("settings", [{}, SETTINGS, {**SETTINGS, "verify": True}])
def test_a_copy_gives_the_bytes_of_one_call(source, settings, tmp_path):
    frame = codec.compress(DATA, **{k: v for k, v in settings.items() if k != "verify"})
    totals = streams.compress(source(DATA), tmp_path / "x.sgc", **settings)
    assert (tmp_path / "x.sgc").read_bytes() == frame
    assert totals == streams.verify(source(frame)) == (7000, len(frame), "bytes")
    assert streams.decompress(source(frame), target := io.BytesIO()) == totals
    assert target.getvalue() == DATA


def test_verifying_takes_symbols_and_finds_damage(source):
    frame = codec.encode(["a", "b"] * 50)
    assert streams.verify(source(frame)) == (100, len(frame), "symbols")
    for damaged in (flipped(frame, len(frame) - 1), flipped(FRAME, 100), FRAME[:5]):
        with pytest.raises(codec.CodecError):
            streams.verify(source(damaged))


def test_blocks_say_where_everything_is(source):
    frames = FRAME + codec.compress(b"!", model="ctw:memory=1M")
    listed = list(streams.blocks(source(frames)))
    assert [(b.frame, b.segment, b.offset, b.length, b.stored) for b in listed] == [
        (0, 0, 0, 2500, False),
        (0, 1, 2500, 2500, False),
        (0, 2, 5000, 2000, True),
        (1, 3, 7000, 1, True),
    ]
    assert frames[listed[2].position :][: listed[2].size] == DATA[5000:]
    assert [listed[0].model, listed[3].model] == streams.summarize(source(frames)).models


def test_recovery_writes_the_rest_and_lists_the_loss(source):
    damaged = flipped(FRAME, list(streams.blocks(io.BytesIO(FRAME)))[1].position + 5)
    found = streams.recover(source(damaged), target := io.BytesIO())
    assert (found.saved, found.losses) == (4500, [(2500, 5000)])
    assert target.getvalue() == DATA[:2500] + bytes(2500) + DATA[5000:]
    streams.recover(source(damaged), target := io.BytesIO(), fill=False)
    assert target.getvalue() == DATA[:2500] + DATA[5000:]
    for hopeless in (b"", b"plain text"):
        with pytest.raises(codec.CodecError, match="nothing could be recovered"):
            streams.recover(source(hopeless), io.BytesIO())


@pytest.mark.parametrize("threads", [1, 3])
def test_progress_rises_to_the_total(threads):
    for work in (
        lambda **options: streams.compress(io.BytesIO(DATA), io.BytesIO(), **SETTINGS, **options),
        lambda **options: streams.verify(io.BytesIO(FRAME), **options),
        lambda **options: streams.recover(io.BytesIO(FRAME), io.BytesIO(), **options),
    ):
        seen = []
        work(progress=seen.append, threads=threads)
        done = [status.done for status in seen]
        assert (sorted(done), len(done) >= 3, seen[-1][:2]) == (done, True, (7000, 7000))


def test_a_stopped_copy_never_passes_for_whole(tmp_path):
    def stop(status):
        if status.done > 3000:
            raise TimeoutError

    for target in (tmp_path / "x.sgc", stored := io.BytesIO()):
        with pytest.raises(TimeoutError):
            streams.compress(io.BytesIO(DATA), target, **SETTINGS, threads=1, progress=stop)
    assert os.listdir(tmp_path) == []
    with pytest.raises(EOFError):
        codec.decompress(stored.getvalue())


def test_a_file_is_not_copied_onto_itself(tmp_path):
    (path := tmp_path / "x").write_bytes(DATA)
    with pytest.raises(ValueError, match="input itself"):
        streams.compress(path, path)
    assert path.read_bytes() == DATA


def test_a_path_gets_holes(tmp_path):
    data = b"a" + bytes(MIB) + b"b" + bytes(MIB)
    streams.decompress(io.BytesIO(codec.compress(data, model=QUICK)), path := tmp_path / "x")
    assert path.read_bytes() == data
    assert getattr(path.stat(), "st_blocks", 0) * 512 < MIB


@pytest.mark.parametrize("regrown", [0, 100])
def test_an_input_that_shrinks_is_an_error(regrown, tmp_path):
    source = tmp_path / "log"
    source.write_bytes(bytes(3 << 20))
    options = {"threads": 1, "progress": lambda _: source.write_bytes(bytes(regrown))}
    with pytest.raises(OSError, match="shrank"):
        streams.compress(source, tmp_path / "log.sgc", model="lz78:memory=1M", **options)
    assert list(tmp_path.iterdir()) == [source]


def test_a_table_that_pandas_left_uncompressed_is_named():
    with pytest.raises(codec.CodecError, match=r"CSV.*codec\.open"):
        codec.decompress(b"city,code\nBonn,228\n")
