"""Scored symbols, gathered into the words that a reader sees."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from codec._language.queries.scoring import Bits, ScoredPart
from codec._language.text.kinds import END

_WORD = re.compile(r"\s*\S+")


def scored_words(parts: Iterable[ScoredPart], whole: bool) -> Iterator[tuple[Any, float]]:
    """Each word with its bits. With `whole`, every symbol is a word already."""
    data, bits = b"", np.zeros(0)  # What may yet go on in the next part, and its bits by the byte.
    for symbols, surprisal, starts, _ in parts:
        as_they_are = whole or (len(symbols) == 1 and symbols[0] is END)
        if starts or as_they_are:
            yield from _words(data, bits)
            data, bits = b"", np.zeros(0)
        if as_they_are:
            yield from zip(symbols, surprisal.tolist(), strict=True)
            continue
        more, spread = _by_byte(symbols, surprisal)
        data, bits = data + more, np.concatenate([bits, spread])
        # Two words are held, since the last may be half of a character that is white space.
        if len(head := _text(data).rsplit(None, 2)) == 3:
            size = len(_bytes(head[0]))
            yield from _words(data[:size], bits[:size])
            data, bits = data[size:], bits[size:]
    yield from _words(data, bits)


def _words(data: bytes, bits: Bits) -> Iterator[tuple[str, float]]:
    """A word takes the white space before it, and the last one that after it too."""
    if data:
        spaced = _WORD.findall(_text(data).rstrip()) or [""]
        starts = np.cumsum([0, *(len(_bytes(word)) for word in spaced[:-1])])
        yield from zip(map(str.lstrip, spaced), np.add.reduceat(bits, starts).tolist(), strict=True)


def _by_byte(symbols: Any, surprisal: Bits) -> tuple[bytes, Bits]:
    if isinstance(symbols, bytes):
        return symbols, surprisal
    spellings = list(map(_bytes, symbols))
    sizes = np.fromiter(map(len, spellings), np.intp, len(spellings))
    return b"".join(spellings), np.repeat(surprisal / sizes, sizes)


def _text(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def _bytes(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogatepass")
