"""The back end of `counts`, which is fitted to the whole corpus at the first query."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any, Self

from codec._language.backends.coded_text import CodedText
from codec._language.backends.compiled import (
    EACH_LINE,
    CodePredictor,
    CompiledBackend,
    read_kind,
    read_training_state,
)
from codec._language.backends.training_state import TrainingState
from codec._language.text.kinds import Letters, SymbolKind
from codec._language.text.parts import TextPart
from codec._models.block_model import BlockModel
from codec._models.counts import storage
from codec._models.counts.corpus import Corpus
from codec._models.counts.fitted import BYTES, LETTERS, UTF8, Fitted, ReportFraction, engine
from codec._models.counts.spec import Counts
from codec._models.counts.units import canonical_shuffle, lines_are_dependent, lines_in
from codec._models.registry import unpack_spec
from codec._models.spec import MIN_MEMORY
from codec._stream.choices.limits import Limits
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, varint
from codec._util.errors import LimitError
from codec._util.progress import ProgressCallback
from codec._util.suffixes import MAX_LENGTH

_BYTES_PER_CODE = 11  # At the peak of training, which is the sort.
_BYTES_PER_SAMPLED_CODE = 128  # Bounds the sample that the networks train on.
_ALWAYS_REFITTED = 1 << 15  # Codes. A larger model waits until it has grown by `_GROWTH`.
_GROWTH = 1 / 12
_RECENT = 1 << 25  # Bytes for what a copy of the model learns as it goes.
_WHOLE_SHARE = 1 << 32  # A file gives the share of its text that was kept in these units.
_READING_SHARE = 1 / 8  # Of the time of training, for the progress bar.


def _capacity(memory: int) -> int:
    """The codes that fit. A third of `memory`, up to 256 MiB, is left for the networks."""
    return (memory - min(memory // 3, 1 << 28)) // _BYTES_PER_CODE


class CountsBackend(CompiledBackend):
    """Between fits, a small addition is counted in an adaptive table, which corrects the rest.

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
        self._code_predictor: CodePredictor | None = None
        self._added = CodedText()  # Since the fit, for as long as it is little.
        self._added_learned = 0  # Of those codes, the ones that `_code_predictor` has learned.
        self._needs_fit = True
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
    def code_predictor(self) -> CodePredictor:
        assert self._code_predictor is not None
        return self._code_predictor

    @property
    def lent_spec(self) -> Counts:
        return replace(self.spec, memory=max(self._recent, MIN_MEMORY))

    def read_lock(self) -> Self:
        return self

    def __enter__(self) -> None:
        """First fits, or counts the added text, if an update has left that to do."""
        self.lock.__enter__()
        while self._needs_fit or self._added_learned < len(self._added.codes):
            self.lock.__exit__()
            with self.lock.exclusive():
                self._catch_up()
            self.lock.__enter__()

    def __exit__(self, *_: object) -> None:
        self.lock.__exit__()

    def learn(self, parts: Iterable[TextPart], on_progress: ProgressCallback | None = None) -> None:
        """With `on_progress` it also fits at once, so that the progress covers that."""
        if on_progress is None:
            super().learn(parts)
            return
        read = reported = 0.0

        def report(amount: float) -> None:
            nonlocal reported
            on_progress(int(reported + amount) - int(reported))
            reported += amount

        def report_reading(size: int) -> None:
            nonlocal read
            read += size
            report(size * _READING_SHARE)

        super().learn(parts, report_reading)
        with self.lock.exclusive():
            if read:
                self._refit(lambda fraction: report(fraction * read * (1 - _READING_SHARE)))

    def _learn_coded(
        self,
        coded: CodedText,
        new: set[Any],
        training: TrainingState,
        on_progress: ProgressCallback | None,
    ) -> None:
        corpus, codes = self._whole_corpus(), bytes(coded.codes)
        self._check_room(corpus.cost_with(codes, coded.breaks))
        self.mark_changed()
        fitted = self._fitted.size if self._fitted else 0
        added = len(self._added.codes) + len(coded.codes)
        self._needs_fit |= fitted < _ALWAYS_REFITTED or added > _GROWTH * fitted
        self.training = training
        self.add_symbols(new, CharacterRemap())
        corpus.add(codes, coded.breaks)
        if not self._needs_fit:
            self._added.extend(coded)
        if on_progress:
            on_progress(len(coded.codes))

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
        if self._needs_fit:
            self._refit(lambda _: None)
            return
        start, self._added_learned = self._added_learned, 0  # After an interrupt it starts afresh.
        if not start:
            self._code_predictor = CodePredictor(self._predictor())
        breaks = [index - start for index in self._added.breaks if index >= start]
        predictor: Any = self.code_predictor.predictor
        self._copies = []
        predictor.set_stationary(True)
        CodedText(self._added.codes[start:], breaks).train(predictor)
        predictor.set_stationary(False)
        self._added_learned = len(self._added.codes)

    def _refit(self, report: ReportFraction) -> None:
        # They need NumPy, which loading does not.
        from codec._models.counts.fitting import fit
        from codec._models.counts.repeats import without_repeats

        units = without_repeats(self._whole_corpus().sequences)
        script = UTF8 if self.kind.remaps or self.training.utf8 else BYTES
        lines = self.spec.lines == "apart" or (
            self.spec.lines == "auto" and not lines_are_dependent(units)
        )
        if isinstance(self.kind, Letters):  # Its code 10 is a letter.
            script, lines = LETTERS, False
        tail = units[-1] if units and self.training.tail else b""
        if lines:
            tail = tail[tail.rfind(b"\n") + 1 :]
        units = list(filter(None, units))
        units = canonical_shuffle(
            (line for unit in units for line in lines_in(unit)) if lines else units
        )
        most_sampled = self._memory // _BYTES_PER_SAMPLED_CODE
        self._use_fit(fit(units, lines, script, self.spec.effort, most_sampled, report))
        self._open_checksum, self.digest = zlib.crc32(tail) + 1 if tail else 0, None

    def _use_fit(self, fitted: Fitted) -> None:
        self._needs_fit = True
        self.revision += 1
        self._fitted, self._copies = fitted, []
        self._code_predictor = CodePredictor(self._predictor())
        self._added, self._added_learned, self._needs_fit = CodedText(), 0, False

    def _predictor(self) -> Any:
        assert self._fitted is not None
        return engine().CountsPredictor(self._fitted.tables, self.kind.alphabet_size, self._recent)

    @contextmanager
    def borrow(self) -> Iterator[CodePredictor]:
        with self.read_lock():
            copies = self._copies  # A fit drops this list, and so whatever returns to it.
            try:
                predictor = copies.pop()
            except IndexError:
                predictor = self._predictor()
            predictor.copy_from(self.code_predictor.predictor)
        predictor.forget_context()
        yield CodePredictor(predictor)
        copies.append(predictor)

    @contextmanager
    def primed_model(self) -> Iterator[BlockModel]:
        with self.borrow() as code_predictor:
            yield code_predictor.predictor

    def message_plans(self) -> tuple[bytes, ...]:
        return b"", engine().FROZEN

    def contents(self) -> tuple[bytes, bytes]:
        assert self._fitted is not None
        fields = [self._describe_kind(0), self.spec._pack(), self._describe_training_state()]
        fields += varint(self._share), varint(self._open_checksum)
        fields += [self._added.pack()] * bool(self._added.codes)
        return b"".join(fields), storage.dump(self._fitted)

    @classmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        (kind, flags), spec = read_kind(description), unpack_spec(description)
        training, known = read_training_state(description, kind, flags, limits)
        share, checksum = description.varint(), description.varint()
        added = CodedText.unpack(description, kind) if description.remaining else CodedText()
        description.finish()
        if not isinstance(spec, Counts) or flags & 3 or not 0 < share <= _WHOLE_SHARE:
            raise description.damaged("its description contradicts itself")
        self = cls(spec, kind)
        self._corpus, self._share, self._open_checksum = None, share, checksum
        self.training, self.each_line = training, bool(flags & EACH_LINE)
        self.add_symbols(known, CharacterRemap())
        fitted = storage.restore(state, kind.alphabet_size, limits.check_memory)
        if len(added.codes) > fitted.size:
            raise description.damaged("its added text is too long")
        self._use_fit(fitted)
        self._added = added
        return self
