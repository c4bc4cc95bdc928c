"""numpy's .npy files, and .npz archives of them. Nothing is unpickled."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from codec._readers.selection import Selection, Values
from codec._readers.variables import Request, Variable, VariableReader
from codec._readers.wrappers import check_unpacked_size
from codec._util.errors import InputError

_MAX_HEADER = 1 << 20  # numpy's own limit is passed by a few hundred named fields.


class NpyReader(VariableReader):
    name = "npy"
    what = "a .npy file"

    def recognises(self, head: bytes, name: str) -> bool:
        return head.startswith(b"\x93NUMPY")

    def variables(self, request: Request) -> list[Variable]:
        path = request.content.path()
        mapped = _checked(partial(np.load, path, "r"))
        if mapped.offset + mapped.nbytes < os.path.getsize(path):
            raise InputError("more data follows the .npy array; save one array in each file")

        def load(selection: Selection) -> Values:
            array, lengths, *_ = selection.of(mapped)
            return Values(np.array(array), lengths)  # A copy, since the file may change.

        return [Variable("", mapped.shape, load, 0)]


class NpzReader(VariableReader):
    name = "npz"
    what = "a .npz archive"

    def recognises(self, head: bytes, name: str) -> bool:
        first_member = head[30 : 30 + int.from_bytes(head[26:28], "little")]
        return head.startswith(b"PK\x03\x04") and first_member.endswith(b".npy")

    def variables(self, request: Request) -> list[Variable]:
        import zipfile

        archive = request.stack.enter_context(zipfile.ZipFile(request.content.file()))
        names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
        if {"format", "shape", "data"} < set(names) and {"indptr", "row", "offsets"} & set(names):
            raise InputError("it is a sparse matrix of scipy; save its toarray() instead")

        def load(name: str, selection: Selection) -> Values:
            check_unpacked_size(archive.getinfo(f"{name}.npy").file_size, request.options)
            with archive.open(f"{name}.npy") as file:
                return selection.of(_checked(partial(np.lib.format.read_array, file)))

        def shape(name: str) -> tuple[int, ...]:
            with archive.open(f"{name}.npy") as file:
                header = file.readline(_MAX_HEADER) + file.read(4096)
            found = re.search(rb"'shape': \(([\d, L]*)\)", header)
            return tuple(map(int, re.findall(rb"\d+", found[1]))) if found else ()

        return [Variable(name, shape(name), partial(load, name), 0) for name in names]


def _checked(read: Callable[..., Any]) -> Any:
    try:
        array = read(allow_pickle=False, max_header_size=_MAX_HEADER)
    except ValueError as error:
        if not re.search("Object arrays|Python objects", str(error)):
            raise
        raise InputError(
            "it holds pickled objects, which are unsafe to load; save numbers or strings"
        ) from None
    if not array.itemsize:
        raise InputError("the items of its .npy array are empty")
    return array
