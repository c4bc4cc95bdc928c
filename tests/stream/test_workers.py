import io
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import codec
from codec._format.records import BlockHead
from codec._stream.coding import pipeline
from codec._stream.coding.mapped_results import MappedResult
from codec._stream.coding.segments import SegmentDecoder, SegmentEncoder
from codec._workers import choice
from codec._workers.jobs import Abandoned, checkpoint, ordered_map
from tests.stream.support import (
    MIB,
    MODELS,
    QUICK,
    Faraway,
    flipped,
    in_blocks,
    layout,
    noise,
    prose,
)

DATA = prose(9000) + noise(3000) + prose(4500, 1)


@pytest.mark.parametrize("model", MODELS)
def test_workers_do_not_change_the_bytes(model):
    frame = codec.compress(DATA, model=model, segment_size=3000, threads=1)
    executor = Faraway()
    for options in ({"threads": 3}, {"executor": executor}):
        assert codec.compress(DATA, model=model, segment_size=3000, **options) == frame
        assert codec.decompress(frame, **options) == DATA
    assert executor.jobs == 12


@pytest.mark.parametrize("options", [{"threads": 3}, {"executor": Faraway()}])
def test_workers_honour_flushes(options):
    pieces = [DATA[at : at + 2500] for at in range(0, len(DATA), 2500)]
    expected = in_blocks(pieces, model=QUICK, segment_size=2000)
    assert in_blocks(pieces, model=QUICK, segment_size=2000, **options) == expected


def test_large_results_of_threads_wait_outside_malloc(monkeypatch):
    collected, collect = [], MappedResult.collect
    monkeypatch.setattr(MappedResult, "collect", lambda self: collected.append(1) or collect(self))
    data = prose(MIB) + noise(MIB // 2) + prose(500)  # Two large results, a stored and a small one.
    frame = codec.compress(data, model=QUICK, segment_size=MIB // 2, threads=2)
    assert frame == codec.compress(data, model=QUICK, segment_size=MIB // 2, threads=1)
    assert (codec.decompress(frame, threads=2) == data, len(collected)) == (True, 4)


@pytest.mark.parametrize("coder", [SegmentEncoder, SegmentDecoder])
def test_segments_really_run_side_by_side(coder, monkeypatch):
    meeting, code = threading.Barrier(2, timeout=30), coder.code
    met = []

    def meet(*args):
        met.append(meeting.wait())
        return code(*args)

    monkeypatch.setattr(coder, "code", meet)
    frame = codec.compress(DATA[:4000], model=QUICK, segment_size=1000, threads=2)
    assert (codec.decompress(frame, threads=2), len(met)) == (DATA[:4000], 4)


@pytest.mark.parametrize("segment_size", [1000, 10**9])
def test_reading_ahead_is_bounded(segment_size, monkeypatch):
    monkeypatch.setattr(pipeline, "_MAX_BACKLOG", 5000)
    frame = in_blocks([prose(500, n) for n in range(100)], model=QUICK, segment_size=segment_size)

    class Slow(io.BytesIO):
        def read1(self, size):
            return self.read(100)

    with ThreadPoolExecutor(2) as pool:
        for options in ({"threads": 2}, {"executor": pool}):
            with codec.open(source := Slow(frame), **options) as file:
                first = file.read(1)
                assert source.tell() < len(frame) / 5
                assert first + file.read() == codec.decompress(frame)


@pytest.mark.parametrize("options", [{"threads": 3}, {"executor": Faraway()}])
def test_blocks_before_damage_still_come_out(options):
    pieces = [prose(500, seed) for seed in range(8)]
    frame = in_blocks(pieces, model=QUICK, segment_size=1500)
    start = layout(frame, BlockHead)[4][0]
    for damaged in (flipped(frame, start), flipped(frame, start + 30)):
        seen = []
        with codec.open(io.BytesIO(damaged), **options) as file, pytest.raises(codec.CodecError):
            seen.extend(iter(file.read1, b""))
        assert seen == pieces[:4]


def test_it_works_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    frame = codec.compress(DATA, model=QUICK, segment_size=3000)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert codec.decompress(frame, threads=3) == DATA


def test_thread_counts_mind_memory(monkeypatch):
    monkeypatch.setattr(choice, "available_cores", lambda: 16)
    monkeypatch.setattr(choice, "usable_memory", lambda: 8192 * MIB)
    automatic = choice.Workers(0)
    assert [automatic.thread_count(size * MIB) for size in (1, 1400, 9000)] == [16, 2, 1]
    assert choice.Workers(8).thread_count(1400 * MIB) == 8
    assert choice.Workers(8, memlimit=3000 * MIB).thread_count(1400 * MIB) == 2


def test_frames_that_afford_different_thread_counts():
    models = ["lz78:memory=1M", "lz78:memory=4M", "lz78:memory=2M"]
    frames = b"".join(codec.compress(DATA, model=model, segment_size=3000) for model in models)
    assert codec.decompress(frames, threads=4, memlimit="230M") == DATA * 3


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_kernel_in_mid_block(threads, monkeypatch):
    finished, code = [], SegmentEncoder.code
    first, noticed = threading.Lock(), threading.Event()

    def interrupted(coder, piece, on_progress):
        def press_once(done):
            if first.acquire(blocking=False):
                signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            noticed.wait(60)
            on_progress(done)

        finished.append(code(coder, piece, press_once))

    monkeypatch.setattr(SegmentEncoder, "code", interrupted)
    compressor = codec.Compressor(model="superposition", segment_size=MIB, threads=threads)
    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            compressor.compress(noise(2 * MIB), compressor.FLUSH_FRAME)
    finally:
        signal.signal(signal.SIGUSR1, previous)
        noticed.set()
    for thread in threading.enumerate():
        if thread.name.startswith("codec"):
            thread.join(60)
            assert not thread.is_alive()
    assert not finished
    with pytest.raises(codec.CodecError, match="earlier KeyboardInterrupt"):
        compressor.flush()


def test_ordered_map_keeps_order_and_its_bound():
    taken = []
    items = (taken.append(number) or number for number in range(50))
    with ThreadPoolExecutor(3) as pool:
        for index, result in enumerate(ordered_map(str, items, pool, in_flight=4)):
            assert (result, len(taken) - index <= 4) == (str(index), True)
    assert len(taken) == 50


def test_a_failed_map_stops_its_running_jobs():
    started, stopped = threading.Event(), threading.Event()

    def job(number):
        if number == 0:
            started.wait(30)
            raise ValueError("first")
        started.set()
        with pytest.raises(Abandoned):
            any(checkpoint() or stopped.wait(0.01) for _ in range(3000))
        stopped.set()

    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match="first"):
        list(ordered_map(job, range(2), pool))
    assert stopped.is_set()
