"""Symbols that are spelled in codes for a compiled predictor, and places among them."""

import operator
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import count
from typing import Any, NamedTuple, Self

from codec._language.backing import Backing, Ranking, Sampling, TextPlace
from codec._language.kinds import END, KINDS, SplitText, SymbolKind, kind_named
from codec._language.learner import STAGES, Passage
from codec._language.reading import TAIL, Reading, can_be_known
from codec._language.sampler import Sampler
from codec._language.texts import TextPart, split_parts
from codec._language.walk import Trie, Walk
from codec._models.predictor import Predictor
from codec._stream.choices.limits import Limits
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError
from codec._util.progress import Poll

REMEMBERED = 4096  # Codes that a place reads again when its model has been updated.
UTF8, ENDS, EACH_LINE = 4, 8, 16  # Flags in a description. A family has the two lowest.
_UTF8_ROOM = 1 << 14  # More than any batch.


class Speller(NamedTuple):
    """A predictor, and the shorthand in which it reads."""

    predictor: Predictor
    shorthand: CharacterRemap = CharacterRemap()


class Spelled(Backing):
    """The product of the probabilities of its codes is that of a symbol."""

    def __init__(self, kind: SymbolKind) -> None:
        super().__init__()
        self.kind = kind
        self.known: set[Any] = set()
        self.trie = Trie()
        self.reading = Reading(utf8=kind.name == "bytes")
        self.revision = 0  # Changes whenever the predictor's contexts lose their meaning.

    @property
    def length(self) -> int:  # type: ignore[override]
        return self.reading.length

    @property
    @abstractmethod
    def speller(self) -> Speller: ...

    @abstractmethod
    def borrow(self) -> AbstractContextManager[Speller]:
        """A predictor to change at will, at the start of a sequence."""

    @abstractmethod
    def _absorb(self, passage: Passage, new: set[Any], reading: Reading, poll: Poll | None) -> None:
        """Learns a passage and its `new` symbols, and takes on `reading`, under the lock.

        It calls `mark_changed` once it can no longer refuse.
        """

    def place(self) -> "SpelledPlace":
        return SpelledPlace(self)

    @contextmanager
    def apprentice(self) -> Iterator[Iterator[TextPlace]]:
        with self.borrow() as speller:
            yield (LearningPlace(self, speller) for _ in count())

    def learn(self, parts: Iterable[TextPart], poll: Poll | None = None) -> None:
        """Takes the parts in batches, so that a long stream never visits the small stages."""
        batch: list[tuple[SplitText, bool]] = []
        size = 0
        for part in split_parts(self, parts):
            batch.append(part)
            size += len(part[0]) + 1
            if size > STAGES[-1]:
                self._learn_batch(batch, poll)
                batch, size = [], 0
        self._learn_batch(batch, poll)

    def _learn_batch(self, batch: list[tuple[SplitText, bool]], poll: Poll | None) -> None:
        with self.lock.alone():
            passage, distinct, reading = self.reading.after(self.kind, batch)
            if passage.codes:
                self._absorb(passage, distinct - self.known, reading, poll)

    def mark_changed(self) -> None:
        """It becomes another model, for which no message has been packed."""
        self.revision += 1
        self.digest, self.checks_messages = None, True

    def introduce(self, symbols: Iterable[Any], shorthand: CharacterRemap) -> None:
        for symbol in filter(can_be_known, symbols):
            self.known.add(symbol)
            self.trie.add(symbol, shorthand.shorten(self.kind.spell_one(symbol)))

    def _describe_kind(self, flags: int) -> bytes:
        flags |= UTF8 * self.reading.utf8 | ENDS * self.kind.ends | EACH_LINE * self.each_line
        return varint([kind.name for kind in KINDS].index(self.kind.name)) + varint(flags)

    def _describe_reading(self) -> bytes:
        """END is known as soon as anything is, so it is not listed."""
        spellings = b"".join(map(self.kind.spell_one, sorted(self.known - {END})))
        return varint(self.length) + counted(self.reading.tail) + counted(spellings)


def read_kind(reader: FieldReader) -> tuple[SymbolKind, int]:
    number, flags = reader.varint(), reader.varint()
    if number >= len(KINDS) or flags >= 2 * EACH_LINE:
        raise UnsupportedError.of("kind of model")
    return kind_named(KINDS[number].name, bool(flags & ENDS)), flags


def read_reading(
    reader: FieldReader, kind: SymbolKind, flags: int, limits: Limits
) -> tuple[Reading, list[Any]]:
    """The inverse of `_describe_reading`: the reading, and the known symbols."""
    length, tail, spellings = reader.varint(), reader.counted(), reader.counted()
    if len(tail) > TAIL or length >> 63 or (flags & UTF8 and kind.name != "bytes"):
        raise reader.damaged("its description contradicts itself")
    limits.check_memory(64 * len(spellings))  # What the trie and the strings can grow to.
    try:
        symbols = list(kind.read(spellings))
    except ValueError:
        raise reader.damaged("a known symbol is malformed") from None
    if not all(map(operator.lt, symbols, symbols[1:])):
        raise reader.damaged("its known symbols are out of order")
    return Reading(length, tail, bool(flags & UTF8)), symbols + [END] * (kind.ends and length > 0)


class SpelledPlace(TextPlace):
    __slots__ = ("_backing", "_context", "_recent")

    def __init__(self, backing: Spelled) -> None:
        self._backing = backing
        self._recent = b""
        self._context: tuple[int, bytes] = (-1, b"")  # With the revision that it is valid for.

    def copy(self) -> Self:
        twin = type(self)(self._backing)
        twin._recent, twin._context = self._recent, self._context
        return twin

    def continuing(self, symbols: SplitText) -> SplitText:
        return self._backing.kind.after(self._recent, symbols)

    def advance(self, symbols: SplitText, measure: bool = False) -> Any:
        speller, codes = self._speller(), self._backing.kind.encode(symbols)
        short, surprisal = speller.shorthand.shorten(codes), None
        if measure:
            import numpy as np

            surprisal = np.empty(len(short))
        self._pass(short, surprisal)
        self._recent = (self._recent + codes[-REMEMBERED:])[-REMEMBERED:]
        return self._by_symbol(symbols, codes, surprisal) if measure else None

    def likeliest(self, count: int, prefix: Any = None) -> Ranking:
        begun = self._backing.kind.spell_one(prefix)[:-1] if prefix else b""
        return self._walk().likeliest(count, self._speller().shorthand.shorten(begun))

    def draw(self, count: int, room: int, sampling: Sampling, seed: int) -> tuple[list[Any], int]:
        backing, kind = self._backing, self._backing.kind
        sampler = Sampler(self._speller().predictor, backing.trie, self._walk().position())
        top_k = min(sampling.top_k or len(backing.known), len(backing.known))
        sampler.configure(sampling.temperature, top_k, sampling.top_p or 1.0, seed)
        if backing.reading.utf8:
            sampler.keep_to_utf8(self._recent[-3:], min(room, _UTF8_ROOM))
        symbols = sampler.take(count)
        codes = b"".join(map(kind.spell_one, symbols[-REMEMBERED:]))
        self._context = (backing.revision, sampler.position())
        self._recent = (self._recent + codes[-REMEMBERED:])[-REMEMBERED:]
        return symbols, sampler.random_state

    def _speller(self) -> Speller:
        return self._backing.speller

    def _pass(self, short: bytes, surprisal: Any) -> None:
        walk = self._walk()
        walk.advance(short, surprisal)
        self._context = (self._backing.revision, walk.position())

    def _walk(self) -> Walk:
        (revision, context), (predictor, shorthand) = self._context, self._speller()
        if revision == self._backing.revision:
            return Walk(predictor, self._backing.trie, context)
        walk = Walk(predictor, self._backing.trie, None)
        if self._recent:
            walk.advance(shorthand.shorten(self._recent))
            self._context = (self._backing.revision, walk.position())
        return walk

    def _by_symbol(self, symbols: SplitText, codes: bytes, surprisal: Any) -> Any:
        """Adds up the surprisal of the codes of each symbol."""
        if len(surprisal) == len(symbols):
            return surprisal
        import numpy as np

        kind, shorthand = self._backing.kind, self._speller().shorthand
        if isinstance(symbols, str) and not shorthand:
            return np.add.reduceat(surprisal, (np.frombuffer(codes, np.int8) >= -64).nonzero()[0])
        size_of = {s: len(shorthand.shorten(kind.spell_one(s))) for s in set(symbols)}
        sizes = np.fromiter(map(size_of.__getitem__, symbols), np.intp, len(symbols))
        return np.add.reduceat(surprisal, sizes.cumsum() - sizes)


class LearningPlace(SpelledPlace):
    """A place whose predictor is its own, and learns."""

    __slots__ = ("_own",)

    def __init__(self, backing: Spelled, speller: Speller) -> None:
        super().__init__(backing)
        self._own = speller

    def _speller(self) -> Speller:
        return self._own

    def _pass(self, short: bytes, surprisal: Any) -> None:
        """Only a page of guesses has a context to keep up, and asks for no surprisal."""
        if surprisal is None:
            super()._pass(short, None)
        else:
            self._context = (-1, b"")
        breaks = [] if self._recent or not short else [0]
        Passage(bytearray(short), breaks).teach(self._own.predictor, surprisal)
