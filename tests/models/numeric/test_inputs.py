"""Files, flags and plug-ins give the size that the array gives."""

import array as typed
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zarr
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._cli.main import main
from codec._stream.choices import settings
from codec.plugins.numcodecs import SGC
from codec.plugins.zarr import SGCCodec
from tests.fixtures.arrays import field, npy_file, scan
from tests.models.numeric.support import chunk, plans_of, wave_file

PLANE = (field(100, 130) * 3).astype("<i2")
STEREO = np.column_stack([scan(9000, 300), scan(9000, 300) // 2 + scan(9000, 9, 1)])


def like(array):
    return pytest.approx(len(codec.compress(array)), rel=0.01)


def compressed(data, **options):
    frame = codec.compress(data, **options)
    assert codec.decompress(frame) == data
    return frame


@pytest.mark.parametrize(
    "array", [PLANE, np.asfortranarray(PLANE), PLANE.astype(">f4"), PLANE[:24], STEREO.T, STEREO]
)
def test_npy(array):
    assert len(compressed(npy_file(array))) == like(array)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("<i2", {}),
        ("<i4", {"width": 3, "extensible": True}),
        ("<f4", {}),
        ("<i2", {"claimed": 0xFFFFFFFF}),
        ("<i2", {"before": chunk(b"JUNK", bytes(2001)), "after": chunk(b"LIST", b"INFO")}),
    ],
)
def test_wave(dtype, options):
    samples = STEREO.astype(dtype)
    assert len(compressed(wave_file(samples, **options))) == like(samples)


@given(st.sampled_from([npy_file(PLANE[:9]), wave_file(STEREO[:300])]), st.data())
def test_a_header_that_lies_costs_no_data(file, data):
    at, length = data.draw(st.integers(6, 80)), data.draw(st.integers(20, len(file) + 99))
    lie = data.draw(st.binary(max_size=3) | st.sampled_from([b"0", b"9" * 30, b"1, 7,"]))
    compressed((file[:at] + lie + file[at + len(lie) :] + bytes(99))[:length])


@pytest.mark.parametrize("shape", [(7, 11), (10**15, 10**15), (0, 5), (-1, 99), ()])
def test_so_does_a_wrong_shape(shape):
    compressed(PLANE.tobytes()[:4001], dtype="<i2", shape=shape)


@pytest.mark.parametrize("piece", [1, 100, 70_000])
def test_the_pieces_that_a_file_arrives_in_change_nothing(piece):
    file, compressor = npy_file(field(200, 190).astype("i2")), codec.Compressor(1)
    pieces = [compressor.compress(file[at : at + piece]) for at in range(0, 200, piece)]
    pieces += compressor.compress(file[max(piece, 200) :]), compressor.flush()
    assert b"".join(pieces) == codec.compress(file, 1)


def test_later_blocks_and_segments_know_their_place(monkeypatch):
    monkeypatch.setattr(settings, "BLOCK_SAMPLES", 2500)
    file = wave_file(STEREO.astype("<i4"), 3)
    frame = compressed(file, segment_size=20_000)
    assert all(plans_of(frame))
    assert len(frame) < 1.1 * len(codec.compress(STEREO, segment_size="1M", model="numeric"))
    with ThreadPoolExecutor(2) as pool:
        assert codec.compress(file, segment_size=20_000, executor=pool) == frame


def test_typed_buffers_are_arrays_too():
    assert codec.compress(typed.array("h", PLANE.ravel())) == codec.compress(PLANE.ravel())
    assert codec.compress(memoryview(PLANE)) == codec.compress(PLANE)


def test_long_copies_take_the_bytes():
    assert codec.compress(PLANE, long=True) == codec.compress(PLANE.tobytes(), long=True)
    assert not any(plans_of(codec.compress(npy_file(PLANE), long=True)))


def test_another_model_takes_the_bytes():
    assert codec.compress(PLANE, model="lz78") == codec.compress(PLANE.tobytes(), model="lz78")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dtype": "U4"}, "type of number"),
        ({"dtype": "nonsense"}, "type of number"),
        ({"shape": (3, -1)}, "only the first"),
        ({"shape": "3,4"}, "whole numbers"),
        ({"dtype": "i2", "model": "ctw"}, "no other model"),
    ],
)
def test_wrong_descriptions_are_refused(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        codec.compress(b"1234", **options)


@pytest.mark.parametrize("flags", [["int16", "100,130"], ["<i2", ",130"], ["i2", "100x130"]])
def test_the_command_on_raw_numbers(flags, tmp_path):
    (raw := tmp_path / "raw").write_bytes(PLANE.tobytes())
    assert main(["compress", "--dtype", flags[0], "--shape", flags[1], str(raw)]) == 0
    assert (tmp_path / "raw.sgc").stat().st_size == like(PLANE)


def test_the_command_on_a_pipe():
    command = [sys.executable, "-m", "codec", "compress"]
    done = subprocess.run(command, input=npy_file(PLANE), capture_output=True, check=True)
    assert done.stdout == codec.compress(npy_file(PLANE))


def test_a_file_object_finds_the_array():
    with codec.open(target := io.BytesIO(), "wb") as file:
        np.save(file, PLANE)
    assert len(target.getvalue()) == like(PLANE)


@pytest.mark.parametrize("array", [PLANE, np.asfortranarray(PLANE), PLANE.astype("M8[s]")])
def test_numcodecs(array):
    frame = SGC().encode(array)
    assert len(frame) == like(array)
    assert (SGC().decode(frame, np.empty_like(array)) == array).all()


@pytest.mark.parametrize(
    "options",
    [
        {"compressors": SGCCodec()},
        {"compressors": SGCCodec(), "serializer": zarr.codecs.BytesCodec(endian="big")},
        {"compressors": SGC(), "zarr_format": 2},
        {"compressors": SGC(), "zarr_format": 2, "order": "F"},
    ],
)
def test_zarr(options):
    store = {}
    stored = zarr.create_array(store, shape=PLANE.shape, chunks=PLANE.shape, dtype="i2", **options)
    stored[:] = PLANE
    assert (stored[:] == PLANE).all()
    assert len(store.get("c/0/0") or store["0.0"]) == like(PLANE)
