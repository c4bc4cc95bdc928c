"""What gets a row of its own: a file, a column, a group of rows, a record or a window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from codec._errors import InputError
from codec._options import option
from codec._readers.aligned import DataTable
from codec._readers.data_file import DataFile
from codec._readers.options import Account, plural
from codec._symbols.events import Span, bin_events, check_binning
from codec._symbols.numbering import number_batches
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import Symbols, to_symbols
from codec._symbols.text import normalized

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
            part = Symbols(whole.codes[start : start + width], whole.alphabet, lengths=lengths)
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
      `events`, as `codec.bin_events` does.
    """
    check_layout(columns, joint=joint, by=by, events=events, span=span)
    names = list(dict.fromkeys(map(str, columns)))
    if names:
        table = file.table(names if by is None else [*names, str(by)])
        groups = {None: table} if by is None else table.groups(by)
        if not groups:
            raise InputError("no row belongs to a group")
        choices = [names] if joint and len(names) > 1 else [[column] for column in names]
        rows = [
            replace(_of_table(part, chosen, events, span, file.account, label), name=name)
            for label, part in groups.items()
            for chosen in choices
        ]
        _warn_of_twins(rows)
        return rows
    if by is not None:
        found = file.records()
        return [Recording(r.symbols, name, group=label, account=r.account) for label, r in found]
    if events is not None:
        trains = file._sequences()
        return [replace(_of_events(trains, events, span, file.account), name=name)]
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
    account: Account,
    label: Any,
) -> Recording:
    try:
        if events is not None:
            times = [table.values(name) for name in names]
            found = _of_events(times, events, span, account, joint=len(names) > 1)
        else:
            reading = table.joint(names) if len(names) > 1 else table.read(names[0])
            found = Recording(reading.symbols, account=reading.account)
    except InputError as error:
        raise (error if label is None else InputError(f"group {label}: {error}")) from None
    return replace(found, column="+".join(names), group=None if label is None else str(label))


def _warn_of_twins(rows: list[Recording]) -> None:
    firsts: dict[str, str] = {}
    for row in rows:
        if row.group:
            plain = normalized("NFKC", row.group).casefold().strip(" .")
            if (twin := firsts.setdefault(plain, row.group)) != row.group:
                row.account.warnings.append(f"The group is spelt almost as {twin!r}.")


def _of_events(
    trains: "list[np.ma.MaskedArray[Any, Any]]",
    width: float,
    span: Span | None,
    account: Account,
    *,
    joint: bool = False,
) -> Recording:
    """Separate `trains` are trials, or if `joint`, were recorded at the same time."""
    account = account + Account()
    # No error, since columns of different lengths are padded with empty cells.
    if gaps := sum(int(np.ma.count_masked(train)) for train in trains):
        account.note_skipped(gaps, "missing value")
        account.warnings.append(f"Left out: {plural(gaps, 'cell')} without a finite number.")
    times = [train.compressed() for train in trains]
    counts = bin_events(Sequences(times), width, span)
    total = sum(int(member.sum()) for member in counts)
    account.facts.append(f"{plural(total, 'event')} in bins of {width:g} s")
    account.note_skipped(sum(map(len, times)) - total, "outlying event")
    account.warnings += _doubts_about_events(times, counts)
    if joint:
        rows = list(zip(*(member.tolist() for member in counts), strict=True))
        symbols = Symbols(*number_batches([rows]))
    else:
        symbols = to_symbols(counts if len(counts) > 1 else counts[0])
        account.facts += [plural(len(counts), "separate sequence")] * (len(counts) > 1)
    return Recording(symbols, bin_seconds=width, account=account)


def _doubts_about_events(times: list[np.ndarray], counts: Sequences) -> Iterator[str]:
    if falls := sum(int((train[1:] < train[:-1]).sum()) for train in times):
        yield (
            f"The times go back {plural(falls, 'time')}, and were sorted into one train. Trials "
            f"need {option('by')} or {option('each_line', True)}, and intervals must be summed."
        )
    shared = sum(int(member[member > 1].sum()) for member in counts)
    if shared > sum(map(len, times)) / 2:
        yield (
            "Most events share their bin with another, so the symbols are counts, which lose the "
            "timing within a bin. The times and the width must both be in seconds."
        )
