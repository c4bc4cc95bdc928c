"""Finds the array in an input: from the caller's arguments, the buffer's type, or a file's header.

A layout is only a hint to the encoder, so a wrong header costs size and never data.
Plain bytes pass through here without an import of numpy.
"""

import operator
import re
import struct
import sys
from collections.abc import Iterable
from typing import Any

from codec._content.types import MAX_DIMENSIONS, ArrayLayout, Element
from codec._util.options import option

HEAD = 1 << 16  # An array must start within so many bytes to be found.
NPY_MAGIC = b"\x93NUMPY"

_TYPE = re.compile(r"([<>|=]?)([biufcmM])(\d{1,2})(?:\[\w+\])?", re.ASCII)
_SIZES = {"b": [1], "f": [2, 4, 8], "c": [8, 16], "m": [8], "M": [8]}
_KINDS = {"b": "u", "c": "f", "m": "i", "M": "i"}
_BUFFER_KINDS = (
    dict.fromkeys("bhilqn", "i") | dict.fromkeys("BHILQN", "u") | dict.fromkeys("efd", "f")
)
_WAVE_INTEGERS, _WAVE_FLOATS, _WAVE_EXTENSIBLE = 1, 3, 0xFFFE
_UNKNOWN_LENGTH = 0x7FFF0000  # Writers to a pipe claim about this much, or more, or nothing.


def stored_array(
    name: str, dimensions: tuple[int, ...], start: int = 0, *, fortran: bool = False
) -> ArrayLayout | None:
    """`name` is a numpy type string, or one like it for integers of 3, 5, 6 or 7 bytes."""
    if not (found := _TYPE.fullmatch(name)) or len(dimensions) >= MAX_DIMENSIONS:
        return None
    order, kind, size = found[1], found[2], int(found[3])
    if size not in _SIZES.get(kind, range(1, 9)):
        return None
    dimensions = dimensions[::-1] if fortran else dimensions
    if kind == "c":
        size, dimensions, fortran = size // 2, (*dimensions, 2), False
    is_big = size > 1 and (order == ">" or (order != "<" and sys.byteorder == "big"))
    return ArrayLayout(Element(_KINDS.get(kind, kind), size, is_big), dimensions, start, fortran)


def described_array(data: Any, dtype: Any, shape: int | Iterable[int] | None) -> ArrayLayout | None:
    """From a caller's `dtype` and `shape`, and where those are None from the buffer `data`."""
    own_type, own_shape = _type_and_shape(data)
    if dtype is None and shape is None:
        return stored_array(own_type, own_shape) if own_type else None
    name = (own_type or "u1") if dtype is None else _type_name(dtype)
    if not (layout := stored_array(name, (-1,) if shape is None else _dimensions(shape))):
        shown = own_type if dtype is None else dtype
        raise ValueError(
            f"{option('dtype')} must be a type of number, such as int16 or '>f4', not {shown!r}"
        )
    return layout


def _type_and_shape(data: Any) -> tuple[str, tuple[int, ...]]:
    """The type is empty for plain bytes."""
    if isinstance(name := getattr(getattr(data, "dtype", None), "str", None), str):
        return name, tuple(data.shape)
    try:
        view = memoryview(data)
    except TypeError:
        return "", ()
    with view:
        kind = _BUFFER_KINDS.get(view.format[-1:]) if len(view.format) <= 2 else None
        if not kind or (view.format == "B" and view.ndim == 1):
            return "", ()
        order = view.format[:-1].replace("!", ">").replace("@", "")
        return f"{order}{kind}{view.itemsize}", view.shape or ()


def _type_name(dtype: Any) -> str:
    if isinstance(dtype, str) and _TYPE.fullmatch(dtype):
        return dtype
    import numpy as np

    try:
        return np.dtype(dtype).str
    except (TypeError, ValueError, SyntaxError):
        return ""


def _dimensions(shape: Any) -> tuple[int, ...]:
    try:
        sizes = tuple(map(operator.index, shape if isinstance(shape, Iterable) else [shape]))
    except TypeError:
        raise TypeError(f"{option('shape')} must be whole numbers, not {shape!r}") from None
    if any(not -(axis == 0) <= size < 1 << 63 for axis, size in enumerate(sizes)):
        raise ValueError(f"{option('shape')} takes sizes, of which only the first may be -1")
    if len(sizes) >= MAX_DIMENSIONS:
        raise ValueError(f"{option('shape')} takes fewer than {MAX_DIMENSIONS} sizes")
    return sizes


def recognised_array(head: bytes) -> ArrayLayout | None:
    """From the first bytes of a .npy or WAV file."""
    if head.startswith(NPY_MAGIC):
        return _npy(head)
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        return _wave(head)
    return None


def _npy(head: bytes) -> ArrayLayout | None:
    text_start = 10 if head[6:7] == b"\1" else 12
    start = text_start + int.from_bytes(head[8:text_start], "little")
    text = head[text_start:start].decode("latin-1")
    name = re.search(r"""['"]descr['"]: *['"]([^'"]{1,32})['"]""", text)
    shape = re.search(r"""['"]shape['"]: *\(([\dL, ]{0,1400})\)""", text)
    if not name or not shape:
        return None
    sizes = tuple(min(int(size), 1 << 62) for size in re.findall(r"\d+", shape[1]))
    fortran = re.search(r"""['"]fortran_order['"]: *True""", text)
    return stored_array(name[1], sizes, start, fortran=bool(fortran))


def _wave(head: bytes) -> ArrayLayout | None:
    order = ">" if head.startswith(b"RIFX") else "<"
    start, coding, channels, frame = 12, 0, 0, 0
    while start + 8 <= len(head):
        name, size = struct.unpack_from(f"{order}4sI", head, start)
        start += 8
        if name == b"fmt " and len(fields := head[start : start + min(size, 26)]) >= 14:
            coding, channels, _, _, frame = struct.unpack_from(f"{order}HHIIH", fields)
            if coding == _WAVE_EXTENSIBLE and len(fields) == 26:
                (coding,) = struct.unpack_from(f"{order}H", fields, 24)
        elif name == b"data":
            if coding not in (_WAVE_INTEGERS, _WAVE_FLOATS) or not 0 < channels <= frame:
                return None
            width = frame // channels
            kind = "f" if coding == _WAVE_FLOATS else "u" if width == 1 else "i"
            length = size // frame if 0 < size < _UNKNOWN_LENGTH else -1
            return stored_array(f"{order}{kind}{width}", (length, channels), start)
        start += size + size % 2
    return None
