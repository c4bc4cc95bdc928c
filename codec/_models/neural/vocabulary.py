"""The bytes that each token stands for, and ways to cut any bytes into tokens.

Only `spellings`, `start` and `adds_blank` matter to a decoder. The cuts are the encoder's choice.
"""

import operator
import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import DamagedError
from codec._util.extras import needs_extra

LONGEST = 1 << 10  # Bytes in a token.
_PIECE = 1 << 14  # Characters for one call of the library, which Ctrl-C cannot stop.
_NOT_UTF8 = re.compile("([\udc80-\udcff]+)")
LAST_WORD_END = re.compile(r"(?s).*\S(?= \S)")  # Where a cut changes no token.


def pieces_of(data: bytes) -> Iterator[str | bytes]:
    """Text in lengths that suit a tokenizer, and between it whatever is not UTF-8."""
    for index, text in enumerate(_NOT_UTF8.split(data.decode("utf-8", "surrogateescape"))):
        if index % 2:
            yield text.encode("utf-8", "surrogateescape")
            continue
        start = 0
        while start < len(text):
            stop = start + _PIECE
            if stop < len(text) and (words := LAST_WORD_END.match(text, start, stop)):
                stop = words.end()
            yield text[start:stop]
            start = stop


class Vocabulary:
    """`spellings` ascend, and hold every single byte. Some may be empty, or the same.

    `tokenizer` is a tokenizer.json, and `numbers` maps its numbers to ours.
    """

    adds_blank = False  # Whether the network expects a blank before a text, as in SentencePiece.

    def __init__(
        self, spellings: list[bytes], start: int, numbers: list[int], tokenizer: bytes
    ) -> None:
        self.spellings = spellings
        self.start = start  # The token before a text's first.
        self.numbers = numbers
        self.tokenizer = tokenizer
        self.token_bytes = b"".join(spellings)
        self.offsets = np.fromiter(accumulate(map(len, spellings), initial=0), np.uint32)

    def pack(self) -> bytes:
        fields = [varint(len(self.spellings)), *map(counted, self.spellings), varint(self.start)]
        fields += [varint(len(self.numbers)), np.array(self.numbers, "<u4").tobytes()]
        return b"".join([*fields, counted(self.tokenizer)])

    @classmethod
    def unpack(cls, reader: FieldReader) -> "Vocabulary":
        spellings = [reader.counted() for _ in range(reader.varint())]
        start = reader.varint()
        numbers = np.frombuffer(reader.take(4 * reader.varint()), "<u4").tolist()
        if not all(map(operator.le, spellings, spellings[1:])):
            raise reader.damaged("its tokens are out of order")
        if len({spelling for spelling in spellings if len(spelling) == 1}) < 256:
            raise reader.damaged("a byte has no token")
        if max([start, *numbers]) >= len(spellings) or max(map(len, spellings)) > LONGEST:
            raise reader.damaged("a token is out of range")
        return cls(spellings, start, numbers, reader.counted())

    def find(self, spelling: bytes) -> int | None:
        """The first token with this spelling."""
        token = bisect_left(self.spellings, spelling)
        return token if self.spellings[token : token + 1] == [spelling] else None

    def join(self, tokens: list[int]) -> bytes:
        return b"".join(map(self.spellings.__getitem__, tokens))

    def split(self, data: bytes) -> list[int]:
        """Tokens that spell exactly `data`: the tokenizer's, wherever those do."""
        return [token for piece in pieces_of(data) for token in self.split_piece(piece)]

    def split_piece(self, piece: str | bytes) -> list[int]:
        return self._split_text(piece) if isinstance(piece, str) else self._split_greedily(piece)

    def _split_text(self, text: str) -> list[int]:
        data, theirs, library = text.encode(), [], self._library
        with suppress(Exception):  # Some tokenizers refuse a character that they do not know.
            theirs = library.encode(text, add_special_tokens=False).ids
        tokens = [self.numbers[number] for number in theirs if number < len(self.numbers)]
        if self.join(tokens) == data:
            return [token for token in tokens if self.spellings[token]]
        if len(text) < 16:
            return self._split_greedily(data)
        # The tokenizer changed or dropped something. Halving finds where.
        middle = len(text) // 2
        if (blank := text.rfind(" ", middle // 2, middle)) > 0:
            middle = blank
        return self._split_text(text[:middle]) + self._split_text(text[middle:])

    def _split_greedily(self, data: bytes) -> list[int]:
        tokens, start = [], 0
        while start < len(data):
            found = (self.find(data[start : start + size]) for size in range(16, 0, -1))
            tokens.append(next(token for token in found if token is not None))
            start += len(self.spellings[tokens[-1]])
        return tokens

    @cached_property
    def _library(self) -> Any:
        try:
            return load_tokenizer(self.tokenizer)
        except ValueError as error:
            raise DamagedError(f"damaged model: its tokenizer cannot be read: {error}") from None


def load_tokenizer(document: bytes) -> Any:
    """Raises ValueError unless the library can read this tokenizer.json."""
    with needs_extra("pretrained", "reading text with a pretrained model"):
        import tokenizers
    try:
        tokenizer = tokenizers.Tokenizer.from_str(document.decode())
        return tokenizer if tokenizers.__version__.startswith("0.") else tokenizer.compile()
    except Exception as error:  # Before version 1 the library raises nothing narrower.
        raise ValueError(str(error)) from None
