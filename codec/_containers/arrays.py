"""Arrays whose header gives their type and shape. `codec._content.samples` finds the others.

An array is a leaf: its bytes go to a model as they are. A part's context is an `ArrayLayout` whose
start is counted from the part's, or only an `Element` if the shape is still to be found.
"""

import math
import struct

from codec._containers.contract import Budget, Piece, Reader
from codec._content.arrays import HEAD, recognised_array, stored_array
from codec._content.types import ArrayLayout
from codec._format.records import Kind

_SHORTEST = 2048  # A model of numbers starts afresh for each array, which fewer bytes never repay.
_NIFTI_MAGIC_AT = 344
_NIFTI_TYPES = {2: "u1", 4: "i2", 8: "i4", 16: "f4", 64: "f8", 256: "i1", 512: "u2", 768: "u4"}


class ArrayReader(Reader):
    kind = Kind.ARRAY

    def __init__(self, layout: ArrayLayout) -> None:
        """The layout's start is counted from that of the first `read`."""
        self._layout = layout

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        element, dimensions, origin, _ = self._layout
        origin += start
        end = origin + math.prod(dimensions) * element.size
        first = origin if origin >= 0 else origin % element.size
        stop = min(end, len(data) - (len(data) - origin) % element.size)
        self.is_open = end > len(data)
        self._layout = self._layout._replace(start=origin - len(data))
        if stop <= first:
            return None
        return Piece(
            first,
            stop,
            self._layout._replace(start=origin - first),
            gains=stop - first >= _SHORTEST,
        )


def open_npy(data: bytes, position: int) -> tuple[Reader, int] | None:
    return _opened(recognised_array(data[position : position + HEAD // 16]), position)


def open_wave(data: bytes, position: int) -> tuple[Reader, int] | None:
    start = max(position - 8, 0)
    return _opened(recognised_array(data[start : start + HEAD // 16]), start)


def open_nifti(data: bytes, position: int) -> tuple[Reader, int] | None:
    start = position - _NIFTI_MAGIC_AT
    for order in "<>" if start >= 0 else "":
        size, rank, *sizes, code, offset = struct.unpack_from(f"{order}i36x8h14xh36xf", data, start)
        if size == 348 and code in _NIFTI_TYPES and 0 < rank < 8 and 0 <= offset < 1 << 24:
            name, dimensions = order + _NIFTI_TYPES[code], tuple(sizes[:rank][::-1])
            return _opened(stored_array(name, dimensions, max(int(offset), 352)), start)
    return None


def _opened(layout: ArrayLayout | None, start: int) -> tuple[Reader, int] | None:
    """An array of unknown length is left to be found from its data, which show where it ends."""
    if layout is None or min(layout.dimensions, default=0) <= 0:
        return None
    return ArrayReader(layout), start
