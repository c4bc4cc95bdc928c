"""The reasons to doubt a code length as an estimate of the entropy, in plain words."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from codec._estimation.recoding import Choices
from codec._readers.options import plural
from codec._stream.symbol_frames.frames import Written
from codec._symbols.events import only_rises, rising_warning
from codec._symbols.symbols import Symbols

SHORT = 1000
# The share of all symbols that occur only once is the chance that the next one is new.
_MANY_SINGLES = 0.05
_SOME_SINGLES = 0.002
_HEAVY_ALPHABET = 0.1  # What those symbols take of the description, against the payload.
NOT_DECODED = (
    "The frame did not decode to the input, so this rate proves nothing. A predictor "
    "must start fresh each time, and depend on nothing but the symbols so far."
)


def are_whole(alphabet: Sequence[Any]) -> bool:
    return isinstance(alphabet, range) or all(
        isinstance(value, int | np.integer) and -(1 << 63) <= value < 1 << 64 for value in alphabet
    )


def cautions(symbols: Symbols, written: Written) -> Iterator[str]:
    if only_rises(symbols.codes, symbols.breaks) and are_whole(symbols.alphabet):
        yield rising_warning()
    choices = Choices.of(written, len(symbols.alphabet)) if symbols.lengths is not None else None
    if choices and choices.follows_trials:
        yield (
            "The sequences resemble each other at equal times, as trials of one stimulus do, and "
            "the model uses that. So the rate tends to the noise entropy, and is no bound on the "
            "total entropy of a trial."
        )
    yield from length_cautions(len(symbols))
    if written.full:
        yield (
            f"The model {written.model} filled its memory and went on with less learning. "
            "A larger memory= may lower the rate."
        )
    counts = symbols.counts()
    singles = int((counts == 1).sum())
    their_bits = 8 * written.description_bytes * singles / len(counts)
    heavy = their_bits > _HEAVY_ALPHABET * written.payload_bits
    if singles > max(1, len(symbols) * (_SOME_SINGLES if heavy else _MANY_SINGLES)):
        yield (
            f"{singles:,} of the {len(counts):,} distinct symbols occur only once, so the "
            "alphabet carries much of the information, and the rate leaves it out. "
            f"Storing it adds {8 * written.description_bytes / len(symbols):.3g} bits a symbol."
        )


def length_cautions(length: int) -> Iterator[str]:
    if length < SHORT:
        yield (
            f"The sequence is short, {plural(length, 'symbol')}: learning and the coder's "
            "last word take much of the rate, so the entropy may be far lower. To compare "
            "groups of such sequences, use codec compare."
        )
