"""Measures codec on backups, packed data and flushed logs, for docs/measurements/backups.md.

    python -m tools.measure.backups

It needs zpaq, lrzip, zstd, xz and GNU time, the benchmark corpora, and uv's access to PyPI.
"""

import argparse
import gzip
import io
import os
import random
import tarfile
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import codec
from codec._stream.choices.presets import PRESETS
from tools import corpora, machine, packages, tables
from tools.measure.benchmark.contenders import (
    ZPAQ,
    Contender,
    Library,
    Program,
    level,
    stream_filter,
)
from tools.measure.benchmark.measure import measure

PAGE = "docs/measurements/backups.md"
# Each list of requirements is installed into a folder of its own; then whether to make it whole.
ARCHIVES = {
    "three versions of pip": ([["pip==23.3.2"], ["pip==24.0"], ["pip==24.2"]], False),
    "a Python environment": ([["flask==3.0.3", "requests==2.32.3", "PyYAML==6.0.2"]], True),
}
LONG = Library("codec --long", "codec", "codec_bytes", {"long": True})
CONTENDERS: tuple[Contender, ...] = (
    LONG,
    level(6),
    ZPAQ,
    Program(
        "lrzip -z -L9",
        "lrzip",
        "lrzip -Q -p1 -z -L9 -o packed FILE",
        "lrzip -Q -p1 -d -o out/FILE packed",
    ),
    stream_filter("zstd -19 --long", "--single-thread"),
    stream_filter("xz -9e", "-T1"),
)
LOGS = ("modern/OpenStack_2k.log", "modern/birdstrikes.csv", "calgary/book1")


def archive(name: str) -> bytes:
    trees, whole = ARCHIVES[name]
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", format=tarfile.GNU_FORMAT) as tar:
        for requirements in trees:
            tar.add(folder := packages.unpacked(*requirements, whole=whole), folder.name)
    return buffer.getvalue()


def archives() -> str:
    columns = []
    for name in ARCHIVES:
        data = archive(name)
        found = {each.name: measure(each, "backup.tar", data, "") for each in CONTENDERS}
        slower = {key: max(it.compress_seconds, it.decompress_seconds) for key, it in found.items()}
        columns.append(
            [f"{name}, {len(data) / 1e6:.1f} MB", *(f"{it.size:,}" for it in found.values())]
        )
        columns.append(["Speed", *(f"{slower[ZPAQ.name] / it:.1f}×" for it in slower.values())])
    header, *rows = zip(["", *(each.name for each in CONTENDERS)], *columns, strict=True)
    return tables.table(header, rows)


def timed(data: bytes, **options: Any) -> tuple[int, float]:
    """The size, and bytes a second in the slower direction."""
    start = time.perf_counter()
    frame = codec.compress(data, threads=1, **options)
    middle = time.perf_counter()
    if codec.decompress(frame, threads=1) != data:
        raise SystemExit("other bytes came back")
    return len(frame), len(data) / max(middle - start, time.perf_counter() - middle)


def packed_data() -> str:
    noise, text = random.Random(0).randbytes(30_000_000), corpora.read("large/bible.txt")
    gzipped = b"".join(gzip.compress(corpora.read(name)) for name in corpora.BENCHMARK_SET)
    timed(noise[:9999] + text[:9999])  # Loads the kernels.
    text_speed = timed(text)[1]

    def row(what: str, data: bytes, **options: Any) -> list[str]:
        size, speed = timed(data, **options)
        return [what, f"{size - len(data):+,}", f"{speed / text_speed:.0f}×"]

    rows = [row(f"30 MB of noise, level {n}", noise, level=n) for n in (1, 6, max(PRESETS))]
    rows.append(
        row(
            f"the benchmark set gzipped, {len(gzipped) / 1e6:.0f} MB, `--no-unpack`",
            gzipped,
            unpack=False,
        )
    )
    rows.append(row("the noise with `--parity 2`", noise, parity=2))
    again = b"an insertion".join(
        noise[at : at + 1_000_000] for at in range(0, 11_000_000, 1_000_000)
    )
    size, speed = timed(noise + again, long=True)
    what = "the noise, and 11 MB of it again with ten insertions, `--long`"
    rows.append([what, f"{size - len(noise):+,}", f"{speed / text_speed:.0f}×"])
    return tables.table(["Input", "Bytes beyond the packed data", "Speed against text"], rows)


def flushed_logs() -> str:
    def rows() -> Iterator[list[str]]:
        for name in LOGS:
            lines = corpora.read(name).splitlines(keepends=True)[:2000]
            ours, theirs = codec.Compressor(), zlib.compressobj(wbits=31)
            size = sum(len(ours.compress(line, ours.FLUSH_BLOCK)) for line in lines)
            peer = sum(
                len(theirs.compress(line) + theirs.flush(zlib.Z_SYNC_FLUSH)) for line in lines
            )
            sizes = (sum(map(len, lines)), size + len(ours.flush()), peer + len(theirs.flush()))
            each = [f"{total / len(lines):.1f}" for total in sizes]
            yield [Path(name).name, *each, f"{sizes[1] / sizes[2]:.2f}"]

    return tables.table(["First 2,000 lines of", "Bytes a line", "codec", "gzip", "Ratio"], rows())


PARTS: dict[str, Callable[[], str]] = {
    "archives": archives,
    "packed": packed_data,
    "logs": flushed_logs,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.backups", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}")
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for name in parts:
        print(text := PARTS[name](), end="\n\n")
        tables.rewrite(PAGE, name, text)
    tables.rewrite(PAGE, "machine", f"Measured on one core of: {machine.processor()}.")


if __name__ == "__main__":
    main()
