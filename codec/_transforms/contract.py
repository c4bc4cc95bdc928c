"""What every transform can do."""

from typing import ClassVar, Self

from codec._util.errors import DamagedError


def longest_rewrite(length: int) -> int:
    """The most bytes that transforms may make of `length`. It bounds a decoder's memory."""
    return 3 * length + 64


class Transform:
    """Rewrites one block at a time, and keeps nothing between blocks.

    A subclass must define `attempt`, `forward` and `inverse`. `forward` is part of the format, like
    `inverse`: a decoder repeats it so that a model that `remembers` can learn a stored block. It
    may change only if the transform never stands before such a model. `position` is the number of
    bytes that the chain was given before the block in its segment, which leaves out cuts.
    """

    name: ClassVar[str]
    number: ClassVar[int]  # Names the transform in files, for ever.

    def attempt(self, data: bytes, position: int) -> bytes | None:
        """What `forward` gives, or None to leave this block as it is.

        Only encoders call it, so the choice may change between releases. A result that is empty, or
        longer than `longest_rewrite`, counts as None.
        """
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
