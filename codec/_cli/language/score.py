"""`codec score`: how well a trained model predicts each file, or each line."""

import argparse
import json
import math
import sys
import textwrap
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import codec
from codec._cli.common.messages import (
    EXPECTED_ERRORS,
    UsageError,
    complain,
    display_name,
    printable,
    say,
)
from codec._cli.common.progress import Progress
from codec._cli.language import trained
from codec._cli.language.offsets import Source, noting_sources
from codec._language.words import scored_words
from codec._util.errors import InputError
from codec._util.files import atomic_write


@dataclass
class Tally:
    """The totals of a file, or of the sequence that starts on `line`."""

    line: int = 0
    length: int = 0
    bits: float = 0.0
    unseen: int = 0
    tokens: list[dict[str, Any]] = field(default_factory=list)
    words: list[dict[str, Any]] = field(default_factory=list)

    def add(self, length: int, bits: float, unseen: int) -> None:
        self.length += length
        self.bits += bits
        self.unseen += unseen

    def score(self, adaptive: bool) -> "codec.Score":
        return codec.Score(self.length, self.bits, self.unseen, adaptive)

    def figures(self) -> dict[str, Any]:
        score = self.score(False)
        return {
            "length": score.length,
            "unseen": score.unseen,
            "bits": score.bits,
            "rate": score.rate,
            "perplexity": score.perplexity if math.isfinite(score.perplexity) else None,
        }


class TextOutput:
    """A line for each file. With `rows`, that goes to standard error, and each line gets a row."""

    def __init__(self, model: "codec.Model", args: argparse.Namespace) -> None:
        self._unit, self._args = model.unit, args

    def row(self, name: str, tally: Tally) -> None:
        if self._args.each_line and not self._args.each_word:
            score = tally.score(False)
            figures = f"{score.rate:.4f}\t{score.perplexity:.6g}\t{score.length}\t{score.unseen}"
            self._print_row(name, f"{tally.line}\t{figures}")

    def word(self, name: str, tally: Tally, line: int, word: Any, bits: float) -> None:
        shown = "" if word is codec.END else printable(word)
        self._print_row(name, f"{line}\t{shown}\t{bits:.4f}")

    def _print_row(self, name: str, row: str) -> None:
        print(row + f"\t{printable(display_name(name))}" * (len(self._args.files) > 1))

    def file(self, name: str, tally: Tally, account: Any) -> None:
        score = tally.score(self._args.adaptive)
        line = (
            f"{display_name(name)}: {score.rate:.4f} bits per {self._unit}, "
            f"perplexity {score.perplexity:.5g}, {score.mode}; "
            f"{trained.counted(score.length, self._unit)}, {score.unseen:,} unseen; "
            f"read as {account}"
        )
        if not (self._args.each_line or self._args.each_word):
            print(printable(line), flush=True)
        elif not self._args.quiet:
            sys.stdout.flush()
            say(line)

    def failed(self, error: BaseException) -> None:
        pass

    def close(self) -> None:
        pass


class JsonOutput(TextOutput):
    """A list with an object for each file, whose `sequences` are written as they come."""

    def __init__(self, model: "codec.Model", args: argparse.Namespace) -> None:
        super().__init__(model, args)
        self._model = model
        self._before = "["
        self._in_rows = False

    def row(self, name: str, tally: Tally) -> None:
        lead = "," if self._in_rows else f'{self._opening(name)}\n    "sequences": ['
        self._in_rows = True
        print(f"{lead}\n      {json.dumps({'line': tally.line, **tally.figures()})}", end="")

    def word(self, name: str, tally: Tally, line: int, word: Any, bits: float) -> None:
        tally.words.append({"line": line, **trained.symbol_fields("word", word), "bits": bits})

    def file(self, name: str, tally: Tally, account: Any) -> None:
        record = {
            "model": self._model.spec,
            "symbols": self._model.symbols,
            "read_as": str(account),
            "warnings": account.warnings,
            "mode": tally.score(self._args.adaptive).mode,
            "adaptive": self._args.adaptive,
            **tally.figures(),
        }
        if self._args.surprisal:
            record["surprisal"] = [token["bits"] for token in tally.tokens]
            record["tokens"] = tally.tokens
        if self._args.each_word:
            record["words"] = tally.words
        print("" if self._in_rows else self._opening(name), end="")
        self._finish(record)

    def failed(self, error: BaseException) -> None:
        if self._in_rows:
            self._finish({"error": str(error)})

    def close(self) -> None:
        print("[]" if self._before == "[" else "\n]")

    def _opening(self, name: str) -> str:
        before, self._before = self._before, ","
        return f'{before}\n  {{\n    "file": {json.dumps(name)},'

    def _finish(self, record: dict[str, Any]) -> None:
        fields = json.dumps(record, indent=2, allow_nan=False).removeprefix("{")
        print("\n    ]," * self._in_rows + textwrap.indent(fields, "  "), end="", flush=True)
        self._in_rows = False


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
        trained.check_output(args.report, [args.model, *names])
        is_page = args.report.lower().endswith((".html", ".htm"))
        if not is_page and trained.holds_data(args.report):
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
            parts = report.add_stream(display_name(name), pieces)
        try:
            tally = _tally_file(name, model, parts, sources, output, args)
        except BrokenPipeError:
            raise
        except EXPECTED_ERRORS as error:
            output.failed(error)
            complain(error, name)
            continue
        output.file(name, tally, inputs.accounts.pop())
        scored.append(name)
    output.close()
    if report is not None and scored:
        # The page shows what the model expected, and so gives away some of its text.
        with atomic_write(args.report, made_from=[args.model, *trained.sources(scored)]) as file:
            report.save(file)
    return int(len(scored) < len(names))


def _size(symbols: Any, separator: str) -> int:
    """About the bytes that they took in the file."""
    if isinstance(symbols, bytes):
        return len(symbols)
    text = symbols if isinstance(symbols, str) else separator.join(map(str, symbols))
    return len(text.encode(errors="replace"))


def _tally_file(
    name: str,
    model: "codec.Model",
    parts: Iterable["codec.ScoredPart"],
    sources: deque[Source],
    output: TextOutput,
    args: argparse.Namespace,
) -> Tally:
    whole, rows = Tally(), args.each_line or model.symbols == "fasta"
    quiet = args.quiet or ((rows or args.each_word) and sys.stdout.isatty())

    def tallied(sequence: Iterable["codec.ScoredPart"]) -> Iterator["codec.ScoredPart"]:
        for part in sequence:
            figures = len(part.symbols), float(part.surprisal.sum()), part.unseen
            row.add(*figures)
            whole.add(*figures)
            progress.advance(_size(part.symbols, model.separator))
            if args.surprisal:
                kept.append(part)
            yield part

    with Progress(display_name(name), trained.total_size([name]), quiet=quiet) as progress:
        for sequence in _sequences(parts):
            source = sources.popleft()
            row, kept = Tally(source.line), list["codec.ScoredPart"]()
            if args.each_word:
                for word, bits in scored_words(tallied(sequence), bool(model.separator)):
                    output.word(name, whole, source.line, word, bits)
            else:
                deque(tallied(sequence), maxlen=0)
            if args.surprisal:
                whole.tokens += source.tokens(model, kept)
            if rows and row.length:
                output.row(name, row)
    if not whole.length:
        raise InputError("there are no symbols to score")
    return whole


def _sequences(parts: Iterable["codec.ScoredPart"]) -> Iterator[Iterator["codec.ScoredPart"]]:
    started = 0

    def number(part: "codec.ScoredPart") -> int:
        nonlocal started
        started += part.starts
        return started

    return (sequence for _, sequence in groupby(parts, number))
