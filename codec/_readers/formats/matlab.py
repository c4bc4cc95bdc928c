"""MATLAB files of every version, by mat-io. Fields and columns are named as in MATLAB: `s.x`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from codec._readers.contract import has_suffix
from codec._readers.formats.hdf5 import Hdf5Reader
from codec._readers.formats.matlab_checks import check_version_5, list_version_73
from codec._readers.selection import Selection, Values
from codec._readers.variables import Request, Variable, VariableReader, refused
from codec._util.errors import InputError
from codec._util.extras import needs_extra

_VERSION_5, _VERSION_73 = (b"\x00\x01IM", b"\x01\x00MI"), (b"\x00\x02IM", b"\x02\x00MI")
_WITHOUT_FIELDS = re.compile(r"double|single|u?int\d+|logical|char|cell|sparse")


class MatlabReader(VariableReader):
    name = "matlab"
    what = "a MATLAB file"

    def recognises(self, head: bytes, name: str) -> bool:
        if head[124:128] in _VERSION_5 + _VERSION_73:
            return head[:124].lstrip(b"\0")[:4].isalpha()
        # Version 4 has no mark: a small type number, a shape, and 0 or 1 for "complex".
        real = head[12:16].strip(b"\0") in (b"", b"\x01")
        return has_suffix(name, "mat") and len(head) > 20 and real and b"\0\0" in head[:4]

    def variables(self, request: Request) -> list[Variable]:
        with needs_extra("matlab", f"reading {self.what}"):
            import matio

        path, head = request.content.path(), request.content.head
        if head[124:128] in _VERSION_5:
            check_version_5(np.memmap(path, mode="r").data, request.options)
        is_hdf5 = head[124:128] in _VERSION_73
        listed = list_version_73(path, request.options) if is_hdf5 else matio.whosmat(path)

        @cache
        def value(name: str) -> Any:
            return matio.load_from_mat(path, variable_names=[name], spmatrix=False)[name]

        def load(name: str, selection: Selection) -> Values:
            return _load(value(name), (), selection)

        roots = {name.partition(".")[0] for name in request.names}
        found: list[Variable] = []
        for name in sorted(roots) if roots <= set(listed) else listed:
            shape, kind = listed[name]
            if kind is None:  # Added with a tool for HDF5, such as MATLAB's h5write.
                plain = Hdf5Reader().variables(request._replace(names=[name]))
                found += [each for each in plain if each.name.partition("/")[0] == name]
            elif _WITHOUT_FIELDS.fullmatch(kind):
                found.append(Variable(name, tuple(map(int, shape)), partial(load, name)))
            else:
                found += _members(name, value(name))
        return found


def _members(name: str, value: Any, labels: Sequence[str] = ()) -> Iterator[Variable]:
    """The variable itself, or the fields of a struct, or the columns of a table."""
    if hasattr(value, "columns"):
        table = value.reset_index() if value.index.name else value  # With a timetable's times.
        for title, column in table.items():
            yield from _members(f"{name}.{title}", column.array)
    elif (kind := _class_of(value)) is not None:
        yield refused(name, (), f"is of MATLAB's class {kind}; save its values as an array")
    elif fields := getattr(value.dtype, "names", None):
        inner = {f: value[f].item() if value.size == 1 else value[f] for f in fields}
        # FieldTrip names the channels of `trial` in `label`.
        if {"trial", "label"} <= set(fields) and np.asarray(inner["label"]).dtype.kind == "O":
            labels = ["".join(map(str, np.ravel(text))) for text in np.ravel(inner["label"])]
        for field, member in inner.items():
            yield from _members(f"{name}.{field}", member, labels if field == "trial" else ())
    else:
        yield Variable(name, value.shape, partial(_load, value, labels))


def _class_of(value: Any) -> str | None:
    """That of anything that is no array of values or fields."""
    if type(value).__name__ == "MatlabFunction":
        return "function_handle"
    if getattr(getattr(value, "dtype", None), "names", None):
        return None  # An object of the old kind is a struct.
    plain = None if hasattr(value, "dtype") else type(value).__name__
    return getattr(value, "classname", plain)


def _array(value: Any) -> Any:
    """Any of the library's kinds of array as one of numpy's."""
    if value is None or type(value).__name__ == "MatlabCanonicalEmpty":  # A cell never assigned.
        return np.zeros(0)
    if (kind := _class_of(value)) or getattr(value.dtype, "names", None):
        raise InputError(f"it holds a MATLAB {kind or 'struct'} where values should be")
    if hasattr(value, "toarray"):
        return _Sparse(value)[:, :]
    if (array := np.asarray(value)).dtype.kind == "T":
        array = array.astype(object)
    return array


class _Sparse:
    """Fills in only the part that is asked for."""

    def __init__(self, matrix: Any) -> None:
        if matrix.format == "csc":  # scipy trusts the indices, and crashes on damaged ones.
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
                raise ValueError("the columns of a sparse matrix are out of order")
            matrix.check_format(full_check=True)
        self._matrix, self.shape, self.dtype = matrix.tocsc(), matrix.shape, matrix.dtype

    def __getitem__(self, index: Any) -> Any:
        found = self._matrix[index]
        return found.toarray() if hasattr(found, "toarray") else found


def _load(value: Any, labels: Sequence[str], selection: Selection) -> Values:
    if hasattr(value, "toarray"):
        return selection.of(_Sparse(value))
    array = _array(value)
    if array.dtype.kind == "U" and array.size:  # The library joins each row of characters.
        array = np.ascontiguousarray(array).view("U1").reshape(*array.shape, -1)
    if array.dtype.kind != "O":
        if array.shape[-2:-1] == (len(labels),) and labels:
            return selection.of(array, array.ndim - 1, labels)
        return selection.of(array)
    if not any(_is_sequence(cell) for cell in array.flat):
        cells, lengths, *_ = selection.of(array)
        return Values(_scalars(cells), lengths)
    if array.size != max(array.shape) and selection.part is not None:  # As of trials by neurons.
        array, selection = selection.of(array).array, replace(selection, part=None)
    trials = [_array(cell) for cell in array.ravel("F")]
    if any(trial.size and trial.dtype.kind not in "biuf" for trial in trials):
        raise InputError(f"the cells of {selection.name!r} hold other things than real numbers")
    # One trial settles the axes for all, so that a short one is not read across.
    largest = max(trials, key=np.size).shape
    labels = labels if len(labels) == largest[0] else ()
    if labels or any(trial.size > max(trial.shape) for trial in trials):
        index = selection.index(largest, 1 if labels else None, labels)
        if "t" in index and ":" in index:
            raise InputError(f"the cells of {selection.name!r} are matrices; choose a channel")
        at = tuple(slice(None) if isinstance(i, str) else i for i in index)
        fixed = [axis for axis, i in enumerate(index) if isinstance(i, int)]
        kinds = {(t.ndim, *np.take(t.shape, fixed, mode="clip")) for t in trials if t.size}
        if len(kinds) > 1:
            raise InputError(f"the cells of {selection.name!r} differ in their number of channels")
        trials = [trial[at] if trial.size else trial for trial in trials]
        selection = replace(selection, part=None)
    return selection.of_ragged(_joined(trials), [trial.size for trial in trials])


def _is_sequence(cell: Any) -> bool:
    return getattr(cell, "size", 1) > 1


def _scalars(cells: Any) -> Any:
    """Cells of one number or one text each. Empty ones are missing."""
    if all(isinstance(cell, str | float) for cell in cells):  # Strings or categories, and NaN.
        return np.ma.MaskedArray(cells, cells != cells)
    members = list(map(_array, cells))
    present = np.array([member.size > 0 for member in members], bool)
    kinds = {member.dtype.kind in "UO" for member in members if member.size}
    if len(kinds) > 1:
        raise InputError("the cells hold both text and numbers")
    values = _joined(members)
    if values.dtype.kind == "O" and not all(isinstance(value, str) for value in values):
        raise InputError("the cells hold other things than numbers or text")
    array = np.zeros(len(cells), values.dtype)
    array[present] = values
    return np.ma.MaskedArray(array, ~present)


def _joined(members: list[Any]) -> Any:
    parts = [member.ravel() for member in members if member.size]
    joined = np.concatenate(parts or [[]])
    wide = (part for part in parts if part.dtype.kind in "iu" and part.itemsize == 8)
    if joined.dtype.kind == "f" and any(np.abs(part).max() > 1 << 53 for part in wide):
        raise InputError("the cells mix 64-bit integers with other types, which would round them")
    return joined
