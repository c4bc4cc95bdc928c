"""Selects the contexts that are common enough in a sample to be listed in the context tables."""

from array import array
from typing import Any, NamedTuple

import numpy as np

from codec._models.counts.fitted import COUNT_TABLES, TOKEN_TABLE, ReportFraction

# By table: the count that a context needs. It grows by half for each 8 MiB of the sample.
_MIN_COUNTS = 2, 2, 10, 20, 10, 2
_MOST_VECTORS = 1 << 16  # In one context table.
_MOST_BYTES = 1 << 23


class Selection(NamedTuple):
    """By context table: its bytes, the uses of each of its vectors, and the cutoff count."""

    context_tables: list[bytes]
    uses: list[array]
    least: list[int]


def select_contexts(sample: Any, recurrent: bool, report: ReportFraction) -> Selection:
    sampled = sample.start_of(sample.count)
    buffer = np.empty(sampled + sampled // 2, np.uint64)  # A token has four events.
    most_bytes = min(sampled + (1 << 16), _MOST_BYTES)
    least = [rows * (2 + (sampled >> 23)) // 2 for rows in _MIN_COUNTS]
    context_tables, uses = [b""] * len(least), [array("I")] * len(least)
    wanted = TOKEN_TABLE + 1 if recurrent else COUNT_TABLES
    for index in range(wanted):
        events = buffer[: sample.events(index, buffer)]
        events.sort()
        while True:
            context_tables[index], uses[index] = sample.count_contexts(events, index, least[index])
            if len(uses[index]) <= _MOST_VECTORS and len(context_tables[index]) <= most_bytes:
                break
            least[index] += least[index] // 2
        report(1 / wanted)
    return Selection(context_tables, uses, least)
