"""The kinds of symbol: how text is cut into them, and how each is encoded for a predictor.

A predictor sees codes, which are bytes. The codes of a symbol are its spelling, and no spelling is
a prefix of another. So every possible symbol has a probability, and the vocabulary is open.
"""

import enum
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import islice
from numbers import Integral
from typing import Any

from codec._symbols.sequences import Sequences
from codec._symbols.text import LETTERS27, fold_letters27, split_tokens, split_words


class Mark(enum.Enum):
    END = "the end of a text"

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


END = Mark.END
"""The symbol that closes each text of a `Model(ends=True)`. Test for it with `is`."""

# A str of characters, bytes, a list of words, or END alone in a list.
SplitText = Sequence[Any]

_SEPARATE = "; wrap separate texts in codec.Sequences"
_TO_LETTER_CODES = bytes.maketrans(LETTERS27.encode(), bytes(range(27)))
_FROM_LETTER_CODES = bytes.maketrans(bytes(range(27)), LETTERS27.encode())


def _utf8(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


class SymbolKind:
    """One code for each byte. The other kinds override what differs."""

    alphabet_size = 256
    primes = True  # Whether the codes are the bytes of the text.
    remaps = False  # Whether the codes are UTF-8, whose common characters a model remaps.
    separator = ""  # What stands between two symbols in text.
    end_codes = b"\xfe"  # UTF-8 has no use for this byte.

    def __init__(self, name: str, unit: str, ends: bool = False) -> None:
        self.name = name
        self.unit = unit
        self.ends = ends

    def split(self, text: Any) -> SplitText:
        """The symbols of a user's `text`."""
        if isinstance(text, str):
            return text.encode("utf-8", "surrogateescape")
        if isinstance(text, bytes | bytearray | memoryview):
            return bytes(text)
        return bytes(self._items(text, Integral, "bytes"))

    def split_opening(self, text: Any) -> SplitText:
        """`split` for a text that nothing comes before."""
        return self.split(text)

    def trim_opening(self, symbol: Any) -> Any:
        """The first symbol of a text, without what `split_opening` adds."""
        return symbol

    def recut(self, parts: Iterable[Any]) -> Iterable[Any]:
        """Parts of text, and whether each starts a sequence, cut only where `split` allows."""
        return parts

    def after(self, codes: bytes, symbols: Any) -> SplitText:
        """What `symbols` become when they continue `codes`."""
        return symbols

    def to_codes(self, symbols: Any) -> bytes:
        return symbols

    def from_codes(self, codes: bytes) -> SplitText:
        """The inverse of `to_codes`. Raises ValueError unless the symbols are valid text."""
        return codes

    def join(self, symbols: Iterable[Any]) -> Any:
        return bytes(symbols)

    def joined(self, batches: Iterable[list[Any]]) -> Iterator[Any]:
        """The text of symbols that come in batches, for kinds without a separator."""
        return map(self.join, batches)

    def encode(self, symbols: SplitText) -> bytes:
        """`to_codes`, which also takes END."""
        if not symbols:
            return b""
        if isinstance(symbols, list) and len(symbols) == 1:
            return self.codes_of(symbols[0])
        return self.to_codes(symbols)

    def codes_of(self, symbol: Any) -> bytes:
        if symbol is END:
            return self.end_codes
        return self.to_codes([symbol] if self.separator else self.join([symbol]))

    def check_prefix(self, prefix: Any) -> None:
        if not isinstance(prefix, str):
            raise TypeError(f"prefix must be a str, not {type(prefix).__name__}")
        if prefix and self.unit not in ("word", "token"):
            raise ValueError(f"a prefix limits words, and this model predicts {self.unit}s")

    def looks_like_sentences(self, text: Any) -> bool:
        """Whether `text` is a list that would be learned as words, and is not meant so."""
        if self.name != "words" or isinstance(text, str | Sequences):
            return False
        if not isinstance(text, Collection):
            return False
        sample = list(islice(text, 1000))
        return 2 * sum(isinstance(s, str) and len(s.split()) > 1 for s in sample) > len(sample)

    def key(self, symbol: Any) -> Any:
        """`symbol` as a prediction lists it, for users who write it another way."""
        return symbol[0] if isinstance(symbol, bytes) and len(symbol) == 1 else symbol

    def _items(self, text: Any, types: Any, expected: str) -> list[Any]:
        if hasattr(text, "read"):
            raise TypeError("a model takes the text itself, not a file; pass file.read()")
        refusal = f"a model of {self.name} takes {expected}"
        if isinstance(text, bytes | bytearray | memoryview):
            raise TypeError(f"{refusal}; decode the bytes, or use Model(symbols='bytes')")
        if isinstance(text, Set | Mapping) or not isinstance(text, Iterable):
            raise TypeError(f"{refusal}, not {type(text).__name__}")
        items = list(text)
        for found in set(map(type, items)):
            if not issubclass(found, types):
                hint = _SEPARATE if issubclass(found, Iterable) else ""
                raise TypeError(f"{refusal}, not a sequence of {found.__name__}{hint}")
        return items


class EndingBytes(SymbolKind):
    """Every code is a byte's, so 0xFE is followed by 0 for itself and by 1 for END."""

    end_codes = b"\xfe\1"

    def to_codes(self, symbols: Any) -> bytes:
        return symbols.replace(b"\xfe", b"\xfe\0")

    def from_codes(self, codes: bytes) -> SplitText:
        return codes.replace(b"\xfe\0", b"\xfe")


class Characters(SymbolKind):
    """Each character is its UTF-8 bytes."""

    remaps = True

    def split(self, text: Any) -> str:
        if isinstance(text, str):
            return text
        items = self._items(text, str, "a str")
        if any(len(item) != 1 for item in items):
            raise TypeError(f"a model of {self.name} takes a str{_SEPARATE}")
        return "".join(items)

    def to_codes(self, symbols: Any) -> bytes:
        return _utf8(symbols)

    def from_codes(self, codes: bytes) -> SplitText:
        return codes.decode()

    def join(self, symbols: Iterable[Any]) -> str:
        return "".join(symbols)


class Letters(Characters):
    """The blank is 0, and a to z are 1 to 26."""

    primes = False
    remaps = False
    end_codes = bytes([len(LETTERS27)])

    def __init__(self, name: str, unit: str, ends: bool = False) -> None:
        super().__init__(name, unit, ends)
        self.alphabet_size = len(LETTERS27) + ends

    def split(self, text: Any) -> str:
        return fold_letters27(super().split(text))

    def after(self, codes: bytes, symbols: Any) -> SplitText:
        return symbols[1:] if codes.endswith(b"\0") and symbols[:1] in (" ", [" "]) else symbols

    def to_codes(self, symbols: Any) -> bytes:
        return symbols.encode().translate(_TO_LETTER_CODES)

    def from_codes(self, codes: bytes) -> SplitText:
        if max(codes, default=0) >= len(LETTERS27):
            raise ValueError("a code is no letter")
        return codes.translate(_FROM_LETTER_CODES).decode()


class Words(SymbolKind):
    """Each word is its UTF-8 bytes and a blank. A blank inside one is 0xFF, which UTF-8 lacks."""

    primes = False
    remaps = True
    separator = " "

    def split(self, text: Any) -> list[str]:
        if isinstance(text, str):
            return split_words(text) if self.name == "words" else split_tokens(text)
        return list(map(str, self._items(text, str | Integral, "a str or a list of str")))

    def to_codes(self, symbols: Any) -> bytes:
        joined = _utf8(" ".join(symbols) + " ")
        if joined.count(b" ") == len(symbols):
            return joined
        return b"".join(_utf8(word).replace(b" ", b"\xff") + b" " for word in symbols)

    def from_codes(self, codes: bytes) -> SplitText:
        *words, rest = codes.split(b" ")
        if rest:
            raise ValueError("a word has no end")
        return [word.replace(b"\xff", b" ").decode() for word in words]

    def join(self, symbols: Iterable[Any]) -> str:
        return " ".join(symbols)

    def key(self, symbol: Any) -> Any:
        return str(symbol) if isinstance(symbol, Integral) else symbol


BYTES = SymbolKind("bytes", "byte")
# Files store the position, so only ever append.
KINDS = (
    BYTES,
    Characters("chars", "character"),
    Letters("letters27", "letter"),
    Words("words", "word"),
    Words("tokens", "token"),
    Characters("fasta", "residue"),
)


def kind_named(name: str, ends: bool = False) -> SymbolKind:
    for kind in KINDS:
        if kind.name == name:
            maker = EndingBytes if kind is BYTES else type(kind)
            return maker(name, kind.unit, ends) if ends else kind
    names = ", ".join(kind.name for kind in KINDS)
    raise ValueError(f"unknown symbols {name!r}; the kinds are {names}")
