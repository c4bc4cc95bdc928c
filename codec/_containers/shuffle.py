"""The shuffle of HDF5, which stores the first bytes of all numbers, then the second, and so on."""

from typing import Any

from codec._containers.contract import Budget, Container, Piece, Reader
from codec._content.samples import likeliest_element
from codec._content.types import Element
from codec._format.records import Kind
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback

_SHORTEST = 1024
_TEXT = b"\t\n\r" + bytes(range(32, 127))


class ShuffleReader(Reader):
    """Takes all of the data, if they look more like numbers once they are put back in order."""

    kind = Kind.SHUFFLE

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        if not _SHORTEST <= len(data) <= budget.block or len(data) % 2:
            return None
        if not data[:_SHORTEST].translate(None, _TEXT):  # As most streams of a PDF are.
            return None
        least, piece = likeliest_element(data, 0)[0], None
        for size in (2, 4, 8):
            if len(data) % size == 0:
                content = _unshuffled(data, size)
                cost, element = likeliest_element(content, size)
                if element and cost < least:
                    least, piece = cost, Piece(0, len(data), size, content, _Numbers(element))
        budget.block -= len(data) if piece else 0
        return piece


class _Numbers(Reader):
    kind = Kind.ARRAY

    def __init__(self, element: Element) -> None:
        self._element = element

    def read(self, data: bytes, start: int, budget: Budget) -> Piece:
        return Piece(0, len(data), self._element)


class Shuffle(Container):
    def split(self, data: bytes, context: Any, poll: ProgressCallback) -> tuple[bytes, bytes]:
        return bytes([context]), _unshuffled(data, context)

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        if len(fields) != 1 or not fields[0] or len(content) % fields[0]:
            raise DamagedError("damaged block: its numbers cannot be shuffled")
        return b"".join([content[index :: fields[0]] for index in range(fields[0])])


def _unshuffled(data: bytes, size: int) -> bytes:
    numbers, count = bytearray(len(data)), len(data) // size
    for index in range(size):
        numbers[index::size] = data[index * count : (index + 1) * count]
    return bytes(numbers)
