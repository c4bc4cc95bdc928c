"""What a reader allows a frame to ask for."""

from codec._util.errors import LimitError
from codec._util.options import option
from codec._util.sizes import format_size, parse_size

DEFAULT_MEMLIMIT = 4 << 30  # Nearly three times the hungriest level.
"""The most bytes of memory that a frame may ask for, unless `memlimit` is given."""
DEFAULT_MAX_SIZE = 16 << 30  # For functions that return everything at once.


class Limits:
    """The caller's `memlimit` and `max_size`. A `streaming` reader has no default for the size."""

    def __init__(
        self, memlimit: int | str | None, max_size: int | str | None, *, streaming: bool = False
    ) -> None:
        self.memory = DEFAULT_MEMLIMIT if memlimit is None else parse_size(memlimit)
        # A limit that the caller chose holds for all threads together.
        self.shared_memory = None if memlimit is None else self.memory
        default_size = None if streaming else DEFAULT_MAX_SIZE
        self.size = default_size if max_size is None else parse_size(max_size)

    def check_memory(self, needed: int) -> None:
        if needed > self.memory:
            amount = format_size(needed)
            raise LimitError(
                f"the model needs {amount} of memory, over the limit of {format_size(self.memory)};"
                f" allow it with {option('memlimit', amount)}"
            )

    def check_size(self, size: int) -> None:
        if self.size is not None and size > self.size:
            raise LimitError(
                f"the output reaches {size} bytes, over the limit of {format_size(self.size)};"
                f" raise it with {option('max_size')}"
            )
