"""`Symbols`: any discrete input in the one shape that models, frames and estimators take."""

import operator
import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._symbols import discrete, numbering
from codec._symbols.alphabet import MAX_SYMBOLS
from codec._symbols.forms import Container, Form, Items, rebuild, take_apart
from codec._symbols.numbering import Codes, Numbered
from codec._symbols.sequences import Sequences
from codec._symbols.values import pack_value
from codec._util.errors import InputError

Declared = int | Iterable[Any] | None

_LIST = Form(Container.LIST)


@dataclass(frozen=True, eq=False)
class Symbols:
    """`alphabet[code]` for each of `codes`: uint8 up to 256 symbols, else uint32.

    `lengths` is None for one sequence, and else cuts the codes into separate ones. `forms` has
    one form for all sequences, or one for each.
    """

    codes: Codes
    alphabet: Sequence[Any]
    forms: tuple[Form, ...] = (_LIST,)
    lengths: NDArray[np.int64] | None = None

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def breaks(self) -> NDArray[np.int64]:
        """The positions after the first at which a separate sequence starts, ascending."""
        if self.lengths is None:
            return np.zeros(0, np.int64)
        return np.cumsum(self.lengths[self.lengths > 0])[:-1]

    def counts(self) -> NDArray[np.int64]:
        """How often each symbol occurs."""
        return numbering.tally(self.codes, len(self.alphabet))

    def restore(self) -> Any:
        """The input again, with its type and dtype."""
        if self.lengths is None:
            return rebuild(self.forms[0], self.codes, self.alphabet)
        parts = [slice(*ends) for ends in pairwise([0, *np.cumsum(self.lengths).tolist()])]
        if len(self.forms) == 1 and self.forms[0].container < Container.SERIES:
            joined = rebuild(self.forms[0], self.codes, self.alphabet)
            return Sequences(joined[part] for part in parts)
        forms = self.forms * len(parts) if len(self.forms) == 1 else self.forms
        return Sequences(
            rebuild(form, self.codes[part], self.alphabet)
            for form, part in zip(forms, parts, strict=True)
        )


def to_symbols(data: Any, alphabet: Declared = None, *, exact: bool = False) -> Symbols:
    """Numbers a sequence or `Sequences`, in sorted order unless `alphabet` declares another.

    To be measured, data may hold no missing value, and real numbers only if they are declared.
    To be stored (`exact`), it may hold whatever can be given back unchanged.
    """
    if isinstance(data, Symbols):
        return data if alphabet is None else declare(data, alphabet)
    reals_allowed = isinstance(alphabet, Iterable)
    separate = isinstance(data, Sequences)
    forms, members = [], []
    for form, items in (take_apart(one, exact=exact) for one in (data if separate else [data])):
        forms.append(form)
        members.append(
            items if exact else discrete.check_array(form, items, reals_allowed=reals_allowed)
        )
    codes, values = _number(_join(members), exact)
    if not exact:
        values = discrete.check_alphabet(codes, values, reals_allowed=reals_allowed)
        # A Series' name and categories are no part of what is measured.
        forms = [_LIST if form.container is Container.SERIES else form for form in forms]
        if alphabet is None:
            codes, values = discrete.with_stand_ins(codes, values)
    lengths = np.array([len(member) for member in members], np.int64) if separate else None
    shared = forms[:1] if len(set(forms)) == 1 else forms
    symbols = Symbols(codes, values, tuple(shared) or (_LIST,), lengths)
    return symbols if alphabet is None else declare(symbols, alphabet, exact=exact)


def _join(members: list[Items]) -> Items:
    if len(members) == 1:
        return members[0]
    kinds = {getattr(member, "dtype", type(member)) for member in members}
    if len(kinds) == 1 and isinstance(members[0], str):
        return "".join(members)  # type: ignore[arg-type]
    if len(kinds) == 1 and isinstance(members[0], np.ndarray):
        return np.concatenate(members)
    return list(chain(*(m.tolist() if isinstance(m, np.ndarray) else m for m in members)))


def _number(items: Items, exact: bool) -> Numbered:
    if isinstance(items, str):
        return numbering.number_text(items)
    if isinstance(items, np.ndarray):
        return numbering.number_array(items)
    return numbering.number_items(items, exact=exact)


def declare(symbols: Symbols, alphabet: int | Iterable[Any], *, exact: bool = False) -> Symbols:
    """Renumbers `symbols` into `alphabet`: the symbols in their order, or D for 0 … D - 1."""
    declared = _declared_values(alphabet)
    occurring = symbols.alphabet
    if isinstance(declared, range) and {form.container for form in symbols.forms} == {
        Container.STR
    }:
        occurring = [ord(value) if isinstance(value, str) else value for value in occurring]
    places = _places(occurring, declared)
    if None in places:
        raise _outside_error(symbols.alphabet[places.index(None)], declared)
    if exact and any(form.container >= Container.LIST for form in symbols.forms):
        declared = _with_own_types(declared, dict(zip(places, occurring, strict=True)), symbols)
    table = np.array(places, numbering.code_dtype(len(declared)))
    return replace(symbols, codes=numbering.look_up(table, symbols.codes), alphabet=declared)


def _declared_values(alphabet: Any) -> Sequence[Any]:
    if isinstance(alphabet, Set | Mapping):
        values: Sequence[Any] = numbering.number_items(list(alphabet), exact=False)[1]
    elif isinstance(alphabet, range):
        values = alphabet
    elif isinstance(alphabet, Iterable):
        values = alphabet.tolist() if hasattr(alphabet, "tolist") else list(alphabet)
    elif hasattr(alphabet, "__index__") and not isinstance(alphabet, bool):
        values = range(operator.index(alphabet))
    else:
        raise TypeError(f"alphabet is a number of symbols or a list of them, not {alphabet!r}")
    if not values or values[MAX_SYMBOLS:]:
        raise ValueError(f"an alphabet has 1 to {MAX_SYMBOLS:,} symbols")
    if not isinstance(values, range) and len(set(values)) != len(values):
        raise ValueError("the alphabet lists a symbol twice")
    return values


def _places(values: Sequence[Any], declared: Sequence[Any]) -> list[Any]:
    if not isinstance(declared, range):
        places = {value: place for place, value in enumerate(declared)}
        return [places.get(value) for value in values]
    # A range finds anything but an int by trying every member.
    whole = (int(value) if _is_whole(value) else declared.stop for value in values)
    return [declared.index(value) if value in declared else None for value in whole]


def _is_whole(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return float(value).is_integer()
    return isinstance(value, int | np.integer | np.bool_)


def _with_own_types(
    declared: Sequence[Any], occurring: dict[int, Any], symbols: Symbols
) -> Sequence[Any]:
    """Puts True or 1.0 in the place of a declared 1, so that it comes back as it was."""
    if len(occurring) < len(symbols.alphabet):
        raise InputError("equal values of different types, as 1 and 1.0, need no alphabet=")
    own = {
        place: value
        for place, value in occurring.items()
        if pack_value(value) != pack_value(declared[place])
    }
    return [own.get(place, value) for place, value in enumerate(declared)] if own else declared


def _outside_error(value: Any, declared: Sequence[Any]) -> InputError:
    shown = reprlib.repr(value)
    if not isinstance(declared, range):
        return InputError(f"the symbol {shown} is not in the declared alphabet")
    if isinstance(value, str) and len(value) == 1:
        shown += f" (character {ord(value)})"
    span = f"{declared[0]} to {declared[-1]}"
    return InputError(f"the symbol {shown} is outside the declared alphabet, {span}")
