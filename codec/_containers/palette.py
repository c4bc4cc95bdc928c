"""Pictures of few colours, such as plots and screenshots, as one number for each pixel."""

from typing import Any

from codec._containers.arrays import ArrayReader
from codec._containers.colours import indexed, painted
from codec._containers.contract import Budget, Container, Piece, Reader
from codec._content.types import ArrayLayout, Element
from codec._format.records import Kind
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback

_PIXELS_PER_COLOUR = 64  # With fewer, the palette costs more than it saves.


def pixel_reader(pixels: bytes, layout: ArrayLayout) -> Reader:
    """For `pixels` whose layout has rows, columns and channels."""
    element, (height, width, channels), start, _ = layout
    if element.size == 1 and channels >= 3 and (found := indexed(pixels, channels)):
        palette, indices = found
        if len(palette) * _PIXELS_PER_COLOUR <= len(pixels):
            size = len(indices) * channels // len(pixels)
            inner = ArrayLayout(Element("u", size), (height, width), start // channels * size)
            return _PaletteReader(Piece(0, len(pixels), channels, indices, ArrayReader(inner)))
    return ArrayReader(layout)


class _PaletteReader(Reader):
    kind = Kind.PALETTE

    def __init__(self, piece: Piece) -> None:
        self._piece = piece

    def read(self, data: bytes, start: int, budget: Budget) -> Piece:
        budget.block -= len(self._piece.content)
        return self._piece


class Palette(Container):
    def split(
        self, data: bytes, context: Any, poll: ProgressCallback
    ) -> tuple[bytes, bytes] | None:
        found = indexed(data, context)
        return found and (bytes([context]) + found[0], found[1])

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        if not fields or len(content) * fields[0] > 2 * room:
            raise DamagedError("damaged block: its palette makes too many pixels")
        return painted(content, fields[1:], fields[0])
