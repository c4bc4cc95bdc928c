"""The backing of predictors that learn one code after another, in the order of the text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from codec._kernels.huge_pages import HugePagePolicy
from codec._language.in_shorthand import InShorthand
from codec._language.learner import STAGES, Learner, Passage, build_predictor
from codec._language.reading import Reading
from codec._language.spelled import EACH_LINE, Spelled, Speller, read_kind, read_reading
from codec._language.walk import Trie
from codec._models.block_model import BlockModel
from codec._models.predictor import Predictor
from codec._models.registry import unpack_spec
from codec._models.spec import ModelSpec
from codec._stream.choices.limits import Limits
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, counted
from codec._util.progress import Poll

_KEEPS, _GROWS = 1, 2


class State(Spelled):
    family = 0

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
    def speller(self) -> Speller:
        return Speller(self.learner.predictor, self.learner.shorthand)

    def _absorb(self, passage: Passage, new: set[Any], reading: Reading, poll: Poll | None) -> None:
        self._copies = []
        learner, trie = self.learner.ready_for(passage), self.trie
        if learner.shorthand != self.learner.shorthand:
            trie = Trie()
            for symbol in self.known:
                trie.add(symbol, learner.spell(symbol))
        self.mark_changed()
        # From here on, an interrupt leaves a sound model that has learned part of the batch.
        self.learner, self.trie, self.reading = learner, trie, reading
        self.introduce(new, learner.shorthand)
        self.learner.learn(passage, poll)

    @contextmanager
    def borrow(self) -> Iterator[Speller]:
        """Copies are used again."""
        with self.lock:
            copies = self._copies  # An update drops this list, and so whatever returns to it.
            try:
                copy = copies.pop()
            except IndexError:
                copy = build_predictor(self.learner.spec, self.kind)
            copy.become(self.learner.predictor)
            lent = Speller(copy, self.learner.shorthand)
        copy.forget_context()
        yield lent
        copies.append(copy)

    @contextmanager
    def lend(self) -> Iterator[BlockModel]:
        with self.borrow() as (predictor, shorthand):
            yield InShorthand(predictor, shorthand) if shorthand else predictor

    def contents(self) -> tuple[bytes, bytes]:
        kept, shorthand = self.learner.kept, self.learner.shorthand
        fields = [
            self._describe_kind(_KEEPS * (kept is not None) | _GROWS * self.learner.grows),
            self.spec._pack(),
            self._describe_reading(),
            counted(shorthand.codes),
            counted(shorthand.characters.encode()),
        ]
        if kept is not None:
            fields.append(kept.pack(first=1))
        return b"".join(fields), self.learner.predictor.dump()

    @classmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        (kind, flags), spec = read_kind(description), unpack_spec(description)
        reading, known = read_reading(description, kind, flags, limits)
        shorthand = _read_shorthand(description)
        kept = Passage.unpack(description, kind, first=1) if flags & _KEEPS else None
        description.finish()
        if (shorthand and not kind.shortens) or (flags & _GROWS and kept is None):
            raise description.damaged("its description contradicts itself")
        if kept and (bool(reading.length) != bool(kept.codes) or len(kept.codes) > STAGES[-1]):
            raise description.damaged("its kept text has the wrong length")
        limits.check_memory(spec.memory or 0)
        try:
            with HugePagePolicy().coding(len(state)):  # Memory follows the file's size.
                predictor = build_predictor(spec, kind)
        except ValueError as error:
            raise description.damaged(str(error)) from None
        self = cls(Learner(kind, spec, predictor, shorthand, kept, grows=bool(flags & _GROWS)))
        self.reading, self.each_line = reading, bool(flags & EACH_LINE)
        self.introduce(known, shorthand)
        predictor.restore(state)
        return self


def _read_shorthand(reader: FieldReader) -> CharacterRemap:
    codes, characters = reader.counted(), reader.counted()
    try:
        return CharacterRemap(codes, characters.decode())
    except ValueError:
        raise reader.damaged("its shorthand is impossible") from None
