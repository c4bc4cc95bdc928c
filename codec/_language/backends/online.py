"""The back end of `mix` and the trees, which learn online: code by code, in the text's order."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from codec._kernels.huge_pages import HugePagePolicy
from codec._language.backends.coded_text import CodedText
from codec._language.backends.compiled import (
    EACH_LINE,
    CodePredictor,
    CompiledBackend,
    read_kind,
    read_training_state,
)
from codec._language.backends.learner import STAGES, Learner, build_predictor
from codec._language.backends.remapped import RemappedModel
from codec._language.backends.training_state import TrainingState
from codec._language.sampling.trie import Trie
from codec._models.block_model import BlockModel
from codec._models.predictor import Predictor
from codec._models.registry import unpack_spec
from codec._models.spec import ModelSpec
from codec._stream.choices.limits import Limits
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, counted
from codec._util.progress import ProgressCallback

_KEEPS, _GROWS = 1, 2  # Flags in a description: see `Learner.kept` and `Learner.grows`.


class OnlineBackend(CompiledBackend):
    family = 0
    deflate_below = 0.6  # These states are huge, so inflating them must save more to pay.

    def __init__(self, learner: Learner) -> None:
        super().__init__(learner.kind)
        self.learner = learner
        self._copies: list[Predictor] = []

    @property
    def spec(self) -> ModelSpec:  # type: ignore[override]
        return self.learner.spec

    @property
    def full(self) -> bool:  # type: ignore[override]
        return self.learner.predictor.full

    @property
    def code_predictor(self) -> CodePredictor:
        return CodePredictor(self.learner.predictor, self.learner.remap)

    def _learn_coded(
        self,
        coded: CodedText,
        new: set[Any],
        training: TrainingState,
        on_progress: ProgressCallback | None,
    ) -> None:
        self._copies = []
        learner, trie = self.learner.ready_for(coded), self.trie
        if learner.remap != self.learner.remap:
            trie = Trie()
            for symbol in self.known:
                trie.add(symbol, learner.codes_of(symbol))
        self.mark_changed()
        # From here on, an interrupt leaves a sound model that has learned part of the batch.
        self.learner, self.trie, self.training = learner, trie, training
        self.add_symbols(new, learner.remap)
        self.learner.learn(coded, on_progress)

    @contextmanager
    def borrow(self) -> Iterator[CodePredictor]:
        """Copies are pooled, since making one is slow."""
        with self.lock:
            copies = self._copies  # An update drops this list, and so whatever returns to it.
            try:
                copy = copies.pop()
            except IndexError:
                copy = build_predictor(self.learner.spec, self.kind)
            copy.copy_from(self.learner.predictor)
            primed = CodePredictor(copy, self.learner.remap)
        copy.forget_context()
        yield primed
        copies.append(copy)

    @contextmanager
    def primed_model(self) -> Iterator[BlockModel]:
        with self.borrow() as (predictor, remap):
            yield RemappedModel(predictor, remap) if remap else predictor

    def contents(self) -> tuple[bytes, bytes]:
        kept, remap = self.learner.kept, self.learner.remap
        fields = [
            self._describe_kind(_KEEPS * (kept is not None) | _GROWS * self.learner.grows),
            self.spec._pack(),
            self._describe_training_state(),
            counted(remap.codes),
            counted(remap.characters.encode()),
        ]
        if kept is not None:
            fields.append(kept.pack(first=1))
        return b"".join(fields), self.learner.predictor.dump()

    @classmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        (kind, flags), spec = read_kind(description), unpack_spec(description)
        training, known = read_training_state(description, kind, flags, limits)
        remap = _read_remap(description)
        kept = CodedText.unpack(description, kind, first=1) if flags & _KEEPS else None
        description.finish()
        if (remap and not kind.remaps) or (flags & _GROWS and kept is None):
            raise description.damaged("its description contradicts itself")
        if kept and (bool(training.length) != bool(kept.codes) or len(kept.codes) > STAGES[-1]):
            raise description.damaged("its kept text has the wrong length")
        limits.check_memory(spec.memory or 0)
        try:
            with HugePagePolicy().coding(len(state)):  # Memory follows the file's size.
                predictor = build_predictor(spec, kind)
        except ValueError as error:
            raise description.damaged(str(error)) from None
        self = cls(Learner(kind, spec, predictor, remap, kept, grows=bool(flags & _GROWS)))
        self.training, self.each_line = training, bool(flags & EACH_LINE)
        self.add_symbols(known, remap)
        predictor.restore(state)
        return self


def _read_remap(reader: FieldReader) -> CharacterRemap:
    codes, characters = reader.counted(), reader.counted()
    try:
        return CharacterRemap(codes, characters.decode())
    except ValueError:
        raise reader.damaged("its character remapping is impossible") from None
