"""The spec of `mix`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.spec import ModelSpec, Whole, key, symbol_width

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

# By level: the bytes of table that a byte of input can use, and the default ceiling in MiB. Just
# under a power of two, the slots get their largest share.
_MEMORY = {
    1: (16, 31), 2: (20, 48), 3: (36, 63), 4: (48, 96), 5: (64, 112),
    6: (80, 127), 7: (192, 320), 8: (320, 512), 9: (560, 1024),
}  # fmt: skip
# Under 128 MiB, matches reach back only this far. An input that may be longer gets these ceilings.
_NEAR = 8 << 20
_FAR_CEILINGS = {5: 144, 6: 160}


@dataclass(frozen=True, kw_only=True)
class Mix(ModelSpec):
    """Superposition with learned weights. A higher `level` is smaller and slower."""

    name = "mix"
    _number = 1

    level: int = key(Whole(1, 9), 6)

    def _at_level(self, level: int) -> Self:
        if self.level not in (level, Mix.level):
            raise ValueError(f"level {level} contradicts the model {self}")
        return replace(self, level=level)

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        per_byte, ceiling = _MEMORY[self.level]
        if length is None or length > _NEAR:
            ceiling = _FAR_CEILINGS.get(self.level, ceiling)
        if length is not None:
            wanted = length * symbol_width(alphabet_size) * per_byte
            ceiling = min(ceiling * (4 if generous else 1), 1 + (wanted >> 20))
        return replace(self, memory=self.memory or ceiling << 20)

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._builds.dispatch import instruction_set
        from codec._models.mix.model import model_class

        return model_class(instruction_set())(self.level, self.memory, shape.alphabet_size)

    def _segment_size(self) -> int:
        return (16 if self.level <= 2 else 32) << 20
