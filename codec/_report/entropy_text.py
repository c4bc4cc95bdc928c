"""Entropy results for a reader: which tables and notes, in which order."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from codec._estimation.study import Study
from codec._readers.options import plural
from codec._report import entropy_tables as tables
from codec._report.entropy_tables import Table
from codec._report.entropy_tree import uses_in_words

MOST_BIN_TABLES = 8
_NUMBER = re.compile(r"-?\d[\d,.e+-]*")


class Section(NamedTuple):
    """A table of `headings` and `rows`, with a `title` above and `notes` below; any may be empty.

    `align` has `<` or `>` for each column.
    """

    title: str
    headings: list[str]
    rows: list[list[str]]
    align: str
    notes: list[str]


def sections(studies: Sequence[Study]) -> Iterator[Section]:
    yield Section("", *tables.rate_table(studies), [])
    if studies[0].findings[0].limit:
        doubts = gathered(studies, tables.limit_warnings)
        yield Section("", *tables.limit_table(studies), doubts + tables.checks_passed(studies))
    for study in studies:
        title = study.recording.title
        if study.classical.rows:
            yield Section(f"{title}: estimators side by side", *tables.comparison_table(study), [])
        for name, table in tables.block_tables(study).items():
            yield Section(f"{title}: {name}", *table, [])
        if tree := study.classical.tree:
            lines = [*str(tree).split("\n"), *uses_in_words(study)]
            yield Section(f"{title}: the context tree", [], [], "", lines)
    found = bin_tables(studies)
    for title, table in found[:MOST_BIN_TABLES]:
        yield Section(title, *table, [])
    notes = accounts(studies)
    if len(found) > MOST_BIN_TABLES:
        notes.insert(0, f"JSON output has the other {len(found) - MOST_BIN_TABLES:,} sets of bins.")
    yield Section("", [], [], "", notes)


def bin_tables(studies: Sequence[Study]) -> list[tuple[str, Table]]:
    """Once for all the windows of a recording."""
    found = {}
    for study in studies:
        every = study.recording.account.bins
        for place, bins in enumerate(every, 1):
            if id(bins) not in found:
                which = f" for column {place} of {len(every)}" * (len(every) > 1)
                title = f"{study.whole}: the bins of {bins.rule}{which}"
                found[id(bins)] = title, tables.bin_table(bins)
    return list(found.values())


def accounts(studies: Sequence[Study]) -> list[str]:
    read = {study.whole: str(study.recording.account) for study in studies}
    if len(read) > 1 and len(set(read.values())) == 1:
        return [f"All were read as {text}." for text in set(read.values()) if text]
    lines = [f"{title} was read as {text}." for title, text in read.items() if text]
    most = len({study.recording.name for study in studies}) + 3 * MOST_BIN_TABLES
    if len(lines) > most:
        return [*lines[:3], f"JSON and CSV output say how the other {len(lines) - 3:,} were read."]
    return lines


def warnings(studies: Sequence[Study]) -> list[str]:
    return gathered(studies, lambda study: study.warnings(*study.findings))


def gathered(studies: Sequence[Study], texts_of: Callable[[Study], Iterable[str]]) -> list[str]:
    """Of the texts that differ only in their numbers, those of a file's first row that has one."""
    alike: dict[tuple[str, str], dict[int, list[str]]] = {}
    for place, study in enumerate(studies):
        for text in texts_of(study):
            rows = alike.setdefault((study.recording.name, _NUMBER.sub("0", text)), {})
            rows.setdefault(place, []).append(text)
    lines = []
    for rows in alike.values():
        place, texts = next(iter(rows.items()))
        more = f" (and {plural(len(rows) - 1, 'more row')})" * (len(rows) > 1)
        lines += [f"{studies[place].recording.title}{more}: {text}" for text in texts]
    return lines
