"""The specialised codecs, each at its strongest usual setting and told all that it can use."""

import json
import lzma
import subprocess
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np

from tools.measure.arrays.inputs import FOLDER, Input


def _pcodec(array: np.ndarray) -> int | None:
    pcodec = import_module("pcodec")
    config = pcodec.ChunkConfig(compression_level=12, enable_8_bit=True)
    orders = [array.ravel(), array.T.ravel()] if _has_channels(array) else [array.ravel()]
    return min(len(pcodec.standalone.simple_compress(flat, config)) for flat in orders)


def _fpzip(array: np.ndarray) -> int | None:
    return len(import_module("fpzip").compress(array)) if array.dtype.kind == "f" else None


def _jpeg_xl(array: np.ndarray) -> int | None:
    if array.ndim < 2 or array.itemsize > (4 if array.dtype.kind == "f" else 2):
        return None
    if array.dtype.kind == "i":  # It takes no negative samples.
        array = (array.astype("i4") - array.min()).astype(f"u{array.itemsize}")
    is_colour = array.ndim == 3 and array.shape[-1] == 3
    picture = array if is_colour else array.reshape(-1, array.shape[-1])
    codecs = import_module("imagecodecs")
    packed = codecs.jpegxl_encode(picture, lossless=True, effort=9, numthreads=1)
    return len(packed) if codecs.jpegxl_decode(packed).tobytes() == picture.tobytes() else None


def _flac(array: np.ndarray) -> int | None:
    if array.dtype.kind == "f" or array.itemsize > 4:
        return None
    channels = array.shape[-1] if _has_channels(array) else 1
    if channels > 8:
        array, channels = array.T, 1
    command = [
        "flac", "-8", "-e", "-p", "-s", "-c", "--no-padding", "--no-seektable",
        "--force-raw-format", "--endian=little", "--sample-rate=16000", f"--channels={channels}",
        f"--bps={8 * array.itemsize}", f"--sign={'un' * (array.dtype.kind == 'u')}signed", "-",
    ]  # fmt: skip
    return len(subprocess.run(command, input=array.tobytes(), capture_output=True).stdout) or None


def _blosc2(array: np.ndarray) -> int | None:
    blosc2 = import_module("blosc2")
    kinds = blosc2.Filter
    chains = [kinds.SHUFFLE], [kinds.BITSHUFFLE], [kinds.SHUFFLE, kinds.BYTEDELTA]
    common = {"codec": blosc2.Codec.ZSTD, "clevel": 9, "typesize": array.itemsize, "nthreads": 1}
    return min(
        len(blosc2.compress2(array, filters=chain, filters_meta=[0, array.itemsize][: len(chain)],
                             **common))
        for chain in chains
    )  # fmt: skip


def _xz(array: np.ndarray) -> int | None:
    return len(lzma.compress(array.tobytes(), preset=9 | lzma.PRESET_EXTREME))


def _zpaq(array: np.ndarray) -> int | None:
    """Less the archive's own index, which is what an empty file costs."""
    sizes = []
    for data in array.tobytes(), b"":
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "a").write_bytes(data)
            command = ["zpaq", "a", "z.zpaq", "a", "-m5", "-t1"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            sizes.append(Path(folder, "z.zpaq").stat().st_size)
    return sizes[0] - sizes[1]


def _has_channels(array: np.ndarray) -> bool:
    return array.ndim > 1 and array.shape[-1] <= 16


PEERS: dict[str, Callable[[np.ndarray], int | None]] = {
    "pcodec": _pcodec,
    "fpzip": _fpzip,
    "JPEG XL": _jpeg_xl,
    "FLAC": _flac,
    "Blosc2": _blosc2,
    "xz": _xz,
    "zpaq": _zpaq,
}


def peer_sizes(source: Input) -> dict[str, int]:
    """The bytes that each peer which takes this array makes of it. They are kept in the cache."""
    path = FOLDER / f"{source.name}.json"
    if not path.exists():
        array = source.load()
        sizes = {name: size for name, peer in PEERS.items() if (size := peer(array))}
        path.write_text(json.dumps(sizes), encoding="utf-8")
    return json.loads(path.read_text(encoding="utf-8"))
