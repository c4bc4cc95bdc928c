"""A child of fork works or raises at once, and leaves its parent's objects as they were."""

import io
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import codec
from codec._stream.coding.segments import SegmentEncoder
from codec._workers.threads import signals_deferred
from tests.stream.support import QUICK, noise, prose

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded"),
]
DATA = prose(40_000) + noise(400_000) + prose(40_000, 1)
SETTINGS = {"model": QUICK, "segment_size": 20_000}
FRAME = codec.compress(DATA, **SETTINGS)


def in_child(action):
    """What became of `action` there: true, false, refused or hung."""
    if not (child := os.fork()):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(30)
        try:
            os._exit(0 if action() else 1)
        except codec.CodecError:
            os._exit(2)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return {0: "true", 1: "false", 2: "refused"}.get(status, "hung")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("given", ["path", "file", "memory"])
def test_parent_and_child_both_read_on(given, threads, tmp_path):
    (path := tmp_path / "x.sgc").write_bytes(FRAME)
    with open(path, "rb") as opened:
        source = {"path": path, "file": opened, "memory": io.BytesIO(FRAME)}[given]
        with codec.open(source, threads=threads) as file:
            assert file.read(10) == DATA[:10]
            assert in_child(lambda: file.read() == DATA[10:]) == "true"
            assert file.read() == DATA[10:]


def test_a_child_reads_without_its_parents_executor():
    with ThreadPoolExecutor(2) as pool, codec.open(io.BytesIO(FRAME), executor=pool) as file:
        file.read(10)
        assert in_child(lambda: file.read() == DATA[10:]) == "true"


@pytest.fixture
def stalled(monkeypatch):
    """Events: a thread has entered a model, and it may go on."""
    entered, resume, code = threading.Event(), threading.Event(), SegmentEncoder.code

    def stall(*args):
        entered.set()
        resume.wait(60)
        return code(*args)

    monkeypatch.setattr(SegmentEncoder, "code", stall)
    yield entered, resume
    resume.set()


@pytest.mark.parametrize("threads", [1, 2], ids=["a caller's thread", "its own thread"])
def test_a_compressor_whose_work_stays_behind_raises(threads, stalled):
    compressor, (entered, resume) = codec.Compressor(**SETTINGS, threads=threads), stalled
    with ThreadPoolExecutor(1) as pool:
        start = pool.submit(compressor.compress, DATA[:21_000])
        entered.wait(60)
        if threads > 1:
            start.result()
        assert in_child(compressor.flush) == "refused"
        resume.set()
    assert codec.decompress(start.result() + compressor.flush()) == DATA[:21_000]


def test_a_child_cannot_write_into_its_parents_frame(tmp_path):
    with codec.open(path := tmp_path / "x.sgc", "wt", **SETTINGS, threads=2) as file:
        file.write("before " * 9000)
        file.write("!")
        assert in_child(lambda: file.write("child")) == "refused"
        assert in_child(lambda: (file.flush(), file.close())) == "true"
        file.write("after")
    assert codec.decompress(path.read_bytes()) == b"before " * 9000 + b"!after"


def test_a_child_may_write_to_a_file_that_was_only_opened(tmp_path):
    with codec.open(path := tmp_path / "x.sgc", "wb") as file:
        assert in_child(lambda: (file.write(b"child "), file.close())) == "true"
        file.write(b"parent")
    assert codec.decompress(path.read_bytes()) == b"child parent"


FORKING = """
import codec, os, sys, time
file = codec.open(open(sys.argv[1], "ab"), "at")
print("parent", file=file, flush=True)
print("pending", file=file)
parent = os.getpid()
if not os.fork():
    while {daemon} and os.getppid() == parent:
        time.sleep(0.01)
    if {daemon}:
        print("daemon", file=file)
elif not {daemon}:
    os.wait()
"""


@pytest.mark.parametrize("daemon", [False, True])
def test_a_childs_exit_repeats_nothing_and_a_daemon_goes_on(daemon, tmp_path):
    words = [sys.executable, "-c", FORKING.format(daemon=daemon), path := tmp_path / "x.sgc"]
    assert subprocess.run(words, capture_output=True, timeout=60).stderr == b""
    assert codec.decompress(path.read_bytes()) == b"parent\npending\n" + b"daemon\n" * daemon


def test_ctrl_c_waits_until_a_thread_has_started():
    steps = []

    def start():
        with signals_deferred():
            signal.raise_signal(signal.SIGINT)
            steps.append("started")

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            start()
        assert (steps, signal.getsignal(signal.SIGINT)) == (["started"], signal.default_int_handler)
    finally:
        signal.signal(signal.SIGINT, previous)
