"""`codec entropy`: its flags, and what it does with the results."""

import argparse
import os
import re
import shlex
from typing import Any

import codec
from codec._cli.common.arguments import checked, size, whole_number
from codec._cli.common.messages import UsageError
from codec._cli.common.outputs import check_output
from codec._cli.common.reading import add_event_flags, add_reading_flags, check_event_flags
from codec._cli.common.scheduler import add_scheduler_flag
from codec._util.extras import needs_extra
from codec._util.units import UNITS

_CORPUS_KINDS = ("bytes", "chars", "letters27", "words")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="default, or -: standard input")
    parser.add_argument(
        "-m",
        "--model",
        action="append",
        metavar="SPEC",
        help="a model, such as ctw:depth=8; repeat it for several (default: auto)",
    )
    text = "measure what codec compress writes at this level, from 1 to 10"
    parser.add_argument("--level", type=whole_number(1), metavar="N", help=text)
    parser.add_argument(
        "--ultra",
        action="append_const",
        const="ultra",
        dest="model",
        help="-m ultra: the tightest bound on text and files, and the slowest",
    )
    parser.add_argument("--prime", metavar="MODEL", help="code text with a trained model (.sgm)")
    parser.add_argument(
        "--alphabet",
        type=whole_number(1),
        metavar="D",
        help="the symbols are 0 to D-1 (default: those that occur)",
    )
    add_reading_flags(parser)
    _add_row_flags(parser.add_argument_group("one row each; repeat --column for several"))
    _add_measuring_flags(parser.add_argument_group("what to measure"))
    _add_output_flags(parser.add_argument_group("output"))
    work = parser.add_argument_group("many files or models")
    work.add_argument(
        "-j",
        "--jobs",
        type=whole_number(0),
        metavar="N",
        help="measure N at a time; 0 is one for each core (default: 1, or 0 for segments)",
    )
    text = "restart the model after every SIZE of a text, and measure the segments side by side"
    work.add_argument("--segment-size", type=size, metavar="SIZE", help=text)
    work.add_argument("--corpus", action="store_true", help="measure the files as one text")
    add_scheduler_flag(work)


def _add_row_flags(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("--joint", action="store_true", help="measure the columns together, as one symbol a row")
    add("--by", metavar="COLUMN", help="a row for each of its values; or record, for FASTA")
    add(
        "--window",
        type=checked(_window),
        metavar="W[:S]",
        help="a row for W symbols, every S (default: W) along the recording",
    )
    add_event_flags(group)


def _window(text: str) -> list[int]:
    if not re.fullmatch(r"0*[1-9][0-9]*(:0*[1-9][0-9]*)?", text):
        raise ValueError(f"{text!r} is not a width, or WIDTH:STEP, in whole symbols")
    return list(map(int, text.split(":")))


def _step(text: str) -> float:
    from codec._estimation.signals.signal import check_resolution

    return check_resolution(float(text))


def _add_measuring_flags(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("--unit", choices=UNITS, default="bits", help="default: bits")
    add("--resolution", type=checked(_step), metavar="STEP", help="round the numbers to this step")
    add("--no-verify", action="store_true", help="do not decode the frame; halves the work")
    add("--extrapolate", action="store_true", help="also the limit for infinite length")
    add("--method", metavar="NAME", help="extrapolate by this method; eq28 is the paper's")
    add("--compare", action="store_true", help="also the estimators that need no model")
    add("--blocks", type=whole_number(1), metavar="N", help="also block entropies up to length N")
    add("--tree", action="store_true", help="also the context tree, and what the model used")


def _add_output_flags(group: argparse._ActionsContainer) -> None:
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="one object for each row and model")
    formats.add_argument("--csv", action="store_true", help="the same, for a spreadsheet")
    add = group.add_argument
    add("--plot", metavar="FILE", help="draw the convergence and its fit: .png, .svg or .pdf")
    add("--report", metavar="FILE.html", help="write one self-contained page")
    add("--surprisal", metavar="FILE", help="save each symbol's cost: .npy, .csv, or one a line")
    add("-q", "--quiet", action="store_true", help="no progress bar and no warnings")


def run(args: argparse.Namespace) -> int:
    from codec._cli.estimation.entropy_output import print_results
    from codec._cli.estimation.entropy_work import EntropyRun

    names = args.files or ["-"]
    if names.count("-") > 1:
        raise UsageError("standard input can be read only once")
    check_event_flags(args)
    if args.prime is not None and args.alphabet:
        raise UsageError("--prime brings its own alphabet, so give no --alphabet with it")
    if args.resolution and (args.discretize or args.events or args.alphabet or args.joint):
        raise UsageError("--resolution takes no --discretize, --events, --alphabet or --joint")
    by_rows = args.column or args.by or args.events or args.each_line or args.alphabet
    by_rows = by_rows or args.resolution
    if args.corpus and (by_rows or args.symbols not in (None, *_CORPUS_KINDS)):
        raise UsageError(f"--corpus joins whole files, as {', '.join(_CORPUS_KINDS)}")
    sources = [name for name in (*names, args.prime) if name not in ("-", None)]
    _check_targets(args, [*sources, *[0] * ("-" in names)])
    work = EntropyRun(args, names)
    results = work.measure(
        level=args.level,
        segment_size=args.segment_size,
        models=args.model,
        prime=None if args.prime is None else codec.Model.load(args.prime, memlimit=args.memlimit),
        unit=args.unit,
        verify=not args.no_verify,
        extrapolate=bool(args.extrapolate or ((args.plot or args.report) and not args.window)),
        method=args.method,
        compare=args.compare,
        blocks=args.blocks,
        tree=args.tree,
        surprisal=args.surprisal is not None,
    )
    if not (found := [part for part in (results, work.signals) if part]):
        return 1
    style = "json" if args.json else "csv" if args.csv else "table"
    print_results(results, work.signals, style, quiet=args.quiet)
    if len(found) > 1 and (args.plot or args.report):
        raise UsageError("symbols and real numbers share no plot or report; measure them apart")
    _write_targets(args, found[0], sources)
    verified = all(part.verified for part in found)
    return 0 if not work.problems and (verified or args.no_verify) else 1


def _check_targets(args: argparse.Namespace, inputs: list[str | int]) -> None:
    """Before the long work, and so that a forgotten name cannot overwrite the data."""
    from codec._report.entropy_plot import FORMATS as PLOT_FORMATS

    taken = []
    for flag, path, suffixes in (
        ("--plot", args.plot, PLOT_FORMATS),
        ("--report", args.report, ("html", "htm")),
        ("--surprisal", args.surprisal, ()),
    ):
        if path is None:
            continue
        check_output(flag, path, inputs, suffixes=suffixes)
        if os.path.realpath(path) in taken:
            raise UsageError(f"{flag} would overwrite another output, {path!r}")
        taken.append(os.path.realpath(path))
        if suffixes:
            with needs_extra("plot", flag):
                import matplotlib  # noqa: F401
    # In `--surprisal data.txt`, the name of the output was forgotten.
    if args.surprisal and os.path.isfile(args.surprisal) and 0 in inputs and os.isatty(0):
        raise UsageError(f"--surprisal would overwrite {args.surprisal!r}, and no input is named")


def _write_targets(args: argparse.Namespace, results: Any, sources: list[str]) -> None:
    inputs = list(filter(os.path.exists, sources))
    if args.surprisal:
        results.write_surprisal(args.surprisal, made_from=inputs)
    if args.plot:
        results.write_plot(args.plot, made_from=inputs)
    if args.report:
        results.write_report(args.report, command=shlex.join(args.command_line), made_from=inputs)
