"""How long work reports on itself."""

from collections.abc import Callable

Poll = Callable[[int], object]  # Told how many symbols were just done; it may raise to stop work.


def scaled(poll: Poll | None, total: int, codes: int) -> Poll | None:
    """Tells `poll` of progress through some `codes` as progress through `total` bytes."""
    return poll and (lambda done: poll(done * total // codes))
