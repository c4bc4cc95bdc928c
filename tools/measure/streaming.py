"""Measures streaming and overheads, and rewrites their tables in docs/measurements/streaming.md.

    python -m tools.measure.streaming overheads     # a minute; needs zstd
    python -m tools.measure.streaming pipes         # half an hour; needs GNU time

Both need two idle cores and the benchmark corpora.
"""

import argparse
import hashlib
import lzma
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import cycle
from pathlib import Path
from typing import IO, NamedTuple

import codec
from tools import corpora, machine, tables

CODEC = [sys.executable, "-m", "codec"]
SLICE = 1 << 19
DIRECTIONS = ("compress", "decompress")

Row = tuple[str, str]  # What, and its result.


class Run(NamedTuple):
    wall: float
    cpu: float
    memory: int
    digest: bytes  # Of the output.


@cache
def _slices() -> list[bytes]:
    whole = b"".join(map(corpora.read, corpora.BENCHMARK_SET))
    slices = [whole[at : at + SLICE] for at in range(0, len(whole), SLICE)]
    random.Random(0).shuffle(slices)
    return slices


def _source(size: int) -> Iterator[bytes]:
    """The benchmark set in shuffled slices, over and over, so that all long stretches are alike."""
    for piece in cycle(_slices()):
        yield piece[:size]
        if (size := size - len(piece)) <= 0:
            return


def _feed(pipe: IO[bytes], chunks: Iterable[bytes]) -> None:
    with pipe:
        pipe.writelines(chunks)


def _pipe(words: list[str], chunks: Iterable[bytes], keep: IO[bytes] | None = None) -> Run:
    digest = hashlib.sha256()
    with tempfile.NamedTemporaryFile() as usage, ThreadPoolExecutor(1) as feeder:
        timed = ["time", "--format=%e %U %S %M", f"--output={usage.name}", *CODEC, *words]
        with subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            assert process.stdin
            assert process.stdout
            feeder.submit(_feed, process.stdin, chunks)
            while chunk := process.stdout.read(SLICE):
                digest.update(chunk)
                if keep is not None:
                    keep.write(chunk)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, words)
        wall, user, system, peak = map(float, Path(usage.name).read_text().split())
    return Run(wall, user + system, int(peak) * 1024, digest.digest())


def round_trip(size: int, threads: int, options: list[str]) -> tuple[Run, Run]:
    print(f"{size / 1e6:g} MB on {threads} thread(s)", file=sys.stderr)
    with tempfile.TemporaryFile() as packed:
        forth = _pipe(["compress", f"-T{threads}", *options], _source(size), packed)
        packed.seek(0)
        back = _pipe(["decompress", f"-T{threads}"], iter(partial(packed.read, SLICE), b""))
    expected = hashlib.sha256()
    for chunk in _source(size):
        expected.update(chunk)
    if back.digest != expected.digest():
        raise SystemExit("other bytes came back")
    return forth, back


def long_pipe(size: int, options: list[str]) -> Iterator[Row]:
    runs = zip(round_trip(size, 2, options), round_trip(10 * size, 2, options), strict=True)
    for direction, (short, long) in zip(DIRECTIONS, runs, strict=True):
        what = f"{direction}, {size / 1e5:g} MB against {size / 1e6:g} MB"
        growth = long.memory / short.memory - 1
        memory = f"{growth:+.1%} ({long.memory / 1e6:.0f} MB)"
        yield f"peak memory to {what}", memory
        cpu, wall = long.cpu / short.cpu / 10 - 1, long.wall / short.wall / 10 - 1
        times = f"{cpu:+.1%} ({wall:+.1%} by the clock)"
        yield f"CPU time per byte to {what}", times


def two_threads(size: int, options: list[str]) -> Iterator[Row]:
    runs = zip(round_trip(size, 1, options), round_trip(size, 2, options), strict=True)
    for direction, (one, two) in zip(DIRECTIONS, runs, strict=True):
        gain, same = one.wall / two.wall, one.digest == two.digest
        what = f"two threads against one, to {direction} {size / 1e6:g} MB"
        measured = f"{gain:.2f}×, {'the same' if same else 'other'} bytes"
        yield what, measured


def overheads() -> Iterator[Row]:
    def growth(size: int) -> int:
        return len(codec.compress(random.Random(size).randbytes(size))) - size

    for size in (1000, 5_000_000):
        yield f"growth of {size:,} random bytes", f"{growth(size)} bytes"
    yield "largest overhead on 0 to 64 bytes", f"{max(map(growth, range(65)))} bytes"


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def _race(what: str, ours: Callable[[], object], theirs: Callable[[], object], laps: int) -> Row:
    times = [(_seconds(ours), _seconds(theirs)) for _ in range(laps)]
    mine, other = map(statistics.median, zip(*times, strict=True))
    return what, f"{mine / other:.2f}× ({1e3 * mine:.3g} ms)"


def latencies() -> Iterator[Row]:
    text = corpora.read("calgary/book1")[5000:6000]
    what = "time of `codec.compress` on 1 kB, against `lzma.compress`"
    yield _race(what, partial(codec.compress, text), partial(lzma.compress, text), 301)
    run = partial(subprocess.run, input=b"a", stdout=subprocess.DEVNULL, check=True)
    what = 'time of the command on one byte, against `python -c "import numpy"`'
    yield _race(what, partial(run, CODEC), partial(run, [sys.executable, "-c", "import numpy"]), 7)


def _costs(call: Callable[[], object]) -> tuple[float, float]:
    """Seconds by the clock, and of the processor in this process and its children."""
    start = sum(os.times()[:4])
    return _seconds(call), sum(os.times()[:4]) - start


def tiny_files(count: int) -> Iterator[Row]:
    """Each file holds 100 bytes of English. The model's own time is that of the calls in Python."""
    text = corpora.read("calgary/book1")
    pieces = [text[at : at + 100] for at in range(0, 30 * count, 30)]
    frames: list[bytes] = []
    packing = _costs(lambda: frames.extend(map(codec.compress, pieces)))
    costs = [(packing, _costs(lambda: list(map(codec.decompress, frames))))]
    for words in (["zstd"], CODEC):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, str(number)) for number in range(count)]
            for path, piece in zip(paths, pieces, strict=True):
                path.write_bytes(piece)
            run = partial(subprocess.run, check=True)
            packing = _costs(partial(run, [*words, "-qr", folder]))
            for path in paths:
                path.unlink()
            costs.append((packing, _costs(partial(run, [*words, "-qdr", folder]))))
            if [path.read_bytes() for path in paths] != pieces:
                raise SystemExit("other bytes came back")
    for direction, model, zstd, ours in zip(DIRECTIONS, *costs, strict=True):
        clock, cpu = (ours[kind] / (model[kind] + zstd[kind]) for kind in (0, 1))
        what = f"time to {direction} {count:,} files of 100 bytes, against zstd's plus the model's"
        yield what, f"{clock:.2f}× ({ours[0]:.1f} s); {cpu:.2f}× in CPU time"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.streaming", description=__doc__)
    parser.add_argument("part", choices=("overheads", "pipes"))
    parser.add_argument("--level", type=int, default=6, help="for the pipes (default: 6)")
    parser.add_argument("--files", type=int, default=20_000, help="tiny ones (default: 20000)")
    parser.add_argument("--scale", type=float, default=1, help="shrink the pipes, and only print")
    args = parser.parse_args()
    if args.part == "overheads":
        rows = [*overheads(), *latencies(), *tiny_files(args.files)]
        method = "Times are by the clock"
    else:
        options = [f"-{args.level}"]
        if args.scale != 1:
            segment_size = codec.models.Mix(level=args.level)._segment_size()
            options.append(f"--segment-size={int(segment_size * args.scale)}")
        size = int(100e6 * args.scale)
        rows = [*long_pipe(size, options), *two_threads(2 * size, options)]
        method = f"The pipes ran at level {args.level}"
    text = tables.table(["Measure", "Result"], rows) + f"\n\n{method}, on {machine.processor()}."
    print(text)
    if args.scale == 1:
        tables.rewrite("docs/measurements/streaming.md", args.part, text)


if __name__ == "__main__":
    main()
