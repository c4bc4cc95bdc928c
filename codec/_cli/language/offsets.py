"""Where each scored symbol stands in the text that was read, for `score --surprisal`."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import codec
from codec._cli.language import trained

if TYPE_CHECKING:
    from codec._language.queries.scoring import ScoredPart


@dataclass
class Source:
    """A sequence that starts on `line`, and the `pieces` of its text if they are kept."""

    line: int
    pieces: list[Any] = field(default_factory=list)

    def tokens(self, model: "codec.Model", parts: list["ScoredPart"]) -> list[dict[str, Any]]:
        symbols = [symbol for part in parts for symbol in part.symbols]
        bits = [each for part in parts for each in part.surprisal.tolist()]
        offsets = self._offsets(model, ["" if each is codec.END else each for each in symbols])
        return [
            {**trained.symbol_fields("token", symbol), "line": self.line, "offset": at, "bits": b}
            for symbol, at, b in zip(symbols, offsets, bits, strict=True)
        ]

    def _offsets(self, model: "codec.Model", symbols: list[Any]) -> Iterable[int]:
        is_text = all(isinstance(piece, str) for piece in self.pieces)
        if is_text and model._backend.kind.separator:
            return _found_in("".join(self.pieces), symbols)
        if is_text and model.symbols == "subwords":
            return _aligned_with("".join(self.pieces), symbols)
        return range(len(symbols))


def noting_sources(pieces: Iterable[Any], sources: deque[Source], keep: bool) -> Iterator[Any]:
    for piece in pieces:
        if piece.starts:
            sources.append(source := Source(piece.line))
        if keep:
            source.pieces.append(piece.data)
        yield piece


def _found_in(text: str, words: list[str]) -> Iterator[int]:
    stop = 0
    for word in words:
        start = text.find(word, stop) if word else len(text)
        yield start
        stop = start + len(word)


def _aligned_with(text: str, tokens: list[str]) -> Iterator[int]:
    """A token may hold part of a character, and a tokenizer may add a blank or normalise."""
    spellings = [token.encode("utf-8", "surrogateescape") for token in tokens]
    ours, theirs = text.encode("utf-8", "surrogateescape"), b"".join(spellings)
    characters = [*accumulate((byte >> 6 != 2 for byte in ours), initial=-1), len(text)][1:]
    places = _places(theirs, ours)
    for start in list(accumulate(map(len, spellings), initial=0))[:-1]:
        yield characters[places[start]]


def _places(changed: bytes, original: bytes) -> list[int]:
    """For each byte of `changed`, where it came from. The two differ only here and there."""
    places: list[int] = []
    at = 0
    while (done := len(places)) < len(changed):
        ahead, source = changed[done : done + 64], original[at : at + 64]
        if ahead == source:
            skipped, dropped, size = 0, 0, len(ahead)
        else:
            matcher = SequenceMatcher(None, ahead, source, autojunk=False)
            skipped, dropped, size = matcher.get_matching_blocks()[0]
        places += [at + min(index, max(dropped - 1, 0)) for index in range(skipped)]
        places += range(at + dropped, at + dropped + size)
        at += dropped + size
    return places
