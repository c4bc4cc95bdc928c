"""The spec of `conditional`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.conditional.limits import memory_for
from codec._models.contract import Shape
from codec._models.spec import ModelSpec
from codec._util.errors import DamagedError

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel


@dataclass(frozen=True, kw_only=True)
class Conditional(ModelSpec):
    """Predicts from chosen lags of the sequence and of those given. `given=` selects it."""

    name = "conditional"
    _number = 13

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        return replace(self, memory=self.memory or memory_for(alphabet_size, length))

    def _build(self, shape: Shape) -> "BlockModel":
        if shape.side is None:
            raise DamagedError("damaged header: its model needs a side sequence, and it names none")
        from codec._models.conditional.model import ConditionalModel

        assert self.memory is not None
        return ConditionalModel(shape.alphabet_size, shape.side, self.memory)
