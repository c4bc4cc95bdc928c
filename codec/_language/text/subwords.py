"""A converted network's tokens as a kind of symbol."""

import codecs
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from codec._language.text.kinds import SymbolKind
from codec._models.neural.vocabulary import LAST_WORD_END, Vocabulary, load_tokenizer, pieces_of
from codec._util.errors import DamagedError

_GATHERED = 1 << 14  # Characters.


def as_symbol(spelling: bytes) -> str:
    return spelling.decode("utf-8", "surrogateescape")


class Subwords(SymbolKind):
    """A token is a str. The bytes of an unfinished character in it are escaped as surrogates.

    The vocabulary's tokenizer spells a text exactly. `rules` is a JSON object with the keys that
    turn it back into the network's own, which may add a blank at the start or normalise.
    """

    def __init__(self, vocabulary: Vocabulary, rules: bytes) -> None:
        super().__init__("subwords", "token")
        self._vocabulary, self.rules = vocabulary, rules

    def split(self, text: Any) -> list[str]:
        return self._split(text, opening=False)

    def split_opening(self, text: Any) -> list[str]:
        """A list holds tokens, and so has its blank already."""
        return self._split(text, opening=isinstance(text, str | bytes | bytearray | memoryview))

    def trim_opening(self, symbol: Any) -> Any:
        return symbol.removeprefix(" ") if self._vocabulary.adds_blank else symbol

    def _split(self, text: Any, opening: bool) -> list[str]:
        if not isinstance(text, str | bytes | bytearray | memoryview):
            text = "".join(self._items(text, str, "a str"))
        try:
            data = bytes(super().split(text))
        except UnicodeEncodeError:
            data = text.encode("utf-8", "surrogatepass")
        tokens: list[int] = []
        for index, piece in enumerate(pieces_of(data)):
            tokens += self._split_piece(piece, opening and not index)
        return [as_symbol(self._vocabulary.spellings[token]) for token in tokens]

    def _split_piece(self, piece: str | bytes, opening: bool) -> list[int]:
        if self.rules and isinstance(piece, str):
            if (tokens := self._own_tokens(piece, opening)) is not None:
                return tokens
            if opening and self._vocabulary.adds_blank:
                piece = " " + piece.removeprefix(" ")
        return self._vocabulary.split_piece(piece)

    def _own_tokens(self, piece: str, opening: bool) -> list[int] | None:
        """None if the tokenizer would pass over a character that it has no token for.

        A piece that does not open the text is read after a character that it does not join.
        """
        library, vocabulary = self._library, self._vocabulary

        def numbers(text: str) -> list[int]:
            return library.encode(text, add_special_tokens=False).ids

        with suppress(Exception):  # Some tokenizers refuse a character that they do not know.
            foreign = (char for char in set(piece) if self._foreign.intersection(char.encode()))
            if any(numbers("a" + char) == numbers("a") for char in foreign):
                return None
            for before in [""] if opening else ["a", "\n", "0"]:
                head, whole = numbers(before), numbers(before + piece)
                tokens = [vocabulary.numbers[number] for number in whole[len(head) :]]
                if whole[: len(head)] == head and all(vocabulary.spellings[t] for t in tokens):
                    return tokens
        return None

    @cached_property
    def _foreign(self) -> set[int]:
        """The bytes that the tokenizer has no token for."""
        own = set(self._vocabulary.numbers)
        return {byte for byte in range(256) if self._vocabulary.find(bytes([byte])) not in own}

    @cached_property
    def _library(self) -> Any:
        try:
            document = json.loads(self._vocabulary.tokenizer) | json.loads(self.rules)
            return load_tokenizer(json.dumps(document).encode())
        except (ValueError, TypeError, RecursionError) as error:
            raise DamagedError(f"damaged model: its tokenizer cannot be read: {error}") from None

    def recut(self, parts: Iterable[Any]) -> Iterator[tuple[Any, bool]]:
        """Parts are joined, and cut again only seldom and between words."""
        held: list[tuple[Any, bool]] = []
        for text, starts, *_ in parts:
            if isinstance(text, bytes | bytearray | memoryview):
                text = as_symbol(bytes(text))
            if held and not starts and isinstance(text, str) and isinstance(held[0][0], str):
                before, starts = held.pop()
                text = before + text
            yield from held
            is_long = isinstance(text, str) and len(text) > _GATHERED
            if is_long and (words := LAST_WORD_END.match(text)):
                yield words[0], starts
                text, starts = text[words.end() :], False
            held = [(text, starts)]
        yield from held

    def join(self, symbols: Iterable[Any]) -> str:
        return "".join(self.joined([list(symbols)]))

    def joined(self, batches: Iterable[list[Any]]) -> Iterator[str]:
        """Always text: bytes that finish no character become U+FFFD."""
        pieces = ("".join(batch).encode("utf-8", "surrogateescape") for batch in batches)
        return codecs.iterdecode(pieces, "utf-8", "replace")

    def key(self, symbol: Any) -> Any:
        return as_symbol(symbol) if isinstance(symbol, bytes) else symbol
