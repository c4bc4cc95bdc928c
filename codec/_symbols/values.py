"""The Python values that can be symbols: their order, and their bytes in a file."""

import re
import struct
from enum import IntEnum
from typing import Any

import numpy as np

from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import InputError, UnsupportedError

MAX_NESTING = 16
# No long doubles: their bytes differ between machines.
_DTYPE = re.compile(
    r"\|(b1|[iu]1|O|S\d{1,8})|T"
    r"|[<>]([iuf][248]|U\d{1,8}|[mM]8(\[\d{0,9}(Y|M|W|D|h|m|s|ms|us|ns|ps|fs|as)\])?)",
    re.ASCII,
)


class Tag(IntEnum):
    NONE = 0
    FALSE = 1
    TRUE = 2
    INT = 3
    FLOAT = 4
    STR = 5
    BYTES = 6
    TUPLE = 7
    NUMPY = 8


def dtype_name(dtype: np.dtype[Any]) -> str:
    """The name under which files store `dtype`."""
    name = "T" if dtype.kind == "T" else dtype.str
    if not _DTYPE.fullmatch(name):
        raise InputError(f"values of dtype {dtype} cannot be symbols; use integers or strings")
    return name


def named_dtype(name: Any) -> np.dtype[Any]:
    """The inverse of `dtype_name`, for a name from an untrusted file. Raises ValueError."""
    if not isinstance(name, str) or not _DTYPE.fullmatch(name) or "[0" in name:
        raise ValueError("a dtype is unknown")
    return np.dtype(name)


def order_key(value: Any) -> tuple[Any, ...]:
    """Sorts values of any mixture of types, each type in its natural order."""
    if isinstance(value, np.generic):
        value = value.item() if value.dtype.kind not in "mM" else int(value.astype(np.int64))
    if isinstance(value, int | float) and value == value:
        return (0, value)
    if isinstance(value, str):
        return (1, value)
    if isinstance(value, bytes):
        return (2, value)
    if isinstance(value, tuple):
        return (3, tuple(map(order_key, value)))
    return (4,)


def pack_text(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def unpack_text(data: bytes, reader: FieldReader) -> str:
    try:
        return data.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        raise reader.damaged("a string is not UTF-8") from None


def pack_value(value: Any, nesting: int = 0) -> bytes:
    """`value` with its exact type. Two values are one symbol only if these bytes are equal."""
    kind = type(value)
    if value is None:
        return bytes([Tag.NONE])
    if kind is bool:
        return bytes([Tag.TRUE if value else Tag.FALSE])
    if kind is int:
        size = (value.bit_length() + 8) // 8
        return bytes([Tag.INT]) + counted(value.to_bytes(size, "little", signed=True))
    if kind is float:
        return bytes([Tag.FLOAT]) + struct.pack("<d", value)
    if kind is str:
        return bytes([Tag.STR]) + counted(pack_text(value))
    if kind is bytes:
        return bytes([Tag.BYTES]) + counted(value)
    if kind is tuple:
        if nesting == MAX_NESTING:
            raise InputError(f"a symbol holds tuples more than {MAX_NESTING} deep")
        items = (pack_value(item, nesting + 1) for item in value)
        return bytes([Tag.TUPLE]) + varint(len(value)) + b"".join(items)
    if isinstance(value, np.generic):
        boxed = np.array([value])
        boxed = boxed.astype(boxed.dtype.newbyteorder("<"))
        return bytes([Tag.NUMPY]) + counted(dtype_name(boxed.dtype).encode()) + boxed.tobytes()
    raise not_a_symbol(value)


def not_a_symbol(value: Any) -> InputError:
    kind = type(value).__name__
    if hasattr(value, "__len__") and not isinstance(value, str | bytes | tuple):
        return InputError(
            f"an item is itself a {kind}; wrap separate sequences in codec.Sequences, "
            "or make each item a tuple if it is one joint symbol"
        )
    return InputError(
        f"a value of type {kind} cannot be a symbol; use integers, strings, bytes or tuples of them"
    )


def unpack_value(reader: FieldReader, nesting: int = 0) -> Any:
    """Reads what `pack_value` wrote."""
    tag = reader.byte()
    if tag <= Tag.TRUE:
        return (None, False, True)[tag]
    if tag == Tag.INT:
        return int.from_bytes(reader.counted(), "little", signed=True)
    if tag == Tag.FLOAT:
        return struct.unpack("<d", reader.take(8))[0]
    if tag == Tag.STR:
        return unpack_text(reader.counted(), reader)
    if tag == Tag.BYTES:
        return reader.counted()
    if tag == Tag.TUPLE:
        if nesting == MAX_NESTING:
            raise reader.damaged("a value is nested too deeply")
        return tuple(unpack_value(reader, nesting + 1) for _ in range(reader.varint()))
    if tag == Tag.NUMPY:
        return _unpack_scalar(reader)
    raise UnsupportedError.of(f"type of value {tag}")


def _unpack_scalar(reader: FieldReader) -> Any:
    try:
        dtype = named_dtype(reader.counted().decode("ascii"))
        if dtype.kind in "OT" or dtype.str[0] == ">":
            raise ValueError
        data = reader.take(dtype.itemsize)
        if dtype.kind == "U":  # numpy does not check the code points.
            return np.str_(data.decode("utf-32-le", "surrogatepass").rstrip("\0"))
        return np.frombuffer(data, dtype)[0]
    except (ValueError, TypeError, IndexError):
        raise reader.damaged("a numpy value is malformed") from None
