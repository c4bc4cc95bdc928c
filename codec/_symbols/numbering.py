"""Gives each distinct value a code: its place in sorted order, so that codes tell nothing.

Every function returns codes and alphabet. Codes are uint8 up to 256 symbols, else uint32.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._symbols.alphabet import MAX_SYMBOLS
from codec._symbols.values import not_a_symbol, order_key, pack_value
from codec._util.errors import InputError

Codes = NDArray[Any]
Numbered = tuple[Codes, Sequence[Any]]

_STRIDE = 1 << 18  # numpy widens indices to 8 bytes; this many stay in the cache.
_UNMISTAKABLE = {int, str, bytes, type(None)}  # No value of one equals a value of another.


def code_dtype(alphabet_size: int) -> type[np.unsignedinteger[Any]]:
    if alphabet_size > MAX_SYMBOLS:
        raise InputError(
            f"there are {alphabet_size:,} distinct symbols, and the limit is {MAX_SYMBOLS:,}"
        )
    return np.uint8 if alphabet_size <= 256 else np.uint32


def _strides(length: int) -> Iterator[slice]:
    return (slice(start, start + _STRIDE) for start in range(0, length, _STRIDE))


def tally(codes: Codes, size: int) -> NDArray[np.int64]:
    """How often each of 0 … size - 1 occurs."""
    counts = np.zeros(size, np.int64)
    stride = max(_STRIDE, size)
    for start in range(0, len(codes), stride):
        counts += np.bincount(codes[start : start + stride].astype(np.intp), minlength=size)
    return counts


def look_up(table: NDArray[Any], codes: Codes) -> NDArray[Any]:
    """`table[codes]` without a wide copy of the codes."""
    found = np.empty(len(codes), table.dtype)
    for part in _strides(len(codes)):
        found[part] = table.take(codes[part].astype(np.intp))  # Old numpy refuses uint64.
    return found


def number_array(array: NDArray[Any]) -> Numbered:
    """Numbers an array of booleans, integers or floats."""
    if not len(array):
        return np.zeros(0, np.uint8), []
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    if array.dtype.kind == "f":
        return _number_floats(array)
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    low, high = int(array.min()), int(array.max())
    if high - low >= max(1 << 16, min(4 * len(array), MAX_SYMBOLS)):
        values = np.unique(array)
        codes = np.empty(len(array), code_dtype(len(values)))
        for part in _strides(len(array)):
            codes[part] = values.searchsorted(array[part])
        return codes, values.tolist()
    # The subtraction may wrap, and is right again once read as unsigned.
    offsets = (array - array.dtype.type(low) if low else array).view(f"u{array.itemsize}")
    present = np.flatnonzero(tally(offsets, high - low + 1))
    if len(present) == high - low + 1:
        return offsets.astype(code_dtype(len(present))), range(low, high + 1)
    table = np.zeros(high - low + 1, code_dtype(len(present)))
    table[present] = np.arange(len(present))
    return look_up(table, offsets), [low + offset for offset in present.tolist()]


def _number_floats(array: NDArray[Any]) -> Numbered:
    """By bit pattern, which tells -0.0 from 0.0 and makes NaN equal to itself."""
    unsigned = f"u{array.itemsize}"
    codes, patterns = number_array(array.view(unsigned))
    values = np.array(patterns, unsigned).view(array.dtype)
    return _reorder(codes, values.tolist(), np.argsort(values, kind="stable").tolist())


def number_text(text: str) -> Numbered:
    """Numbers the characters of `text`."""
    try:
        points = np.frombuffer(text.encode("latin-1"), np.uint8)
    except UnicodeEncodeError:
        points = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
    codes, alphabet = number_array(points)
    return codes, list(map(chr, alphabet))


def number_items(items: Sequence[Any], *, exact: bool) -> Numbered:
    """Numbers Python values. If `exact`, equal values of different types, as 1 and 1.0, differ."""
    if exact and not _equality_is_exact(set(map(type, items))):
        keys = list(map(pack_value, items))
        originals = dict(zip(keys, items, strict=True))
        codes, packed = number_batches([keys])
        return sort_alphabet(codes, [originals[key] for key in packed])
    try:
        return number_batches([items])
    except TypeError:
        for item in items:
            if type(item).__hash__ is None:
                raise not_a_symbol(item) from None
            pack_value(item)  # Finds what a tuple hides.
        raise


def _equality_is_exact(types: set[type]) -> bool:
    if len(types) == 1:
        return issubclass(next(iter(types)), (bool, np.integer, np.str_)) or types <= _UNMISTAKABLE
    return types <= _UNMISTAKABLE


def number_batches(batches: Iterable[Sequence[Any]]) -> Numbered:
    """Numbers hashable values that arrive in batches, and keeps one copy of each."""
    arrival: defaultdict[Any, int] = defaultdict(count().__next__)
    parts = [
        np.fromiter(map(arrival.__getitem__, batch), np.uint32, len(batch)) for batch in batches
    ]
    return sort_alphabet(np.concatenate(parts or [np.zeros(0, np.uint32)]), list(arrival))


def sort_alphabet(codes: Codes, values: list[Any]) -> Numbered:
    """Renumbers `codes`, which index the distinct `values`, into sorted order."""
    plain = set(map(type, values)) in ({int}, {str}, {bytes})
    keys = values if plain else list(map(order_key, values))
    return _reorder(codes, values, sorted(range(len(keys)), key=keys.__getitem__))


def _reorder(codes: Codes, values: list[Any], order: list[int]) -> Numbered:
    table = np.empty(len(order), code_dtype(len(order)))
    table[order] = np.arange(len(order))
    return look_up(table, codes), [values[index] for index in order]
