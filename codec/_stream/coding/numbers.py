"""The arrays within a block through `numeric`. Only a block that has some imports numpy."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from codec._content.shapes import ArrayShape, likeliest_shape
from codec._content.types import ArrayLayout, Element
from codec._models.mix.spec import Mix
from codec._models.numeric.elements import read_bits
from codec._models.numeric.planner import plan_array
from codec._stream.coding.layout import Array
from codec._util.progress import ProgressCallback

_WINDOW, _STRETCH = 1024, 8  # Numbers, and the windows on either side of a leap.
_SMALL = 1 << 16  # Arrays up to this length, such as the chunks of HDF5, may share a model.


class Series(NamedTuple):
    """Numbers for one fresh model."""

    data: bytes
    plan: bytes


def plan_series(
    arrays: list[Array], level: int, most: int, poll: ProgressCallback
) -> Iterator[Series]:
    """Those numbers that `numeric` codes better than a model of bytes, `most` at a time.

    It notes in each array which they are.
    """
    for group in _groups([each for array in arrays for each in _variables(array)], most):
        data, layout = b"".join([array.data for array in group]), group[0].context
        if isinstance(layout, Element):
            shape = likeliest_shape(data, layout)
            layout = ArrayLayout(layout, shape.dimensions)
            if shape.extra and len(group) == 1 and len(data) <= most * layout.element.size:
                yield from _between_headers(group[0], layout, shape, level)
                continue
        count = len(data) // layout.element.size
        length = -(-count // -(-count // most)) * layout.element.size  # Of equal shares.
        for start in range(0, len(data), length):
            share = data[start : start + length]
            series = _planned(share, layout._replace(start=0), start - layout.start, level)
            poll(0)
            for array in group:  # If there are several, they have one share.
                array.spans.append((array.data[start : start + length], series is not None))
            if series is not None:
                yield series


def _planned(data: bytes, layout: ArrayLayout, offset: int, level: int) -> Series | None:
    with np.errstate(all="ignore"):
        plan = plan_array(data, layout, offset, level, Mix(level=min(level, 9)))
    return None if plan is None else Series(data, plan.pack())


def _between_headers(
    array: Array, layout: ArrayLayout, shape: ArrayShape, level: int
) -> Iterator[Series]:
    """Leaves out the roughest numbers of each period, so that planes come to lie on each other."""
    size, plane = layout.element.size, math.prod(shape.dimensions[1:])
    period = plane + shape.extra
    numbers = read_bits(array.data, layout.element).view(np.int64)
    roughness = np.frexp(np.diff(numbers, prepend=0).astype(np.float64))[1]
    by_phase = roughness[: len(numbers) // period * period].reshape(-1, period).sum(axis=0)
    sums = np.cumsum(np.tile(by_phase, 2))
    phase = int(np.argmax(sums[shape.extra : period + shape.extra] - sums[:period]))
    spans = []
    for start in range((phase - period) * size, len(array.data), period * size):
        edges = (max(start + count * size, 0) for count in (0, shape.extra, period))
        spans += [
            (array.data[first:last], bool(index))
            for index, (first, last) in enumerate(pairwise(edges))
            if first < min(last, len(array.data))
        ]
    data = b"".join([span for span, is_numeric in spans if is_numeric])
    if series := _planned(data, layout, -phase % plane * size, level):
        array.spans += spans
        yield series
    else:
        array.spans.append((array.data, False))


def _variables(array: Array) -> list[Array]:
    """Cuts floats where their range leaps, as between a file's variables. All share its spans."""
    element = array.context
    if not isinstance(element, Element) or element.kind != "f":
        return [array]
    values = np.frombuffer(array.data, f"{'>' if element.big_endian else '<'}f{element.size}")
    windows = values[: len(values) // _WINDOW * _WINDOW].reshape(-1, _WINDOW)
    ranges = np.sort(windows[:, ::8], axis=1)[:, [_WINDOW // 64, -_WINDOW // 64]].tolist()
    edges, index = [0], _STRETCH
    while index + 2 + _STRETCH <= len(ranges):  # The two windows from `index` on may hold anything.
        sides = ranges[index - _STRETCH : index], ranges[index + 2 : index + 2 + _STRETCH]
        first, second = ((min(map(min, side)), max(map(max, side))) for side in sides)
        widths = first[1] - first[0], second[1] - second[0]
        gap = max(second[0] - first[1], first[0] - second[1])
        if min(widths) > 0 and max(widths) / 2 < gap < 1e19:  # Neither side is a fill value.
            near = values[index * _WINDOW : (index + 2) * _WINDOW]
            with np.errstate(all="ignore"):
                belongs = (second[0] - gap / 2 < near) & (near < second[1] + gap / 2)
            edges.append(index * _WINDOW + int(np.argmin(np.cumsum(2 * belongs - 1))) + 1)
            index += _STRETCH + 1
        index += 1
    return [
        Array(array.data[start * element.size : stop * element.size], element, array.spans)
        for start, stop in pairwise([*edges, len(values)])
    ]


def _groups(arrays: list[Array], most: int) -> Iterator[list[Array]]:
    """Small arrays that follow each other with one type, and no shape, are taken for one."""
    group: list[Array] = []
    length = 0
    for array in arrays:
        length += len(array.data)
        if group and not (
            isinstance(array.context, Element)
            and array.context == group[0].context
            and max(len(array.data), len(group[0].data)) <= _SMALL
            and length <= most * array.context.size
        ):
            yield group
            group, length = [], len(array.data)
        group.append(array)
    yield group
