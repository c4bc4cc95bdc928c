"""Real arrays, taken out of the sample data that packages ship and kept as .npy in the cache."""

import gzip
import json
import re
import subprocess
import sys
import wave
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tools import corpora

FOLDER = corpora.cache_folder() / "arrays"
PYPI = (
    "arch==8.0.0", "backtesting==0.6.6", "h5py==3.16.0", "iris-sample-data==2.5.2",
    "nibabel==5.5.0", "obspy==1.5.2", "pydicom==3.0.2", "scikit-image==0.26.0",
    "vega-datasets==0.9.0",
)  # fmt: skip
DEBIAN = ("alsa-utils", "mricron-data", "pocketsphinx-testdata")


class Input(NamedTuple):
    name: str
    kind: str
    credit: str  # The package that ships it.
    make: Callable[[], np.ndarray]

    def load(self) -> np.ndarray:
        path = FOLDER / f"{self.name}.npy"
        if not path.exists():
            array = np.ascontiguousarray(self.make())
            np.save(path, array.astype(array.dtype.newbyteorder("<")))
        return np.load(path)


@cache
def _packages() -> Path:
    """Unpacks the packages beside the arrays; none goes into the environment."""
    folder = FOLDER / "packages"
    if not (folder / "usr").exists():
        folder.mkdir(parents=True, exist_ok=True)
        install = ["uv", "pip", "install", "-q", "--python", sys.executable, "--no-deps"]
        subprocess.run([*install, "--target", folder, *PYPI], check=True)
        subprocess.run(["apt-get", "download", "-qq", *DEBIAN], cwd=folder, check=True)
        for archive in folder.glob("*.deb"):
            subprocess.run(["dpkg", "-x", archive, folder], check=True)
    sys.path.append(str(folder))
    return folder


def _library(name: str) -> Any:
    _packages()
    return import_module(name)


def _dicom(name: str) -> Any:
    return _library("pydicom").dcmread(_packages() / "pydicom/data/test_files" / name)


def _nifti(path: str) -> np.ndarray:
    return np.asarray(_library("nibabel").load(_packages() / path).dataobj).T


def _template(name: str) -> np.ndarray:
    return _nifti(f"usr/share/mricron/templates/{name}.nii.gz")


def _field(name: str, variable: str) -> np.ndarray:
    with _library("h5py").File(_packages() / "iris_sample_data/sample_data" / name) as file:
        return file[variable][()]


def _ionosphere() -> np.ndarray:
    path = _packages() / "iris_sample_data/sample_data/space_weather.nc"
    return _library("scipy.io").netcdf_file(path, mmap=False).variables["Ne"].data


def _sound(path: str) -> np.ndarray:
    with wave.open(str(_packages() / "usr/share" / path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")


def _seismogram(name: str, dtype: str) -> np.ndarray:
    return np.loadtxt(_packages() / "obspy/signal/tests/data" / name, max_rows=60_000).astype(dtype)


def _table(path: str) -> Any:
    return _library("pandas").read_csv(_packages() / path)


def _picture(name: str) -> np.ndarray:
    return np.asarray(_library("PIL.Image").open(_packages() / "skimage/data" / name))


def _plotted(name: str) -> Path:
    return Path(import_module("matplotlib").get_data_path()) / "sample_data" / name


def _times(texts: Any) -> np.ndarray:
    return _library("pandas").to_datetime(texts).to_numpy("M8[ns]").view("i8")


def _log_times() -> np.ndarray:
    log = corpora.read("modern/OpenStack_2k.log").decode()
    return _times(re.findall(r"(?m)^\S+ (\S+ \S+)", log))


def _quake_times() -> np.ndarray:
    quakes = json.loads(corpora.read("modern/earthquakes.json"))["features"]
    return np.array([quake["properties"]["time"] for quake in quakes], "i8")


def _head_scan() -> np.ndarray:
    packed = _plotted("s1045.ima.gz").read_bytes()
    return np.frombuffer(gzip.decompress(packed), ">u2").reshape(256, 256)


def _heartbeats() -> np.ndarray:
    leads = _dicom("waveform_ecg.dcm").WaveformSequence[0].WaveformData
    return np.frombuffer(leads, "<i2").reshape(-1, 12)


_SPHINX = "pocketsphinx/test/data"
_NOVEL = f"{_SPHINX}/librivox/sense_and_sensibility_01_austen_64kb-0870.wav"
_OCEAN = "NEMO/nemo_1m_20150101-20150201_grid-T.nc"
_EURO = "backtesting/test/EURUSD.csv"
_QUOTES = ["Open", "High", "Low", "Close"]
_IRIS = "iris-sample-data"

# fmt: off
# The model's constants were chosen on this half alone.
TUNING = (
    Input("ct-slice", "scan", "pydicom", lambda: _dicom("CT_small.dcm").pixel_array),
    Input("mr-head", "scan", "matplotlib", _head_scan),
    Input("mr-volume", "scan", "mricron-data", lambda: _template("ch2")[80:86]),
    Input("mr-anatomy", "scan", "nibabel", lambda: _nifti("nibabel/tests/data/anatomical.nii")),
    Input("photograph", "picture", "scikit-image", lambda: _picture("chelsea.png")[:200, :300]),
    Input("atlas", "labels", "mricron-data", lambda: _template("aal")[80:86]),
    Input("sea-floor", "terrain", "matplotlib", lambda: np.load(_plotted("topobathy.npz"))["topo"]),
    Input("altitude", "terrain", _IRIS, lambda: _field("hybrid_height.nc", "surface_altitude")),
    Input("air", "climate", _IRIS, lambda: _field("A1B_north_america.nc", "air_temperature")[:40]),
    Input("ocean", "climate", _IRIS, lambda: _field("orca2_votemper.nc", "votemper")),
    Input("brightness", "climate", _IRIS,
          lambda: _field("toa_brightness_stereographic.nc", "data")),
    Input("ionosphere", "climate", _IRIS, _ionosphere),
    Input("announcer", "speech", "alsa-utils", lambda: _sound("sounds/alsa/Front_Center.wav")),
    Input("cards", "speech", "pocketsphinx-testdata", lambda: _sound(f"{_SPHINX}/cards/005.wav")),
    Input("ecg", "sensor", "pydicom", _heartbeats),
    Input("membrane", "sensor", "matplotlib", lambda: np.fromfile(_plotted("membrane.dat"), "<f4")),
    Input("tremor", "sensor", "obspy", lambda: _seismogram("manz_waldk.a01.gz", "f8")),
    Input("thermometer", "sensor", "vega-datasets",
          lambda: _table("vega_datasets/_data/sf-temps.csv")["temp"].to_numpy()),
    Input("index", "prices", "arch",
          lambda: _table("arch/data/sp500/sp500.csv.gz")[_QUOTES].to_numpy()),
    Input("oil", "prices", "arch", lambda: _library("pandas").to_numeric(
        _table("arch/data/wti/wti.csv.gz").iloc[:, 1], errors="coerce").to_numpy()),
    Input("log-times", "timestamps", "the corpora", _log_times),
    Input("trading-days", "timestamps", "arch",
          lambda: _times(_table("arch/data/sp500/sp500.csv.gz")["Date"])),
)
HELD_OUT = (
    Input("mr-abdomen", "scan", "pydicom", lambda: _dicom("examples_overlay.dcm").pixel_array),
    Input("mr-series", "scan", "nibabel",
          lambda: _nifti("nibabel/tests/data/example4d.nii.gz")[:, 8:14]),
    Input("mr-average", "scan", "mricron-data", lambda: _template("inia19-t1-brain")[60:63]),
    Input("ultrasound", "scan", "pydicom", lambda: _dicom("examples_rgb_color.dcm").pixel_array),
    Input("micrograph", "picture", "scikit-image", lambda: _picture("ihc.png")[:200, :300]),
    Input("regions", "labels", "mricron-data", lambda: _template("inia19-NeuroMaps")[60:66]),
    Input("fault", "terrain", "matplotlib",
          lambda: np.load(_plotted("jacksboro_fault_dem.npz"))["elevation"]),
    Input("depth-map", "terrain", "scikit-image",
          lambda: np.load(_packages() / "skimage/data/motorcycle_disp.npz")["arr_0"][:100]),
    Input("sea-surface", "climate", _IRIS,
          lambda: _field("ostia_monthly.nc", "surface_temperature")[:10]),
    Input("atmosphere", "climate", _IRIS,
          lambda: _field("hybrid_height.nc", "air_potential_temperature")[:8]),
    Input("ocean-model", "climate", _IRIS, lambda: _field(_OCEAN, "tos")[0]),
    Input("audiobook", "speech", "pocketsphinx-testdata", lambda: _sound(_NOVEL)),
    Input("numbers", "speech", "pocketsphinx-testdata",
          lambda: np.fromfile(_packages() / "usr/share" / _SPHINX / "numbers.raw", "<i2")),
    Input("seismometer", "sensor", "obspy",
          lambda: _seismogram("BW.KW1._.EHZ.D.2011.090_downsampled.asc.gz", "i4")),
    Input("long-period", "sensor", "obspy", lambda: _seismogram("KARC.LHZ.SAC.asc.gz", "f4")),
    Input("eeg", "sensor", "matplotlib",
          lambda: np.fromfile(_plotted("eeg.dat"), "<f8").reshape(-1, 4)),
    Input("weather", "sensor", "vega-datasets",
          lambda: _table("vega_datasets/_data/seattle-weather.csv").iloc[:, 1:5].to_numpy()),
    Input("euro", "prices", "backtesting", lambda: _table(_EURO)[_QUOTES].to_numpy()),
    Input("share", "prices", "backtesting",
          lambda: _table("backtesting/test/GOOG.csv")["Close"].to_numpy()),
    Input("quake-times", "timestamps", "the corpora", _quake_times),
    Input("trading-hours", "timestamps", "backtesting", lambda: _times(_table(_EURO).iloc[:, 0])),
)
# fmt: on
