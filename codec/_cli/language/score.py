"""`codec score`: how well a trained model predicts each file, or each line."""

import argparse
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import codec
from codec._cli.common.messages import (
    EXPECTED_ERRORS,
    UsageError,
    complain,
    display_name,
)
from codec._cli.common.progress import Progress
from codec._cli.language import outputs, trained
from codec._cli.language.offsets import Source, noting_sources
from codec._cli.language.score_output import JsonOutput, TextOutput, Totals
from codec._language.queries.scoring import ScoredPart
from codec._language.queries.words import scored_words
from codec._util.errors import InputError
from codec._util.files import atomic_write


def configure(parser: argparse.ArgumentParser) -> None:
    trained.add_model_argument(parser)
    trained.add_reading_flags(parser)
    add = parser.add_argument
    add("--context", default="", metavar="TEXT", help="what comes before each file or line")
    add("--adaptive", action="store_true", help="let a copy of the model learn as it goes")
    add("--json", action="store_true", help="print JSON")
    add("--surprisal", action="store_true", help="print JSON with each symbol, offset and bits")
    add("--each-word", action="store_true", help="print a row with the bits of each word")
    add("--report", metavar="FILE.html", help="write a page with the text coloured by surprisal")


def run(args: argparse.Namespace) -> int:
    names = args.files or ["-"]
    if args.report is not None:
        outputs.check_output(args.report, [args.model, *names])
        is_page = args.report.lower().endswith((".html", ".htm"))
        if not is_page and outputs.holds_data(args.report):
            raise UsageError(f"{args.report} exists, and --report replaces only a .html file")
    model = trained.load_model(args.model, args.memlimit)
    inputs = trained.InputFiles(args)
    inputs.check(model)
    mode = {"context": trained.typed_text(model, args.context), "adaptive": args.adaptive}
    report = None if args.report is None else codec.ScoreReport(model, name=args.model, **mode)
    output = (JsonOutput if args.json or args.surprisal else TextOutput)(model, args)
    scored = []
    for name in names:
        sources: deque[Source] = deque()
        pieces = noting_sources(inputs.pieces(name, model), sources, keep=args.surprisal)
        if report is None:
            parts = model.score_stream(pieces, **mode)
        else:
            parts = report._add_stream(display_name(name), pieces)
        try:
            totals = _score_file(name, model, parts, sources, output, args)
        except BrokenPipeError:
            raise
        except EXPECTED_ERRORS as error:
            output.failed(error)
            complain(error, name)
            continue
        output.file(name, totals, inputs.accounts.pop())
        scored.append(name)
    output.close()
    if report is not None and scored:
        # The page shows what the model expected, and so gives away some of its text.
        with atomic_write(args.report, made_from=[args.model, *outputs.sources(scored)]) as file:
            report.save(file)
    return int(len(scored) < len(names))


def _size(symbols: Any, separator: str) -> int:
    """About the bytes that they took in the file."""
    if isinstance(symbols, bytes):
        return len(symbols)
    text = symbols if isinstance(symbols, str) else separator.join(map(str, symbols))
    return len(text.encode(errors="replace"))


def _score_file(
    name: str,
    model: "codec.Model",
    parts: Iterable[ScoredPart],
    sources: deque[Source],
    output: TextOutput,
    args: argparse.Namespace,
) -> Totals:
    whole, rows = Totals(), args.each_line or model.symbols == "fasta"
    quiet = args.quiet or ((rows or args.each_word) and sys.stdout.isatty())

    def added_up(sequence: Iterable[ScoredPart]) -> Iterator[ScoredPart]:
        for part in sequence:
            figures = len(part.symbols), float(part.surprisal.sum()), part.unseen
            row.add(*figures)
            whole.add(*figures)
            progress.advance(_size(part.symbols, model._backend.kind.separator))
            if args.surprisal:
                kept.append(part)
            yield part

    with Progress(display_name(name), trained.total_size([name]), quiet=quiet) as progress:
        for sequence in _sequences(parts):
            source = sources.popleft()
            row, kept = Totals(source.line), list[ScoredPart]()
            if args.each_word:
                for word, bits in scored_words(
                    added_up(sequence), bool(model._backend.kind.separator)
                ):
                    output.word(name, whole, source.line, word, bits)
            else:
                deque(added_up(sequence), maxlen=0)
            if args.surprisal:
                whole.tokens += source.tokens(model, kept)
            if rows and row.length:
                output.row(name, row)
    if not whole.length:
        raise InputError("there are no symbols to score")
    return whole


def _sequences(parts: Iterable[ScoredPart]) -> Iterator[Iterator[ScoredPart]]:
    started = 0

    def number(part: ScoredPart) -> int:
        nonlocal started
        started += part.starts
        return started

    return (sequence for _, sequence in groupby(parts, number))
