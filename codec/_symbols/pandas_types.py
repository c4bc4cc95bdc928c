"""pandas' own types, such as intervals and dates with a time zone, as plain values and back.

A type is written as a tuple that starts with its name. None is a missing value.
"""

import re
from datetime import timedelta, timezone
from typing import Any

import numpy as np

from codec._symbols.values import dtype_name, named_dtype
from codec._util.errors import InputError, UnsupportedError

PandasType = tuple[Any, ...]

NAMED_TYPES = re.compile(r"U?Int(8|16|32|64)|Float(32|64)|boolean|string|str")
_ZONE = re.compile(r"(?!dateutil)[A-Za-z][\w+-]*(/[\w+-]+){0,3}", re.ASCII)
_NOT_A_TIME = -(1 << 63)


def needs_own_type(pandas: Any, dtype: Any) -> bool:
    """Whether a name and Python values would not bring `dtype` back."""
    if isinstance(dtype, pandas.CategoricalDtype):
        kind = dtype.categories.dtype
        inferred = pandas.Index(dtype.categories.tolist()).dtype
        return kind.kind in "mM" or needs_own_type(pandas, kind) or kind != inferred
    return isinstance(dtype, pandas.DatetimeTZDtype | pandas.IntervalDtype | pandas.PeriodDtype)


def flatten(pandas: Any, values: Any) -> tuple[PandasType, list[Any]]:
    """The type of a Series or Index, and its values."""
    dtype, array = values.dtype, values.array
    kind: PandasType
    if isinstance(dtype, pandas.CategoricalDtype):
        inner, categories = flatten(pandas, dtype.categories)
        plain = list(map([*categories, None].__getitem__, array.codes.tolist()))
        return ("category", bool(dtype.ordered), inner, tuple(categories)), plain
    if isinstance(dtype, pandas.IntervalDtype):
        (inner, left), (_, right) = flatten(pandas, array.left), flatten(pandas, array.right)
        kind, plain = ("interval", array.closed, inner), list(zip(left, right, strict=True))
    elif isinstance(dtype, pandas.DatetimeTZDtype):
        kind, plain = ("zoned", dtype.unit, _zone_name(dtype.tz)), array.asi8.tolist()
    elif isinstance(dtype, pandas.PeriodDtype):
        kind, plain = ("period", dtype.name), array.asi8.tolist()
    elif isinstance(dtype, np.dtype):
        numbers = values.to_numpy()
        plain = (numbers.astype(np.int64) if dtype.kind in "mM" else numbers).tolist()
        return (dtype_name(dtype),), plain
    else:
        name = dtype.name if NAMED_TYPES.fullmatch(dtype.name) else "|O"
        kind, plain = (name,), values.tolist()
    missing = array.isna().tolist()
    return kind, [None if gap else value for value, gap in zip(plain, missing, strict=True)]


def inflate(pandas: Any, kind: PandasType, plain: list[Any]) -> Any:
    """The array that `flatten` was given. Parts that do not fit raise ValueError or TypeError."""
    name, *details = kind
    if name == "category":
        ordered, inner, categories = details
        places = {value: place for place, value in enumerate(categories)} | {None: -1}
        if not places.keys() >= set(plain):
            raise ValueError("a value is in no category")
        array = inflate(pandas, inner, list(categories))
        index = pandas.Index(array, dtype=array.dtype, tupleize_cols=False)
        codes = [places[value] for value in plain]
        return pandas.Categorical.from_codes(codes, dtype=pandas.CategoricalDtype(index, ordered))
    if name == "interval":
        closed, inner = details
        pairs = [value or (None, None) for value in plain]
        left = inflate(pandas, inner, [low for low, _ in pairs])
        right = inflate(pandas, inner, [high for _, high in pairs])
        return pandas.arrays.IntervalArray.from_arrays(left, right, closed)
    if name == "zoned":
        unit, zone = details
        instants = pandas.DatetimeIndex(_ticks(plain).astype(named_dtype(f"<M8[{unit}]")), tz="UTC")
        try:
            return instants.tz_convert(_zone(zone)).array
        except (KeyError, OSError):
            raise UnsupportedError(f"the time zone {zone} is unknown on this machine") from None
    if name == "period":
        [full_name] = details
        return pandas.arrays.PeriodArray(_ticks(plain), dtype=pandas.PeriodDtype(str(full_name)))
    if NAMED_TYPES.fullmatch(name):
        return pandas.array(np.fromiter(plain, object, len(plain)), dtype=name)
    dtype = named_dtype(name)
    if dtype.kind not in "biufmMO":
        raise ValueError("pandas has no such type")
    return _ticks(plain).astype(dtype) if dtype.kind in "mM" else np.fromiter(plain, dtype)


def _ticks(plain: list[Any]) -> Any:
    return np.fromiter((_NOT_A_TIME if tick is None else tick for tick in plain), np.int64)


def _zone_name(zone: Any) -> str | int:
    """Its name in the tz database, or its fixed offset in seconds."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)  # zoneinfo, or pytz.
    if isinstance(name, str) and _ZONE.fullmatch(name):
        return name
    if (offset := zone.utcoffset(None)) is None:
        raise InputError(f"the time zone {zone} has no name; convert to one such as 'Europe/Paris'")
    return int(offset.total_seconds())


def _zone(name: str | int) -> Any:
    if isinstance(name, int):
        return timezone(timedelta(seconds=name))
    if not _ZONE.fullmatch(name):
        raise ValueError("a time zone is malformed")
    return name
