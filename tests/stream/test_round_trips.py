import io
import pickle
import subprocess
import sys
from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._stream.transfer.summary import summarize
from tests.stream.support import MIB, MODELS, QUICK, Faraway, in_blocks, noise, prose


@pytest.mark.parametrize("source", [bytes(300), b"\xff" * 300, noise(300)], ids=["0", "ff", "any"])
def test_every_short_length(source):
    for length in range(301):
        assert codec.decompress(codec.compress(source[:length])) == source[:length]


@pytest.mark.parametrize("model", MODELS)
def test_stored_and_coded_blocks_take_turns(model):
    pieces = [prose(3000), noise(300), noise(200, 1), prose(3000, 1), noise(300, 2)]
    frame = in_blocks(pieces, model=model)
    assert summarize(io.BytesIO(frame)).stored_blocks == 3
    assert codec.decompress(frame) == b"".join(pieces)


def test_a_long_run_of_stored_blocks_is_learned_in_order():
    pieces = [prose(500), *(noise(30, seed) for seed in range(40)), prose(2000, 1)]
    assert codec.decompress(in_blocks(pieces, model=QUICK)) == b"".join(pieces)


def test_a_surprise_after_a_long_run():
    data = b"a" * 10**6 + b"b"
    assert codec.decompress(codec.compress(data)) == data


def test_the_smallest_memory_copes_with_noise_and_goes_on():
    data = noise(2 * MIB) + prose(5000)
    assert codec.decompress(codec.compress(data, 1, model="mix:memory=1M"), memlimit="1M") == data


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("length", [0, 1, 499, 500, 501])
def test_one_call_writes_what_a_compressor_does(model, length):
    for data in (prose(length), noise(length)):
        compressor = codec.Compressor(model=model, segment_size=500)
        frame = compressor.compress(data, compressor.FLUSH_FRAME)
        assert codec.compress(data, model=model, segment_size=500) == frame


@pytest.mark.parametrize("length", [MIB - 1, MIB, MIB + 1, 2 * MIB])
def test_block_boundaries(length):
    data = bytes(length)
    frame = codec.compress(data, model=QUICK)
    compressor = codec.Compressor(model=QUICK)
    parts = [compressor.compress(data[at : at + MIB // 2]) for at in range(0, length, MIB // 2)]
    assert b"".join(parts) + compressor.flush() == frame
    assert summarize(io.BytesIO(frame)).blocks == -(-length // MIB)
    assert codec.decompress(frame) == data


@given(st.lists(st.integers(0, 900), max_size=8), st.integers(1, 4).map(lambda n: 300 * n))
def test_chunks_do_not_change_the_bytes(lengths, segment_size):
    chunks = [prose(length, seed) for seed, length in enumerate(lengths)]
    compressor = codec.Compressor(model=QUICK, segment_size=segment_size)
    frame = b"".join(map(compressor.compress, chunks)) + compressor.flush()
    assert frame == codec.compress(b"".join(chunks), model=QUICK, segment_size=segment_size)


def test_tables_are_small_only_if_the_input_ended_in_the_first_block():
    def memory(frame):
        return summarize(io.BytesIO(frame)).memory

    early_flush = in_blocks([b"a line\n"], model="lz78")
    long_input = codec.compress(bytes(MIB + 1), model="lz78")
    assert memory(codec.compress(b"a line\n", model="lz78")) < memory(early_flush)
    assert memory(early_flush) == memory(long_input)


@pytest.mark.parametrize("length", [0, 1, 2, 15, 16, 100])
def test_overhead_of_a_tiny_input(length):
    assert len(codec.compress(noise(length))) <= length + 32


@pytest.mark.parametrize("model", MODELS)
def test_noise_hardly_grows(model):
    assert len(codec.compress(noise(3000), model=model)) <= 3000 + 64


def test_long_noise_hardly_grows():
    length = MIB + 1
    assert len(codec.compress(noise(length), 1)) <= length * 1.0001 + 64


@pytest.mark.parametrize(
    "buffer",
    [
        bytearray(b"abc"),
        memoryview(b"abcdef")[::2],
        array("H", [1, 2]),
        np.arange(12, dtype=">i4").reshape(3, 4).T,
        np.zeros((0, 3)),
        np.float64(1.5),
        pickle.PickleBuffer(b"abc"),
    ],
    ids=lambda buffer: type(buffer).__name__,
)
def test_any_buffer(buffer):
    frame = codec.compress(buffer)
    assert codec.decompress(np.frombuffer(frame, np.uint8)) == memoryview(buffer).tobytes()


def test_an_array_of_dates_is_a_buffer_too():
    dates = np.arange(6).astype("M8[D]").reshape(2, 3).T
    assert codec.decompress(codec.compress(dates)) == dates.tobytes()


@pytest.mark.parametrize("dtype", [object, [("name", object)]], ids=["plain", "records"])
def test_pointers_are_not_taken_for_data(dtype):
    with pytest.raises(TypeError, match="pointers"):
        codec.compress(np.zeros(2, dtype))


def test_a_failure_does_not_lock_the_callers_bytearray():
    data = bytearray(codec.compress(b"abc")[:-1])
    with pytest.raises(codec.CodecError) as caught:
        codec.decompress(data)
    data.clear()
    assert isinstance(caught.value, EOFError)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"level": 0}, ValueError, "1 to 10"),
        ({"level": 2.5}, TypeError, "integer"),
        ({"level": 3, "model": "ctw"}, ValueError, "has no levels"),
        ({"level": 3, "model": "mix:level=4"}, ValueError, "contradicts"),
        ({"model": "ctx"}, ValueError, "ctw"),
        ({"segment_size": 0}, ValueError, "at least 1"),
        ({"threads": -1}, ValueError, "threads"),
        ({"executor": 4}, TypeError, "Executor"),
        ({"executor": Faraway}, TypeError, "Executor"),
        ({"prime": "model.sgm"}, TypeError, "codec.Model"),
    ],
)
def test_bad_arguments_are_named(options, error, words):
    with pytest.raises(error, match=words):
        codec.compress(b"abc", **options)


def test_text_is_not_bytes():
    with pytest.raises(TypeError, match="bytes-like"):
        codec.compress("abc")


def test_compressing_loads_no_heavy_library():
    script = (
        "import sys; from codec._cli.main import main; main(['-c']);"
        "sys.exit(len({'numpy', 'scipy', 'tqdm', 'concurrent.futures'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=b"a", capture_output=True)
    assert (done.returncode, codec.decompress(done.stdout)) == (0, b"a")
