"""The default `memory` of `conditional`, which the planner's trials use too."""

from codec._models.spec import MIN_MEMORY

CEILING = 128 << 20
_BYTES_PER_DECISION = 64  # Two new nodes.


def memory_for(alphabet_size: int, length: int | None) -> int:
    if length is None:
        return CEILING
    decisions = (alphabet_size - 1).bit_length() * length
    return min(MIN_MEMORY + _BYTES_PER_DECISION * decisions, CEILING) >> 20 << 20  # Whole MiB.
