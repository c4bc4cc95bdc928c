"""What a model is told, and what it may be able to do beyond the core.

The core is `BlockModel`: plan, encode and decode a block. It is all that a frame needs. A caller
who needs more asks by name, as in `isinstance(model, Previewing)`. The ability to be queried,
copied and saved is the class `Predictor`, since kernels call it without the GIL.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Protocol, runtime_checkable

from codec._content.types import ArrayLayout


class Side(NamedTuple):
    """Sequences that run alongside the `length` symbols, and that a decoder is given too."""

    channels: tuple[Any, ...]  # Arrays of ranks.
    length: int
    breaks: Sequence[int] = ()  # Where separate sequences start, in all of them alike.


class Shape(NamedTuple):
    """What is known of the symbols before the first is coded. A model may ignore parts."""

    alphabet_size: int = 256
    array: ArrayLayout | None = None  # Only encoders are told, so what it decides goes in plans.
    offset: int = 0  # The bytes of the frame before this model's first. Likewise.
    values: Sequence[Any] | None = None  # What each symbol stands for, in a frame of symbols.
    side: Side | None = None

    @property
    def is_numeric(self) -> bool:
        """Whether the values are several finite numbers in ascending order, so nearness counts."""
        values = () if self.values is None else self.values
        return (
            len(values) > 1
            and all(isinstance(value, int | float) and abs(value) < 1e300 for value in values)
            and all(one < other for one, other in pairwise(values))
        )


BYTES = Shape()


@runtime_checkable
class Previewing(Protocol):
    """Plans its first block better for having seen them all."""

    def preview(self, symbols: Any) -> None:
        """Looks over all the symbols, an array, before any is coded."""
