"""The flags that say how to read a data file, which every verb that reads one shares."""

import argparse
import sys
from dataclasses import fields
from typing import Any

import codec
from codec._cli.common.arguments import checked, size, whole_number
from codec._cli.common.messages import UsageError
from codec._util.errors import InputError

_SECONDS = {"": 1, "s": 1, "ms": 1e3, "us": 1e6, "µs": 1e6}  # How many make one.


def add_reading_flags(parser: argparse.ArgumentParser, *, memlimit: bool = True) -> None:
    """A verb that has a -M of its own says `memlimit=False`; its value then applies here too."""
    add, choices = (
        parser.add_argument_group("how to read the files").add_argument,
        codec.ReadOptions.CHOICES,
    )
    kinds = f"{', '.join(choices['symbols'])} (default: what a known format holds)"
    add("--symbols", choices=choices["symbols"], metavar="KIND", help=kinds)
    add(
        "--column",
        action="append",
        metavar="NAME",
        help="a column, variable or channel, by name or by number from 1",
    )
    add("--each-line", action="store_true", help="each line or row is a separate sequence")
    add(
        "--discretize",
        metavar="RULE",
        help="for real numbers: median, threshold:X, quantiles:K, width:K or ordinal:M",
    )
    add(
        "--missing",
        choices=choices["missing"],
        help="at a missing value: stop, start a new sequence, or count it as a symbol "
        "(default: refuse; for unknown residues, split)",
    )
    add("--dtype", metavar="TYPE", help="raw binary samples of a numpy type, such as '>u2'")
    add("--max-size", type=size, metavar="SIZE", help="refuse a file that unpacks to more")
    if memlimit:
        text = "refuse a .sgc file whose model needs more memory"
        add("-M", "--memlimit", type=size, metavar="LIMIT", help=text)

    add = parser.add_argument_group("in place of a guess").add_argument
    add("--encoding", metavar="NAME", help="of the text, such as cp1252")
    add("--separator", metavar="CHAR", help="between values, such as ; or tab")
    add("--decimal", choices=choices["decimal"], help="the decimal mark")
    add("--quoting", choices=choices["quoting"], help="quotes enclose cells, or are characters")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row names the columns")
    add("--skip-rows", type=whole_number(0), metavar="N", help="leave out the first N lines")


def add_event_flags(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--events",
        type=checked(_seconds),
        metavar="WIDTH",
        help="the values are times in seconds: count them in bins, such as 0.002 or 2ms wide",
    )
    group.add_argument(
        "--span",
        type=checked(_span),
        metavar="START:STOP",
        help="the time that those bins cover; needed unless the file has it",
    )


def check_event_flags(args: argparse.Namespace) -> None:
    if args.events is None and args.span is not None:
        raise UsageError("--span is the span of --events, which is missing")
    if args.events is not None and (args.discretize or getattr(args, "alphabet", None)):
        raise UsageError("--events makes the symbols, so it takes no --discretize or --alphabet")


def _seconds(text: str) -> float:
    number = text.rstrip("muµs")
    try:
        return float(number) / _SECONDS[text[len(number) :]]
    except (KeyError, ValueError):
        raise ValueError(f"{text!r} is not a time, such as 0.002 or 2ms") from None


def _span(text: str) -> tuple[float, float]:
    if text.count(":") != 1:
        raise ValueError(f"{text!r} is not START:STOP")
    start, stop = map(_seconds, text.split(":"))
    return start, stop


def read_options(
    args: argparse.Namespace, *, reals: bool = False, **others: Any
) -> "codec.ReadOptions":
    """With `column` only if there is just one. `others` take the place of flags.

    With `reals`, real numbers are read as they are, and not refused.
    """
    from codec._readers.options import RealReadOptions

    names = {field.name for field in fields(codec.ReadOptions)}
    given = {name: value for name, value in vars(args).items() if name in names}
    given["column"] = args.column[0] if len(args.column or ()) == 1 else None
    return (RealReadOptions if reals else codec.ReadOptions)(**{**given, **others})


def one_column(args: argparse.Namespace) -> str | None:
    if len(args.column or ()) > 1:
        raise UsageError("this verb reads one --column")
    return args.column[0] if args.column else None


def open_data(name: str, options: "codec.ReadOptions", **how: Any) -> "codec.DataFile":
    """`-` is standard input."""
    if name == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    return codec.DataFile(sys.stdin.buffer if name == "-" else name, options, **how)
