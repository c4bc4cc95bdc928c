"""A user's text as a stream of parts, with its lines apart and its ends marked if need be."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, Protocol

from codec._language.text.kinds import END, SplitText, SymbolKind
from codec._symbols.sequences import Sequences

# Some text, and whether it starts a separate sequence or continues the part before it.
TextPart = tuple[Any, bool]

_TEXT = str | bytes | bytearray | memoryview
_TO_LAST_BLANK = re.compile(r"(?s).*[ \t\n]")
_TO_LAST_LINE_END = re.compile(r"(?s).*[\n\r]")


class TextRules(Protocol):
    """How a model cuts its text. Every back end is one."""

    @property
    def kind(self) -> SymbolKind: ...

    each_line: bool
    part_size: int


def parts_of(rules: TextRules, text: Any) -> Iterator[TextPart]:
    """For a whole text, or the members of a `Sequences`."""
    if rules.kind.looks_like_sentences(text):
        raise ValueError(
            "most items of this list hold white space, so they are no words; wrap sentences in "
            "codec.Sequences, or use symbols='tokens' to make each item one symbol"
        )
    separate = isinstance(text, Sequences)
    for member in text if separate else [text]:
        if rules.each_line and isinstance(member, str | bytes | bytearray):
            yield from ((line, True) for line in lines_of(member) if not is_blank(line))
        else:
            yield member, separate or rules.each_line or rules.kind.ends


def parts_in(rules: TextRules, stream: Iterable[Any]) -> Iterator[TextPart]:
    """For the pieces of a stream. Pairs pass as they are, and a run of bare pieces is one text."""
    if isinstance(stream, _TEXT | Sequences):
        yield from parts_of(rules, stream)
        return
    for bare, pieces in groupby(stream, lambda piece: isinstance(piece, _TEXT)):
        yield from (_one_text if bare else _pairs)(rules, pieces)


def _one_text(rules: TextRules, pieces: Iterable[Any]) -> Iterator[TextPart]:
    if rules.each_line:
        for lines in _cut_after(_TO_LAST_LINE_END, pieces):
            yield from parts_of(rules, lines)
        return
    if rules.kind.separator:
        pieces = _cut_after(_TO_LAST_BLANK, pieces)
    for index, text in enumerate(pieces):
        yield text, rules.kind.ends and not index


def _pairs(_: TextRules, pieces: Iterable[Any]) -> Iterator[TextPart]:
    for piece in pieces:
        if not isinstance(piece, tuple | list) or len(piece) < 2 or piece[1] not in (False, True):
            raise TypeError(
                "each piece of a stream is some text, or a pair of some text and whether it "
                f"starts a sequence, not {type(piece).__name__}"
            )
        yield piece[0], piece[1]


def _cut_after(head: re.Pattern[str], pieces: Iterable[Any]) -> Iterator[Any]:
    """The same text, cut only at the end of a match of `head`."""
    held: list[Any] = []
    for piece in pieces:
        searched = piece if isinstance(piece, str) else str(piece, "latin-1")
        if found := head.match(searched):
            yield _joined([*held, piece[: found.end()]])
            held, piece = [], piece[found.end() :]
        held.append(piece)
    if held:
        yield _joined(held)


def _joined(pieces: list[Any]) -> str | bytes:
    return "".join(pieces) if isinstance(pieces[0], str) else b"".join(pieces)


def lines_of(text: Any) -> list[Any]:
    if isinstance(text, str):
        return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n").split(b"\n")


def is_blank(line: Any) -> bool:
    return not (line.strip() if isinstance(line, str) else line)


def split_parts(
    rules: TextRules, parts: Iterable[TextPart], after_context: bool = False
) -> Iterator[tuple[SplitText, bool]]:
    """The parts as symbols. In a model with ends, END closes each sequence as a part of its own."""
    kind, size, started = rules.kind, rules.part_size, False
    for text, starts, *_ in kind.recut(parts):
        opens = (starts or not started) and not after_context
        symbols = kind.split_opening(text) if opens else kind.split(text)
        if kind.ends and starts and started:
            yield [END], False
        starts = starts or (kind.ends and not started)
        yield symbols[:size], starts
        for start in range(size, len(symbols), size):
            yield symbols[start : start + size], False
        started = True
    if kind.ends and started:
        yield [END], False
