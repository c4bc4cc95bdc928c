"""The page of `codec score --report`: text coloured by surprisal, with what was expected."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from codec._language.queries.guesses import Guess
from codec._language.queries.score import Score
from codec._language.text.kinds import END, SymbolKind
from codec._report.page import render_page

_SHADES = (1, 2, 4, 6, 9)  # The bits at which the colour deepens; words have twice these.
_NAMES = {" ": "space", "\n": "line end", "\t": "tab"}


class ScoredFile(NamedTuple):
    name: str
    score: Score
    guesses: list[Guess]  # For the beginning of the text.


class _Cell(NamedTuple):
    before: str
    text: str
    after: str
    classes: str
    details: list[Any]  # What score.js shows: the symbol, its bits, and the alternatives.


def score_page(model_name: str, spec: str, kind: SymbolKind, files: Sequence[ScoredFile]) -> bytes:
    shades = [2 * bits if kind.separator else bits for bits in _SHADES]
    unit = kind.unit
    headings = ["File", f"Bits per {unit}", "Perplexity", f"{unit.title()}s", "Unseen"]
    rows = [
        [name, f"{s.rate:.3f}", f"{s.perplexity:.5g}", f"{s.length:,}", f"{s.unseen:,}"]
        for name, s, _ in files
    ]
    return render_page(
        "score.html",
        script="score.js",
        model_name=model_name,
        spec=spec,
        kind=kind,
        adaptive=files[0].score.adaptive,
        summary=(headings, rows, "<>>>>"),
        shades=shades,
        texts=[(file, _cells(file.guesses, kind, shades)) for file in files],
    )


def _cells(guesses: list[Guess], kind: SymbolKind, shades: list[int]) -> Iterator[_Cell]:
    if kind.name == "bytes":
        runs = groupby(guesses, lambda guess: guess.symbol is END)
        guesses = [g for ends, run in runs for g in (run if ends else _whole_characters(list(run)))]
    for index, guess in enumerate(guesses):
        ends_line = guess.symbol == "\n"
        classes = f"s{bisect_right(shades, guess.bits)}"
        likeliest = [[_label(symbol), float(f"{p:.3g}")] for symbol, p in guess.likeliest]
        yield _Cell(
            before=("\n" if guess.starts else kind.separator) * bool(index),
            text="" if ends_line else "∎" if guess.symbol is END else guess.symbol,
            after="\n" * ends_line,
            classes=classes + " new" * (not guess.known) + " end" * ends_line,
            details=[_label(guess.symbol), round(guess.bits, 3), likeliest],
        )


def _label(symbol: Any) -> str:
    if symbol is END:
        return "end of text"
    if isinstance(symbol, int):
        return _label(chr(symbol)) if symbol < 0x80 else f"\\x{symbol:02x}"
    return _NAMES.get(symbol) or (symbol if symbol.isprintable() else repr(symbol)[1:-1])


def _whole_characters(guesses: list[Guess]) -> Iterator[Guess]:
    """Joins the bytes of each UTF-8 character, which keeps the alternatives to its first."""
    index = 0
    for character in bytes(guess.symbol for guess in guesses).decode("utf-8", "surrogateescape"):
        spelling = character.encode("utf-8", "surrogateescape")
        group = guesses[index : index + len(spelling)]
        index += len(spelling)
        yield group[0]._replace(
            symbol=spelling.decode("utf-8", "backslashreplace"),
            bits=math.fsum(guess.bits for guess in group),
            known=all(guess.known for guess in group),
        )
