"""Packed data, copies near and far, and logs that are flushed line by line."""

import gzip
import io
import os
import random
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import streams
from codec._content.noise import flat_spans
from codec._format.records import BlockHead
from codec._models.mix.spec import Mix
from codec._stream.copies import distant
from codec._stream.copies.history import RecentHistory
from codec._stream.spool import Spool
from tests.reference import frames
from tests.stream.support import MIB, Faraway, flipped, in_blocks, layout, noise, prose

SMALL = "mix:level=1,memory=1M"
PACKED = noise(40_000)
PARTS = st.lists(
    st.builds(lambda at, size: PACKED[at:][:size], st.integers(0, 9000), st.integers(0, 9000))
    | st.builds(prose, st.integers(0, 1500), st.integers(0, 1))
    | st.builds(bytes, st.integers(0, 9000)),
    max_size=8,
)


@pytest.mark.parametrize("level", [1, 6, 9])
def test_packed_data_meets_no_model(level, monkeypatch):
    for spec in Mix, codec.models.BWT:
        monkeypatch.delattr(spec, "_build")
    data = gzip.compress(noise(2 * MIB + 9000, level), mtime=0)
    frame = codec.compress(data, level)
    assert len(frame) < len(data) + 120
    assert codec.decompress(frame) == data


def test_packed_members_are_stepped_over_and_text_is_not():
    text = prose(60_000)
    data = text[:30_000] + PACKED + text[30_000:]
    frame = codec.compress(data)
    assert codec.decompress(frame) == data
    assert len(frame) < len(PACKED) + len(codec.compress(text)) + 600


@pytest.mark.parametrize(
    "data",
    [
        bytes(range(256)) * 200,
        bytes(n * 7 % 256 for n in range(50_000)),
        b"".join(random.Random(0).choices([noise(16, n) for n in range(500)], k=4000)),
    ],
    ids=["ramp", "steps", "tokens"],
)
def test_evenly_spread_bytes_with_structure_still_shrink(data):
    assert len(codec.compress(data)) < 0.7 * len(data)


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize(
    "again",
    [
        PACKED,
        bytes(byte ^ (not at % 1000) for at, byte in enumerate(PACKED)),
        b"new".join(PACKED[at : at + 5000] for at in range(0, len(PACKED), 5000)),
    ],
    ids=["same", "changed", "shifted"],
)
def test_a_packed_file_that_comes_again_is_found(level, again):
    data = PACKED + prose(777) + again
    frame = codec.compress(data, level)
    assert codec.decompress(frame) == data
    assert len(frame) < 1.03 * len(PACKED)


@pytest.mark.parametrize(("level", "length"), [(1, 500_000), (6, 100_000)])
def test_a_packed_file_with_dense_edits_is_found_however_many_they_are(level, length):
    again = bytearray(packed := noise(length))
    again[::60] = bytes(len(again[::60]))
    frame = codec.compress(packed + again, level)
    assert codec.decompress(frame) == packed + again
    assert len(frame) < 1.4 * length


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_a_child_of_a_fork_leaves_its_parents_temporary_file_alone():
    spool = Spool()
    spool.write(0, b"both ")
    reading, writing = os.pipe()
    if not (child := os.fork()):
        os.read(reading, 1)
        spool.write(5, b"child")
        os._exit(spool.read(0, 99) != b"both child")
    spool.write(5, b"parent")
    os.write(writing, b"!")
    assert os.waitpid(child, 0)[1] == 0
    assert spool.read(0, 99) == b"both parent"


def test_near_copies_reach_no_further_than_a_decoder_keeps(monkeypatch):
    monkeypatch.setattr(RecentHistory, "reach", 50_000)
    pieces = [PACKED, noise(5000, 1), PACKED[20_000:], noise(60_000, 2), PACKED]
    frame = in_blocks(pieces)
    assert codec.decompress(frame) == b"".join(pieces)
    assert 145_000 < len(frame) < 146_000


@given(PARTS, PARTS, st.booleans(), st.sampled_from([None, 5000]))
def test_any_mixture_comes_back(first, second, long, segment_size):
    pieces = [b"".join(first), *second]
    frame = in_blocks(pieces, model=SMALL, long=long, segment_size=segment_size)
    assert codec.decompress(frame, threads=2) == b"".join(pieces)
    assert codec.Decompressor().decompress(frame) == b"".join(pieces)


@pytest.mark.parametrize("long", [False, True])
def test_cut_blocks_follow_the_specification(long):
    pieces = [PACKED[:3072] + b"tail", PACKED[500:2900] + PACKED[9000:12_000], *[b"a line\n"] * 11]
    frame = in_blocks(pieces, model=SMALL, long=long)
    assert frames.decompress(frame) == b"".join(pieces)


@given(st.binary(max_size=5000) | st.builds(noise, st.integers(0, 5000)), st.integers(0, 3000))
def test_flat_spans_are_those_of_a_plain_count(start, length):
    data = start + noise(length)

    def pairs(part):
        return sum(part.count(byte) * (part.count(byte) - 1) for byte in set(part))

    windows = [data[at : at + 1024] for at in range(0, len(data) - 1023, 1024)]
    flat = [pairs(it[:128]) <= 256 and 256 * pairs(it) < 1.5 * 1024 * 1023 for it in windows]
    paired = [
        it and ((n > 0 and flat[n - 1]) or any(flat[n + 1 : n + 2])) for n, it in enumerate(flat)
    ]
    spans = flat_spans(data)
    assert paired == [any(a <= 1024 * n < b for a, b in spans) for n in range(len(flat))]


def far_apart():
    """Text and noise, each again in a later segment and shifted."""
    text, packed = prose(300_000), noise(500_000)
    return text + packed + noise(MIB, 1) + b"x" + packed + b"yz" + text


def without_catalogs(frame):
    return len(frame) - codec.streams.summarize(io.BytesIO(frame)).catalog_bytes


def test_long_finds_copies_across_segments_whoever_codes_them():
    data, options = far_apart(), {"model": SMALL, "segment_size": 400_000}
    frame = codec.compress(data, long=True, threads=1, **options)
    once = codec.compress(data[: 800_000 + MIB], **options)
    assert without_catalogs(frame) < len(once) + 300
    assert streams.summarize(io.BytesIO(frame)).long
    assert frame == codec.compress(data, long=True, threads=3, **options)
    assert frame == codec.compress(data, long=True, executor=Faraway(), **options)
    assert codec.decompress(frame, executor=Faraway()) == data
    with codec.open(io.BytesIO(frame * 2)) as file:
        for at in 2_500_000, 100, len(data) + 2_000_000:
            file.seek(at)
            assert file.read(999) == (data * 2)[at : at + 999]


def test_a_full_index_keeps_a_sample_of_the_distant_past(monkeypatch):
    monkeypatch.setattr(distant, "_MATCHING", distant._MATCHING._replace(index_bits=6))
    data = noise(MIB) + noise(3 * MIB, 1) + noise(MIB)
    assert without_catalogs(codec.compress(data, long=True)) < 4 * MIB + 500


def test_a_full_temporary_folder_is_named(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.pwrite", full)
    with pytest.raises(OSError, match="set TMPDIR"):
        codec.compress(noise(3 * MIB), long=True)


def recovered(frame, **options):
    found = streams.recover(io.BytesIO(frame), output := io.BytesIO(), **options)
    return found, output.getvalue()


def test_a_lost_block_takes_its_copies_and_no_more():
    first, second = noise(9000, 1), noise(9000, 2)
    pieces = [first, second, noise(3000, 3) + second[2000:] + first]
    data, frame = b"".join(pieces), in_blocks(pieces, long=True, segment_size=9000)
    found, saved = recovered(flipped(frame, layout(frame, BlockHead)[1][1] - 5), fill=True)
    assert found.losses == [(9000, 18_000), (21_000, 28_000)]
    assert saved == data[:9000] + bytes(9000) + data[18_000:21_000] + bytes(7000) + first


@given(st.integers(0, 10**6), st.booleans())
def test_recovery_gives_only_true_bytes_at_true_offsets(seed, long):
    pieces = [prose(700), PACKED[:4000], prose(900), PACKED[:5000], *[b"line\n"] * 12, prose(700)]
    data = bytearray().join(pieces)
    frame = in_blocks(pieces, model=SMALL, long=long, segment_size=5000)
    damaged = flipped(frame, seed % len(frame), seed % 8)
    with pytest.raises(codec.CodecError):
        codec.decompress(damaged)
    found, saved = recovered(damaged, fill=True)
    for start, stop in found.losses:
        data[start:stop] = bytes(stop - start if stop else 0)
    assert saved == data


def log_lines(count):
    rng = random.Random(0)
    for n in range(count):
        yield b"10:%02d:%02d INFO GET /items/%d 200\n" % (n // 60, n % 60, rng.randrange(900))


@pytest.mark.parametrize("level", [1, 6])
def test_a_flushed_log_is_smaller_than_gzips_and_readable_at_each_line(level):
    ours, theirs, reader = codec.Compressor(level), zlib.compressobj(), codec.Decompressor()
    size = gzip_size = 0
    for line in log_lines(600):
        packed = ours.compress(line, ours.FLUSH_BLOCK)
        assert reader.decompress(packed) == line
        size += len(packed)
        gzip_size += len(theirs.compress(line) + theirs.flush(zlib.Z_SYNC_FLUSH))
    assert size < 0.9 * gzip_size


def test_a_flushed_log_is_appended_to_after_a_crash_and_sought_in(tmp_path):
    lines, path = list(log_lines(90)), tmp_path / "log.sgc"
    frame = in_blocks(lines, segment_size=1000)
    path.write_bytes(frame[: layout(frame, BlockHead)[-1][1] - 2])
    with pytest.warns(UserWarning, match="cut short"), codec.open(path, "ab") as file:
        file.write(lines[-1])
    with codec.open(path) as file:
        file.seek(2100)
        assert file.read() == b"".join(lines)[2100:]
