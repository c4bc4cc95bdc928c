"""netCDF, masked and scaled by netCDF4. Files of version 4 are HDF5, and are listed as such."""

import math
import os
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from codec._readers.selection import Selection, Values, scaled
from codec._readers.variables import Request, Variable, VariableReader
from codec._util.errors import InputError
from codec._util.extras import needs_extra

CONVENTIONS = {
    *("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max"),
    *("scale_factor", "add_offset", "_Unsigned"),
}
_TYPE_SIZES = dict(enumerate([1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8], 1))  # By the type's number.


class NetcdfReader(VariableReader):
    name = "netcdf"
    what = "a netCDF file"

    def recognises(self, head: bytes, name: str) -> bool:
        return head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))

    def variables(self, request: Request) -> list[Variable]:
        _check_length(request.content.file())
        file = open_netcdf(request)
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


def by_conventions(stored: Values, attributes: Any, selection: Selection) -> Values:
    """For values of other files with netCDF's attributes, through a netCDF file in memory."""
    with needs_extra("netcdf", "reading values with netCDF's attributes"):
        import netCDF4

    code = stored.array.dtype.str[1:].replace("f2", "f4")
    given = {name: attributes[name] for name in CONVENTIONS if name in attributes}
    fills = np.ravel(given.pop("_FillValue", []))
    with np.errstate(all="ignore"):  # One that the type cannot hold marks nothing.
        fills = fills[(fills.astype(code) == fills) | (code[0] == "f")].astype(code)
    with netCDF4.Dataset("values", "w", format="NETCDF3_64BIT_DATA", memory=1) as file:
        file.createDimension("values", len(stored.array))
        variable = file.createVariable("x", code, "values", fill_value=next(iter(fills), None))
        variable[:] = stored.array
        variable.setncatts(given)
        whole = Selection(selection.name, None, selection.options, selection.notes)
        return netcdf_values(variable, whole)._replace(lengths=stored.lengths)


def _check_length(file: BinaryIO) -> None:
    """The library reads on past the end of a classic file, and makes up counts and values there."""
    version, length = file.read(4)[3], file.seek(0, os.SEEK_END)
    file.seek(4)
    width = 8 if version == 5 else 4

    def reach(end: int) -> int:
        if end > length:
            raise InputError("it is a netCDF file that is cut short, or whose header is damaged")
        return end

    def number(size: int = width) -> int:
        reach(file.tell() + size)
        return int.from_bytes(file.read(size))

    def skip(size: int) -> None:
        file.seek(reach(file.tell() + size + -size % 4))

    def entries() -> Iterator[None]:
        """A list has a tag and a count, and each of its entries starts with a name."""
        skip(4)
        for _ in range(number()):
            skip(number())
            yield

    def skip_attributes() -> None:
        for _ in entries():
            skip(_TYPE_SIZES[number(4)] * number())

    records, axes = number(), [number() for _ in entries()]  # The axis of records has length 0.
    skip_attributes()
    slabs, end = [], 0
    for _ in entries():
        shape = [axes[number()] for _ in range(number())]
        skip_attributes()
        size = _TYPE_SIZES[number(4)] * math.prod(filter(None, shape))
        skip(width)
        start = number(4 if version == 1 else 8)
        if 0 in shape:
            slabs.append(size)
            end = max(end, start + size)
        else:
            reach(start + size)
    if records and slabs:
        record = slabs[0] if len(slabs) == 1 else sum(size + -size % 4 for size in slabs)
        reach(end + (records - 1) * record)
