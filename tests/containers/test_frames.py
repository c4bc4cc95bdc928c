"""Containers together with all else that a frame can do."""

import io
import tarfile

import numpy as np
import pytest

import codec
from codec._format.records import MAX_DEPTH, BlockHead
from tests.containers.support import LEVEL, packed, parts_of
from tests.fixtures.arrays import field, npy_file
from tests.fixtures.containers import deflated, picture, png, zipped
from tests.stream.support import Faraway, flipped, layout, prose

STREAM = deflated(prose(900_000))
SEGMENT = 50_000


def tar_of(*members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for index, member in enumerate(members):
            (entry := tarfile.TarInfo(str(index))).size = len(member)
            archive.addfile(entry, io.BytesIO(member))
    return file.getvalue()


@pytest.fixture(scope="module")
def segmented():
    return packed(STREAM, segment_size=SEGMENT, threads=1)


@pytest.mark.parametrize(
    "options", [{"level": 1}, {"unpack": False}, {"model": "mix:level=2"}], ids=str
)
def test_what_leaves_containers_alone(options):
    assert parts_of(codec.compress(STREAM, **options)) == {}


def test_a_stream_is_followed_through_segments(segmented):
    assert parts_of(segmented) == {"deflate": -(-len(STREAM) // SEGMENT)}


def test_the_frame_depends_on_neither_workers_nor_chunks(segmented):
    for workers in {"threads": 3}, {"executor": Faraway()}:
        assert codec.compress(STREAM, LEVEL, segment_size=SEGMENT, **workers) == segmented
    compressor = codec.Compressor(LEVEL, segment_size=SEGMENT)
    pieces = [compressor.compress(STREAM[at : at + 7001]) for at in range(0, len(STREAM), 7001)]
    assert b"".join(pieces) + compressor.flush() == segmented


def test_seeking_goes_by_the_offsets_of_the_original(segmented):
    with codec.open(io.BytesIO(segmented)) as file:
        file.seek(2 * SEGMENT + 99)
        assert file.read(500) == STREAM[2 * SEGMENT + 99 :][:500]


def test_damage_costs_only_its_segment(segmented):
    _, stop = layout(segmented, BlockHead)[0]
    codec.streams.recover(io.BytesIO(flipped(segmented, stop - 99)), saved := io.BytesIO())
    assert saved.getvalue() == bytes(SEGMENT) + STREAM[SEGMENT:]


def test_progress_counts_the_bytes_of_the_original():
    done = []
    codec.streams.compress(io.BytesIO(STREAM), io.BytesIO(), level=LEVEL, progress=done.append)
    assert done[-1].done == len(STREAM)


def test_files_in_a_long_tar_cost_about_their_sum_and_a_second_copy_nothing():
    volume = np.vstack([field(60, 200), np.zeros((90, 200)), field(70, 200)]).astype("<i2")
    files = [png(picture(200, 150)), zipped(prose(200_000)), npy_file(volume), STREAM]
    assert (
        len(packed(tar_of(*files, STREAM), long=True))
        < 1.02 * sum(len(packed(each)) for each in files) + 1500
    )


def test_a_backup_refers_to_the_containers_in_its_base():
    old, new = tar_of(STREAM), tar_of(zipped(prose(90_000, 5)), STREAM)
    frame = codec.compress(new, LEVEL, base=old)
    assert codec.decompress(frame, base=old) == new
    assert len(frame) < len(packed(prose(90_000, 5))) + 1000


def test_depth_has_a_limit():
    data = deflated(prose(9000))
    for _ in range(MAX_DEPTH + 3):
        data = deflated(data + prose(900))
    assert parts_of(packed(data)) == {"deflate": MAX_DEPTH}


def test_a_bomb_is_stored():
    bomb = deflated(bytes(60 << 20), 1)
    assert parts_of(packed(bomb)) == {}


def test_many_small_bombs_share_one_allowance():
    assert parts_of(packed(deflated(bytes(6 << 20)) * 30)) == {"deflate": 2}


@pytest.mark.filterwarnings("ignore:the model gets")
def test_a_memory_limit_leaves_room_to_unpack():
    frame = codec.compress(STREAM, memlimit="64M")
    summary = codec.streams.summarize(io.BytesIO(frame))
    assert summary.parts == {"deflate": 1}
    assert summary.memory <= 16 << 20
