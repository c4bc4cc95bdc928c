"""MATLAB files: versions 4 to 7 by scipy, and 7.3, which is HDF5.

A struct's fields are named as in MATLAB, `s.field`. A cell array of vectors is separate sequences.
"""

import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from codec._errors import InputError
from codec._readers.content import FileContent
from codec._readers.contract import has_suffix
from codec._readers.formats.hdf5 import datasets, open_hdf5, stored_array
from codec._readers.options import Account, ReadOptions
from codec._readers.variables import Variable, VariableReader, byte_size
from codec._readers.wrappers import check_unpacked_size

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_MOST_UNSTORED = 1 << 16  # Elements that take no bytes, as those of a struct without fields do.


class MatlabReader(VariableReader):
    name = "matlab"
    what = "a MATLAB file"

    def recognises(self, head: bytes, name: str) -> bool:
        if head[124:128] in (b"\x00\x01IM", b"\x01\x00MI", b"\x00\x02IM", b"\x02\x00MI"):
            return head[:124].lstrip(b"\0")[:4].isalpha()
        # Version 4 has no mark: a small type number, a shape, and 0 or 1 for "complex".
        real = head[12:16].strip(b"\0") in (b"", b"\x01")
        return has_suffix(name, "mat") and len(head) > 20 and real and b"\0\0" in head[:4]

    def variables(
        self, content: FileContent, options: ReadOptions, stack: ExitStack
    ) -> list[Variable]:
        if content.head[124:128] in (b"\x00\x02IM", b"\x02\x00MI"):
            return list(_hdf5_variables(open_hdf5(content, "a MATLAB 7.3 file", stack)))
        from scipy.io import loadmat

        file = content.file()
        if 0 not in content.head[:4]:  # As scipy tells version 5 from 4.
            _check_elements(file.read(), options)
            file.seek(0)
        values = loadmat(file, chars_as_strings=False)
        return [
            variable
            for name, value in values.items()
            if not name.startswith("__")
            for variable in _flattened(name, value)
        ]


def _check_elements(data: bytes, options: ReadOptions) -> None:
    """scipy trusts the type of each element, and crashes on a damaged one."""
    order, size = "<" if data[126:128] == b"IM" else ">", 0
    for kind, body in _elements(memoryview(data)[128:], order):
        if kind == _COMPRESSED:
            stream, unpacked = zlib.decompressobj(), bytearray()
            for at in range(0, len(body), 1 << 14):
                unpacked += stream.decompress(body[at : at + (1 << 14)])
                check_unpacked_size(size + len(unpacked), options)
            size += len(unpacked)
            kind, body = next(_elements(memoryview(unpacked), order), (0, body))
        _check_matrix(kind, body, order)


def _check_matrix(kind: int, body: memoryview, order: str) -> None:
    if kind != _MATRIX:
        raise ValueError(f"an element has the type {kind}")
    if not (parts := list(_elements(body, order))):
        return
    [flags] = struct.unpack_from(f"{order}I", parts[0][1])
    # After flags, shape and name come text, a sparse matrix or numbers, perhaps complex.
    family = flags & 0xFF
    plain = (6 if family == 5 else 4) + (flags >> 11 & 1) if 4 <= family <= 15 else 0
    if len(parts) < plain or len(parts[0][1]) != 8:
        raise ValueError("a matrix lacks some of its parts")
    if 1 <= family <= 4:  # scipy fills in cells, structs and text before it reads them.
        shape = np.frombuffer(parts[1][1], f"{order}u4").tolist()
        if byte_size(shape, 1) > max(len(body), _MOST_UNSTORED):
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


def _flattened(name: str, value: Any) -> Iterator[Variable]:
    if not value.dtype.names:
        yield Variable(name, value.shape, partial(_load, value), byte_size(value.shape, 1))
        return
    for field in value.dtype.names:
        members = value[field]
        if members.size != 1:
            yield from _flattened(f"{name}.{field}", members)
        elif hasattr(members.item(), "dtype"):
            yield from _flattened(f"{name}.{field}", members.item())


def _load(value: Any, _: Account) -> Any:
    if not isinstance(value, np.ndarray):
        return _dense(value)
    return _cells(list(value.ravel("F"))) if value.dtype.kind == "O" else value


def _dense(sparse: Any) -> Any:
    """scipy trusts the indices of compressed columns, and crashes on damaged ones."""
    if sparse.format == "csc":
        if (sparse.indptr[1:] < sparse.indptr[:-1]).any():
            raise ValueError("the columns of a sparse matrix are out of order")
        sparse.check_format(full_check=True)
    return sparse.toarray()


def _cells(members: list[Any]) -> Any:
    if not all(isinstance(m, np.ndarray) and m.dtype.kind in "biufU" for m in members):
        raise InputError("the cell array holds other things than numbers or text")
    if all(member.dtype.kind == "U" for member in members):
        return np.array(["".join(member.flat) for member in members], object)
    if all(member.size == 1 for member in members):
        return np.concatenate([member.ravel() for member in members])
    return members


def _hdf5_variables(file: Any) -> Iterator[Variable]:
    for path, dataset in datasets(file):
        group = dataset.parent
        if path.startswith("#") or "MATLAB_object_decode" in dataset.attrs:
            continue
        if "MATLAB_sparse" not in group.attrs:
            load = partial(_load_dataset, dataset)
            yield Variable(path.replace("/", "."), dataset.shape[::-1], load, dataset.nbytes)
        elif path.endswith("/jc"):
            shape = int(group.attrs["MATLAB_sparse"]), len(dataset) - 1
            load = partial(_load_sparse, group, shape)
            yield Variable(path[:-3].replace("/", "."), shape, load, byte_size(shape, 8))


def _load_dataset(dataset: Any, notes: Account) -> Any:
    if dataset.attrs.get("MATLAB_empty"):  # It then holds its own shape.
        return np.zeros(0)
    array = stored_array(dataset)
    if array.dtype.kind == "O":
        members = [dataset.file[reference] for reference in array.flat]
        plain = all(hasattr(m, "dtype") and m.dtype.kind != "O" for m in members)
        return _cells([_load_dataset(member, notes) for member in members] if plain else [None])
    if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
        array = array.astype(np.uint32).view("U1")
    return array.T  # MATLAB stores columns first.


def _load_sparse(group: Any, shape: tuple[int, int], _: Account) -> Any:
    array = np.zeros(shape)
    if "data" in group:
        columns = np.repeat(np.arange(shape[1]), np.diff(stored_array(group["jc"]).astype(int)))
        array[stored_array(group["ir"]), columns] = stored_array(group["data"])
    return array
