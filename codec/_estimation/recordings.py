"""What gets a row of its own: a file, a column, a group of rows, a record or a window."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from codec._readers.aligned import DataTable, joined
from codec._readers.data_file import DataFile
from codec._readers.options import Account, plural
from codec._symbols.events import Span, check_binning
from codec._symbols.symbols import Symbols, to_symbols
from codec._symbols.text import normalized
from codec._util.errors import InputError
from codec._util.options import option

RECORD = "record"


@dataclass(frozen=True, eq=False)
class Recording:
    """Some `data` that `codec.entropy` takes, with the labels of its row in the results.

    The labels are `name`, `column`, `group` and `start`. If the symbols count events, `bin_seconds`
    is the width of a bin. `account` says how the file was read.
    """

    data: Any = field(repr=False)
    name: str = ""
    column: str | None = None
    group: str | None = None
    start: int | None = None
    bin_seconds: float | None = None
    account: Account = field(default_factory=Account, repr=False)

    @property
    def title(self) -> str:
        """The labels in one line."""
        start = None if self.start is None else f"from {self.start:,}"
        name = "(stdin)" if self.name == "-" else self.name
        return ", ".join(filter(None, [name, self.column, self.group, start]))

    def windows(self, width: int, step: int | None = None) -> "list[Recording]":
        """Each whole stretch of `width` symbols that starts at a multiple of `step`.

        By default they do not overlap. All share the alphabet of the recording.
        """
        step = width if step is None else step
        if not all(isinstance(size, int | np.integer) and size > 0 for size in (width, step)):
            raise ValueError("the width and the step of a window are whole numbers of at least 1")
        whole = to_symbols(self.data)
        if width > len(whole):
            raise InputError(
                f"a window of {width:,} is longer than the {plural(len(whole), 'symbol')}"
            )
        account, breaks = self.account + Account(), whole.breaks
        account.note_skipped((len(whole) - width) % step, "last symbol")
        found = []
        for start in range(0, len(whole) - width + 1, step):
            inside = breaks[slice(*breaks.searchsorted([start + 1, start + width]))]
            lengths = np.diff(inside, prepend=start, append=start + width) if len(inside) else None
            part = Symbols(
                whole.codes[start : start + width], whole.alphabet, whole.forms[:1], lengths
            )
            found.append(replace(self, data=part, start=(self.start or 0) + start, account=account))
        return found


def recordings(
    file: DataFile,
    columns: Sequence[str | int] = (),
    *,
    name: str = "",
    joint: bool = False,
    by: str | int | None = None,
    events: float | None = None,
    span: Span | None = None,
) -> list[Recording]:
    """Reads an open `DataFile` as `Recording`s labelled `name`, each as if a file of its own.

    - `columns`: gives a recording for each, or with `joint` one whose symbols are their rows.
    - `by`: a column, which gives a recording for each of its values. Without `columns`, "record"
      gives one for each record of a sequence file.
    - `events`, `span`: the values are times in seconds, and are counted in bins of the width
      `events`, as `codec.bin_events` does. `span` is needed unless the file has one.
    """
    check_layout(columns, joint=joint, by=by, events=events, span=span)
    names = list(dict.fromkeys(map(str, columns)))
    if names or events is not None:
        table = file._table(names if by is None else [*names, str(by)]) if names else file._only()
        groups = {None: table} if by is None else table.groups(by)
        if not groups:
            raise InputError("no row belongs to a group")
        choices = [names] if joint and len(names) > 1 else [[one] for one in names or [""]]
        rows = [
            replace(_of_table(part, chosen, events, span, label), name=name)
            for label, part in groups.items()
            for chosen in choices
        ]
        _warn_of_twins(rows)
        return rows
    if by is not None:
        found = file.records()
        return [Recording(r.symbols, name, group=label, account=r.account) for label, r in found]
    reading = file.read()
    return [Recording(reading.symbols, name, account=reading.account)]


def check_layout(
    columns: Sequence[str | int],
    *,
    joint: bool = False,
    by: str | int | None = None,
    events: float | None = None,
    span: Span | None = None,
) -> None:
    if isinstance(columns, str):
        raise TypeError("columns is a list of names or numbers")
    if not columns and (joint or by not in (None, RECORD)):
        raise ValueError(f"{option('joint', True) if joint else option('by')} needs {_COLUMNS}")
    if events is not None:
        check_binning(events, span)
        if by is not None and not columns:
            raise ValueError(f"records hold no times, so {option('events')} needs {_COLUMNS}")
    elif span is not None:
        raise ValueError(f"{option('span')} is the span of {option('events')}, which is missing")


_COLUMNS = "the columns to measure"


def _of_table(
    table: DataTable,
    names: list[str],
    events: float | None,
    span: Span | None,
    label: Any,
) -> Recording:
    try:
        if events is not None:
            readings = table.events(names, events, span)
            reading = joined(readings) if len(names) > 1 else readings[0]
        else:
            reading = table.joint(names) if len(names) > 1 else table.read(names[0])
    except InputError as error:
        raise (error if label is None else InputError(f"group {label}: {error}")) from None
    return Recording(
        reading.symbols,
        column="+".join(names) or None,
        group=None if label is None else str(label),
        bin_seconds=events,
        account=reading.account,
    )


def _warn_of_twins(rows: list[Recording]) -> None:
    firsts: dict[str, str] = {}
    for row in rows:
        if row.group:
            plain = normalized("NFKC", row.group).casefold().strip(" .")
            if (twin := firsts.setdefault(plain, row.group)) != row.group:
                row.account.warnings.append(f"The group is spelt almost as {twin!r}.")
