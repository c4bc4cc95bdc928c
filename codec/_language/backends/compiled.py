"""What the back ends of compiled predictors share.

Such a predictor knows only codes, at most 256 of them. A symbol is encoded as one or more codes,
and its probability is the product of theirs. A trie of the known symbols serves to rank and draw.
"""

import operator
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import count
from typing import Any, NamedTuple, Self

from codec._language.backends.coded_text import CodedText
from codec._language.backends.contract import Backend, Position, Ranking
from codec._language.backends.learner import STAGES
from codec._language.backends.training_state import TAIL, TrainingState, can_be_known
from codec._language.sampling.options import Sampling
from codec._language.sampling.sampler import Sampler
from codec._language.sampling.trie import Trie, TrieSearch
from codec._language.text.kinds import END, KINDS, SplitText, SymbolKind, kind_named
from codec._language.text.parts import TextPart, split_parts
from codec._models.predictor import Predictor
from codec._stream.choices.limits import Limits
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import UnsupportedError
from codec._util.progress import ProgressCallback

RECENT_CODES = 4096  # Codes that a position reads again when its model has been updated.
UTF8, ENDS, EACH_LINE = 4, 8, 16  # Flags in a description. A family has the two lowest.
_MEMORY_PER_KNOWN_CODE = 64  # The most bytes that the trie and the strings take for it.
_UTF8_ROOM = 1 << 14  # More than any batch.


class CodePredictor(NamedTuple):
    """A predictor, and the remapping that codes pass through on their way to it."""

    predictor: Predictor
    remap: CharacterRemap = CharacterRemap()


class CompiledBackend(Backend):
    """Keeps the known symbols and their trie. A subclass keeps the predictor."""

    def __init__(self, kind: SymbolKind) -> None:
        super().__init__()
        self.kind = kind
        self.known: set[Any] = set()
        self.trie = Trie()
        self.training = TrainingState(utf8=kind.name == "bytes")
        self.revision = 0  # Changes whenever the predictor's contexts lose their meaning.

    @property
    def length(self) -> int:  # type: ignore[override]
        return self.training.length

    @property
    @abstractmethod
    def code_predictor(self) -> CodePredictor: ...

    @abstractmethod
    def borrow(self) -> AbstractContextManager[CodePredictor]:
        """A predictor to change at will, at the start of a sequence."""

    @abstractmethod
    def _learn_coded(
        self,
        coded: CodedText,
        new: set[Any],
        training: TrainingState,
        on_progress: ProgressCallback | None,
    ) -> None:
        """Under the lock: learns a text and its `new` symbols, and takes on `training`.

        It calls `mark_changed` once it can no longer refuse.
        """

    def position(self) -> "CompiledPosition":
        return CompiledPosition(self)

    @contextmanager
    def adaptive_positions(self) -> Iterator[Iterator[Position]]:
        with self.borrow() as code_predictor:
            yield (AdaptivePosition(self, code_predictor) for _ in count())

    def learn(self, parts: Iterable[TextPart], on_progress: ProgressCallback | None = None) -> None:
        """Takes the parts in batches, so that a long stream never visits the small stages."""
        batch: list[tuple[SplitText, bool]] = []
        size = 0
        for part in split_parts(self, parts):
            batch.append(part)
            size += len(part[0]) + 1
            if size > STAGES[-1]:
                self._learn_batch(batch, on_progress)
                batch, size = [], 0
        self._learn_batch(batch, on_progress)

    def _learn_batch(
        self, batch: list[tuple[SplitText, bool]], on_progress: ProgressCallback | None
    ) -> None:
        with self.lock.exclusive():
            coded, distinct, training = self.training.after(self.kind, batch)
            if coded.codes:
                self._learn_coded(coded, distinct - self.known, training, on_progress)

    def mark_changed(self) -> None:
        """It becomes another model, for which no message has been packed."""
        self.revision += 1
        self.digest, self.checks_messages = None, True

    def add_symbols(self, symbols: Iterable[Any], remap: CharacterRemap) -> None:
        for symbol in filter(can_be_known, symbols):
            self.known.add(symbol)
            self.trie.add(symbol, remap.shorten(self.kind.codes_of(symbol)))

    def _describe_kind(self, flags: int) -> bytes:
        flags |= UTF8 * self.training.utf8 | ENDS * self.kind.ends | EACH_LINE * self.each_line
        return varint([kind.name for kind in KINDS].index(self.kind.name)) + varint(flags)

    def _describe_training_state(self) -> bytes:
        """END is known as soon as anything is, so it is not listed."""
        spellings = b"".join(map(self.kind.codes_of, sorted(self.known - {END})))
        return varint(self.length) + counted(self.training.tail) + counted(spellings)


def read_kind(reader: FieldReader) -> tuple[SymbolKind, int]:
    number, flags = reader.varint(), reader.varint()
    if number >= len(KINDS) or flags >= 2 * EACH_LINE:
        raise UnsupportedError.of("kind of model")
    return kind_named(KINDS[number].name, bool(flags & ENDS)), flags


def read_training_state(
    reader: FieldReader, kind: SymbolKind, flags: int, limits: Limits
) -> tuple[TrainingState, list[Any]]:
    """The inverse of `_describe_training_state`: the training state, and the known symbols."""
    length, tail, spellings = reader.varint(), reader.counted(), reader.counted()
    if len(tail) > TAIL or length >> 63 or (flags & UTF8 and kind.name != "bytes"):
        raise reader.damaged("its description contradicts itself")
    limits.check_memory(_MEMORY_PER_KNOWN_CODE * len(spellings))
    try:
        symbols = list(kind.from_codes(spellings))
    except ValueError:
        raise reader.damaged("a known symbol is malformed") from None
    if not all(map(operator.lt, symbols, symbols[1:])):
        raise reader.damaged("its known symbols are out of order")
    return TrainingState(length, tail, bool(flags & UTF8)), symbols + [END] * (
        kind.ends and length > 0
    )


class CompiledPosition(Position):
    __slots__ = ("_backend", "_context", "_recent")

    def __init__(self, backend: CompiledBackend) -> None:
        self._backend = backend
        self._recent = b""
        self._context: tuple[int, bytes] = (-1, b"")  # With the revision that it is valid for.

    def copy(self) -> Self:
        twin = type(self)(self._backend)
        twin._recent, twin._context = self._recent, self._context
        return twin

    def continuing(self, symbols: SplitText) -> SplitText:
        return self._backend.kind.after(self._recent, symbols)

    def advance(self, symbols: SplitText, measure: bool = False) -> Any:
        code_predictor, codes = self._code_predictor(), self._backend.kind.encode(symbols)
        remapped, surprisal = code_predictor.remap.shorten(codes), None
        if measure:
            import numpy as np

            surprisal = np.empty(len(remapped))
        self._advance_codes(remapped, surprisal)
        self._recent = (self._recent + codes[-RECENT_CODES:])[-RECENT_CODES:]
        return self._by_symbol(symbols, codes, surprisal) if measure else None

    def likeliest(self, count: int, prefix: Any = None) -> Ranking:
        prefix_codes = self._backend.kind.codes_of(prefix)[:-1] if prefix else b""
        return self._search().likeliest(count, self._code_predictor().remap.shorten(prefix_codes))

    def draw(self, count: int, room: int, sampling: Sampling, seed: int) -> tuple[list[Any], int]:
        backend, kind = self._backend, self._backend.kind
        sampler = Sampler(
            self._code_predictor().predictor, backend.trie, self._search().saved_context()
        )
        top_k = min(sampling.top_k or len(backend.known), len(backend.known))
        sampler.configure(sampling.temperature, top_k, sampling.top_p or 1.0, seed)
        if backend.training.utf8:
            sampler.keep_to_utf8(self._recent[-3:], min(room, _UTF8_ROOM))
        symbols = sampler.take(count)
        codes = b"".join(map(kind.codes_of, symbols[-RECENT_CODES:]))
        self._context = (backend.revision, sampler.saved_context())
        self._recent = (self._recent + codes[-RECENT_CODES:])[-RECENT_CODES:]
        return symbols, sampler.random_state

    def _code_predictor(self) -> CodePredictor:
        return self._backend.code_predictor

    def _advance_codes(self, remapped: bytes, surprisal: Any) -> None:
        search = self._search()
        search.advance(remapped, surprisal)
        self._context = (self._backend.revision, search.saved_context())

    def _search(self) -> TrieSearch:
        (revision, context), (predictor, remap) = self._context, self._code_predictor()
        if revision == self._backend.revision:
            return TrieSearch(predictor, self._backend.trie, context)
        search = TrieSearch(predictor, self._backend.trie, None)
        if self._recent:
            search.advance(remap.shorten(self._recent))
            self._context = (self._backend.revision, search.saved_context())
        return search

    def _by_symbol(self, symbols: SplitText, codes: bytes, surprisal: Any) -> Any:
        """Adds up the surprisal of the codes of each symbol."""
        if len(surprisal) == len(symbols):
            return surprisal
        import numpy as np

        kind, remap = self._backend.kind, self._code_predictor().remap
        if isinstance(symbols, str) and not remap:
            # As signed bytes, UTF-8's continuation bytes are those below -64.
            return np.add.reduceat(surprisal, (np.frombuffer(codes, np.int8) >= -64).nonzero()[0])
        size_of = {s: len(remap.shorten(kind.codes_of(s))) for s in set(symbols)}
        sizes = np.fromiter(map(size_of.__getitem__, symbols), np.intp, len(symbols))
        return np.add.reduceat(surprisal, sizes.cumsum() - sizes)


class AdaptivePosition(CompiledPosition):
    """A position with a predictor of its own, which learns each symbol that it passes."""

    __slots__ = ("_own",)

    def __init__(self, backend: CompiledBackend, code_predictor: CodePredictor) -> None:
        super().__init__(backend)
        self._own = code_predictor

    def _code_predictor(self) -> CodePredictor:
        return self._own

    def _advance_codes(self, remapped: bytes, surprisal: Any) -> None:
        """Only `guesses` asks for no surprisal, and only it needs the context kept up."""
        if surprisal is None:
            super()._advance_codes(remapped, None)
        else:
            self._context = (-1, b"")
        breaks = [] if self._recent or not remapped else [0]
        CodedText(bytearray(remapped), breaks).train(self._own.predictor, surprisal)
