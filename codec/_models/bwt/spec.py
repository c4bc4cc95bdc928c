"""The spec of `bwt`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.spec import ModelSpec
from codec._util.errors import DamagedError

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

LONGEST_PIECE = 1 << 24  # A row's number and its byte share 32 bits.
MEMORY_PER_BYTE = 8


@dataclass(frozen=True, kw_only=True)
class BWT(ModelSpec):
    """The Burrows-Wheeler transform and a small mixer: the fastest model, for bytes alone."""

    name = "bwt"
    _number = 8

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        piece = LONGEST_PIECE if length is None else min(length, LONGEST_PIECE)
        whole_mebibytes = max(1, -(-piece * MEMORY_PER_BYTE >> 20))
        return replace(self, memory=self.memory or whole_mebibytes << 20)

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._models.bwt.model import SortingModel

        if shape.alphabet_size != 256:
            raise DamagedError("damaged header: bwt codes bytes alone")
        return SortingModel(min((self.memory or 0) // MEMORY_PER_BYTE, LONGEST_PIECE))

    def _segment_size(self) -> int:
        return LONGEST_PIECE
