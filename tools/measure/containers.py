"""Measures real files that hold something else beside precomp and zpaq, and writes the tables."""

import argparse
import gzip
import io
import json
import os
import shutil
import subprocess
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import codec
from tools import corpora
from tools.machine import processor
from tools.packages import debian, unpacked
from tools.tables import rewrite, table

PAGE = "docs/measurements/containers.md"
CACHE = corpora.cache_folder() / "containers.json"
TEXT = "large/bible.txt"
# By package: one of Debian, or with a version one of PyPI. Never tune on these.
FILES = {
    "r-doc-pdf": ["R-intro.pdf"],
    "libguava-java": ["guava.jar"],
    "r-cran-openxlsx": ["readTest.xlsx"],
    "python-docx==1.2.0": ["default.docx"],
    "desktop-base": ["logo+emerald.png", "joy/background.png"],
    "python3-skimage": ["coffee.png", "coins.png", "mssim_matlab_output.npz"],
    "mricron-data": ["ch2bet.nii.gz"],
    "pydicom-data==1.0.0": ["693_UNCR.dcm", "gdcm-US-ALOKA-16_big.dcm"],
    "iris-sample-data==2.5.2": [
        "hybrid_height.nc",
        "toa_brightness_stereographic.nc",
        "ensemble_001.pp",
    ],
    "seqkit-examples": ["nanopore.fq.gz", "mature.fa.gz"],
}
WRITERS = {
    "gzip -6": "gzip -6 -c",
    "gzip -1": "gzip -1 -c",
    "libdeflate -6": "libdeflate-gzip -6 -c",
    "libdeflate -12": "libdeflate-gzip -12 -c",
    "7-Zip": "7za a -tgzip -so unused.gz",
    "zopfli": "zopfli -c",
}


class Result(NamedTuple):
    size: int
    compress: float  # Seconds of processor.
    decompress: float


def ours(data: bytes, **options: Any) -> Result:
    start = time.process_time()
    frame = codec.compress(data, threads=1, **options)
    middle = time.process_time()
    if codec.decompress(frame, threads=1) != data:
        raise SystemExit("a file did not come back")
    return Result(len(frame), middle - start, time.process_time() - middle)


def peer(path: Path) -> tuple[int, int, float]:
    """The size after precomp and zpaq, that after precomp alone, and the seconds of both."""
    known = json.loads(CACHE.read_bytes()) if CACHE.exists() else {}
    if (key := f"{path.name} {path.stat().st_size}") not in known:
        with tempfile.TemporaryDirectory() as folder:
            start, plain, packed = (
                os.times().children_user,
                Path(folder, "a.pcf"),
                Path(folder, "a.zpaq"),
            )
            command = ["precomp", "-cn", "-intense", "-oa.pcf", str(path)]
            subprocess.run(command, cwd=folder, capture_output=True)  # Status 2: nothing found.
            command = ["zpaq", "a", packed.name, plain.name, "-m5", "-t1"]
            subprocess.run(command, cwd=folder, capture_output=True, check=True)
            known[key] = (
                packed.stat().st_size,
                plain.stat().st_size,
                os.times().children_user - start,
            )
        CACHE.write_text(json.dumps(known))
    return known[key]


def in_tar(paths: list[Path]) -> int:
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w", dereference=True) as archive:
        for path in paths:
            archive.add(path, path.name)
    compressor = codec.Compressor(long=True)
    return len(compressor.compress(tar.getvalue()) + compressor.flush())


def files() -> None:
    paths = {
        next((unpacked if "==" in package else debian)(package).rglob(name)): package
        for package, names in FILES.items()
        for name in names
    }
    text = corpora.read(TEXT)
    rows, ratios, speeds, total = [], [], [], 0
    for path, package in paths.items():
        data, (size, length, seconds) = path.read_bytes(), peer(path)
        result, before = ours(data), ours(data, unpack=False)
        total += result.size
        ratios.append((result.size / size, before.size / size))
        speeds.append([length / 1e6 / each for each in (*result[1:], seconds)])
        sizes = (f"{each:,}" for each in (len(data), result.size))
        figures = *(f"{each:.3f}" for each in ratios[-1]), *(f"{each:.1f}" for each in speeds[-1])
        rows.append([path.name, package.partition("==")[0], *sizes, *figures])
    means = [f"{geometric_mean(column):.3f}" for column in zip(*ratios, strict=True)]
    means += [f"{geometric_mean(column):.1f}" for column in zip(*speeds, strict=True)]
    header = ["File", "From", "Bytes", "codec", "Against the peer", "With `--no-unpack`"]
    header += "Compress", "Decompress", "Peer"
    on_text = [len(text) / 1e6 / each for each in ours(text)[1:]]
    notes = (
        f"In one tar archive, streamed with `--long`, they take {in_tar(list(paths)) / total:.3f}"
        f" of their sum. On bible.txt, the same run compressed {on_text[0]:.1f} MB/s and"
        f" decompressed {on_text[1]:.1f}. The processor was: {processor()}."
    )
    rows.append(["**geometric mean**", "", "", "", *means])
    rewrite(PAGE, "files", f"{table(header, rows, left=2)}\n\n{notes}")


def writers() -> None:
    path, rows = corpora.locate("calgary/book2"), []
    plain = ours(path.read_bytes()).size
    for name, command in WRITERS.items():
        data = subprocess.run([*command.split(), path], capture_output=True, check=True).stdout
        if gzip.decompress(data) != path.read_bytes():
            raise SystemExit(f"{name} wrote something else")
        size = ours(data).size
        rows.append([name, f"{len(data):,}", f"{size:,}", f"{(size - plain) / len(data):.2%}"])
    rewrite(PAGE, "writers", table(["Writer", "Bytes", "codec", "Corrections"], rows))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.containers", description=__doc__)
    parser.parse_args()
    programs = {"precomp", "zpaq", *(command.split()[0] for command in WRITERS.values())}
    if missing := sorted(name for name in programs if not shutil.which(name)):
        parser.error(f"this needs {', '.join(missing)}")
    writers()
    files()


if __name__ == "__main__":
    main()
