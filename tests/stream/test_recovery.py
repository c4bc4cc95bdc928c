import errno
import io
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._format import writer
from codec._format.fields import RecordCursor
from codec._format.landmarks import find_landmarks
from codec._format.records import BlockHead, EndMark, SegmentMark
from codec._stream.choices.options import check_reading
from codec._stream.recovery.salvage import Recovery
from tests.stream.support import MIB, QUICK, flipped, in_blocks, layout, noise, prose

# Three segments of three blocks; the sixth block is stored.
PIECES = [(noise if index == 5 else prose)(400, index) for index in range(9)]
DATA = b"".join(PIECES)
FRAME = in_blocks(PIECES, model=QUICK, segment_size=1200)
BLOCKS = layout(FRAME, BlockHead)


def recover(data, threads=1):
    recovery = Recovery(data, check_reading({"threads": threads}, threads=1), fill=False)
    return b"".join(recovery), recovery.losses


def without(data, losses):
    """What is left of `data`, if any loss of unknown size is the last."""
    for start, stop in reversed(losses):
        data = data[:start] + (b"" if stop is None else data[stop:])
    return data


INSIDE = [start + 30 for start, _ in BLOCKS]
CASES = {
    "intact": (FRAME, []),
    "payload": (flipped(FRAME, INSIDE[1]), [(400, 1200)]),
    "before a stored block": (flipped(FRAME, INSIDE[3]), [(1200, 2000)]),
    "head": (flipped(FRAME, BLOCKS[1][0]), [(400, 1200)]),
    "last head": (flipped(FRAME, BLOCKS[8][0]), [(3200, 3600)]),
    "header": (bytes(BLOCKS[0][0]) + FRAME[BLOCKS[0][0] :], []),
    "start cut off": (FRAME[40:], [(0, 1200)]),
    "mark": (flipped(FRAME, layout(FRAME, SegmentMark)[0][0] + 6), []),
    "deletion": (FRAME[: INSIDE[1]] + FRAME[BLOCKS[2][1] - 9 :], [(400, 1200)]),
    "insertion": (FRAME[: INSIDE[1]] + b"extra" + FRAME[INSIDE[1] :], [(400, 1200)]),
    "truncation": (FRAME[: INSIDE[7]], [(2800, 3200), (3200, None)]),
    "junk": (FRAME + b"junk", [(3600, None)]),
}


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("case", CASES)
def test_what_is_saved_and_what_is_said(case, threads):
    damaged, losses = CASES[case]
    assert recover(damaged, threads) == (without(DATA, losses), losses)


def test_one_damaged_byte_costs_at_most_a_segment():
    for position in range(0, len(FRAME), 3):
        saved, losses = recover(flipped(FRAME, position, position % 8))
        assert saved == without(DATA, losses)
        assert len(saved) >= len(DATA) - 1200


@given(st.integers(BLOCKS[0][1], len(FRAME)), st.integers(0, 600), st.binary(max_size=100))
def test_the_ranges_tell_the_truth(start, length, filling):
    saved, losses = recover(FRAME[:start] + filling + FRAME[start + length :])
    assert saved == without(DATA, losses)


def test_offsets_run_on_through_joined_frames():
    frames = [codec.compress(piece, model=QUICK) for piece in PIECES[:3]]
    assert recover(frames[0] + flipped(frames[1], 40) + frames[2]) == (
        PIECES[0] + PIECES[2],
        [(400, 800)],
    )
    for middle in (flipped(frames[1], 0), b"junk"):
        assert recover(frames[0] + middle + frames[2]) == (PIECES[0] + PIECES[2], [(400, None)])


def test_a_frame_that_cannot_be_decoded_costs_only_itself():
    symbols = codec.encode("abab", model=QUICK)
    assert recover(FRAME + symbols + FRAME) == (DATA * 2, [(3600, 3604)])
    with pytest.raises(codec.CodecError, match="holds symbols"):
        recover(symbols)


def test_appending_to_a_frame_that_never_ended():
    saved, losses = recover(FRAME[: BLOCKS[1][1]] + FRAME)
    assert (saved, losses) == (DATA[:800] + DATA, [])
    saved, losses = recover(FRAME[: BLOCKS[1][1] + 3] + FRAME)
    assert (saved, losses) == (DATA[:800] + DATA, [(800, None)])


def test_a_frame_that_stops_at_a_full_block_was_not_flushed():
    frame = codec.compress(bytes(MIB + 9), model=QUICK)
    assert recover(frame[: layout(frame, BlockHead)[0][1]] + FRAME)[1] == [(MIB, None)]


def test_padding_is_no_loss_but_a_wiped_frame_is():
    padded = FRAME + bytes(-len(FRAME) % 10240)
    assert recover(padded) == (DATA, [])
    assert recover(padded * 2) == (DATA * 2, [])
    assert recover(FRAME + bytes(len(FRAME)) + FRAME) == (DATA * 2, [(3600, None)])


@pytest.fixture(params=["masked", "as 0.2 wrote it"])
def any_writer(request, monkeypatch):
    if request.param != "masked":
        monkeypatch.setattr(writer, "mask_for", lambda _: 0)


INNER = in_blocks([noise(200, 1), noise(200, 2)], model=QUICK, segment_size=200)


@pytest.mark.usefixtures("any_writer")
def test_a_frame_inside_a_stored_block_is_not_mistaken_for_ours():
    outer = in_blocks([INNER, PIECES[0]], model=QUICK, segment_size=len(INNER))
    saved, losses = recover(flipped(outer, layout(outer, BlockHead)[0][0]))
    assert (saved, losses) == (PIECES[0], [(0, len(INNER))])


@pytest.mark.usefixtures("any_writer")
@pytest.mark.parametrize("kept", [700, 1200])
def test_a_frame_inside_a_stored_block_that_is_cut_short_stays_inside(kept):
    outer = codec.compress(noise(500) + INNER + noise(5000, 3), model=QUICK)
    assert recover(FRAME + outer[:kept])[0] == DATA
    assert recover(outer[:1200] + FRAME + FRAME)[0] == DATA * 2


def test_no_cut_or_wiped_start_lets_a_masked_frame_out():
    outer = codec.compress(noise(100) + INNER + noise(100, 3), model=QUICK)
    assert INNER[:30] not in outer
    assert all(recover(outer[:size])[0] == b"" for size in range(len(outer)))
    assert recover(bytes(40) + outer[40:])[0] == b""


def test_a_mask_never_uncovers_a_frame_that_was_masked_before():
    data = INNER
    for _ in range(4):
        frame = codec.compress(data, model=QUICK)
        assert [it.start for it in find_landmarks(frame)] == [0]
        assert codec.decompress(frame) == data
        data = frame


def test_a_torn_block_that_claims_to_end_at_a_later_frame_hides_none():
    small = codec.compress(b"tide", model=QUICK)
    torn = codec.compress(PIECES[0], model=QUICK)[: -2 * len(small)]
    assert recover(torn + small * 3)[0] == b"tide" * 3


def test_a_wrong_length_in_a_lean_head_moves_no_later_byte():
    lines = [b"%3d: the tide came in\n" % n for n in range(60)]
    data, size = b"".join(lines), len(lines[0])
    frame = in_blocks(lines, model="mix:level=1,memory=1M", segment_size=30 * size)
    for bit in range(16):
        damaged = flipped(frame, layout(frame, BlockHead)[20][0] + bit // 8, bit % 8)
        found = codec.streams.recover(io.BytesIO(damaged), saved := io.BytesIO())
        assert found.losses == [(20 * size, 30 * size)]
        assert saved.getvalue() == data[: 20 * size] + bytes(10 * size) + data[30 * size :]


def test_a_flushed_log_does_without_its_header():
    lines = [b"%3d: the tide came in\n" % n for n in range(60)]
    frame = in_blocks(lines, model="mix:level=1,memory=1M")
    assert recover(flipped(frame, 4)) == (b"".join(lines), [])


def test_zeros_in_place_of_the_last_frames_are_told():
    wiped = FRAME + bytes(len(FRAME))
    assert recover(wiped) == (DATA, [(3600, None)])
    with pytest.raises(codec.CodecError, match="wiped frames"):
        codec.streams.verify(io.BytesIO(wiped))
    with pytest.warns(UserWarning, match="wiped frames"):
        assert codec.decompress(wiped) == DATA
    with pytest.warns(UserWarning, match="padding, unless"):
        codec.streams.verify(io.BytesIO(FRAME + bytes(-len(FRAME) % 10240)))


def test_a_mark_that_claims_an_absurd_offset_is_not_filled_up_to():
    start = FRAME[: BLOCKS[0][1]] + b"\0"
    header = next(find_landmarks(FRAME)).record
    forged = start + writer.pack_mark(EndMark(1 << 60, len(start), header, 0))
    found = codec.streams.recover(io.BytesIO(forged), saved := io.BytesIO())
    assert (saved.getvalue(), found.losses) == (PIECES[0], [(400, None)])


class BadDisk(io.BytesIO):
    def read(self, size):
        if self.tell() < 8704 and self.tell() + size > 8192:
            raise OSError(errno.EIO, "Input/output error")
        return super().read(size)


def test_an_unreadable_sector_is_damage_like_any_other():
    data = noise(100_000)
    found = codec.streams.recover(BadDisk(codec.compress(data, parity=2)), saved := io.BytesIO())
    assert (saved.getvalue(), found.repaired) == (data, 1)


def test_an_input_that_is_emptied_meanwhile_is_an_error_and_leaves_nothing(tmp_path):
    source = tmp_path / "x.sgc"
    source.write_bytes(FRAME + codec.compress(noise(3 * MIB), 1, segment_size=MIB))
    options = {"threads": 1, "progress": lambda _: os.truncate(source, 0)}
    with pytest.raises(OSError, match="shrank"):
        codec.streams.recover(source, tmp_path / "x", **options)
    assert list(tmp_path.iterdir()) == [source]


def test_the_work_for_many_torn_frames_is_linear(monkeypatch):
    frames = [codec.compress(prose(90, seed), model=QUICK) for seed in range(20)]
    cursors, make = [], RecordCursor.__init__
    monkeypatch.setattr(RecordCursor, "__init__", lambda *a: cursors.append(1) or make(*a))
    for count in (10, 40):
        saved, _ = recover((b"".join(frames)[:-9]) * count)
        assert len(saved) == 19 * 90 * count
        assert len(cursors) < 5 * 20 * count
        cursors.clear()


def test_stored_blocks_behind_a_damaged_head_are_found():
    data = noise(2 * MIB + 500)
    frame = codec.compress(data, model=QUICK)
    saved, losses = recover(flipped(frame, layout(frame, BlockHead)[0][0] + 1))
    assert (saved == data[MIB:], losses) == (True, [(0, MIB)])
