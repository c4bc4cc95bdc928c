"""What `codec entropy` prints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from codec._cli.columns import aligned
from codec._cli.messages import display_name, print_json, printable, warn
from codec._estimation.study import Study
from codec._report import entropy_tables as tables
from codec._report.entropy_records import as_csv, records


def print_studies(studies: Sequence[Study], style: str, *, quiet: bool) -> None:
    """`style` is table, json or csv. Warnings go to standard error, after the results."""
    shown = [replace(study, name=display_name(study.name)) for study in studies]
    if style == "json":
        print_json(records(studies))
    elif style == "csv":
        print(as_csv(records(studies), printable), end="")
    else:
        print("\n\n".join("\n".join(lines) for lines in _paragraphs(shown)))
    print(end="", flush=True)
    for study in () if quiet else shown:
        for text in study.warnings(*study.findings):
            warn(f"{study.name}: {text}")


def _paragraphs(studies: Sequence[Study]) -> Iterator[list[str]]:
    yield _aligned(tables.rate_table(studies))
    if studies[0].findings[0].limit:
        doubts = [f"{s.name}: {text}" for s in studies for text in tables.limit_doubts(s)]
        yield _aligned(tables.limit_table(studies)) + list(map(printable, doubts))
    for study in studies:
        name = printable(study.name)
        if study.classical.rows:
            yield [f"{name}: estimators side by side", *_aligned(tables.comparison_table(study))]
        for title, table in tables.block_tables(study).items():
            yield [f"{name}: {title}", *_aligned(table)]
    accounts = {str(study.account) for study in studies}
    if len(studies) > 1 and len(accounts) == 1:
        yield [printable(f"All were read as {accounts.pop()}.")]
    else:
        yield [printable(f"{study.name} was read as {study.account}.") for study in studies]


def _aligned(table: tables.Table) -> list[str]:
    return aligned([table.headings, *table.rows], table.align)
