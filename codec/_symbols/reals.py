"""A caller's values as finite real numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._symbols.discrete import check_array, missing_error
from codec._symbols.forms import Container, take_apart
from codec._util.errors import InputError

Reals = NDArray[np.float64]


def as_reals(values: Any) -> Reals:
    form, items = take_apart(values)
    items = check_array(form, items, reals_allowed=True)
    if form.container is Container.STR:
        raise InputError("these must be numbers, not text")
    if isinstance(items, list) and {str, bytes, np.str_} & set(map(type, items)):
        text = next(item for item in items if isinstance(item, str | bytes))
        raise InputError(f"these must be numbers, not the string {text[:40]!r}")
    try:
        reals = np.asarray(items, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"these must be real numbers: {error}") from None
    if reals.ndim != 1:
        raise InputError("the values are nested; wrap separate sequences in codec.Sequences")
    if (missing := np.isnan(reals)).any():
        raise missing_error(int(missing.argmax()))
    if (infinite := np.isinf(reals)).any():
        raise InputError(f"the value at position {infinite.argmax()} is infinite")
    return reals
