"""netCDF, masked and scaled by netCDF4. Files of version 4 are HDF5, and are listed as such."""

import os
from functools import partial
from typing import Any

import numpy as np

from codec._errors import InputError
from codec._extras import needs_extra
from codec._readers.selection import Selection, Values, scaled
from codec._readers.variables import Request, Variable, VariableReader


class NetcdfReader(VariableReader):
    name = "netcdf"
    what = "a netCDF file"

    def recognises(self, head: bytes, name: str) -> bool:
        return head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))

    def variables(self, request: Request) -> list[Variable]:
        file = open_netcdf(request)
        # The library would make up the values beyond the end of the file.
        if os.path.getsize(request.content.path()) < _least_size(file, request.content.head[3]):
            raise InputError("it is a netCDF file that is cut short")
        return [
            Variable(
                name, each.shape, partial(netcdf_values, each), incidental=name in file.dimensions
            )
            for name, each in file.variables.items()
        ]


def open_netcdf(request: Request) -> Any:
    with needs_extra("netcdf", "reading netCDF"):
        import netCDF4

    # Latin-1 passes on the bytes of any path.
    path = os.fsencode(request.content.path()).decode("latin-1")
    return request.stack.enter_context(netCDF4.Dataset(path, encoding="latin-1"))


def netcdf_values(variable: Any, selection: Selection) -> Values:
    from netCDF4 import VLType, chartostring

    attributes = variable.ncattrs()
    if isinstance(variable.datatype, VLType) and variable.dtype is not str:
        return selection.of_arrays(list(np.ravel(variable[:])))
    if variable.dtype == "S1":  # The last axis of several runs along each text.
        variable.set_auto_chartostring(False)
        letters, encoding = variable[...], getattr(variable, "_Encoding", "utf-8")
        if letters.ndim < 2 or (selection.options.each_line and "_Encoding" not in attributes):
            letters = np.ma.expand_dims(letters, -1)
        texts = chartostring(np.ma.filled(letters, b""), encoding)
        return selection.of(np.ma.MaskedArray(texts, texts == ""))
    names = [name.lower() for name in variable.dimensions]
    time = names.index("time") if "time" in names else None
    variable.set_auto_scale(True)
    values = selection.of(variable, time)
    if "scale_factor" not in attributes and "add_offset" not in attributes:
        return values
    variable.set_auto_maskandscale(False)
    stored = selection.of(variable, time).array
    variable.set_auto_mask(True)
    if str(getattr(variable, "_Unsigned", "")).lower() == "true":
        stored = stored.view(stored.dtype.str.replace("i", "u"))
    stored = np.ma.MaskedArray(stored, np.ma.getmask(values.array))
    return scaled(values._replace(array=stored), values.array)


def _least_size(file: Any, version: int) -> int:
    """The bytes of a classic file's header and values, but for padding that may be left out."""
    count, offset = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def padded(size: int) -> int:
        return size + -size % 4

    def named(names: Any, more: int) -> int:
        return 4 + count + sum(count + padded(len(name)) + more for name in names)

    def attributes(owner: Any) -> int:
        values = [owner.getncattr(name) for name in owner.ncattrs()]
        sizes = (len(each) if isinstance(each, str | bytes) else each.nbytes for each in values)
        return named(owner.ncattrs(), 4 + count) + sum(map(padded, sizes))

    size = 4 + count + named(file.dimensions, count) + attributes(file)
    size += named(file.variables, 4 + 2 * count + offset)
    records, slabs = 0, []
    for each in file.variables.values():
        size += count * each.ndim + attributes(each)
        if each.ndim and each.get_dims()[0].isunlimited():
            records = len(each)
            slabs.append(each.size // max(records, 1) * each.dtype.itemsize)
        else:
            size += padded(each.size * each.dtype.itemsize)
    return size + records * (slabs[0] if len(slabs) == 1 else sum(map(padded, slabs))) - 3
