"""The containers that symbols come in: taken apart into plain items, and rebuilt."""

import array
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._symbols.numbering import Codes, look_up, tally
from codec._symbols.pandas_types import NAMED_TYPES, flatten, inflate, needs_own_type
from codec._symbols.values import dtype_name, named_dtype, pack_value, unpack_value
from codec._util.binary import FieldReader
from codec._util.errors import InputError, UnsupportedError

# Text, an array of booleans, integers or floats, or a list of anything.
Items = str | NDArray[Any] | list[Any]

_TYPED = "typed"


class Container(IntEnum):
    BYTES = 0
    BYTEARRAY = 1
    STR = 2
    LIST = 3
    TUPLE = 4
    NDARRAY = 5
    ARRAY = 6
    SERIES = 7
    TYPED_SERIES = 9  # 8 is never used, so that a stored sample stays unsupported.
    UTF8 = 10  # A str whose symbols are its bytes.


@dataclass(frozen=True)
class Form:
    """A container, and the `details` that rebuild it.

    An array has its dtype or type code. A Series has its dtype and name, and if it is
    categorical, whether it is ordered and its categories. A typed Series has the word "typed", its
    name and its `PandasType`.
    """

    container: Container
    details: tuple[Any, ...] = ()

    def pack(self) -> bytes:
        return bytes([self.container]) + (pack_value(self.details) if self.details else b"")

    @classmethod
    def unpack(cls, reader: FieldReader) -> "Form":
        number = reader.byte()
        if number not in list(Container):
            raise UnsupportedError.of(f"container {number}")
        if number < Container.NDARRAY or number == Container.UTF8:
            return cls(Container(number))
        details = unpack_value(reader)
        if not isinstance(details, tuple) or not details or not isinstance(details[0], str):
            raise reader.damaged("its container has no type")
        return cls(Container(number), details)

    @property
    def item_size(self) -> int:
        """Bytes that each item of a numpy array takes; else 8, which is about right."""
        try:
            return named_dtype(self.details[0]).itemsize if self.details else 8
        except (ValueError, TypeError):
            return 8


def take_apart(data: Any, *, exact: bool = False) -> tuple[Form, Items]:
    """One sequence as its form and its items. If `exact`, they must rebuild it from a file."""
    if isinstance(data, str):
        return Form(Container.STR), data
    if isinstance(data, bytes | bytearray):
        container = Container.BYTES if isinstance(data, bytes) else Container.BYTEARRAY
        return Form(container), np.frombuffer(data, np.uint8)
    if isinstance(data, list | tuple):
        return Form(Container.LIST if isinstance(data, list) else Container.TUPLE), list(data)
    if isinstance(data, array.array):
        items = data.tolist() if data.typecode in "uw" else np.array(data)
        return Form(Container.ARRAY, (data.typecode,)), items
    if isinstance(data, memoryview) and data.format == "B" and data.ndim == 1:
        return take_apart(data.tobytes())
    pandas = sys.modules.get("pandas")
    if exact and pandas and needs_own_type(pandas, getattr(data, "dtype", None)):
        own, plain = flatten(pandas, series := pandas.Series(data))
        return Form(Container.TYPED_SERIES, (_TYPED, _name_of(series), own)), plain
    # numpy would turn integers with a gap into floats, and round them.
    if pandas and isinstance(data, (pandas.Series, pandas.api.extensions.ExtensionArray)):
        return _take_series_apart(pandas.Series(data))
    if hasattr(data, "__array__") or isinstance(data, memoryview):
        return _take_array_apart(data)
    if hasattr(data, "read"):
        raise TypeError("symbols are the data itself, not a file; pass file.read()")
    if isinstance(data, Set | Mapping) or not isinstance(data, Iterable):
        kind = type(data).__name__
        raise TypeError(f"symbols are a sequence, such as a str, list or array, not {kind}")
    return Form(Container.LIST), list(data)


def _take_array_apart(data: Any) -> tuple[Form, Items]:
    values = np.asarray(data)
    if values.ndim != 1:
        raise InputError(
            f"an array of shape {values.shape} is not one sequence; pass one column, "
            "codec.Sequences(rows) for separate sequences, or .ravel() to join them"
        )
    if hasattr(data, "recordmask") and data.mask.any():
        raise InputError(f"the value at position {data.mask.argmax()} is missing (masked)")
    form = Form(Container.NDARRAY, (dtype_name(values.dtype),))
    if values.dtype.kind in "mM":
        return form, values.astype(np.int64)
    return form, values if values.dtype.kind in "biuf" else values.tolist()


def _name_of(series: Any) -> str | int | None:
    return series.name if type(series.name) in (str, int) else None


def _is_pandas_name(dtype: str) -> bool:
    return dtype == "category" or bool(NAMED_TYPES.fullmatch(dtype))


def _take_series_apart(series: Any) -> tuple[Form, Items]:
    name = _name_of(series)
    if isinstance(series.dtype, np.dtype):
        form, items = _take_array_apart(series.to_numpy())
        return Form(Container.SERIES, (*form.details, name)), items
    # An extension type that files cannot name comes back as objects.
    dtype = series.dtype.name if _is_pandas_name(series.dtype.name) else "|O"
    details: tuple[Any, ...] = (dtype, name)
    if dtype == "category":
        details += (bool(series.cat.ordered), tuple(series.cat.categories.tolist()))
    present = series.astype(object).where(series.notna(), None)
    return Form(Container.SERIES, details), present.tolist()


def rebuild(form: Form, codes: Codes, alphabet: Sequence[Any]) -> Any:
    """The container that `take_apart` was given. A form that does not fit its values raises."""
    if form.container is Container.UTF8:
        return rebuild(Form(Container.BYTES), codes, alphabet).decode(errors="surrogatepass")
    if form.container >= Container.SERIES:
        return _rebuild_series(form, codes, alphabet)
    if form.container is Container.NDARRAY:
        return _rebuild_array(named_dtype(form.details[0]), codes, alphabet)
    if form.container in (Container.BYTES, Container.BYTEARRAY):
        data = _rebuild_array(np.dtype(np.uint8), codes, alphabet).tobytes()
        return data if form.container is Container.BYTES else bytearray(data)
    if form.container is Container.STR:
        codes, used = _used(codes, alphabet)
        # A declared alphabet of 0 … D - 1 means code points.
        points = [value if isinstance(value, int) else ord(value) for value in used]
        return str(look_up(np.array(points, "<u4"), codes).data, "utf-32-le", "surrogatepass")
    items = _rebuild_array(np.dtype(object), codes, alphabet).tolist()
    if form.container is Container.ARRAY:
        return array.array(form.details[0], items)
    return items if form.container is Container.LIST else tuple(items)


def _used(codes: Codes, alphabet: Sequence[Any]) -> tuple[Codes, list[Any]]:
    """Drops the symbols that do not occur: a declared one need not fit the container."""
    if len(codes) < len(alphabet):
        present, codes = np.unique(codes, return_inverse=True)
    else:
        occurs = tally(codes, len(alphabet)) > 0
        present = np.flatnonzero(occurs)
        if len(present) < len(alphabet):
            codes = look_up((np.cumsum(occurs) - occurs).astype(codes.dtype), codes)
    return codes, [alphabet[code] for code in present.tolist()]


def _rebuild_array(dtype: np.dtype[Any], codes: Codes, alphabet: Sequence[Any]) -> NDArray[Any]:
    codes, used = _used(codes, alphabet)
    if dtype.kind == "O":
        return look_up(np.fromiter(used, object, len(used)), codes)
    if dtype.kind in "UST" and not all(isinstance(value, str | bytes) for value in used):
        raise ValueError("an array of strings holds other values")
    if dtype.kind in "US" and any(len(value) > dtype.itemsize for value in used):
        raise ValueError("a string is longer than its dtype")
    if dtype.kind in "iu":  # numpy 1 would wrap them round.
        bounds, whole = np.iinfo(dtype), [value for value in used if isinstance(value, int)]
        if whole and not bounds.min <= min(whole) <= max(whole) <= bounds.max:
            raise ValueError("an integer is out of its dtype's range")
    with np.errstate(all="raise", under="ignore"):
        table = np.array(used, np.int64 if dtype.kind in "mM" else dtype).astype(dtype)
    if table.ndim != 1:
        raise ValueError("an array of numbers holds tuples")
    return look_up(table, codes)


def _rebuild_series(form: Form, codes: Codes, alphabet: Sequence[Any]) -> Any:
    try:
        import pandas
    except ImportError:
        raise UnsupportedError("this frame holds a pandas Series; install pandas") from None
    if form.container is Container.TYPED_SERIES:
        _, name, kind = form.details
        codes, used = _used(codes, alphabet)
        return pandas.Series(inflate(pandas, kind, used).take(codes.astype(np.intp)), name=name)
    dtype, name, *categorical = form.details
    if not _is_pandas_name(dtype):
        values = _rebuild_array(named_dtype(dtype), codes, alphabet)
        return pandas.Series(values, dtype=values.dtype, name=name)
    if dtype == "category":
        ordered, categories = categorical
        if not {*_used(codes, alphabet)[1]} <= {None, *categories}:
            raise ValueError("a value is in no category")
        dtype = pandas.CategoricalDtype(list(categories), ordered)
    return pandas.Series(_rebuild_array(np.dtype(object), codes, alphabet), dtype=dtype, name=name)
