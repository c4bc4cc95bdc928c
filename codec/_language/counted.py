"""The backing of `counts`, which is fitted to the whole corpus when it is first asked."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any, Self

from codec._language.kinds import Letters, SymbolKind
from codec._language.learner import Passage
from codec._language.reading import Reading
from codec._language.spelled import EACH_LINE, Spelled, Speller, read_kind, read_reading
from codec._language.texts import TextPart
from codec._models.block_model import BlockModel
from codec._models.counts import storage
from codec._models.counts.corpus import Corpus, lines_follow_on, lines_in, scrambled
from codec._models.counts.indexing import BYTES, LETTERS, UTF8, Advance, Fitted, engine
from codec._models.counts.spec import Counts
from codec._models.registry import unpack_spec
from codec._models.spec import MIN_MEMORY
from codec._stream.choices.limits import Limits
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, varint
from codec._util.errors import LimitError
from codec._util.progress import Poll
from codec._util.suffixes import MAX_LENGTH

_BYTES_PER_CODE = 11  # At the peak of training, which is the sort.
_ALWAYS_REFITTED = 1 << 15  # Codes. A larger model waits until it has grown by `_GROWTH`.
_GROWTH = 1 / 12
_RECENT = 1 << 25  # Bytes for what a copy of the model learns as it goes.
_WHOLE_SHARE = 1 << 32


def _capacity(memory: int) -> int:
    """In codes."""
    return (memory - min(memory // 3, 1 << 28)) // _BYTES_PER_CODE


class Counted(Spelled):
    """Between fits, what little has been added is counted apart, and revises the odds.

    A file holds that addition as it is, so that only training ever changes the probabilities.
    """

    family = 1
    spec: Counts

    def __init__(self, spec: Counts, kind: SymbolKind) -> None:
        super().__init__(kind)
        self.spec = spec._resolve(kind.alphabet_size, None)
        self._memory = self.spec.memory or 0
        self._recent = min(_RECENT, 1 << self._memory.bit_length() - 4)
        # After loading there is none, until the index is read back for further training.
        self._corpus: Corpus | None = Corpus()
        self._share = _WHOLE_SHARE  # Less only in a file of 0.2, which sampled a long text.
        self._open_checksum = 0  # Names the unit of the index that an update continues.
        self._fitted: Fitted | None = None
        self._speller: Speller | None = None
        self._added = Passage()  # Since the fit, for as long as it is little.
        self._taught = 0  # Of those codes, the ones that `_speller` has learned.
        self._outgrown = True
        self._copies: list[Any] = []

    def _check_room(self, cost: int) -> None:
        # Text that uses all 256 values is sorted as pairs.
        cost <<= self.kind.name == "bytes"
        if cost > MAX_LENGTH:
            raise LimitError("the text is more than counts can hold; train on less, or use mix")
        if cost > _capacity(self._memory):
            enough = next(1 << bits for bits in count(20) if cost <= _capacity(1 << bits))
            raise LimitError(
                f"the text does not fit in the memory of {self.spec}, so learning stopped after "
                f"{self.length:,} {self.kind.unit}s; train a model with more, such as "
                f"{replace(self.spec, memory=enough)} for the text read so far"
            )

    @property
    def full(self) -> bool:  # type: ignore[override]
        return self._share < _WHOLE_SHARE

    @property
    def speller(self) -> Speller:
        assert self._speller is not None
        return self._speller

    @property
    def lent_spec(self) -> Counts:
        return replace(self.spec, memory=max(self._recent, MIN_MEMORY))

    def steady(self) -> Self:
        return self

    def __enter__(self) -> None:
        """First does the work that training has put off."""
        self.lock.__enter__()
        while self._outgrown or self._taught < len(self._added.codes):
            self.lock.__exit__()
            with self.lock.alone():
                self._catch_up()
            self.lock.__enter__()

    def __exit__(self, *_: object) -> None:
        self.lock.__exit__()

    def learn(self, parts: Iterable[TextPart], poll: Poll | None = None) -> None:
        """With `poll`, it also fits. Reading counts as an eighth of the work."""
        if poll is None:
            super().learn(parts)
            return
        read = told = 0.0

        def tell(amount: float) -> None:
            nonlocal told
            poll(int(told + amount) - int(told))
            told += amount

        def note(size: int) -> None:
            nonlocal read
            read += size
            tell(size / 8)

        super().learn(parts, note)
        with self.lock.alone():
            if read:
                self._refit(lambda fraction: tell(fraction * read * 7 / 8))

    def _absorb(self, passage: Passage, new: set[Any], reading: Reading, poll: Poll | None) -> None:
        corpus, codes = self._whole_corpus(), bytes(passage.codes)
        self._check_room(corpus.cost_with(codes, passage.breaks))
        self.mark_changed()
        fitted = self._fitted.size if self._fitted else 0
        added = len(self._added.codes) + len(passage.codes)
        self._outgrown |= fitted < _ALWAYS_REFITTED or added > _GROWTH * fitted
        self.reading = reading
        self.introduce(new, CharacterRemap())
        corpus.add(codes, passage.breaks)
        if not self._outgrown:
            self._added.extend(passage)
        if poll:
            poll(len(passage.codes))

    def _whole_corpus(self) -> Corpus:
        if self._corpus is None:
            assert self._fitted is not None
            checksum = self._open_checksum
            units = sorted(self._fitted.units(), key=lambda unit: zlib.crc32(unit) + 1 == checksum)
            corpus = Corpus(units + [b""] * (not checksum))
            corpus.add(bytes(self._added.codes), self._added.breaks)
            self._corpus = corpus
        return self._corpus

    def _catch_up(self) -> None:
        if self._outgrown:
            self._refit(lambda _: None)
            return
        start, self._taught = self._taught, 0  # After an interrupt it starts afresh.
        if not start:
            self._speller = Speller(self._predictor())
        breaks = [index - start for index in self._added.breaks if index >= start]
        predictor: Any = self.speller.predictor
        self._copies = []
        predictor.keep_steady(True)
        Passage(self._added.codes[start:], breaks).teach(predictor)
        predictor.keep_steady(False)
        self._taught = len(self._added.codes)

    def _refit(self, advance: Advance) -> None:
        # They need NumPy, which loading does not.
        from codec._models.counts.fitting import fit
        from codec._models.counts.repeats import without_repeats

        units = without_repeats(self._whole_corpus().sequences)
        script = UTF8 if self.kind.shortens or self.reading.utf8 else BYTES
        lines = self.spec.lines == "apart" or (
            self.spec.lines == "auto" and not lines_follow_on(units)
        )
        if isinstance(self.kind, Letters):  # Its code 10 is a letter.
            script, lines = LETTERS, False
        tail = units[-1] if units and self.reading.tail else b""
        if lines:
            tail = tail[tail.rfind(b"\n") + 1 :]
        units = list(filter(None, units))
        units = scrambled((line for unit in units for line in lines_in(unit)) if lines else units)
        self._stand_on(fit(units, lines, script, self.spec.effort, self._memory >> 7, advance))
        self._open_checksum, self.digest = zlib.crc32(tail) + 1 if tail else 0, None

    def _stand_on(self, fitted: Fitted) -> None:
        self._outgrown = True
        self.revision += 1
        self._fitted, self._copies = fitted, []
        self._speller = Speller(self._predictor())
        self._added, self._taught, self._outgrown = Passage(), 0, False

    def _predictor(self) -> Any:
        assert self._fitted is not None
        return engine().CountsPredictor(self._fitted.tables, self.kind.alphabet_size, self._recent)

    @contextmanager
    def borrow(self) -> Iterator[Speller]:
        with self.steady():
            copies = self._copies  # A fit drops this list, and so whatever returns to it.
            try:
                predictor = copies.pop()
            except IndexError:
                predictor = self._predictor()
            predictor.become(self.speller.predictor)
        predictor.forget_context()
        yield Speller(predictor)
        copies.append(predictor)

    @contextmanager
    def lend(self) -> Iterator[BlockModel]:
        with self.borrow() as speller:
            yield speller.predictor

    def message_plans(self) -> tuple[bytes, ...]:
        return b"", engine().FROZEN

    def contents(self) -> tuple[bytes, bytes]:
        assert self._fitted is not None
        fields = [self._describe_kind(0), self.spec._pack(), self._describe_reading()]
        fields += varint(self._share), varint(self._open_checksum)
        fields += [self._added.pack()] * bool(self._added.codes)
        return b"".join(fields), storage.dump(self._fitted)

    @classmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        (kind, flags), spec = read_kind(description), unpack_spec(description)
        reading, known = read_reading(description, kind, flags, limits)
        share, checksum = description.varint(), description.varint()
        added = Passage.unpack(description, kind) if description.remaining else Passage()
        description.finish()
        if not isinstance(spec, Counts) or flags & 3 or not 0 < share <= _WHOLE_SHARE:
            raise description.damaged("its description contradicts itself")
        self = cls(spec, kind)
        self._corpus, self._share, self._open_checksum = None, share, checksum
        self.reading, self.each_line = reading, bool(flags & EACH_LINE)
        self.introduce(known, CharacterRemap())
        fitted = storage.restore(state, kind.alphabet_size, limits.check_memory)
        if len(added.codes) > fitted.size:
            raise description.damaged("its added text is too long")
        self._stand_on(fitted)
        self._added = added
        return self
