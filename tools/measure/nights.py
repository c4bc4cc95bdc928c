"""Measures nightly backups beside zpaq, borg and zstd, for docs/measurements/backups.md.

    python -m tools.measure.nights

It needs those programs, tar and GNU time, the benchmark corpora, and uv's access to PyPI.
"""

import io
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import chdir, closing
from pathlib import Path

import codec
from codec import streams
from tools import corpora, packages, tables

PAGE = "docs/measurements/backups.md"
CODEC = f"{sys.executable} -m codec"
BORG = "BORG_BASE_DIR=borg-home borg"
ONE_FILE = "home/texts/world192.txt"
# To make a night's backup, to list it, to restore one file and all, and where the bytes lie.
TOOLS = {
    "codec": (
        [
            f"tar -c home | {CODEC} --long >s/0.sgc",
            f"tar -c home | {CODEC} --base s/0.sgc >s/1.sgc",
        ],
        f"{CODEC} info --members s/1.sgc",
        f"{CODEC} extract s/1.sgc {ONE_FILE} -C out",
        f"{CODEC} extract s/1.sgc -C out",
    ),
    "zpaq -m3": (
        ["zpaq a s/z.zpaq home -m3"] * 2,
        "zpaq l s/z.zpaq",
        f"zpaq x s/z.zpaq {ONE_FILE} -to out/{ONE_FILE}",
        "zpaq x s/z.zpaq -to out",
    ),
    "borg, zstd 10": (
        [
            f"{BORG} init -e none s; {BORG} create -C zstd,10 s::0 home",
            f"{BORG} create -C zstd,10 s::1 home",
        ],
        f"{BORG} list s::1",
        f"mkdir out; cd out; BORG_BASE_DIR=../borg-home borg extract ../s::1 {ONE_FILE}",
        "mkdir out; cd out; BORG_BASE_DIR=../borg-home borg extract ../s::1",
    ),
}


def run(script: str) -> float:
    """Its seconds by the clock."""
    start = time.perf_counter()
    subprocess.run(["bash", "-eo", "pipefail", "-c", script], check=True, capture_output=True)
    return time.perf_counter() - start


def size_of(folder: str) -> int:
    return sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())


def add_table(name: str, rows: int) -> None:
    lines = corpora.read("modern/birdstrikes.csv").decode().splitlines()[-rows:]
    with closing(sqlite3.connect("home/data.db")) as database, database:
        database.execute(f"create table {name} (id integer primary key, line text)")
        database.executemany(f"insert into {name} (line) values (?)", zip(lines))


def first_day() -> None:
    shutil.rmtree("home", ignore_errors=True)
    for name in ("pip==24.2", "pygments==2.18.0"):
        shutil.copytree(packages.unpacked(name), f"home/code/{name}")
    for folder in ("texts", "photos"):
        os.mkdir(f"home/{folder}")
    for name in ("large/bible.txt", "large/world192.txt", "silesia/xml", "silesia/ooffice"):
        Path("home/texts", Path(name).name).write_bytes(corpora.read(name))
    for number in range(5):
        Path(f"home/photos/{number}.jpg").write_bytes(random.Random(number).randbytes(2_000_000))
    log = corpora.read("modern/OpenStack_2k.log").splitlines(keepends=True)
    Path("home/app.log").write_bytes(b"".join(log[:-200]))
    add_table("strikes", 10_000)


def second_day() -> None:
    with open("home/app.log", "ab") as log:
        log.writelines(corpora.read("modern/OpenStack_2k.log").splitlines(keepends=True)[-200:])
    add_table("recent", 100)
    for path in [Path("home/texts/bible.txt"), *sorted(Path("home/code").rglob("*.py"))[7::150]]:
        data = path.read_bytes()
        path.write_bytes(data[: len(data) // 2] + b"# An edit.\n" + data[len(data) // 2 :])
    os.rename("home/photos", "home/pictures")
    os.rename("home/code/pygments==2.18.0", "home/code/highlighter")


def nights() -> str:
    columns = []
    for backups, listing, one_file, everything in TOOLS.values():
        first_day()
        run("rm -rf s borg-home; mkdir s")
        first, first_size = run(backups[0]), size_of("s")
        second_day()
        second, second_size = run(backups[1]), size_of("s") - first_size
        seconds = [first, second, run(listing)]
        for script, restored in ((one_file, ONE_FILE), (everything, "home")):
            seconds.append(run(script))
            run(f"diff -r {restored} out/{restored}; rm -r out")
        columns.append([f"{first_size:,}", f"{second_size:,}", *(f"{it:.2f}" for it in seconds)])
    files = sum(path.is_file() for path in Path("home").rglob("*"))
    labels = ["first night, bytes", "second night, bytes", "first night, s", "second night, s"]
    labels += ["list, s", "restore one file, s", "restore all, s"]
    header = [f"{size_of('home') / 1e6:.0f} MB in {files:,} files", *TOOLS]
    return tables.table(header, list(zip(labels, *columns, strict=True)))


def patches() -> str:
    rows = []
    for name in ("large/world192.txt", "large/bible.txt", "silesia/dickens"):
        Path("old").write_bytes(data := corpora.read(name))
        lines = data.splitlines(keepends=True)
        lines[len(lines) // 3] = b"This line has been changed since last night.\n"
        Path("new").write_bytes(b"".join(lines))
        run(f"{CODEC} -f --base old new; {CODEC} -dc new.sgc | cmp - new")
        run("zstd -19 -f --patch-from old new")
        sizes = (f"{os.path.getsize(path):,}" for path in ("new.sgc", "new.zst"))
        rows.append([f"{Path(name).name}, {len(data) / 1e6:.1f} MB", *sizes])
    return tables.table(["One changed line in", "codec --base", "zstd -19 --patch-from"], rows)


def many_members() -> str:
    text, rng = corpora.read("english/novels100.txt.xz"), random.Random(0)
    words = [word for word in text[:999_999].decode("latin-1").split() if word.isalpha()]
    ends = [0, *sorted(rng.sample(range(len(text)), 100_000))]
    with (
        codec.open("many.sgc", "wb", level=1) as file,
        tarfile.open(fileobj=file, mode="w|") as tar,
    ):
        for number in range(100_000):
            info = tarfile.TarInfo(f"site/{words[number // 50]}/{rng.choice(words)}-{number}.txt")
            data = text[ends[number] : ends[number + 1]]
            info.size, info.mtime = len(data), 1_700_000_000 + number * 60 + rng.randrange(60)
            tar.addfile(info, io.BytesIO(data))
    found = streams.summarize("many.sgc")
    seconds = [
        min(run(f"{CODEC} info --members many.sgc {flag}") for _ in range(3))
        for flag in ("", "--json")
    ]
    shares = (found.catalog_bytes / size for size in (found.length, found.compressed_bytes))
    row = [f"{found.length / 1e6:.0f} MB", *(f"{share:.2%}" for share in shares)]
    header = [
        "100,000 short texts",
        "Catalog, of the tar",
        "Of the archive",
        "List, s",
        "As JSON, s",
    ]
    return tables.table(header, [[*row, *(f"{it:.2f}" for it in seconds)]])


def memory() -> str:
    """That of a night on a base of noise, in which no chunk repeats."""
    peaks, sizes = [], (1 << 30, 5 << 30)
    for size in sizes:
        run(f"head -c {size} /dev/urandom | {CODEC} -1 --long >base.sgc")
        run(f"echo new | /usr/bin/time -f %M -o peak {CODEC} --base base.sgc >next.sgc")
        peaks.append(int(Path("peak").read_text()) << 10)
    slope = (peaks[1] - peaks[0]) / (sizes[1] - sizes[0])
    peaks.append(round(peaks[0] + slope * (10**12 - sizes[0])))
    header = ["Base", "1 GiB", "5 GiB", "1 TB, calculated"]
    return tables.table(header, [["Peak memory, MB", *(f"{peak / 1e6:,.0f}" for peak in peaks)]])


def main() -> None:
    parts = {"nights": nights, "patches": patches, "members": many_members, "base-memory": memory}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            print(text := parts[name](), end="\n\n")
        tables.rewrite(PAGE, name, text)


if __name__ == "__main__":
    main()
