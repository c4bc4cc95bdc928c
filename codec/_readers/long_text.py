"""A text or a file of bytes that is too long to hold, and so is read as it is measured."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from codec._readers.reading import Piece
from codec._readers.text.pieces import gather
from codec._symbols.symbols import Symbols

KINDS = ("bytes", "chars", "letters27")
HEAD_LENGTH = 1 << 22
_TAIL_LENGTH = 1 << 19


class LongText:
    """It is read once, by `encoded` or `whole`. `head` has its first symbols."""

    def __init__(self, first: list[Piece], rest: Iterator[Piece], kind: str) -> None:
        self.head = _one_sequence(first, kind)
        self.is_characters = kind != "bytes"
        self.on_read: Callable[[int], object] = lambda _: None  # Told of each piece's bytes.
        self.on_end: Callable[[], object] = lambda: None
        self._pieces, self._kind = chain(iter(first), rest), kind
        self._latest: deque[Piece] = deque()
        self._seen = np.zeros(0x110000 if self.is_characters else 256, bool)

    @property
    def alphabet_size(self) -> int:
        """Once it has been read."""
        return int(np.count_nonzero(self._seen))

    def encoded(self) -> Iterator[bytes]:
        """Its bytes, or its characters in UTF-8."""
        held = 0
        for piece in self._read():
            text: Any = piece.data
            data = text.encode(errors="surrogatepass") if self.is_characters else text
            wide = len(data) > len(text)
            points = text.encode("utf-32-le", "surrogatepass") if wide else data
            self._seen[np.frombuffer(points, "<u4" if wide else "u1")] = True
            self._latest.append(piece)
            held += len(text)
            while held - len(self._latest[0].data) >= _TAIL_LENGTH:
                held -= len(self._latest.popleft().data)
            yield data

    def tail(self) -> Symbols:
        """The last symbols that `encoded` has given."""
        return _one_sequence(self._latest, self._kind)

    def whole(self) -> Symbols:
        return _one_sequence(self._read(), self._kind)

    def _read(self) -> Iterator[Piece]:
        try:
            for piece in self._pieces:
                yield piece
                self.on_read(len(piece.data))
        finally:
            self.on_end()


def held_or_long(pieces: Iterator[Piece], kind: str) -> Symbols | LongText:
    """For the pieces of one sequence."""
    first, length = [], 0
    for piece in pieces:
        first.append(piece)
        if (length := length + len(piece.data)) > HEAD_LENGTH:
            return LongText(first, pieces, kind)
    return _one_sequence(first, kind)


def _one_sequence(pieces: Iterable[Piece], kind: str) -> Symbols:
    return replace(gather(pieces, kind), lengths=None)
