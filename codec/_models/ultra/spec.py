"""The spec of `ultra`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.spec import ModelSpec, symbol_width

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

LEVEL = 10
_TABLE_BYTES = 512  # For each byte of input.
_HEAD_START = 128 << 20  # At first most contexts are new.
_CEILING = 2 << 30
_GENEROUS_CEILING = 3 << 30
# An input of one block has a known length, so any that could do with less than the ceiling is one.
ULTRA_BLOCK_LENGTH = _CEILING // _TABLE_BYTES


@dataclass(frozen=True, kw_only=True)
class Ultra(ModelSpec):
    """The tightest model for text and files, and the slowest: level 10."""

    name = "ultra"
    _number = 9

    def _at_level(self, level: int) -> Self:
        if level != LEVEL:
            raise ValueError(f"level {level} contradicts the model ultra, which is level {LEVEL}")
        return self

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        memory = _GENEROUS_CEILING if generous else _CEILING
        if length is not None:
            wanted = length * symbol_width(alphabet_size) * _TABLE_BYTES
            memory = min(memory, (4 << 20) + wanted + min(2 * wanted, _HEAD_START))
        return replace(self, memory=self.memory or memory)

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._builds.dispatch import instruction_set
        from codec._models.ultra.model import model_class

        return model_class(instruction_set())(self.memory, shape.alphabet_size)
