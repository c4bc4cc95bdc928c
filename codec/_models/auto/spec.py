"""The spec of `auto`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.ensemble.spec import Ensemble
from codec._models.mix.spec import Mix
from codec._models.spec import ModelSpec

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

# Frames store the position, so only ever append. Each runs with the memory of `auto`.
CANDIDATES: tuple[ModelSpec, ...] = (Ensemble(), Mix(level=9))


@dataclass(frozen=True, kw_only=True)
class Auto(ModelSpec):
    """Tries `ensemble` and `mix` on the data, and codes with the better."""

    name = "auto"
    _number = 6

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        wishes = (spec._resolve(alphabet_size, length, generous=generous) for spec in CANDIDATES)
        return replace(self, memory=self.memory or max(spec.memory or 0 for spec in wishes))

    def _build(self, alphabet_size: int, *, growing: bool = False) -> "BlockModel":
        from codec._models.auto.model import AutoModel

        if growing:
            raise ValueError("auto needs to know its alphabet in advance")
        return AutoModel([replace(spec, memory=self.memory) for spec in CANDIDATES], alphabet_size)
