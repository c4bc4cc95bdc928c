"""Looks over a MATLAB file before its library does, which trusts the file and may crash."""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from codec._readers.formats.hdf5 import check_inside
from codec._readers.options import ReadOptions
from codec._readers.wrappers import check_unpacked_size
from codec._util.errors import InputError

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_SPARSE, _NUMERIC, _COMPLEX = 5, range(6, 16), 1 << 11
_MOST_UNSTORED = 1 << 16  # Elements that take no bytes, as those of a struct without fields do.
_HEAD = 1 << 12  # Holds the tags of all the parts of a real matrix.


def check_version_5(data: memoryview, options: ReadOptions) -> None:
    order = "<" if bytes(data[126:128]) == b"IM" else ">"
    for kind, body in _elements(data[128:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body[: 4 * _HEAD], _HEAD)
            _, size, _, _, flags = struct.unpack_from(f"{order}5I", unpacked.ljust(20))
            check_unpacked_size(size, options)
            if flags & 0xFF not in _NUMERIC or flags & _COMPLEX or flags & 0xFF == 9:
                unpacked = zlib.decompressobj().decompress(body, size + 8)
            kind, body = next(_elements(memoryview(unpacked), order), (0, body))
        _check_matrix(kind, body, order)
        parts = [part for _, part in _elements(body, order)]
        if len(parts) == 4 and not parts[2]:  # Objects lie in the bytes of a matrix without a name.
            for inner in _elements(parts[3][8:], order):
                _check_matrix(*inner, order)


def _check_matrix(kind: int, body: memoryview, order: str) -> None:
    if kind != _MATRIX:
        raise ValueError(f"an element has the type {kind}")
    if not (parts := list(_elements(body, order))):
        return
    [flags] = struct.unpack_from(f"{order}I", parts[0][1])
    # After flags, shape and name come text, a sparse matrix or numbers, perhaps complex.
    family = flags & 0xFF
    plain = (6 if family == _SPARSE else 4) + bool(flags & _COMPLEX) if 4 <= family <= 15 else 0
    if len(parts) < plain or len(parts[0][1]) != 8:
        raise ValueError("a matrix lacks some of its parts")
    if 1 <= family <= 4:  # Cells, structs and text are filled in before they are read.
        shape = np.frombuffer(parts[1][1], f"{order}u4").tolist()
        if math.prod(shape) > max(len(body), _MOST_UNSTORED):
            raise ValueError("a matrix has fewer elements than its shape says")
    for index, (inner, part) in enumerate(parts):
        if inner not in _PLAIN_TYPES:
            _check_matrix(inner if index >= plain else 0, part, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # A small element shares its eight bytes with its tag.
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            size = 0
        else:
            yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def list_version_73(path: str, options: ReadOptions) -> dict[str, tuple[Any, str | None]]:
    """Shapes and classes, as `whosmat` gives them where it does not fail on an empty struct."""
    import h5py

    def check(name: str, link: Any) -> None:
        if not isinstance(link, h5py.HardLink):
            raise InputError(f"{name!r} is a link, which MATLAB does not write")
        if isinstance(item := file[name], h5py.Dataset):
            check_inside(item)
            check_unpacked_size(item.nbytes, options)

    with h5py.File(path, "r") as file:
        file.visititems_links(check)
        return {
            name: (getattr(item, "shape", ())[::-1], _class(item))
            for name, item in file.items()
            if not name.startswith("#")
        }


def _class(item: Any) -> str | None:
    if "MATLAB_sparse" in item.attrs or "MATLAB_empty" in item.attrs:
        return "unknown"  # Its shape is known once it is loaded.
    kind = item.attrs.get("MATLAB_class")
    return kind.decode() if isinstance(kind, bytes) else kind
