"""Text of any size as a stream of pieces, in bounded memory, and pieces gathered into symbols."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from codec._readers.options import Account
from codec._readers.reading import Piece
from codec._readers.text.decoding import cut_after, split_lines
from codec._symbols.numbering import number_batches
from codec._symbols.symbols import Symbols, to_symbols
from codec._symbols.text import fold_letters27, letters27, split_words
from codec._util.options import option


def text_pieces(
    texts: Iterable[str], kind: str, each_line: bool, first_line: int, account: Account
) -> Iterator[Piece]:
    """No piece is empty or ends inside a word, and the first starts a sequence."""
    if kind == "letters27":
        texts = _watch_scripts(texts, account)
    if each_line:
        return separate_texts(enumerate(split_lines(texts), first_line), kind)
    if kind == "letters27":
        texts = _fold(texts)
    return one_sequence(cut_after(texts, " \n\t") if kind == "words" else texts, first_line)


def separate_texts(lines: Iterable[tuple[int, str]], kind: str) -> Iterator[Piece]:
    """Each numbered text as a sequence of its own."""
    for line, text in lines:
        text = letters27(text) if kind == "letters27" else text
        if bare := text.strip():
            yield Piece(text if kind == "chars" else bare, True, line)


def one_sequence(parts: Iterable[Any], line: int = 1) -> Iterator[Piece]:
    return (Piece(part, index == 0, line) for index, part in enumerate(filter(None, parts)))


def gather(pieces: Iterable[Piece], kind: str) -> Symbols:
    lengths: list[int] = []
    if kind == "words":
        words = _measured(((split_words(piece.data), piece.starts) for piece in pieces), lengths)
        symbols = Symbols(*number_batches(words))
    else:
        parts = _measured((piece[:2] for piece in pieces), lengths)
        symbols = to_symbols((b"" if kind == "bytes" else "").join(parts))
    return replace(symbols, lengths=np.array(lengths, np.int64))


def _measured(parts: Iterable[tuple[Any, bool]], lengths: list[int]) -> Iterator[Any]:
    """Passes the parts on, and adds their lengths to those of their sequences."""
    for part, starts in parts:
        if part:
            if starts or not lengths:
                lengths.append(0)
            lengths[-1] += len(part)
            yield part


def _fold(texts: Iterable[str]) -> Iterator[str]:
    """Holds back each blank until a letter follows it."""
    started = blank = False
    for folded in filter(None, map(fold_letters27, texts)):
        if letters := folded.strip():
            yield " " * (started and (blank or folded[0] == " ")) + letters
            started = True
        blank = folded[-1] == " "


def _watch_scripts(texts: Iterable[str], account: Account) -> Iterator[str]:
    warned = False
    for text in texts:
        sample = text[:2000]
        if not warned and len(letters27(sample).replace(" ", "")) < 0.8 * sum(
            map(str.isalpha, sample)
        ):
            warned = True
            account.warnings.append(
                "Many letters are not Latin, and letters27 turns them into blanks. "
                f"To keep them, use {option('symbols', 'chars')}."
            )
        yield text
