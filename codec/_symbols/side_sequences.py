"""Sequences that run side by side, symbol for symbol."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from codec._symbols.symbols import Symbols, to_symbols
from codec._util.errors import InputError


def one_sequence(name: str, data: Any, read: Callable[[Any], Any] = to_symbols) -> Any:
    """`read(data)`, whose errors say which of several arguments is at fault."""
    try:
        return read(data)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except TypeError as error:
        raise TypeError(f"{name}: {error}") from None


def named_symbols(name: str, data: Any, read: Callable[[Any], Any] = to_symbols) -> dict[str, Any]:
    """None, one sequence, or several in a list, tuple, dict or data frame."""
    if data is None:
        return {}
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        members = {f"{name}[{key!r}]": member for key, member in data.items()}
    elif isinstance(data, list | tuple) and data and all(map(_is_sequence, data)):
        members = {f"{name}[{place}]": member for place, member in enumerate(data)}
    else:
        members = {name: data}
    return {label: one_sequence(label, member, read) for label, member in members.items()}


def _is_sequence(item: Any) -> bool:
    """A str, bytes or tuple in a list is a symbol."""
    if isinstance(item, str | bytes | tuple):
        return False
    return isinstance(item, Sequence | Symbols) or bool(getattr(item, "ndim", 0))


def check_aligned(sequences: Mapping[str, Any]) -> None:
    """Raises unless all have the length and the trials of the first."""
    (name, first), *others = sequences.items()
    for other_name, other in others:
        mine, theirs = _lengths(first), _lengths(other)
        if len(mine) != len(theirs):
            raise InputError(
                f"{name} and {other_name} must be cut into the same trials, "
                f"but they have {len(mine):,} and {len(theirs):,} separate sequences"
            )
        if (unequal := mine != theirs).any():
            at = int(unequal.argmax())
            where = f" in the sequence at index {at}" if len(mine) > 1 else ""
            raise InputError(
                f"{name} and {other_name} differ in length{where}: {mine[at]:,} and "
                f"{theirs[at]:,} symbols; they must line up symbol for symbol"
            )


def _lengths(symbols: Symbols) -> np.ndarray:
    return np.array([len(symbols)]) if symbols.lengths is None else symbols.lengths
