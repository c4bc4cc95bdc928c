"""Small files of each binary data format, written by its own library, for tests and fuzzing."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import edfio
import h5py
import matio
import netCDF4
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import soundfile

Variables = dict[str, Any]
Filler = Callable[[Any], object]


def written(write: Filler) -> bytes:
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def hdf5(fill: Filler, **options: Any) -> bytes:
    def write(file: io.BytesIO) -> None:
        with h5py.File(file, "w", **options) as opened:
            fill(opened)

    return written(write)


def written_at(write: Filler, name: str) -> bytes:
    """For libraries that take only a path."""
    with tempfile.TemporaryDirectory() as folder:
        write(str(path := Path(folder, name)))
        return path.read_bytes()


def matlab(variables: Variables, version: str = "v7.3") -> bytes:
    return written_at(lambda path: matio.save_to_mat(path, dict(variables), version), "x.mat")


def netcdf_file(fill: Filler, kind: Any = "NETCDF4") -> bytes:
    def write(path: str) -> None:
        with netCDF4.Dataset(path, "w", format=kind) as opened:
            fill(opened)

    return written_at(write, "x.nc")


def netcdf(variables: Variables, **attributes: Any) -> bytes:
    file = io.BytesIO()
    opened = scipy.io.netcdf_file(file, "w")
    opened.createDimension("t", 32)
    for name, values in variables.items():
        variable = opened.createVariable(name, "h", ("t",))
        variable[:] = values
        for key, value in attributes.items():
            setattr(variable, key, value)
    opened.flush()
    return file.getvalue()


def sound(variables: Variables, kind: str = "WAV", subtype: str = "PCM_16") -> bytes:
    samples = np.column_stack(list(variables.values()))
    return written(lambda file: soundfile.write(file, samples, 8000, subtype, format=kind))


def edf(variables: Variables) -> bytes:
    ranges: Variables = {"physical_range": (-10, 10), "digital_range": (-100, 100)}
    signals = [edfio.EdfSignal(v / 10, 8, label=name, **ranges) for name, v in variables.items()]
    return written(edfio.Edf(signals).write)


def sheets(frames: Variables, **options: Any) -> bytes:
    def write(file: io.BytesIO) -> None:
        with pd.ExcelWriter(file, engine="openpyxl") as book:
            for title, frame in frames.items():
                pd.DataFrame(frame).to_excel(book, sheet_name=title, index=False, **options)

    return written(write)


WRITERS: dict[str, Callable[[Variables], bytes]] = {
    "npz": lambda v: written(lambda file: np.savez_compressed(file, **v)),
    "mat4": lambda v: written(lambda file: scipy.io.savemat(file, v, format="4")),
    "mat7": lambda v: written(lambda file: scipy.io.savemat(file, v, do_compression=True)),
    "mat73": matlab,
    "hdf5": lambda v: hdf5(lambda file: file.update({f"run/{k}": x for k, x in v.items()})),
    "netcdf": netcdf,
    "wav": sound,
    "flac": lambda v: sound(v, "FLAC"),
    "aiff": lambda v: sound(v, "AIFF"),
    "edf": edf,
    "parquet": lambda v: written(lambda file: pq.write_table(pa.table(v), file)),
    "xlsx": lambda v: sheets({"one": v}),
}
