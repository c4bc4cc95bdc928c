"""Logs: files that outlive their writers, and have several."""

import io
import os
import subprocess
import sys
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._cli.main import main
from codec._format import writer
from codec._format.reader import Place
from codec._format.records import BlockHead
from codec._stream.appending import mending, shared_file
from tests.stream.support import QUICK, flipped, in_blocks, layout, noise, prose

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX locks and signals")
PIECES = [b"a" * 60, noise(10), b"b" * 60, b"c" * 50]
FRAMES = codec.compress(b"first", model=QUICK) + in_blocks(PIECES, model=QUICK, segment_size=70)


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.sgc"


def start(script, *words, **streams):
    return subprocess.Popen([sys.executable, "-c", script, *words], **streams)


def append(log, data):
    with codec.open(log, "ab", model=QUICK) as file:
        file.write(data)


def content(log):
    return codec.decompress(log.read_bytes())


LOGGING = """
import atexit, logging, sys
atexit.register(logging.error, "bye")
import codec
logging.basicConfig(stream=codec.open(sys.argv[1], "at", newline=""), format="%(message)s")
logging.error("hi")
"""


def test_each_run_of_a_program_that_logs_adds_its_lines(log):
    for _ in range(3):
        run = start(LOGGING, log, stderr=subprocess.PIPE)
        assert run.communicate(timeout=60) == (None, b"")
    assert content(log) == b"hi\nbye\n" * 3


WORKER = """
import codec, multiprocessing, sys
def work():
    global file
    file = codec.open(sys.argv[1], "at")
    print("work", file=file, flush=True)
worker = multiprocessing.get_context("fork").Process(target=work)
worker.start()
worker.join()
"""


@posix_only
def test_a_worker_process_ends_its_frame_too(log):
    assert start(WORKER, log).wait(60) == 0
    assert content(log) == b"work\n"


@posix_only
def test_a_killed_writer_leaves_its_flushed_lines_and_no_lock(log):
    script = (
        "import codec, os, sys; file = codec.open(sys.argv[1], 'ab'); file.write(b'kept');"
        "file.flush(); file.write(b'lost'); os.kill(os.getpid(), 9)"
    )
    assert start(script, log).wait(60) == -9
    with pytest.warns(UserWarning, match="left unfinished; appending after the 4 bytes"):
        append(log, b" later")
    assert content(log) == b"kept later"


@pytest.mark.parametrize("walked", [2, 200])
@pytest.mark.filterwarnings("ignore:.*left unfinished")
def test_appending_after_a_crash_at_any_byte_keeps_every_whole_block(walked, monkeypatch):
    monkeypatch.setattr(mending, "_RECORDS_WALKED", walked)
    blocks, data = list(codec.streams.blocks(io.BytesIO(FRAMES))), codec.decompress(FRAMES)
    for size in range(len(FRAMES) + 1):
        whole = sum(block.length for block in blocks if block.position + block.size <= size)
        file = io.BytesIO(FRAMES[:size])
        file.seek(size)
        append(file, b"later")
        assert codec.decompress(file.getvalue()) == data[:whole] + b"later"


@pytest.mark.parametrize(
    ("size", "zeros", "told"),
    [
        (len(FRAMES), -len(FRAMES) % 10240, False),
        (len(FRAMES), 5000, True),
        (layout(FRAMES, BlockHead)[-1][1], 5000, True),
    ],
)
def test_zeros_at_the_end_are_cut_off(size, zeros, told, log):
    log.write_bytes(FRAMES[:size] + bytes(zeros))
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        append(log, b"later")
    assert content(log) == b"".join([b"first", *PIECES, b"later"])
    assert len(warned) == told


@pytest.mark.filterwarnings("ignore:.*left unfinished")
def test_a_block_that_a_power_cut_has_torn_is_dropped(log):
    lines = [b"%d: the tide came in\n" % (n * n) for n in range(60)]
    frame = in_blocks(lines, model="mix:level=1,memory=1M")
    ends = [stop for _, stop in layout(frame, BlockHead)]
    for size in range(ends[-6], ends[-1]):
        log.write_bytes(frame[:size] + bytes(300))
        append(log, b"later")
        whole = sum(not frame[size:end].strip(b"\0") for end in ends)
        assert content(log) == b"".join([*lines[:whole], b"later"])


@pytest.mark.parametrize("cut", [1, 30, 3000])
def test_parity_that_is_cut_short_is_kept_and_still_repairs(cut, log):
    data = noise(300_000)
    log.write_bytes(flipped(codec.compress(data, parity=2), 5000)[:-cut])
    with pytest.warns(UserWarning, match="cut short"):
        append(log, b"new")
    assert codec.streams.recover(log, saved := io.BytesIO()).losses == []
    assert saved.getvalue() == data + b"new"


def test_a_frame_at_the_end_of_a_stored_block_does_not_hide_a_crash(log, monkeypatch):
    monkeypatch.setattr(mending, "_RECORDS_WALKED", 2)
    monkeypatch.setattr(writer, "mask_for", lambda _: 0)  # As 0.2 wrote it.
    inner, compressor = codec.compress(noise(50)), codec.Compressor(model=QUICK)
    log.write_bytes(b"".join(compressor.compress(x, 1) for x in (noise(9), inner)))
    assert log.read_bytes().endswith(inner)
    with pytest.warns(UserWarning, match="left unfinished"):
        append(log, b"later")
    assert content(log) == noise(9) + inner + b"later"


@pytest.mark.parametrize("frame", [FRAMES, codec.compress(prose(3000), model=QUICK)])
def test_a_long_log_is_not_read_through_at_each_opening(frame, log, monkeypatch):
    log.write_bytes(frame * 1000)
    reads, read = [], Place.read
    monkeypatch.setattr(Place, "read", lambda *a: reads.append(1) or read(*a))
    append(log, b"later")
    assert 0 < len(reads) < 400


SHORTENED = in_blocks([noise(3000)], model=QUICK)[:100] + FRAMES


@pytest.mark.parametrize("damaged", [flipped(FRAMES, 5), SHORTENED], ids=["flip", "deletion"])
def test_damage_further_back_is_reported_and_left_as_it_is(damaged, log):
    log.write_bytes(damaged)
    with pytest.warns(UserWarning, match="only by recovery"):
        append(log, b"later")
    assert log.read_bytes() == damaged + codec.compress(b"later", model=QUICK)


@posix_only
def test_a_file_that_the_caller_or_the_shell_opened_is_mended_too(log, tmp_path, capfd):
    log.write_bytes(FRAMES[:-3])
    with open(log, "ab") as file, pytest.warns(UserWarning, match="left unfinished"):
        append(file, b"later")
    log.write_bytes(log.read_bytes() + FRAMES[:-3])
    (tmp_path / "x").write_bytes(b"last")
    with open(log, "ab") as file, capfd.disabled():
        saved = os.dup(1)
        os.dup2(file.fileno(), 1)
        try:
            assert main(["-qc", str(tmp_path / "x")]) == 0
        finally:
            os.dup2(saved, 1)
            os.close(saved)
    once = b"".join([b"first", *PIECES])
    assert content(log) == once + b"later" + once + b"last"


RIVAL = """
import codec, sys
with codec.open(sys.argv[1], "at", model="lz78:memory=1M") as file:
    print(flush=True)
    sys.stdin.readline()
    for number in range(500):
        print(sys.argv[2], number, file=file, flush=True)
"""


@posix_only
def test_two_processes_at_once_both_succeed(log):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with start(RIVAL, log, "a", **pipes) as one, start(RIVAL, log, "b", **pipes) as other:
        assert (one.stdout.readline(), other.stdout.readline()) == (b"\n", b"\n")
        one.stdin.close()
        other.stdin.close()
    expected = [f"{name} {number}" for name in "ab" for number in range(500)]
    assert sorted(content(log).decode().splitlines()) == sorted(expected)


@posix_only
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_a_writer_that_would_wait_too_long_is_refused(mode, log, monkeypatch):
    monkeypatch.setattr(shared_file, "LOCK_TIMEOUT_SECONDS", 0.05)
    script = (
        "import codec, sys; file = codec.open(sys.argv[1], 'ab'); file.write(b'mine');"
        "file.flush(); print(flush=True); sys.stdin.read()"
    )
    with start(script, log, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(BlockingIOError, match="another writer"):
            codec.open(log, mode)
    assert content(log) == b"mine"


@posix_only
@given(st.lists(st.integers(0, 2), max_size=12))
def test_writers_in_one_process_take_turns(tmp_path_factory, turns):
    log = tmp_path_factory.mktemp("turns") / "log.sgc"
    files = [codec.open(log, "ab", model=QUICK) for _ in range(3)]
    for turn in turns:
        files[turn].write(bytes([turn]))
        files[turn].flush()
    for file in files:
        file.close()
    assert content(log) == bytes(turns)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the writers' lock is flock")
@pytest.mark.parametrize("lock", ["flock", "lockf"])
def test_the_callers_own_lock_is_no_obstacle(lock, log):
    import fcntl

    with open(log, "ab") as file:
        getattr(fcntl, lock)(file, fcntl.LOCK_EX)
        append(file, b"mine")
    assert content(log) == b"mine"


@posix_only
def test_a_log_that_is_rotated_by_truncation_starts_a_new_frame(log):
    with codec.open(log, "ab", model=QUICK) as file:
        file.write(b"old")
        file.flush()
        os.truncate(log, 0)
        file.write(b"new")
    assert content(log) == b"new"


@posix_only
@pytest.mark.parametrize("options", [{}, {"long": True, "parity": 5}, {"threads": 2}])
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_lines_that_wait_in_the_encoder_survive_a_rotation(mode, options, log):
    lines = [prose(2000, seed) for seed in range(30)]
    with open(log, mode) as raw, codec.open(raw, mode, segment_size=9000, **options) as file:
        file.write(b"old")
        file.flush()
        file.write(lines[0])
        os.truncate(log, 0)
        file.writelines(lines[1:])
    assert content(log) == b"".join(lines)


@posix_only
def test_a_rotation_just_before_a_write_is_noticed_just_after(log, monkeypatch):
    def rotate_and_write(file, data, write_all=shared_file.write_all):
        monkeypatch.undo()
        os.truncate(log, 0)
        write_all(file, data)

    with codec.open(log, "ab", model=QUICK) as file:
        file.write(b"old")
        file.flush()
        monkeypatch.setattr(shared_file, "write_all", rotate_and_write)
        file.write(b"new")
    assert content(log) == b"new"


@posix_only
def test_a_pipe_into_a_log_survives_a_rotation(log):
    pieces = [prose(3000, seed) for seed in range(4)]

    class Pipe:
        def read(self, _):
            if len(pieces) == 2:
                os.truncate(log, 0)
            return pieces.pop(0) if pieces else b""

    later = b"".join(pieces)[5000:]  # The first segment was written before the rotation.
    with open(log, "ab") as file:
        codec.streams.compress(Pipe(), file, segment_size=5000, threads=1)
    assert content(log) == later


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_a_byte_order_mark_comes_once_also_after_an_empty_frame(encoding, log):
    codec.open(log, "wb").close()
    for _ in range(2):
        with codec.open(log, "at", encoding=encoding) as file:
            file.write("é")
    assert content(log) == "éé".encode(encoding)


@posix_only
def test_ctrl_c_while_waiting_for_a_turn_writes_nothing(log, monkeypatch):
    def interrupt(_):
        monkeypatch.undo()
        raise KeyboardInterrupt

    with codec.open(log, "ab") as file:
        file.write(b"never")
        monkeypatch.setattr(shared_file, "_try_lock", interrupt)
        with pytest.raises(KeyboardInterrupt):
            file.flush()
    assert log.read_bytes() == b""
