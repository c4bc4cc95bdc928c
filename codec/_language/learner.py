"""A predictor in training, whose memory and shorthand follow its text."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Any

from codec._language.kinds import SymbolKind
from codec._models.contract import Shape
from codec._models.predictor import Predictor
from codec._models.spec import ModelSpec
from codec._models.trees.spec import CTW, Select, Superposition
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, counted, varint
from codec._util.progress import Poll, scaled

BLOCK = 1 << 20
# Past each of these lengths a larger predictor learns the text again, in a shorthand that suits the
# text up to there. They depend on nothing but the total, so it does not matter how the text was cut
# into updates.
STAGES = (1 << 16, 1 << 21)
# Files depend on these two.
_WORD_CODES = 12
_DEEPEST = 1024
_TREES = (CTW, Select, Superposition)


@dataclass
class Passage:
    """Codes, and the ascending indices at which a separate sequence starts."""

    codes: bytearray = field(default_factory=bytearray)
    breaks: list[int] = field(default_factory=list)

    def extend(self, other: "Passage") -> None:
        self.breaks.extend(len(self.codes) + index for index in other.breaks)
        self.codes += other.codes

    def pack(self, first: int = 0) -> bytes:
        """No break lies below `first`."""
        gaps = (varint(after - before - 1) for before, after in pairwise([first - 1, *self.breaks]))
        return b"".join([counted(bytes(self.codes)), varint(len(self.breaks)), *gaps])

    @classmethod
    def unpack(cls, reader: FieldReader, kind: SymbolKind, first: int = 0) -> "Passage":
        codes, count = reader.counted(), reader.varint()
        if count > len(codes):
            raise reader.damaged("its text has too many sequences")
        gaps = (reader.varint() + 1 for _ in range(count))
        breaks = list(accumulate(gaps, initial=first - 1))[1:]
        if codes.translate(None, bytes(range(kind.alphabet_size))):
            raise reader.damaged("its text is outside the alphabet")
        if breaks and breaks[-1] >= len(codes):
            raise reader.damaged("a sequence starts past its text")
        return cls(bytearray(codes), breaks)

    def shortened(self, shorthand: CharacterRemap) -> "Passage":
        if not shorthand:
            return self
        codes, bounds = bytes(self.codes), pairwise([0, *self.breaks, len(self.codes)])
        parts = [shorthand.shorten(codes[start:stop]) for start, stop in bounds]
        return Passage(bytearray().join(parts), list(accumulate(map(len, parts[:-1]))))

    def teach(self, predictor: Predictor, surprisal: Any = None, poll: Poll | None = None) -> None:
        for start in range(0, len(self.codes), BLOCK):
            predictor.learn(
                self.codes[start : start + BLOCK],
                breaks=_within(self.breaks, start, start + BLOCK),
                surprisal=None if surprisal is None else surprisal[start : start + BLOCK],
                poll=poll,
            )


def _within(indices: Sequence[int], start: int, stop: int) -> list[int]:
    inside = indices[bisect_left(indices, start) : bisect_left(indices, stop)]
    return [index - start for index in inside]


def build_predictor(spec: ModelSpec, kind: SymbolKind) -> Predictor:
    """A fresh predictor from a resolved spec."""
    if kind.separator and isinstance(spec, _TREES) and spec.depth is not None:
        # A tree counts codes, and needs those of `depth` words and of the one being spelled.
        in_codes: dict[str, Any] = {"depth": min(_WORD_CODES * (spec.depth + 1), _DEEPEST)}
        spec = replace(spec, **in_codes)
    model = spec._build(Shape(kind.alphabet_size))
    if not isinstance(model, Predictor):
        raise ValueError(
            f"{spec.name} gives no probabilities to query; use mix, ctw, superposition, select "
            "or counts"
        )
    return model


def _stage(length: int) -> int | None:
    return next((stage for stage in STAGES if length <= stage), None)


@dataclass
class Learner:
    """`kept` is all that was learned, unshortened, for as long as it may be learned again."""

    kind: SymbolKind
    spec: ModelSpec
    predictor: Predictor
    shorthand: CharacterRemap = field(default_factory=CharacterRemap)
    kept: Passage | None = None
    grows: bool = False  # Whether a later stage may take more memory.

    @classmethod
    def fresh(cls, spec: ModelSpec, kind: SymbolKind) -> "Learner":
        grows = spec.memory is None
        resolved = spec._resolve(kind.alphabet_size, _stage(0) if grows else None)
        kept = Passage() if grows or kind.shortens else None
        return cls(kind, resolved, build_predictor(resolved, kind), kept=kept, grows=grows)

    def spell(self, symbol: Any) -> bytes:
        """The codes that the predictor knows `symbol` by."""
        return self.shorthand.shorten(self.kind.spell_one(symbol))

    def ready_for(self, passage: Passage) -> "Learner":
        """The learner for the stage in which `passage` ends. This one does not change."""
        if self.kept is None:
            return self
        length = len(self.kept.codes) + len(passage.codes)
        stage = _stage(length)
        if stage == _stage(len(self.kept.codes)):
            return self
        later = replace(self) if stage else replace(self, kept=None, grows=False)
        if self.grows:
            later.spec = replace(self.spec, memory=None)._resolve(self.kind.alphabet_size, stage)
        if self.kind.shortens:
            passed = max(each for each in STAGES if each < length)
            sample = bytes(self.kept.codes + passage.codes[:passed])[:passed]
            later.shorthand = CharacterRemap.suited_to(sample)
        if later.spec != self.spec or (later.shorthand != self.shorthand and self.kept.codes):
            later.predictor = build_predictor(later.spec, self.kind)
            self.kept.shortened(later.shorthand).teach(later.predictor)
        return later

    def learn(self, passage: Passage, poll: Poll | None) -> None:
        if self.kept is not None:
            self.kept.extend(passage)
        short = passage.shortened(self.shorthand)
        short.teach(self.predictor, poll=scaled(poll, len(passage.codes), len(short.codes)))
