"""What a measurement refuses to count as symbols: missing values and real numbers."""

import math
from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np

from codec._symbols.forms import Form, Items
from codec._symbols.numbering import Codes, Numbered, sort_alphabet
from codec._symbols.values import pack_value
from codec._util.errors import InputError

_NOT_A_TIME = np.iinfo(np.int64).min


def missing_error(position: int) -> InputError:
    return InputError(
        f"the value at position {position} is missing; fill it in, or cut the data there "
        "and pass the parts as codec.Sequences"
    )


class RealNumberError(InputError):
    """Symbols were wanted. Callers that also take real numbers catch this."""


def _real_error(value: Any) -> InputError:
    return RealNumberError(
        f"{value} is a real number, not a symbol; measure such values with "
        "codec.differential_entropy, or discretize them first, as in "
        "codec.discretize(values, 'quantiles:4')"
    )


def check_array(form: Form, items: Items, *, reals_allowed: bool) -> Items:
    """Checks an array before it is numbered, which would be slow for real numbers."""
    if not isinstance(items, np.ndarray):
        return items
    if form.details and form.details[0][1:2] in ("m", "M") and (items == _NOT_A_TIME).any():
        raise missing_error(int(items.argmin()))
    if items.dtype.kind != "f":
        return items
    if (missing := np.isnan(items)).any():
        raise missing_error(int(missing.argmax()))
    if not reals_allowed and (real := (items != np.rint(items)) | np.isinf(items)).any():
        raise _real_error(items[real.argmax()])
    return items + 0  # Turns -0.0 into 0.0.


def check_alphabet(codes: Codes, alphabet: Sequence[Any], *, reals_allowed: bool) -> Sequence[Any]:
    """Checks the values that occur, and returns them as plain Python values."""
    if isinstance(alphabet, range) or set(map(type, alphabet)) <= {int, str, bytes}:
        return alphabet
    missing = np.array([_is_missing(value) for value in alphabet])
    if missing.any():
        raise missing_error(int(missing[codes].argmax()))
    return [_plain(value, reals_allowed) for value in alphabet]


def with_stand_ins(codes: Codes, alphabet: Sequence[Any]) -> Numbered:
    """Puts its `repr` in the place of each value, such as a date, that no frame can hold."""
    if isinstance(alphabet, range) or set(map(type, alphabet)) <= {int, str, bytes}:
        return codes, alphabet
    values = [_storable(value) for value in alphabet]
    if len(set(values)) < len(values):
        raise InputError("two different symbols have the same repr; use strings or integers")
    return sort_alphabet(codes, values)


def _storable(value: Any) -> Any:
    try:
        pack_value(value)
    except InputError:
        return repr(value)
    return value


def _is_missing(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_is_missing, value))
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def _plain(value: Any, reals_allowed: bool) -> Any:
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    if isinstance(value, tuple):
        return tuple(_plain(item, reals_allowed) for item in value)
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, complex):
        raise _real_error(value)
    if isinstance(value, Number) and not isinstance(value, bool | np.generic):
        number: Any = value
        if isinstance(value, int) or (math.isfinite(number) and number == int(number)):
            return int(number)
        if not reals_allowed:
            raise _real_error(value)
    return value
