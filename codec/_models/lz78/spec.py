"""The spec of `lz78`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.memory import default_memory
from codec._models.spec import ModelSpec

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel


@dataclass(frozen=True, kw_only=True)
class LZ78(ModelSpec):
    """Codes each new phrase as an old one and a symbol. It compresses, but predicts nothing."""

    name = "lz78"
    _number = 5

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        bytes_per_symbol = 12 if alphabet_size <= 256 else 24  # On random data.
        return replace(
            self, memory=self.memory or default_memory(bytes_per_symbol, length, generous)
        )

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._models.lz78.phrases import PhraseCoder

        return PhraseCoder(shape.alphabet_size, self.memory)
