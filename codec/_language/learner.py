"""A predictor in training, whose memory grows with its text."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from codec._language.kinds import Kind
from codec._models.predictor import Predictor
from codec._models.spec import ModelSpec

Poll = Callable[[int], object] | None

BLOCK = 1 << 20
# Past each of these lengths a larger predictor learns the text again. They depend on nothing but
# the total, so it does not matter how the text was cut into updates.
STAGES = (1 << 16, 1 << 21)
# Files depend on these two.
_WORD_CODES = 12
_DEEPEST = 1024


@dataclass
class Passage:
    """Codes, and the ascending indices at which a separate sequence starts."""

    codes: bytearray = field(default_factory=bytearray)
    breaks: list[int] = field(default_factory=list)

    def extend(self, other: "Passage") -> None:
        self.breaks.extend(len(self.codes) + index for index in other.breaks)
        self.codes += other.codes

    def teach(self, predictor: Predictor, surprisal: Any = None, poll: Poll = None) -> None:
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


def build_predictor(spec: ModelSpec, kind: Kind) -> Predictor:
    """A fresh predictor from a resolved spec."""
    if kind.separator and (depth := getattr(spec, "depth", None)) is not None:
        # A tree counts codes, and needs those of `depth` words and of the one being spelled.
        in_codes: dict[str, Any] = {"depth": min(_WORD_CODES * (depth + 1), _DEEPEST)}
        spec = replace(spec, **in_codes)
    model = spec._build(kind.alphabet_size)
    if not isinstance(model, Predictor):
        raise ValueError(
            f"{spec.name} gives no probabilities to query; use mix, ctw, superposition or select"
        )
    return model


def _stage(length: int) -> int | None:
    return next((stage for stage in STAGES if length <= stage), None)


@dataclass
class Learner:
    """`kept` is all that was learned, for as long as the memory may still grow."""

    kind: Kind
    spec: ModelSpec
    predictor: Predictor
    kept: Passage | None

    @classmethod
    def fresh(cls, spec: ModelSpec, kind: Kind) -> "Learner":
        grows = spec.memory is None
        resolved = spec._resolve(kind.alphabet_size, _stage(0) if grows else None)
        return cls(kind, resolved, build_predictor(resolved, kind), Passage() if grows else None)

    def make_room(self, count: int) -> None:
        """Grows for `count` more codes, if need be. On failure nothing has changed."""
        if self.kept is None:
            return
        stage = _stage(len(self.kept.codes) + count)
        if stage == _stage(len(self.kept.codes)):
            return
        spec = replace(self.spec, memory=None)._resolve(self.kind.alphabet_size, stage)
        if spec != self.spec:
            predictor = build_predictor(spec, self.kind)
            self.kept.teach(predictor)
            self.spec, self.predictor = spec, predictor
        if stage is None:
            self.kept = None

    def keep(self, passage: Passage) -> None:
        if self.kept is not None:
            self.kept.extend(passage)
