"""What `codec network` and `codec compare` share: flags, reading, workers and the last words."""

import argparse
import shlex
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from codec._cli.common.arguments import whole_number
from codec._cli.common.messages import display_name, warn
from codec._cli.common.outputs import check_output
from codec._cli.common.progress import Progress
from codec._cli.common.reading import add_event_flags, add_reading_flags, check_event_flags
from codec._cli.common.scheduler import add_scheduler_flag, open_executor

if TYPE_CHECKING:
    import codec
    from codec._readers.aligned import DataTable
    from codec._readers.options import Account

Channels = dict[str, tuple[Any, "Account"]]  # The data, and how they were read.


def add_shared_flags(parser: argparse.ArgumentParser, *, json: str, report: str) -> None:
    """`json` and `report` are the help of those flags."""
    text = "default, or -: standard input"
    parser.add_argument("file", nargs="?", default="-", metavar="FILE", help=text)
    add_reading_flags(parser)
    add_event_flags(parser.add_argument_group("spike trains"))
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help=json)
    add("--report", metavar="FILE.html", help=report)
    add("-q", "--quiet", action="store_true", help="no progress bar and no warnings")
    work = parser.add_argument_group("where to work")
    text = "work on N threads (default, or 0: one for each core)"
    work.add_argument("-j", "--jobs", type=whole_number(0), default=0, metavar="N", help=text)
    add_scheduler_flag(work)


def check_shared_flags(args: argparse.Namespace) -> None:
    if args.report is not None:
        check_output("--report", args.report, _inputs(args), suffixes=("html", "htm"))
    check_event_flags(args)


def channels_of(table: "DataTable", names: Sequence[str], args: argparse.Namespace) -> Channels:
    if args.events is None:
        return dict(zip(names, table.measurements(names), strict=True))
    readings = table.events(names, args.events, args.span)
    return {name: (it.symbols, it.account) for name, it in zip(names, readings, strict=True)}


def how_read(channels: Channels) -> tuple[list[str], list[str]]:
    """One line with what the accounts have in common, and their warnings."""
    first, *others = accounts = [account for _, account in channels.values()]
    facts = [fact for fact in first.facts if all(fact in other.facts for other in others)]
    skipped = first.skipped.copy()
    for other in others:
        skipped &= other.skipped
    doubts = dict.fromkeys(text for account in accounts for text in account.warnings)
    return [f"Read as {replace(first, facts=facts, skipped=skipped)}."], list(doubts)


@contextmanager
def working(args: argparse.Namespace, total: int, unit: str) -> Iterator[dict[str, Any]]:
    """Gives the library's arguments for workers and progress. `finish` shows its warnings."""
    bar = Progress(display_name(args.file), total, unit=unit, quiet=args.quiet)
    with open_executor(args.scheduler) as cluster, bar, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield {"threads": args.jobs, "executor": cluster, "progress": bar.advance}


def finish(
    args: argparse.Namespace,
    found: "codec.Network | codec.Comparison",
    remarks: Sequence[str],
    doubts: Sequence[str],
) -> None:
    print(end="", flush=True)
    for text in () if args.quiet else (*doubts, *found.warnings):
        warn(text)
    if args.report is not None:
        command, said = shlex.join(args.command_line), [*remarks, *doubts]
        found.write_report(args.report, command=command, remarks=said, made_from=_inputs(args))


def _inputs(args: argparse.Namespace) -> list[str | int]:
    return [0 if args.file == "-" else args.file]
