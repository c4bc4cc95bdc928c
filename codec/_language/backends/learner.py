"""An online predictor in training, whose memory and character remapping follow its text."""

from dataclasses import dataclass, field, replace
from typing import Any

from codec._language.backends.coded_text import CodedText
from codec._language.text.kinds import SymbolKind
from codec._models.contract import Shape
from codec._models.predictor import Predictor
from codec._models.spec import ModelSpec
from codec._models.trees.spec import CTW, Select, Superposition
from codec._transforms.remap import CharacterRemap
from codec._util.progress import ProgressCallback, scaled

# Past each of these lengths a larger predictor learns the text again, with a remapping that suits
# the text up to there. They depend on nothing but the total, so it does not matter how the text was
# cut into updates.
STAGES = (1 << 16, 1 << 21)
# A tree's depth in codes: so many for each word, up to a limit. Files depend on both.
_WORD_CODES = 12
_DEEPEST = 1024
_TREES = (CTW, Select, Superposition)


def build_predictor(spec: ModelSpec, kind: SymbolKind) -> Predictor:
    """A fresh predictor from a resolved spec."""
    if kind.separator and isinstance(spec, _TREES) and spec.depth is not None:
        # A tree counts codes, and needs those of `depth` words and of the one being predicted.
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
    """`kept` is all that was learned, before remapping, for as long as it may be learned again."""

    kind: SymbolKind
    spec: ModelSpec
    predictor: Predictor
    remap: CharacterRemap = field(default_factory=CharacterRemap)
    kept: CodedText | None = None
    grows: bool = False  # Whether a later stage may take more memory.

    @classmethod
    def fresh(cls, spec: ModelSpec, kind: SymbolKind) -> "Learner":
        grows = spec.memory is None
        resolved = spec._resolve(kind.alphabet_size, _stage(0) if grows else None)
        kept = CodedText() if grows or kind.remaps else None
        return cls(kind, resolved, build_predictor(resolved, kind), kept=kept, grows=grows)

    def codes_of(self, symbol: Any) -> bytes:
        """The codes that the predictor knows `symbol` by."""
        return self.remap.shorten(self.kind.codes_of(symbol))

    def ready_for(self, coded: CodedText) -> "Learner":
        """The learner for the stage in which `coded` ends. This one does not change."""
        if self.kept is None:
            return self
        length = len(self.kept.codes) + len(coded.codes)
        stage = _stage(length)
        if stage == _stage(len(self.kept.codes)):
            return self
        later = replace(self) if stage else replace(self, kept=None, grows=False)
        if self.grows:
            later.spec = replace(self.spec, memory=None)._resolve(self.kind.alphabet_size, stage)
        if self.kind.remaps:
            passed = max(each for each in STAGES if each < length)
            sample = bytes(self.kept.codes + coded.codes[:passed])[:passed]
            later.remap = CharacterRemap.suited_to(sample)
        if later.spec != self.spec or (later.remap != self.remap and self.kept.codes):
            later.predictor = build_predictor(later.spec, self.kind)
            self.kept.remapped(later.remap).train(later.predictor)
        return later

    def learn(self, coded: CodedText, on_progress: ProgressCallback | None) -> None:
        if self.kept is not None:
            self.kept.extend(coded)
        short = coded.remapped(self.remap)
        short.train(
            self.predictor, on_progress=scaled(on_progress, len(coded.codes), len(short.codes))
        )
