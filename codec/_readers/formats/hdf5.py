"""HDF5, and so also netCDF-4 and NWB. A variable's name is its path."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from codec._readers.formats.netcdf import CONVENTIONS, by_conventions, netcdf_values, open_netcdf
from codec._readers.selection import Selection, Values, scaled
from codec._readers.variables import Request, Variable, VariableReader, refused
from codec._util.errors import InputError
from codec._util.extras import needs_extra

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_ONLY_A_DIMENSION = b"This is a netCDF dimension but not a netCDF variable"
_NOT_A_DIMENSION = "_nc4_non_coord_"  # Before the name of a variable that a dimension also has.
_FIRST_PLUGIN = 256  # Filters below this number come with HDF5.


class Hdf5Reader(VariableReader):
    name = "hdf5"
    what = "an HDF5 or netCDF file"

    def recognises(self, head: bytes, name: str) -> bool:
        # A block of the user's own may come first, which a tar's header is not.
        later = () if head[257:262] == b"ustar" else (512 << n for n in range(7))
        return any(head.startswith(_SIGNATURE, at) for at in (0, *later))

    def variables(self, request: Request) -> list[Variable]:
        with needs_extra("hdf5", f"reading {self.what}"):
            import h5py

        file = request.stack.enter_context(h5py.File(request.content.file(), "r"))
        netcdf = cache(partial(open_netcdf, request))
        found: list[Variable] = []
        seen: set[Any] = set()

        def add(path: str) -> None:
            name = path.replace(_NOT_A_DIMENSION, "")
            try:
                link = file.get(path, getlink=True)
                dataset: Any = None if isinstance(link, h5py.ExternalLink) else file.get(path)
            except RuntimeError:  # Links that lead in a circle.
                return
            if isinstance(link, h5py.ExternalLink):
                found.append(refused(name, (), f"lies in other files; read {link.filename!r}"))
            elif _has_values(dataset):
                load = partial(_load, dataset, netcdf)
                alias = isinstance(link, h5py.SoftLink) or dataset in seen
                seen.update([] if alias else [dataset])
                aside = alias or dataset.is_scale
                found.append(Variable(name, dataset.shape, load, dataset.dtype.itemsize, aside))

        # A walk would be slow in a large file, and does not enter linked groups.
        for path in set(filter(None, request.names)):
            add(path)
        if len(found) < len(set(request.names)):
            listed, paths = {variable.name.lstrip("/") for variable in found}, list[str]()
            file.visit_links(paths.append)
            for path in paths:
                if path not in listed:
                    add(path)
        return found


def _has_values(item: Any) -> bool:
    if getattr(item, "shape", None) is None:
        return False
    name = item.attrs.get("NAME")
    return not (isinstance(name, bytes) and name.startswith(_ONLY_A_DIMENSION))


def check_inside(dataset: Any) -> None:
    """A file must not make us read others."""
    if dataset.external or dataset.is_virtual:
        raise InputError(f"the values of {dataset.name!r} lie in other files; read those")


def _load(dataset: Any, netcdf: Callable[[], Any], selection: Selection) -> Values:
    import h5py

    check_inside(dataset)
    attributes, name = set(dataset.attrs), dataset.name
    if _is_netcdf(dataset):
        with suppress(OSError, IndexError, RuntimeError):  # h5py may have a filter that it lacks.
            return netcdf_values(netcdf()[name.replace(_NOT_A_DIMENSION, "")], selection)
    _find_filters(dataset)
    if attributes & CONVENTIONS and dataset.dtype.kind in "iuf":
        return by_conventions(selection.of(dataset), dataset.attrs, selection)
    if "PSEUDOATOM" in attributes and dataset.attrs["PSEUDOATOM"] == b"object":
        raise InputError(f"{name!r} holds pickled objects, which are unsafe to load")
    if h5py.check_ref_dtype(dataset.dtype):
        raise InputError(f"{name!r} holds references to other variables; choose one")
    if h5py.check_vlen_dtype(dataset.dtype) not in (None, str, bytes):
        return selection.of_arrays(list(dataset[...].flat))
    if (lengths := _ragged_lengths(dataset)) is not None:
        values = _decoded(selection.of_ragged(dataset[()], lengths))
        is_spikes = name.endswith("/spike_times")
        return values._replace(span=_observed(dataset.parent, selection)) if is_spikes else values
    if "conversion" in attributes and dataset.dtype.kind in "iuf":
        return _in_units(dataset, selection)
    return _decoded(selection.of(dataset))


def _is_netcdf(dataset: Any) -> bool:
    """Only a tree is: netCDF4 follows links out of the file, and crashes on a circle of them."""
    file, links, objects = dataset.file, list[str](), list[str]()
    if "_NCProperties" not in file.attrs and "_Netcdf4Coordinates" not in dataset.attrs:
        return False
    file.visit_links(links.append)
    file.visit(objects.append)
    return len(links) == len(objects)


def _whole(dataset: Any) -> Any:
    check_inside(dataset)
    _find_filters(dataset)
    return dataset[()]


def _ragged_lengths(dataset: Any) -> Any:
    """NWB lays the rows of a column such as `spike_times` end to end, and lists their ends."""
    ends = dataset.file.get(f"{dataset.name}_index")
    if not _has_values(ends) or ends.dtype.kind not in "iu" or ends.ndim != 1 or not dataset.ndim:
        return None
    lengths = np.diff(_whole(ends).astype(np.int64), prepend=0)
    if (lengths >= 0).all() and lengths.sum() == len(dataset):
        return lengths
    if "target" in ends.attrs:
        raise ValueError(f"{ends.name!r} does not fit its values")
    return None


def _observed(units: Any, selection: Selection) -> tuple[float, float] | None:
    """The start and stop, if the chosen units were all observed for the same single stretch."""
    intervals = units.get("obs_intervals")
    if intervals is None or (counts := _ragged_lengths(intervals)) is None or (counts != 1).any():
        return None
    spans = _whole(intervals)
    if selection.part is not None:
        spans = spans[[selection.find([], len(spans), "sequence")]]
    distinct = np.unique(spans, axis=0).tolist()
    return (distinct[0][0], distinct[0][1]) if len(distinct) == 1 else None


def _decoded(values: Values) -> Values:
    """h5py gives text as bytes."""
    if values.array.dtype.kind not in "OS":
        return values
    if not all(isinstance(text, bytes) for text in values.array):
        raise InputError("the field holds arrays or references, which cannot be symbols")
    texts = [text.decode("utf-8", "surrogateescape") for text in values.array.tolist()]
    return values._replace(array=np.array(texts, object))


def _in_units(dataset: Any, selection: Selection) -> Values:
    """A time series of NWB, whose first axis is time."""
    stored, gain = selection.of(dataset, time=0), dataset.attrs["conversion"]
    offset = dataset.attrs.get("offset", 0)
    if (by_channel := dataset.parent.get("channel_conversion")) is not None:
        gains = _whole(by_channel).reshape(-1, *[1] * (dataset.ndim - 2))
        gain = gain * selection.of(np.broadcast_to(gains, dataset.shape), time=0).array
    elif gain == 1 and offset == 0:
        return stored
    return scaled(stored, stored.array * np.float64(gain) + offset)


def _find_filters(dataset: Any) -> None:
    from h5py import h5pl, h5z

    settings = dataset.id.get_create_plist()
    for number, _, _, label in map(settings.get_filter, range(settings.get_nfilters())):
        what = f"the HDF5 filter {number} ({label.decode('latin-1')[:30] or 'unnamed'})"
        if number >= _FIRST_PLUGIN and number != h5z.FILTER_LZF:
            # netCDF4 advertises filters that are made for its own copy of HDF5.
            for at in reversed(range(h5pl.size())):
                if b"netCDF4" in h5pl.get(at):
                    h5pl.remove(at)
            with needs_extra("hdf5", what):
                import hdf5plugin  # noqa: F401  It registers them.
        if not h5z.filter_avail(number):
            raise InputError(f"{dataset.name!r} needs {what}, which is not installed")
