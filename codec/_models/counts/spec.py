"""The spec of `counts`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from codec._models.contract import Shape
from codec._models.spec import Choice, ModelSpec, Whole, key

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

DEFAULT_MEMORY = 3 << 30


@dataclass(frozen=True, kw_only=True)
class Counts(ModelSpec):
    """The default of `codec.Model`: counts over a whole corpus, in which order does not matter.

    `lines` says whether a context may reach across a line feed. `effort` scales the time that the
    recurrent network trains for, and 0 does without it. `memory` bounds training.
    """

    name = "counts"
    _number = 11

    lines: str = key(Choice(("auto", "apart", "joined")), "auto")
    effort: int = key(Whole(0, 20), 2)

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        return replace(self, memory=self.memory or DEFAULT_MEMORY)

    def _build(self, shape: Shape) -> "BlockModel":
        raise ValueError(
            "counts must be trained first; make a codec.Model of it, and prime with that"
        )
