"""`codec coupling`: the transfer entropy between every ordered pair of a file's columns."""

import argparse
import shlex
from typing import TYPE_CHECKING

import codec
from codec._cli.common.arguments import whole_number
from codec._cli.common.columns import aligned
from codec._cli.common.messages import (
    EXPECTED_ERRORS,
    UsageError,
    complain,
    display_name,
    print_json,
    printable,
    warn,
)
from codec._cli.common.outputs import check_output
from codec._cli.common.progress import Progress
from codec._cli.common.reading import (
    add_event_flags,
    add_reading_flags,
    check_event_flags,
    open_data,
    read_options,
)

if TYPE_CHECKING:
    from codec._readers.reading import DataReading


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", default="-", metavar="FILE", help="default, or -: standard input")
    add(
        "--given",
        action="append",
        metavar="NAME",
        help="a column whose past is known anyway, such as a common driver; repeat it for several",
    )
    add("--trials", metavar="NAME", help="a column of labels: no context runs across a change")
    add(
        "--surrogates",
        type=whole_number(0),
        default=99,
        metavar="N",
        help="for each p-value; 0 skips the test (default: 99)",
    )
    add("--seed", type=whole_number(0), default=0, help="of the surrogates (default: 0)")
    add(
        "--max-lag",
        type=whole_number(1),
        default=32,
        metavar="N",
        help="how far back to search (default: 32)",
    )
    add("--no-verify", action="store_true", help="do not decode the codes")
    add_reading_flags(parser)
    add_event_flags(parser.add_argument_group("spike trains"))
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="one object for each ordered pair")
    add("--report", metavar="FILE.html", help="a page with the matrix and the saving by lag")
    add("-q", "--quiet", action="store_true", help="no progress bar and no warnings")


def run(args: argparse.Namespace) -> int:
    names, given = args.column or [], args.given or []
    if len(set(names)) < 2:
        raise UsageError("name at least two different columns, as in --column a --column b")
    if args.report is not None:
        inputs = [0 if args.file == "-" else args.file]
        check_output("--report", args.report, inputs, suffixes=("html", "htm"))
    check_event_flags(args)
    options = read_options(args, reals=True)
    try:
        readings = _read(args, options, list(dict.fromkeys([*names, *given])))
        searches = len(set(names)) * (len(set(names)) - 1) * (args.surrogates + 1)
        with Progress(display_name(args.file), searches, unit=" tests", quiet=args.quiet) as bar:
            matrix = codec.couplings(
                {name: readings[name].symbols for name in names},
                {name: readings[name].symbols for name in given},
                args.surrogates,
                args.seed,
                max_lag=args.max_lag,
                verify=not args.no_verify,
                progress=bar.advance,
            )
    except EXPECTED_ERRORS as error:
        complain(error, args.file)
        return 1
    _show(args, matrix, readings)
    return 0 if args.no_verify or all(row["verified"] for row in matrix.rows()) else 1


def _read(
    args: argparse.Namespace, options: "codec.ReadOptions", names: list[str]
) -> "dict[str, DataReading]":
    labels = [] if args.trials is None else [args.trials]
    with open_data(args.file, options) as file:
        table = file._table(list(dict.fromkeys([*names, *labels])))
        if labels:
            table = table.trials(args.trials)
        if args.events is None:
            return dict(zip(names, table.aligned(names), strict=True))
        return dict(zip(names, table.events(names, args.events, args.span), strict=True))


def _show(
    args: argparse.Namespace,
    matrix: "codec.CouplingMatrix",
    readings: "dict[str, DataReading]",
) -> None:
    from codec._report.accounts import read_as

    accounts = {name: reading.account for name, reading in readings.items()}
    remarks = read_as(accounts)
    doubts = list(dict.fromkeys(text for it in accounts.values() for text in it.warnings))
    if args.json:
        print_json([row | {"warnings": doubts + row["warnings"]} for row in matrix.rows()])
    else:
        from codec._report import coupling_text

        links = list(matrix._links.values())
        cells = coupling_text.cells(links)
        print(*aligned(cells, "<<".ljust(len(cells[0]), ">")), "", sep="\n")
        print(*map(printable, [*coupling_text.notes(links), *remarks]), sep="\n")
    print(end="", flush=True)
    for text in () if args.quiet else (*doubts, *matrix.warnings()):
        warn(text)
    if args.report is not None:
        command = shlex.join(args.command_line)
        matrix.write_report(
            args.report,
            command=command,
            remarks=[*remarks, *doubts],
            made_from=[0 if args.file == "-" else args.file],
        )
