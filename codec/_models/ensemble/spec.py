"""The spec of `ensemble`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.ensemble.limits import SHORTEST_STUDIED
from codec._models.spec import MIN_MEMORY, ModelSpec

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

# A hash table touches all its pages, so these are lower than the ceilings of the trees.
CEILING = 128 << 20
GENEROUS_CEILING = 2 << 30
BINARY_CEILING = 256 << 20  # Ten million bits of a chaotic map gain nothing from more.


@dataclass(frozen=True, kw_only=True)
class Ensemble(ModelSpec):
    """Context trees, long lags, periods and hidden states, mixed; for stationary sources."""

    name = "ensemble"
    _number = 7

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        memory = GENEROUS_CEILING if generous and length is not None else CEILING
        if alphabet_size <= 2:
            memory = min(memory, BINARY_CEILING)
        if length is not None:
            bytes_per_symbol = 64 + 16 * (alphabet_size - 1).bit_length()
            # Clearing the table is much of the time for a few symbols.
            spare = 0 if length < SHORTEST_STUDIED else MIN_MEMORY + bytes_per_symbol * length
            memory = min(memory, MIN_MEMORY + spare)
        return replace(self, memory=self.memory or memory)

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._models.ensemble.model import EnsembleModel

        assert self.memory is not None
        return EnsembleModel(shape.alphabet_size, self.memory)
