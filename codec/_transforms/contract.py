"""What every transform can do."""

from typing import ClassVar, Self

from codec._util.errors import DamagedError


def longest_rewrite(length: int) -> int:
    """The most bytes that transforms may make of `length`. It bounds what a reader allocates."""
    return 3 * length + 64


class Transform:
    """Rewrites one block at a time, and keeps nothing between blocks.

    `forward` is part of the format, like `inverse`: a reader repeats it so that a model that
    `remembers` can learn a stored block. `position` is the number of original bytes before the
    block in its segment.
    """

    name: ClassVar[str]
    number: ClassVar[int]  # Names the transform in files, for ever.

    def attempt(self, data: bytes, position: int) -> bytes | None:
        """`forward` if `data` would gain by it. Only encoders ask, so that is free to change."""
        raise NotImplementedError

    def forward(self, data: bytes, position: int) -> bytes:
        """Any bytes, rewritten."""
        raise NotImplementedError

    def inverse(self, data: bytes, position: int, length: int) -> bytes:
        """The `length` bytes that `forward` was given. Other data may raise DamagedError."""
        raise NotImplementedError

    def properties(self) -> bytes:
        """The settings that a header stores."""
        return b""

    @classmethod
    def from_properties(cls, properties: bytes) -> Self:
        """Trusts nothing: raises DamagedError."""
        if properties:
            raise DamagedError(f"damaged header: the transform {cls.name} has no properties")
        return cls()
