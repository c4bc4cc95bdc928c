"""What the formats of named arrays share: choosing a variable, and making a column of it."""

import math
import re
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import NamedTuple

from codec._readers.columns import Column, array_column
from codec._readers.content import FileContent
from codec._readers.contract import ColumnReader, blaming_the_file, noting_warnings
from codec._readers.names import Wanted
from codec._readers.options import Account, ReadOptions, listing
from codec._readers.selection import Selection, Values, dimensions
from codec._readers.wrappers import check_unpacked_size
from codec._util.errors import InputError
from codec._util.options import option

_SUBSCRIPTS = re.compile(r"(.*?):?(\([\d :t]*,[\d :t,]*\))")


@dataclass(frozen=True)
class Variable:
    """An `incidental` one, such as a link or an index, is read only if it is asked for."""

    name: str
    shape: tuple[int, ...]
    load: Callable[[Selection], Values]
    item_size: int = 1
    incidental: bool = False

    def __str__(self) -> str:
        return f"{self.name} ({dimensions(self.shape)})"


class Request(NamedTuple):
    """A file to list. What must stay open for loading goes on `stack`.

    If the `names` that will be asked for are all found, the other variables need not be listed.
    """

    content: FileContent
    names: list[str]
    options: ReadOptions
    stack: ExitStack


class VariableReader(ColumnReader):
    noun = "variable"
    ordered = False  # Whether a number counts the variables, as it does channels.

    @abstractmethod
    def variables(self, request: Request) -> list[Variable]:
        """Lists them, if possible without loading them."""

    def columns(
        self,
        content: FileContent,
        wanted: Sequence[str | None],
        options: ReadOptions,
        account: Account,
    ) -> list[Column]:
        with blaming_the_file(self.what), noting_warnings(account), ExitStack() as stack:
            names = [_split(name or "")[0] for name in wanted]
            variables = self.variables(Request(content, names, options, stack))
            if not variables:
                raise InputError(f"it is {self.what} that holds no data")
            if wanted:
                return [self._column(variables, name, options) for name in wanted]
            every = _channels(variables, options)
            return [replace(self._column(variables, it, options), name=it) for it in every]

    def _column(self, variables: list[Variable], name: str | None, options: ReadOptions) -> Column:
        notes = Account()
        variable, part = self._choose(variables, name, notes)
        check_unpacked_size(math.prod(variable.shape) * variable.item_size, options)
        if variable.name:
            notes.facts.append(f"{self.noun} {variable.name!r}")
        selection = Selection(variable.name, part, options, notes)
        array, lengths, physical, span = variable.load(selection)
        if rows := options.skip_rows:
            notes.note_skipped(min(rows, len(array if lengths is None else lengths)), "row")
            start = rows if lengths is None else lengths[:rows].sum()
            array, lengths = array[start:], None if lengths is None else lengths[rows:]
            physical = None if physical is None else physical[start:]
        notes.facts.insert(0, "text" if array.dtype.kind in "OU" else array.dtype.name)
        return replace(array_column(array, lengths, notes), physical=physical, span=span)

    def _choose(
        self, variables: list[Variable], name: str | None, notes: Account
    ) -> tuple[Variable, str | None]:
        """The variable, and the part that is wanted of it."""
        names = [variable.name for variable in variables]
        main = [variable for variable in variables if not variable.incidental] or variables
        fault = f"choose what to read with {option('column')}"
        if name is None and len(main) == 1:
            return main[0], None
        if name is not None:
            fault, positions = f"it has no {self.noun} {name!r}", len(names) * self.ordered
            # Subscripts would pass for a unit in brackets, which a name may leave out.
            whole = [(name, None)] * (name in names or not _SUBSCRIPTS.fullmatch(name))
            for stem, part in [*whole, _split(name)]:
                if (index := Wanted(stem).find(names, positions, notes)) is not None:
                    return variables[index], part
            has_parts = not main[0].name or (len(main[0].shape) > 1 and not self.ordered)
            if len(main) == 1 and has_parts and (not main[0].name or not name[0].isalpha()):
                return main[0], name
        raise InputError(f"{fault}; its {self.noun}s are {listing(list(map(str, variables)))}")


def _channels(variables: list[Variable], options: ReadOptions) -> list[str]:
    """The names of all the variables that vary, and of each channel in those that have several."""
    names = []
    for variable in variables:
        name, shape = variable.name, variable.shape
        if variable.incidental or math.prod(shape) == 1:
            continue
        if sum(size > 1 for size in shape) < 2:
            names.append(name or "1")
        else:
            count = shape[Selection(name, None, options, Account()).channel_axis(shape, None)]
            names += [f"{name}:{at + 1}".removeprefix(":") for at in range(count)]
    return names


def _split(name: str) -> tuple[str, str | None]:
    """`m:2` and `m(2,:)` are each a variable and a part of it."""
    found = _SUBSCRIPTS.fullmatch(name) or re.fullmatch(r"(.+):([^:]+)", name)
    return (found[1], found[2]) if found else (name, None)


def refused(name: str, shape: tuple[int, ...], reason: str) -> Variable:
    """One that is listed with the rest, and says why it cannot be read if it is chosen."""

    def load(_: Selection) -> Values:
        raise InputError(f"{name!r} {reason}")

    return Variable(name, shape, load, 0)
