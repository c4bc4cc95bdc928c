"""What `codec entropy` prints."""

import sys
from collections.abc import Iterator

from codec._cli.common.columns import aligned
from codec._cli.common.messages import print_json, printable, warn
from codec._report.entropy_records import as_csv
from codec._report.entropy_text import Section, sections
from codec._studies.signals import SignalResults
from codec.studies import Results


def print_results(results: Results, signals: SignalResults, style: str, *, quiet: bool) -> None:
    """`style` is table, json or csv. Warnings go to standard error, after the results."""
    if style == "json":
        print_json([*results.rows(), *signals.rows()])
    elif style == "csv":
        _show(as_csv([*results.rows(), *signals.rows()], printable))
    else:
        shown = list(sections(results._studies)) if results else []
        shown += [signals.section()] if signals else []
        _show("\n\n".join("\n".join(_lines(section)) for section in shown) + "\n")
    print(end="", flush=True)
    for text in () if quiet else (*(results.warnings() if results else ()), *signals.warnings()):
        warn(text)


def _show(text: str) -> None:
    """Labels come from the data, and may hold what the locale cannot."""
    encoding = (sys.stdout and sys.stdout.encoding) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), end="")


def _lines(section: Section) -> Iterator[str]:
    if section.title:
        yield printable(section.title)
    if section.rows:
        yield from aligned([section.headings, *section.rows], section.align)
    yield from map(printable, section.notes)
