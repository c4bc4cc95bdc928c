"""Symbols written out as the bytes of a file, which is what the engines' text features look at.

Numbered by rank, a space or a capital is a number like any other.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codec._symbols.forms import Container, Form
from codec._symbols.numbering import look_up
from codec._symbols.symbols import Symbols

# Which of some bytes start a symbol, given the byte before them. None if each byte is one.
Starts = Callable[[np.ndarray, int], np.ndarray] | None

_BLANKS = (0, *b"\t\n ,")
_LEAST_BLANKS = 0.005  # As a share of all symbols.
_MOST_ARBITRARY = 64  # A larger alphabet of bytes or characters is hardly ever made up.
_FEWEST_WRITTEN = 10  # Fewer are labels or bases, even with blanks between.
_FEWEST_WORDS = 1 << 15  # In less text, the vocabulary that a word model gets free outweighs all.


class WrittenText(NamedTuple):
    data: bytes
    starts: Starts


def character_starts(data: np.ndarray, _before: int) -> np.ndarray:
    return data & 0xC0 != 0x80


def _word_starts(data: np.ndarray, before: int) -> np.ndarray:
    """A word's blank counts as its last byte."""
    return np.append(before, data[:-1]) == ord(" ")


def is_text(symbols: Symbols) -> bool:
    """Whether they came as bytes or as a str."""
    containers = {form.container for form in symbols.forms}
    if containers == {Container.STR}:
        return not isinstance(symbols.alphabet, range) and set(map(type, symbols.alphabet)) == {str}
    return containers <= {Container.BYTES, Container.BYTEARRAY} and len(symbols.alphabet) <= 256


def are_words(symbols: Symbols) -> bool:
    """Whether they are the many words or tokens of one long text."""
    return (
        len(symbols) >= _FEWEST_WORDS
        and len(symbols.alphabet) > 256
        and symbols.lengths is None
        and all(isinstance(word, str) and word and " " not in word for word in symbols.alphabet)
    )


def looks_written(symbols: Symbols) -> bool:
    """Whether bytes or characters are a document's or a program's, and no mere labels."""
    counts = symbols.counts()
    if (used := np.count_nonzero(counts)) > _MOST_ARBITRARY:
        return True
    points = [ord(value) if isinstance(value, str) else value for value in symbols.alphabet]
    blanks = counts[np.isin(points, _BLANKS)].sum()
    return bool(used >= _FEWEST_WRITTEN and blanks >= _LEAST_BLANKS * len(symbols))


def written_out(symbols: Symbols) -> WrittenText:
    """Bytes as they are, characters in UTF-8, and words with a blank between them."""
    whole = replace(symbols, forms=symbols.forms[:1], lengths=None)
    if not is_text(symbols):
        words = look_up(np.array(symbols.alphabet, object), symbols.codes).tolist()
        return WrittenText(" ".join(words).encode(errors="surrogatepass"), _word_starts)
    if isinstance(text := whole.restore(), str):
        return WrittenText(text.encode(errors="surrogatepass"), character_starts)
    return WrittenText(bytes(text), None)


def as_bytes(symbols: Symbols) -> tuple[Symbols, Starts]:
    """Text as symbols that are its bytes, and that restore to the same value."""
    data, starts = written_out(symbols)
    codes, forms, lengths = np.frombuffer(data, np.uint8), symbols.forms, symbols.lengths
    if starts is not None:
        forms = (Form(Container.UTF8),)
        if lengths is not None:
            places = np.append(np.flatnonzero(starts(codes, 0)), len(codes))
            lengths = np.diff(places[np.cumsum(lengths)], prepend=0)
    return Symbols(codes, range(256), forms, lengths), starts
