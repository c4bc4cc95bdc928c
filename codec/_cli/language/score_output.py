"""The totals of `codec score`, printed as text or as JSON."""

import argparse
import json
import math
import sys
import textwrap
from dataclasses import dataclass, field
from typing import Any

import codec
from codec._cli.common.messages import (
    display_name,
    printable,
    say,
)
from codec._cli.language import trained


@dataclass
class Totals:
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

    def row(self, name: str, totals: Totals) -> None:
        if self._args.each_line and not self._args.each_word:
            score = totals.score(False)
            figures = f"{score.rate:.4f}\t{score.perplexity:.6g}\t{score.length}\t{score.unseen}"
            self._print_row(name, f"{totals.line}\t{figures}")

    def word(self, name: str, totals: Totals, line: int, word: Any, bits: float) -> None:
        shown = "" if word is codec.END else printable(word)
        self._print_row(name, f"{line}\t{shown}\t{bits:.4f}")

    def _print_row(self, name: str, row: str) -> None:
        print(row + f"\t{printable(display_name(name))}" * (len(self._args.files) > 1))

    def file(self, name: str, totals: Totals, account: Any) -> None:
        score = totals.score(self._args.adaptive)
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

    def row(self, name: str, totals: Totals) -> None:
        lead = "," if self._in_rows else f'{self._opening(name)}\n    "sequences": ['
        self._in_rows = True
        print(f"{lead}\n      {json.dumps({'line': totals.line, **totals.figures()})}", end="")

    def word(self, name: str, totals: Totals, line: int, word: Any, bits: float) -> None:
        totals.words.append({"line": line, **trained.symbol_fields("word", word), "bits": bits})

    def file(self, name: str, totals: Totals, account: Any) -> None:
        record = {
            "model": self._model.spec,
            "symbols": self._model.symbols,
            "read_as": str(account),
            "warnings": account.warnings,
            "mode": totals.score(self._args.adaptive).mode,
            "adaptive": self._args.adaptive,
            **totals.figures(),
        }
        if self._args.surprisal:
            record["surprisal"] = [token["bits"] for token in totals.tokens]
            record["tokens"] = totals.tokens
        if self._args.each_word:
            record["words"] = totals.words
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
