# cython: language_level=3
"""The filters of PNG, both ways. Pixels begin with the row above the first."""

import cython


def unfiltered(rows: bytes, above: bytes, step: cython.Py_ssize_t) -> bytes:
    """The pixels of `rows`, each of which is its filter's number and as many bytes as `above`."""
    count: cython.Py_ssize_t = len(rows) // (len(above) + 1)
    pixels = bytearray(above) + bytearray(count * len(above))
    convert(cython.cast(cython.p_uchar, rows), pixels, count, len(above), step, True)
    return bytes(pixels)


def filtered(pixels: bytes, filters: bytes, step: cython.Py_ssize_t) -> bytes:
    """Undoes `unfiltered`."""
    width: cython.Py_ssize_t = len(pixels) // (len(filters) + 1)
    rows = bytearray(len(filters) * (width + 1))
    rows[:: width + 1] = bytearray(filters)
    convert(rows, cython.cast(cython.p_uchar, pixels), len(filters), width, step, False)
    return bytes(rows)


@cython.cfunc
def convert(
    rows: cython.p_uchar,
    pixels: cython.p_uchar,
    count: cython.Py_ssize_t,
    width: cython.Py_ssize_t,
    step: cython.Py_ssize_t,
    to_pixels: cython.bint,
) -> cython.void:
    if step < 1:
        raise ValueError("a pixel has at least one byte")
    index: cython.Py_ssize_t
    with cython.nogil:
        while count:
            above: cython.p_uchar = pixels
            pixels += width
            for index in range(width):
                left: cython.int = pixels[index - step] if index >= step else 0
                corner: cython.int = above[index - step] if index >= step else 0
                guess: cython.int = predict(rows[0], left, above[index], corner)
                if to_pixels:
                    pixels[index] = rows[1 + index] + guess & 255
                else:
                    rows[1 + index] = pixels[index] - guess & 255
            rows += width + 1
            count -= 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict(
    kind: cython.int, left: cython.int, above: cython.int, corner: cython.int
) -> cython.int:
    if kind < 4:
        return 0 if kind == 0 else left if kind == 1 else above if kind == 2 else left + above >> 1
    from_left: cython.int = abs(above - corner)
    from_above: cython.int = abs(left - corner)
    from_corner: cython.int = abs(left + above - 2 * corner)
    if from_left <= min(from_above, from_corner):
        return left
    return above if from_above <= from_corner else corner
