"""Times the reading of one column against each format's library, and rewrites the tables.

python -m tools.measure.reading [FORMAT…]

With formats named, it only prints their rows. Memory is measured on Linux.
"""

import csv
import re
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import edfio
import h5py
import matio
import netCDF4
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import soundfile
from python_calamine import CalamineWorkbook

import codec
from tests.fixtures.data_files import WRITERS, Variables, netcdf_file, written
from tools import machine, tables

PAGE = "docs/measurements/reading.md"
ROWS = 10**4, 10**7
MEMORY_ROWS, WIDTHS = 10**6, (2, 12)


@dataclass(frozen=True)
class Format:
    """`read` is how a user of the `library` gets the first column, which is named a."""

    library: str
    write: Callable[[Variables], bytes]
    read: Callable[[str], Any]
    column: str | None = "a"
    most_rows: int = ROWS[-1]


def _csv(variables: Variables) -> bytes:
    plain = pyarrow.csv.WriteOptions(quoting_style="none")
    return written(lambda file: pyarrow.csv.write_csv(pa.table(variables), file, plain))


def _csv_with(first: Callable[[Any], Any]) -> Callable[[Variables], bytes]:
    return lambda variables: _csv({**variables, "a": first(variables["a"])})


def _by_csv(convert: Callable[[str], Any]) -> Callable[[str], Any]:
    def read(path: str) -> Any:
        with open(path, newline="") as file:
            rows = csv.reader(file)
            next(rows)
            return np.array([convert(row[0]) for row in rows])

    return read


def _by_h5py(path: str) -> Any:
    with h5py.File(path) as file:
        return file["run/a"][:]


def _netcdf(variables: Variables, kind: str = "NETCDF4") -> bytes:
    def fill(file: Any) -> None:
        file.createDimension("t", len(variables["a"]))
        for name, values in variables.items():
            file.createVariable(name, "i2", ("t",))[:] = values

    return netcdf_file(fill, kind)


def _by_netcdf4(path: str) -> Any:
    with netCDF4.Dataset(path) as file:
        return file["a"][:]


def _by_matio(path: str) -> Any:
    return matio.load_from_mat(path, variable_names=["a"])["a"].ravel()


def _flac(variables: Variables) -> bytes:
    return WRITERS["flac"](dict(list(variables.items())[:8]))  # It can have no more channels.


def _by_soundfile(path: str) -> Any:
    return soundfile.read(path, dtype="int16")[0][:, 0]


def _by_calamine(path: str) -> Any:
    sheet = CalamineWorkbook.from_path(path).get_sheet_by_index(0, load_merged_cells=False)
    return np.array([row[0] for row in sheet.to_python()[1:]])


_LABELS = np.array(["wake", "light", "deep", "rem"])
FORMATS = {
    "CSV, integers": Format("csv", _csv, _by_csv(int)),
    "CSV, labels": Format("csv", _csv_with(lambda a: _LABELS[a % 4]), _by_csv(str)),
    "CSV, reals": Format("csv", _csv_with(lambda a: a / 7), _by_csv(float)),
    "CSV, against pandas": Format("pandas", _csv, lambda path: pd.read_csv(path, usecols=["a"]).a),
    "a number a line": Format(
        "numpy",
        lambda variables: _csv({"a": variables["a"]}).partition(b"\n")[2],
        lambda path: np.loadtxt(path, int),
        column=None,
    ),
    "npz": Format("numpy", WRITERS["npz"], lambda path: np.load(path)["a"]),
    "Parquet": Format(
        "pyarrow", WRITERS["parquet"], lambda path: pq.read_table(path, columns=["a"])[0].to_numpy()
    ),
    "HDF5": Format("h5py", WRITERS["hdf5"], _by_h5py),
    "netCDF-4": Format("netCDF4", _netcdf, _by_netcdf4),
    "classic netCDF": Format("netCDF4", partial(_netcdf, kind="NETCDF3_64BIT_DATA"), _by_netcdf4),
    "MATLAB 7": Format("mat-io", WRITERS["mat7"], _by_matio),
    "MATLAB 7.3": Format("mat-io", WRITERS["mat73"], _by_matio),
    "WAV": Format("soundfile", WRITERS["wav"], _by_soundfile, "1"),
    "FLAC": Format("soundfile", _flac, _by_soundfile, "1"),
    "EDF": Format("edfio", WRITERS["edf"], lambda path: edfio.read_edf(path).get_signal("a").data),
    "xlsx": Format("calamine", WRITERS["xlsx"], _by_calamine, most_rows=10**5),
}


def _write(name: str, path: str, rows: int, width: int) -> int:
    rows = min(rows, FORMATS[name].most_rows)
    columns = np.random.default_rng(0).integers(-99, 100, (width, rows), np.int16)
    Path(path).write_bytes(FORMATS[name].write(dict(zip("abcdefghijkl", columns, strict=False))))
    return rows


def _by_codec(name: str, path: str) -> Any:
    with codec.DataFile(path, codec.ReadOptions(column=FORMATS[name].column)) as file:
        return file.values()


def _milliseconds(name: str, path: str, runs: int) -> tuple[float, float]:
    """The least processor time of codec and of the library, which take turns."""
    times = np.zeros((runs, 2))
    for run in range(runs):
        found = []
        for side, read in enumerate((lambda at: _by_codec(name, at), FORMATS[name].read)):
            start = time.process_time()
            found.append(read(path))
            times[run, side] = time.process_time() - start
        if not np.array_equal(*found):
            raise AssertionError(f"{name}: codec and the library read different values")
    ours, theirs = 1000 * times.min(axis=0)
    return ours, theirs


def _megabytes(name: str, small: str, path: str) -> float:
    """How far reading raises the resident memory. A small file loads the modules first."""

    def status(field: str) -> int:
        found = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
        return 1024 * int(found[1]) if found else 0

    _by_codec(name, small)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = status("VmRSS")
    _by_codec(name, path)
    return (status("VmHWM") - before) / 1e6


def _row(name: str, folder: str) -> list[str]:
    small, path, cells = f"{folder}/small", f"{folder}/large", [name, FORMATS[name].library]
    for rows, at, runs in zip(ROWS, (small, path), (15, 3), strict=True):
        _write(name, at, rows, 4)
        ours, theirs = _milliseconds(name, at, runs)
        cells += [f"{ours:,.{2 * (ours < 10)}f}", f"{ours / theirs:.2f}"]
    for width in WIDTHS:
        _write(name, path, MEMORY_ROWS, width)
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            cells.append(f"{fresh.submit(_megabytes, name, small, path).result():.0f}")
    print(*cells, sep="\t", flush=True)
    return cells


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(name, folder) for name in sys.argv[1:] or FORMATS]
    times = ["10⁴ rows, ms", "ratio", "10⁷ rows, ms", "ratio"]
    header = ["Format", "Library", *times, *(f"MB, {width} columns" for width in WIDTHS)]
    if not sys.argv[1:]:
        text = f"{tables.table(header, rows, left=2)}\n\nMeasured on {machine.processor()}."
        tables.rewrite(PAGE, "reading", text)


if __name__ == "__main__":
    main()
