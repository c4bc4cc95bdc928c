"""The default `memory` of models that grow with their input."""

from codec._models.spec import MIN_MEMORY

CEILING = 512 << 20
GENEROUS_CEILING = 4 << 30  # The most that a decoder grants unasked.


def default_memory(bytes_per_symbol: int, length: int | None, generous: bool) -> int:
    """Enough for `length` symbols, up to a ceiling. Pages that stay unused cost nothing."""
    ceiling = GENEROUS_CEILING if generous else CEILING
    if length is None:
        return min(ceiling, 2 << 30)  # A small machine may refuse even to reserve more.
    return min(ceiling, MIN_MEMORY + bytes_per_symbol * length)
