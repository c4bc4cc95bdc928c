"""Repair from erasure codes."""

import io
import random
import sys
from zlib import crc32

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import streams
from codec._format import writer
from codec._stream.parity.layout import MAX_SHARES, Geometry
from codec._stream.parity.rolling import window_checksums
from tests.reference import parity as plain
from tests.stream.support import QUICK, in_blocks, noise, prose

DATA = {size: prose(size // 10) + noise(size) for size in (100, 40_000, 400_000, 2_500_000)}
FRAMES = {size: codec.compress(data, 1, parity=2) for size, data in DATA.items()}
SIZES = st.sampled_from(list(DATA))


def recovered(frame, **options):
    found = streams.recover(io.BytesIO(frame), output := io.BytesIO(), **options)
    return found, output.getvalue()


def overwritten(frame, start, size, seed=0):
    size = min(size, len(frame) - start)
    burst = bytes(byte ^ 255 for byte in frame[start : start + size]) if seed % 2 else bytes(size)
    return frame[:start] + burst + frame[start + size :]


def assert_whole(damaged, data):
    found, saved = recovered(damaged)
    assert (found.losses, found.damage) == ([], [])
    assert saved == data
    return found


@pytest.mark.parametrize("size", DATA)
def test_parity_follows_an_ordinary_frame_and_needs_no_flag(size):
    frame, bare = FRAMES[size], codec.compress(DATA[size], 1)
    assert frame.startswith(bare)
    assert codec.decompress(frame) == DATA[size]
    assert assert_whole(frame, DATA[size]).repaired == 0
    summary = streams.summarize(io.BytesIO(frame))
    assert (summary.frames, summary.parity_bytes) == (1, len(frame) - len(bare))
    assert size < 400_000 or 0.02 < summary.parity_bytes / len(bare) < 0.031


@given(SIZES, st.floats(0, 1) | st.floats(0.96, 1), st.integers(0, 1))
def test_any_burst_of_one_percent_is_repaired(size, place, seed):
    frame = FRAMES[size]
    damaged = overwritten(frame, int(place * (len(frame) - 1)), len(frame) // 100 + 1, seed)
    assert assert_whole(damaged, DATA[size]).repaired or damaged == frame


@given(st.sampled_from([40_000, 400_000, 2_500_000]), st.integers())
def test_a_few_scattered_sectors_are_repaired(size, seed):
    damaged = FRAMES[size]
    rng, bare = random.Random(seed), len(DATA[size]) * 9 // 10
    for sector in [*rng.sample(range(bare // 512), 3), rng.randrange(len(damaged) // 512)]:
        damaged = overwritten(damaged, 512 * sector, 512, seed)
    assert assert_whole(damaged, DATA[size]).repaired


@pytest.mark.parametrize("start", [0, 9000, 403_000, -3000])
def test_bytes_that_are_missing_are_repaired(start):
    frame = FRAMES[400_000]
    assert_whole(frame[:start] + frame[start + 999 :], DATA[400_000])


def test_inserted_bytes_and_a_lost_tail_are_repaired():
    frame = FRAMES[400_000]
    assert_whole(frame[:5000] + b"stray" + frame[5000:], DATA[400_000])
    assert_whole(overwritten(frame, 70, 9)[:-3000], DATA[400_000])


@pytest.mark.parametrize("at", [1, 511, 513])
def test_a_byte_that_is_missing_from_a_later_frame_is_repaired(at):
    frame = FRAMES[40_000]
    assert_whole(frame + frame[:at] + frame[at + 1 :], DATA[40_000] * 2)


@given(st.lists(st.tuples(st.integers(64, 399_000), st.integers(-40, 40)), min_size=1, max_size=2))
def test_sectors_that_have_shifted_are_found(shifts):
    damaged = FRAMES[400_000]
    for at, count in shifts:
        damaged = damaged[:at] + b"!" * count + damaged[at + max(-count, 0) :]
    assert_whole(FRAMES[100] + damaged + FRAMES[100], DATA[100] + DATA[400_000] + DATA[100])


@pytest.mark.parametrize("at", [1, 5, 20, 100, 511])
def test_a_byte_that_is_inserted_in_the_first_sector_is_repaired(at):
    frame = FRAMES[40_000]
    assert_whole(frame[:at] + b"!" + frame[at:], DATA[40_000])


@given(st.binary(max_size=60), st.integers(1, 20))
def test_rolling_checksums_are_those_of_each_window(data, width):
    expected = [crc32(data[at : at + width]) for at in range(len(data) - width + 1)]
    assert list(memoryview(window_checksums(data, width)).cast("I")) == expected


@given(st.integers(1, 10_000))
def test_parity_that_is_cut_short_costs_no_later_frame(cut):
    later = codec.compress(b"tuesday" * 50)
    found = assert_whole(FRAMES[400_000][:-cut] + later, DATA[400_000] + b"tuesday" * 50)
    assert found.repaired


def test_a_damaged_frame_does_not_pass_for_the_remains_of_parity():
    later = bytes(12) + codec.compress(b"tuesday" * 50)[12:]
    found, _ = recovered(FRAMES[400_000][:-3000] + later)
    assert found.losses == [(len(DATA[400_000]), None)]


def test_a_frame_of_which_only_the_parity_is_left_is_a_loss():
    parity = FRAMES[100][len(codec.compress(DATA[100], 1)) :]
    found, saved = recovered(codec.compress(noise(500)) + parity)
    assert (saved, found.losses) == (noise(500), [(500, None)])


def test_parity_out_of_all_proportion_is_ignored():
    assert not Geometry(2000, 1, 2000, 255).is_possible()
    assert not Geometry(64_000, 512, 125, 255).is_possible()


def test_joined_frames_are_each_repaired():
    frame, data, bare = FRAMES[40_000], DATA[40_000], codec.compress(b"between")
    joined = overwritten(frame, 0, 300) + bare + overwritten(frame, 0, 300) + frame
    assert assert_whole(joined, data + b"between" + data * 2).repaired == 2


@pytest.mark.parametrize("parity", [None, 2])
def test_parity_that_is_mere_content_is_left_alone(parity, monkeypatch):
    monkeypatch.setattr(writer, "mask_for", lambda _: 0)  # As 0.2 wrote it.
    inner = overwritten(FRAMES[400_000], 50_000, 10)
    assert assert_whole(codec.compress(inner, model=QUICK, parity=parity), inner).repaired == 0


def test_too_much_damage_loses_only_what_it_must():
    pieces = [noise(30_000, seed) for seed in range(10)]
    frame = overwritten(in_blocks(pieces, parity=2, segment_size=30_000), 61_000, 20_000)
    found, saved = recovered(frame, fill=True)
    assert found.losses == [(60_000, 90_000)]
    assert saved == b"".join([*pieces[:2], bytes(30_000), *pieces[3:]])


@given(st.integers(1, 1 << 44) | st.integers(1, 1 << 22), st.floats(0.5, 100))
def test_every_length_gets_a_code_that_can_exist(length, percent):
    geometry = Geometry.suited_to(length, percent)
    assert geometry.is_possible()
    assert geometry.rows + geometry.spare <= MAX_SHARES
    assert geometry.spare * geometry.groups * geometry.sector >= 0.99 * length * percent / 100


def test_parity_follows_the_specification():
    bare = codec.compress(DATA[100], model=QUICK)
    frame = codec.compress(DATA[100], model=QUICK, parity=50)
    assert plain.check(frame, len(bare)) >= 4


@pytest.mark.parametrize("parity", [0.1, -2, 101, float("nan"), "2", True])
def test_a_wrong_share_is_refused(parity):
    with pytest.raises((TypeError, ValueError), match="parity= takes"):
        codec.compress(b"x", parity=parity)


def test_a_missing_library_is_named_before_any_work_and_reading_needs_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "zfec", None)
    with pytest.raises(ModuleNotFoundError, match="extra 'parity'"):
        codec.Compressor(parity=2)
    assert_whole(FRAMES[100], DATA[100])
    with pytest.warns(UserWarning, match="nothing is repaired.*extra 'parity'"):
        found, saved = recovered(FRAMES[100] + overwritten(FRAMES[100], 60, 1, 1), fill=False)
    assert (saved, len(found.losses)) == (DATA[100], 1)
