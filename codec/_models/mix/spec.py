"""The spec of `mix`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.spec import ModelSpec, Whole, key

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel


@dataclass(frozen=True, kw_only=True)
class Mix(ModelSpec):
    """Superposition with learned weights. A higher `level` is smaller and slower."""

    name = "mix"
    _number = 1

    level: int = key(Whole(1, 9), 6)

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        return replace(self, memory=self.memory or 16 << 20)

    def _build(self, alphabet_size: int, *, growing: bool = False) -> "BlockModel":
        from codec._models.mix.order_two import OrderTwo

        return OrderTwo(alphabet_size, growing)
