"""The spec of `mix`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.spec import ModelSpec, Whole, key

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

# By level: the bytes of table that a byte of input can use, and the default ceiling in MiB.
_MEMORY = {
    1: (24, 32), 2: (48, 48), 3: (64, 64), 4: (96, 96), 5: (128, 128),
    6: (160, 144), 7: (256, 320), 8: (384, 512), 9: (640, 1024),
}  # fmt: skip


def symbol_width(alphabet_size: int) -> int:
    """The bytes that a symbol is coded as."""
    return max(1, ((alphabet_size - 1).bit_length() + 7) // 8)


@dataclass(frozen=True, kw_only=True)
class Mix(ModelSpec):
    """Superposition with learned weights. A higher `level` is smaller and slower."""

    name = "mix"
    _number = 1

    level: int = key(Whole(1, 9), 6)

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        per_byte, ceiling = _MEMORY[self.level]
        if length is not None:
            wanted = length * symbol_width(alphabet_size) * per_byte
            ceiling = min(ceiling * (4 if generous else 1), 1 + (wanted >> 20))
        return replace(self, memory=self.memory or ceiling << 20)

    def _build(self, alphabet_size: int) -> "BlockModel":
        from codec._models.mix.dispatch import instruction_set
        from codec._models.mix.model import model_class

        return model_class(instruction_set())(self.level, self.memory, alphabet_size)

    def _segment_size(self) -> int:
        return (16 if self.level <= 2 else 32) << 20
