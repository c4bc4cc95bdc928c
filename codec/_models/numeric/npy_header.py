"""The header that numpy writes, which a plan can stand in for."""

from codec._content.arrays import NPY_MAGIC
from codec._content.types import Element


def usual_header(
    element: Element, dimensions: tuple[int, ...], fortran: bool, length: int
) -> bytes:
    """Of version 1, padded to `length`. `dimensions` are in the order of storage."""
    order = "|" if element.size == 1 else ">" if element.big_endian else "<"
    shape = dimensions[::-1] if fortran else dimensions
    text = f"{{'descr': '{order}{element.kind}{element.size}', 'fortran_order': {fortran}, "
    text = f"{text}'shape': {shape}, }}".ljust(min(length, 1 << 16) - 11) + "\n"
    return NPY_MAGIC + b"\1\0" + len(text).to_bytes(2, "little") + text.encode()
