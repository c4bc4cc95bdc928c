"""How long work reports on itself."""

from collections.abc import Callable

ProgressCallback = Callable[
    [int], object
]  # Told how many symbols were just done; it may raise to stop work.


def scaled(on_progress: ProgressCallback | None, total: int, codes: int) -> ProgressCallback | None:
    """Tells `on_progress` of progress through some `codes` as progress through `total` bytes."""
    return on_progress and (lambda done: on_progress(done * total // codes))
