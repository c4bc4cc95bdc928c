"""The spec of `numeric`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.mix.spec import Mix
from codec._models.spec import ModelSpec, Whole, key

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel


@dataclass(frozen=True, kw_only=True)
class Numeric(ModelSpec):
    """Predicts each number from its neighbours. A higher `level` is smaller and slower.

    `memory` is for `mix`, which takes the bytes that are no numbers or that it codes better.
    """

    name = "numeric"
    _number = 10

    level: int = key(Whole(1, 10), 6)

    def _at_level(self, level: int) -> Self:
        if self.level not in (level, Numeric.level):
            raise ValueError(f"level {level} contradicts the model {self}")
        return replace(self, level=level)

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        return replace(self, memory=self._for_bytes()._resolve(256, length).memory)

    def _for_bytes(self) -> Mix:
        return Mix(level=min(self.level, 9), memory=self.memory)

    def _build(self, shape: Shape) -> "BlockModel":
        if shape.values is not None or shape.alphabet_size != 256:
            from codec._models.numeric.symbol_model import RankModel

            return RankModel(self.level, shape)
        from codec._models.numeric.array_model import ArrayModel

        return ArrayModel(self.level, self._for_bytes(), shape)

    def _segment_size(self) -> int:
        return 16 << 20
