"""The command as a process: pipes, terminals, signals and a full disk."""

import os
import re
import select
import signal
import stat
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import codec
from tests.cli.conftest import TEXT
from tests.stream.support import MIB, QUICK, noise

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX processes")
CODEC = [sys.executable, "-m", "codec"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def shell(script):
    script = f'set -o pipefail; codec() {{ "{sys.executable}" -m codec "$@"; }}; {script}'
    return subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=120)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def on_terminal(words, *, feed_until=None, **environment):
    """The exit status, and all that appeared. Text is piped in until a pattern appears."""
    screen, terminal = os.openpty()
    streams = {"stdin": subprocess.PIPE if feed_until else terminal, "stdout": terminal}
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **environment}
    with subprocess.Popen([*CODEC, *words], stderr=terminal, env=environment, **streams) as process:
        os.close(terminal)
        shown = b""

        def feed():
            nonlocal shown
            process.stdin.write(TEXT)
            process.stdin.flush()
            if select.select([screen], [], [], 0)[0]:
                shown += os.read(screen, 4096)
            return re.search(feed_until, shown)

        if feed_until:
            wait_for(feed)
            process.stdin.close()
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return process.returncode, shown.decode()


def test_pipes_with_threads():
    done = shell("cat x | codec compress -T2 --segment-size 1K | codec decompress -T2 - | cmp - x")
    assert (done.returncode, done.stderr) == (0, "")


def test_tar_both_ways():
    tar = f"tar -I '{sys.executable} -m codec -9'"
    done = shell(f"{tar} -cf a.tar.sgc x && mkdir out && {tar} -xf a.tar.sgc -C out && cmp x out/x")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("script", ["codec -c x >> x", "codec -fo x < x"])
def test_redirection_cannot_make_the_input_its_own_output(script):
    assert ("input itself" in shell(script).stderr, Path("x").read_bytes()) == (True, TEXT)


def test_a_closed_pipe_ends_it_silently():
    Path("y.sgc").write_bytes(codec.compress(bytes(2 * MIB), model=QUICK))
    done = shell("codec -dc y.sgc | head -c 1")
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, "")


@pytest.mark.parametrize("threads", ["-T1", "-T2"])
def test_a_flushed_block_comes_out_while_the_pipe_stays_open(threads):
    compressor = codec.Compressor(model=QUICK)
    with subprocess.Popen([*CODEC, "-d", threads], **PIPES) as process:
        process.stdin.write(compressor.compress(b"early\n", compressor.FLUSH_BLOCK))
        process.stdin.flush()
        assert process.stdout.readline() == b"early\n"
        assert process.communicate(compressor.flush()) == (b"", b"")


def test_a_non_blocking_pipe_loses_nothing():
    data = noise(300_000)
    Path("y.sgc").write_bytes(codec.compress(data, model=QUICK))
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    with subprocess.Popen([*CODEC, "-dc", "y.sgc"], stdout=write_end), open(read_end, "rb") as pipe:
        os.close(write_end)
        assert pipe.read() == data


@pytest.mark.parametrize(
    ("number", "threads"), [("SIGINT", "-T1"), ("SIGTERM", "-T2"), ("SIGHUP", "-T1")]
)
def test_a_signal_leaves_no_partial_file(number, threads):
    number = getattr(signal, number)
    Path("x.sgc").write_bytes(b"old")
    with subprocess.Popen(
        [*CODEC, threads, "-fo", "x.sgc"],
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
        **PIPES,
    ) as process:
        process.stdin.write(noise(MIB + 70_000))
        process.stdin.flush()
        [partial] = wait_for(lambda: list(Path().glob(".codec-*")))
        assert stat.S_IMODE(partial.stat().st_mode) == 0o600
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (-number, b"")
    assert (sorted(os.listdir()), Path("x.sgc").read_bytes()) == (["x", "x.sgc"], b"old")


SIGNAL_IN_A_FINALISER = """
import signal, weakref
from codec._cli.main import main
from codec._cli.compression.transfer.inputs import Input

def read_after_a_signal(source, size, read=Input.read):
    Input.read = read
    weakref.finalize(set(), signal.raise_signal, signal.SIGTERM)
    return read(source, size)

Input.read = read_after_a_signal
main(["-o", "y"])
"""


def test_a_signal_that_lands_in_a_finaliser_still_counts():
    with subprocess.Popen([sys.executable, "-c", SIGNAL_IN_A_FINALISER], **PIPES) as process:
        assert (process.wait(60), process.stderr.read()) == (-signal.SIGTERM, b"")
    assert os.listdir() == ["x"]


def test_a_full_disk_leaves_no_partial_file():
    Path("x").write_bytes(noise(50_000))
    Path("x.sgc").write_bytes(b"old")
    done = shell("ulimit -f 8; codec -1 -f --rm x")
    assert (done.returncode, done.stderr) == (1, "codec: x.sgc: File too large\n")
    assert (sorted(os.listdir()), Path("x.sgc").read_bytes()) == (["x", "x.sgc"], b"old")


def test_closed_standard_streams():
    for script in ("codec -c x >&-", "codec -c x | codec -l >&-", "codec -o y <&-"):
        done = shell(script)
        assert (done.returncode, done.stderr.endswith("put is closed\n")) == (1, True)
    assert shell("codec -v x 2>&- <&- >&- && codec -dc x.sgc | cmp - x").returncode == 0


def test_compressed_data_stays_off_the_terminal():
    status, shown = on_terminal(["-c", "x"])
    assert (status, "not written to a terminal" in shown, "\x1b[" in shown) == (1, True, True)
    status, shown = on_terminal(["-d"], NO_COLOR="1")
    assert (status, "not read from a terminal" in shown, "\x1b[" in shown) == (1, True, False)


def test_long_work_shows_progress():
    words = ["-m", QUICK, "--segment-size", "5K", "-o", "y"]
    status, shown = on_terminal(words, feed_until=rb"B/s, ratio \d")
    assert (status, shown.endswith("\r")) == (0, True)  # The bar has cleared its line.


def many_files(count):
    os.mkdir("d")
    for number in range(count):
        Path(f"d/{number}").write_bytes(b"file %d" % number)


def test_many_short_files_are_shared_out_and_any_failure_counts():
    many_files(300)
    Path("d/99.sgc").write_bytes(b"old")  # The last name, so it is not the first process's.
    done = shell(f"codec -T3 -m {QUICK} -r --rm d")
    assert (done.returncode, done.stderr.count("\n"), len(os.listdir("d"))) == (1, 1, 301)
    os.remove("d/99.sgc")
    assert shell("codec -T3 -dr --rm d").returncode == 0
    restored = {path.name: path.read_bytes() for path in Path("d").iterdir()}
    assert restored == {str(number): b"file %d" % number for number in range(300)}


def test_a_signal_stops_every_process_at_work_on_many_files():
    many_files(3000)
    with subprocess.Popen([*CODEC, "-9", "-T2", "-r", "d"], **PIPES) as process:
        wait_for(Path("d/0.sgc").exists)
        process.terminate()
        # Each process holds the pipe, so it ends only when all have.
        assert (process.stderr.read(), process.wait(60)) == (b"", -signal.SIGTERM)
    made = list(Path("d").glob("*.*"))
    assert len(made) < 1500
    assert all(codec.decompress(path.read_bytes()) == f"file {path.stem}".encode() for path in made)


@pytest.mark.skipif(sys.platform != "linux", reason="only there are files shared out")
def test_no_process_goes_on_deleting_after_the_first_is_killed():
    many_files(3000)
    with subprocess.Popen([*CODEC, "-9", "-T2", "-r", "--rm", "d"], **PIPES) as process:
        wait_for(Path("d/0.sgc").exists)
        process.kill()
        assert process.stderr.read() == b""  # Each process holds the pipe.
    assert all(Path(f"d/{number}").exists() for number in range(3000))


def test_a_list_of_names_and_holes_through_pipes():
    Path("z").write_bytes(bytes(2 * MIB))
    script = f"echo z | codec -m {QUICK} --files-from - && codec -d < z.sgc > y && cmp y z"
    assert shell(f"{script} && codec -dc z.sgc >> y && cat z z | cmp - y").returncode == 0
    assert os.stat("y").st_blocks * 512 < 3 * MIB
