"""Columns that hold times of events, such as spikes, as counts in bins."""

from collections.abc import Iterator, Sequence
from typing import Any

from numpy.typing import NDArray

from codec._readers.columns import Column
from codec._readers.options import Account, ReadOptions, plural
from codec._readers.reading import DataReading, finish
from codec._symbols.events import Span, bin_events
from codec._symbols.reals import as_reals
from codec._symbols.sequences import Sequences
from codec._symbols.symbols import to_symbols
from codec._util.errors import InputError
from codec._util.options import option


def event_readings(
    columns: Sequence[Column], width: float, span: Span | None, options: ReadOptions, read: Account
) -> list[DataReading]:
    """The columns were recorded at the same time. Their separate sequences are trials."""
    accounts = [read + column.notes for column in columns]
    trains = [column.trains(account) for column, account in zip(columns, accounts, strict=True)]
    if len(set(map(len, trains))) > 1:
        sizes = " and ".join(f"{len(trials):,}" for trials in trains)
        raise InputError(f"the columns differ in their numbers of trials: {sizes}")
    span = span or _stored_span(columns, [as_reals(times) for each in trains for times in each])
    readings = []
    for times, account in zip(trains, accounts, strict=True):
        counts = bin_events(Sequences(times), width, span)
        total = sum(int(member.sum()) for member in counts)
        account.facts.append(f"{plural(total, 'event')} in bins of {width:g} s")
        account.facts.append(f"from {span[0]:g} to {span[1]:g} s")
        account.note_skipped(sum(map(len, times)) - total, "outlying event")
        account.warnings += _doubts(times, counts)
        readings.append(finish(to_symbols(counts), options, account))
    return readings


def _stored_span(columns: Sequence[Column], trains: list[NDArray[Any]]) -> Span:
    """The first and last event are no span: that would overstate the rate of a quiet neuron."""
    spans = {column.span for column in columns}
    if len(spans) == 1 and (span := spans.pop()):
        return span
    ends = [end for times in trains if len(times) for end in (times.min(), times.max())]
    if not ends:
        raise InputError("there are no events")
    raise InputError(
        "the file does not say when the recording starts and stops, and the rate depends on it; "
        f"give both in seconds with {option('span')}. "
        f"The events run from {min(ends):g} to {max(ends):g}"
    )


def _doubts(times: list[NDArray[Any]], counts: Sequences) -> Iterator[str]:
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
