"""What a format provides: a `Reader` that finds its parts, and a `Container` that converts them.

Readers see all blocks in order, on one thread, and only guess. Containers work within a segment,
and no part is trusted until `join` has given it back. A new format, such as JPEG, is one of each,
with a new kind and a row in the registry.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from codec._format.records import Kind
from codec._util.progress import ProgressCallback


class Part(NamedTuple):
    """The bytes from `start` to `stop` of a block, or of another part's content."""

    start: int
    stop: int
    kind: Kind
    context: Any = None  # What its container must be told. It can be pickled.
    inner: Sequence["Part"] = ()
    size: int = 0  # Of its content.


class Piece(NamedTuple):
    """As much of a container as lies in one block."""

    start: int
    stop: int
    context: Any = None
    content: bytes = b""  # To be searched in turn. It follows on from that of the last piece.
    first: "Reader | None" = None  # Reads the content from its start, which then follows nothing.
    gains: bool = True  # Even if nothing is found in the content.


@dataclass
class Budget:
    """The bytes of content that readers may still make."""

    block: int = 0
    dense: int = 0  # From streams that grow a hundredfold. It is saved up from block to block.


class Reader:
    """Follows one container through the blocks."""

    kind: Kind
    is_open = False  # The container goes on at the start of the next block.

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        """The piece at `start`, or a little after it."""
        raise NotImplementedError


class Container:
    """Converts the parts of one kind at one depth of a segment, in order.

    Only `join` may change what a decoder needs, and only by assigning attributes. So an encoder
    that joins on a shallow copy can keep that copy or drop it.
    """

    def split(
        self, data: bytes, context: Any, poll: ProgressCallback
    ) -> tuple[bytes, bytes] | None:
        """The fields and the content, or None if they would not pay."""
        raise NotImplementedError

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        """Undoes `split`. Any arguments may be given: it raises `DamagedError` rather than make
        much more than `room` bytes."""
        raise NotImplementedError
