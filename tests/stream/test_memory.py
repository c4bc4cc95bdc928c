"""Memory follows the data, and the limits of caller and system."""

import io
import os
import subprocess
import sys
import threading

import pytest

import codec
from codec._kernels.huge_pages import HugePagePolicy, defer_huge_pages
from codec._stream.coding.model_source import ModelSource
from codec._workers.memory import usable_memory
from tests.stream.support import MIB, QUICK, prose

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
DATA = prose(30_000)
PEAK = "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) >> 10)"

GREEDY = f"""
import codec
for name in codec.models.NAMES:
    frame = codec.compress(b"ab" * 40, model=f"{{name}}:memory=3000M")
    assert codec.decompress(frame * 3, threads=1) == b"ab" * 120
    {PEAK}
"""


@linux_only
def test_a_short_frame_does_not_take_the_memory_that_it_asks_for():
    peaks = subprocess.check_output([sys.executable, "-c", GREEDY], timeout=300).split()
    assert len(peaks) == len(codec.models.NAMES)
    assert int(peaks[-1]) < 300, dict(zip(codec.models.NAMES, peaks, strict=True))


@linux_only
def test_nor_does_a_short_frame_of_symbols():
    frame = codec.encode("ab" * 40, model="mix:memory=400M")
    script = f"import codec; assert codec.decode({frame!r}) == 'ab' * 40; {PEAK}"
    assert int(subprocess.check_output([sys.executable, "-c", script], timeout=300)) < 200


@pytest.mark.parametrize("dtype", ["u1", "f8"])
def test_a_limit_shortens_an_arrays_blocks(dtype):
    import numpy as np

    array = np.zeros(300_000, dtype)
    with pytest.warns(UserWarning, match="limit of 64M"):
        frame = codec.compress(array, 1, memlimit="64M")
    assert max(block.length for block in codec.streams.blocks(io.BytesIO(frame))) < array.nbytes / 2
    assert codec.decompress(frame) == array.tobytes()


def test_a_writers_limit_shortens_long_blocks():
    with pytest.warns(UserWarning, match="segments are cut to 1M"):
        codec.streams.compress(io.BytesIO(bytes(2 * MIB)), frame := io.BytesIO(), 1, memlimit="50M")
    assert [block.length for block in codec.streams.blocks(io.BytesIO(frame.getvalue()))] == [
        MIB
    ] * 2


def test_a_table_gets_huge_pages_once_the_data_has_justified_them():
    class Table:
        size, huge = 64 * MIB, False

        def use_huge_pages(self):
            self.huge = True

    paging, table = HugePagePolicy(), Table()
    assert not defer_huge_pages(table)
    with paging.coding(100):
        assert defer_huge_pages(table)
    with paging.coding(100):
        assert not table.huge
    with paging.coding(1000):
        assert (table.huge, defer_huge_pages(Table())) == (True, False)


def test_a_writers_limit_shrinks_only_a_model_that_is_too_large():
    assert codec.compress(DATA, memlimit="100M") == codec.compress(DATA)
    with pytest.warns(UserWarning, match="gets 8M of memory in place of 1G"):
        frame = codec.compress(DATA, model="mix:memory=1G", memlimit="40M")
    assert codec.decompress(frame, memlimit="8M") == DATA


def test_a_writers_limit_counts_the_index_of_distant_copies():
    with pytest.warns(UserWarning, match="gets 8M of memory in place of 1G"):
        codec.compress(DATA, model="mix:memory=1G", long=True, memlimit="72M")


@pytest.fixture
def eager_switching():
    """Threads take turns far more often, which brings out races."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("eager_switching")
@pytest.mark.parametrize("room", [1, 2, 0])
def test_threads_step_back_when_memory_runs_out(room, monkeypatch):
    frame = codec.compress(DATA, model=QUICK, segment_size=2000)
    models, opened = threading.Semaphore(room), ModelSource.open

    class Scarce:
        def __init__(self, source):
            self.loan = opened(source)

        def __enter__(self):
            if not models.acquire(blocking=False):
                raise MemoryError
            return self.loan.__enter__()

        def __exit__(self, *_):
            models.release()

    monkeypatch.setattr(ModelSource, "open", lambda source, offset: Scarce(source))
    if not room:
        with pytest.raises(MemoryError, match="needs 1M"):
            codec.decompress(frame, threads=4)
        return
    for _ in range(5):
        assert codec.compress(DATA, model=QUICK, segment_size=2000, threads=4) == frame
        assert codec.open(io.BytesIO(frame), threads=4).read() == DATA


@linux_only
@pytest.mark.parametrize("threads", ["-T0", "-T8"])
def test_the_command_fits_under_ulimit(threads):
    command = f"{sys.executable} -m codec {threads} -m lz78:memory=300M --segment-size 2K"
    script = f"set -o pipefail; ulimit -v 500000; {command} | {command} -d"
    assert subprocess.check_output(["bash", "-c", script], input=DATA, timeout=120) == DATA


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("0::/service/job", "sys/fs/cgroup/service/memory.max"),
        ("0::/", "sys/fs/cgroup/memory.max"),
        ("4:cpu,memory:/job", "sys/fs/cgroup/memory/job/memory.limit_in_bytes"),
    ],
)
def test_a_limit_on_any_enclosing_group_counts(line, limit, tmp_path):
    files = {"proc/self/cgroup": line, "sys/fs/cgroup/service/job/memory.max": "max", limit: "4096"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_memory(os.fspath(tmp_path)) == 4096
