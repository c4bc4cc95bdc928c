# cython: language_level=3
# builds: avx2 avx512
"""The operations of a transformer. docs/format/neural.md is the contract.

Every sum is of integers, and all else is one IEEE operation at a time on one number, so neither the
width of a vector nor the other rows of a batch can change a result. Arrays are float32 unless said
otherwise, and only their sizes are trusted: no value in them can lead outside the table.
"""

from typing import Any

import cython
from cython import float as f32
from cython import p_float, size_t
from cython.cimports.codec._models.neural.buffers import address_of
from cython.cimports.codec._models.neural.products import largest_magnitude, multiply_panel, nearest
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdint import int8_t, int16_t, int32_t, int64_t, uint64_t

TINY = cython.declare(f32, 2.0**-20)  # Rows are never scaled up from less, so no denormal counts.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def smaller(one: size_t, other: size_t) -> size_t:
    return min(one, other)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def quantise(values: p_float, count: size_t, limit: f32, out: cython.pointer[int16_t]) -> f32:
    """Rounds to whole steps, of which the largest value takes `limit`. Returns the step."""
    peak: f32 = max(largest_magnitude(values, count), TINY)
    factor: f32 = limit / peak
    index: size_t
    for index in range(count):
        out[index] = nearest(values[index] * factor)
    return peak / limit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def input_limit(count: size_t) -> f32:
    """What keeps a sum of `count` products within 32 bits."""
    return cython.cast(f32, smaller(32767, 0xFFFFFF // count))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def exponentiate(scores: cython.pointer[int32_t], count: size_t) -> int64_t:
    """Turns logarithms in 256ths of a bit into masses, the largest 2**30. Returns their sum."""
    top: int32_t = scores[0]
    total: int64_t = 0
    index: size_t
    for index in range(count):
        top = max(top, scores[index])
    for index in range(count):
        below: int32_t = min(top - scores[index], 30 * 256)
        part: int32_t = below & 255
        # A cubic is within 0.03% of 2**(30 - part / 256), and many times faster than a table.
        mass: int32_t = (1 << 30) - part * (2900361 - part * (3786 - (part * 649 >> 8)))
        scores[index] = mass >> (below >> 8)
    for index in range(count):
        total += scores[index]
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def rotate(head: p_float, size: size_t, rotations: p_float) -> cython.void:
    """`rotations` holds the cosines, then the sines."""
    half: size_t = size // 2
    index: size_t
    for index in range(half):
        first: f32 = head[index]
        second: f32 = head[half + index]
        head[index] = first * rotations[index] - second * rotations[half + index]
        head[half + index] = second * rotations[index] + first * rotations[half + index]


@cython.final
@cython.cclass
class Arithmetic:
    """The operations, with the scratch memory of one thread, for up to `rows` rows of `widest`."""

    rows: size_t
    widest: size_t
    memory: object
    reals: p_float  # One row.
    steps: p_float  # One for each row.
    sums: cython.pointer[int32_t]
    inputs: cython.pointer[int16_t]

    def __init__(self, rows: size_t, widest: size_t) -> None:
        self.rows = rows
        self.widest = widest = (widest + 31) // 32 * 32
        self.memory = bytearray(4 * widest + 4 * rows + 6 * rows * widest + 64)
        start: cython.p_char = cython.cast(cython.p_char, address_of(self.memory, 0))
        self.reals = cython.cast(p_float, start + (64 - cython.cast(size_t, start) % 64))
        self.sums = cython.cast(cython.pointer[int32_t], self.reals + widest)
        self.inputs = cython.cast(cython.pointer[int16_t], self.sums + rows * widest)
        self.steps = cython.cast(p_float, self.inputs + rows * widest)

    @cython.cfunc
    def check(self, rows: size_t, width: size_t) -> cython.void:
        if rows > self.rows or not 0 < width <= self.widest or width % 2:
            raise ValueError("a batch does not fit the network's scratch memory")

    def normalise(
        self, source: Any, rows: size_t, norm: Any, centre: cython.bint, epsilon: cython.double,
        target: Any,
    ) -> None:  # fmt: skip
        """`norm` holds the gains, then the biases."""
        width: size_t = norm.shape[1]
        self.check(rows, width)
        values = cython.cast(p_float, address_of(source, 4 * rows * width))
        out = cython.cast(p_float, address_of(target, 4 * rows * width))
        gains = cython.cast(p_float, address_of(norm, 8 * width))
        index: size_t
        for _ in range(rows):
            step: cython.double = quantise(values, width, 32767, self.inputs)
            total: int64_t = 0
            squares: int64_t = 0
            for index in range(width):
                whole: int32_t = self.inputs[index]
                total += whole
                squares += whole * whole
            mean: cython.double = step * total / width if centre else 0.0
            variance: cython.double = step * step * squares / width - mean * mean
            factor: f32 = 1.0 / sqrt(max(variance, 0.0) + epsilon)
            shift: f32 = mean
            for index in range(width):
                out[index] = (values[index] - shift) * factor * gains[index] + gains[width + index]
            values += width
            out += width

    def project(
        self, source: Any, rows: size_t, matrix: Any, target: Any, add: cython.bint
    ) -> None:
        """Writes each row's product with a `Matrix` to `target`, or adds it to what is there."""
        width: size_t = len(matrix.input_scales)
        height: size_t = len(matrix.output_scales)
        self.check(rows, width)
        values = cython.cast(p_float, address_of(source, 4 * rows * width))
        out = cython.cast(p_float, address_of(target, 4 * rows * height))
        size: size_t = (height + 31) // 32 * 32 * width
        panels = cython.cast(cython.pointer[int8_t], address_of(matrix.panels, size))
        before = cython.cast(p_float, address_of(matrix.input_scales, 4 * width))
        after = cython.cast(p_float, address_of(matrix.output_scales, 4 * height))
        biases = cython.cast(p_float, address_of(matrix.biases, 4 * height))
        reals: p_float = self.reals
        row: size_t
        index: size_t
        first: size_t = 0
        with cython.nogil:
            for row in range(rows):
                for index in range(width):
                    reals[index] = values[row * width + index] * before[index]
                self.steps[row] = quantise(
                    reals, width, input_limit(width), self.inputs + row * width
                )
            while first < height:
                multiply_panel(
                    panels + first * width, width // 2, self.inputs, width, rows, self.sums, 32
                )
                count: size_t = smaller(height - first, 32)
                for row in range(rows):
                    step: f32 = self.steps[row]
                    sums: cython.pointer[int32_t] = self.sums + 32 * row
                    into: p_float = out + row * height + first
                    for index in range(count):
                        value: f32 = cython.cast(f32, sums[index]) * step * after[first + index]
                        value += biases[first + index]
                        into[index] = into[index] + value if add else value
                first += 32

    def activate(
        self, source: Any, rows: size_t, width: size_t, gated: cython.bint, table: Any, target: Any
    ) -> None:
        """x times the `table`'s value at x, and, if `gated`, times the row's second half."""
        stride: size_t = 2 * width if gated else width
        values = cython.cast(p_float, address_of(source, 4 * rows * stride))
        out = cython.cast(p_float, address_of(target, 4 * rows * width))
        shares = cython.cast(p_float, address_of(table, 4 * 2049))  # GATE_POINTS.
        self.check(rows, width)
        places: cython.pointer[int32_t] = self.sums
        index: size_t
        with cython.nogil:
            for _ in range(rows):
                for index in range(width):
                    near: f32 = min(max(values[index], cython.cast(f32, -16)), cython.cast(f32, 16))
                    self.reals[index] = near
                # The table has 64 points to a unit, and is interpolated in 256ths.
                for index in range(width):
                    place: int32_t = nearest(self.reals[index] * cython.cast(f32, 16384))
                    places[index] = min(max(place + (1 << 18), 0), (1 << 19) - 1)
                for index in range(width):
                    low: f32 = shares[places[index] >> 8]
                    rise: f32 = shares[(places[index] >> 8) + 1] - low
                    part: f32 = cython.cast(f32, places[index] & 255) * cython.cast(f32, 1 / 256.0)
                    out[index] = values[index] * (low + rise * part)
                if gated:
                    for index in range(width):
                        out[index] *= values[width + index]
                values += stride
                out += width

    def attend(
        self, source: Any, rows: size_t, position: size_t, memory: Any, rotations: Any,
        heads: size_t, target: Any,
    ) -> None:  # fmt: skip
        """Stores rows of queries, keys and values from `position` on, and attends with each.

        `memory` is one layer's `KeyValueCache`. The queries already hold the scale of the scores.
        """
        groups: size_t = memory.keys.shape[0]
        window: size_t = memory.keys.shape[1]
        size: size_t = memory.keys.shape[2]
        padded: size_t = (size + 31) // 32 * 32
        stride: size_t = (heads + 2 * groups) * size
        self.check(rows, window)
        self.check(rows, size)
        if position + rows > window or window % 32 or not groups or heads % groups:
            raise ValueError("the rows do not fit the network's window")
        rows_in = cython.cast(p_float, address_of(source, 4 * rows * stride))
        out = cython.cast(p_float, address_of(target, 4 * rows * heads * size))
        keys = cython.cast(cython.pointer[int8_t], address_of(memory.keys, groups * window * size))
        values = cython.cast(
            cython.pointer[int8_t], address_of(memory.values, groups * window * padded)
        )
        steps = cython.cast(p_float, address_of(memory.steps, 8 * groups * window))
        angles: p_float = cython.NULL
        if rotations is not None:
            angles = cython.cast(p_float, address_of(rotations, 4 * window * size))
        row: size_t
        head: size_t
        group: size_t
        with cython.nogil:
            for row in range(rows):
                if angles != cython.NULL:
                    for head in range(heads + groups):
                        at: p_float = rows_in + row * stride + head * size
                        rotate(at, size, angles + (position + row) * size)
                for group in range(groups):
                    self.store(
                        rows_in + row * stride + (heads + group) * size, groups * size, size,
                        position + row, window, keys + group * window * size,
                        values + group * window * padded, steps + 2 * group * window,
                    )  # fmt: skip
            for head in range(heads):
                group = head // (heads // groups)
                self.attention_weights(
                    rows_in + head * size, stride, rows, size, position, window,
                    keys + group * window * size, steps + 2 * group * window,
                )  # fmt: skip
                self.sum_values(
                    values + group * window * padded, rows, size, position, window,
                    out + head * size, heads * size,
                )  # fmt: skip

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def store(
        self, key: p_float, to_value: size_t, size: size_t, position: size_t, window: size_t,
        keys: cython.pointer[int8_t], values: cython.pointer[int8_t], steps: p_float,
    ) -> cython.void:  # fmt: skip
        """A key becomes an output of a panel, and a value an input."""
        index: size_t
        steps[position] = quantise(key, size, 127, self.inputs)
        keys += position // 32 * 32 * size + position % 32 * 2
        for index in range(size):
            keys[index // 2 * 64 + index % 2] = self.inputs[index]
        steps[window + position] = quantise(key + to_value, size, 127, self.inputs)
        values += position // 2 * 64 + position % 2
        for index in range(size):
            values[index // 32 * 32 * window + index % 32 * 2] = self.inputs[index]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def attention_weights(
        self, queries: p_float, stride: size_t, rows: size_t, size: size_t, position: size_t,
        window: size_t, keys: cython.pointer[int8_t], steps: p_float,
    ) -> cython.void:  # fmt: skip
        """Leaves each row's weights of the positions in `inputs`, and their unit in `steps`."""
        reach: size_t = (position + rows + 31) // 32 * 32
        reals: p_float = self.reals
        row: size_t
        index: size_t
        for row in range(rows):
            self.steps[row] = quantise(
                queries + row * stride, size, input_limit(size), self.inputs + row * size
            )
        for index in range(reach // 32):
            multiply_panel(
                keys + 32 * index * size, size // 2, self.inputs, size, rows,
                self.sums + 32 * index, reach,
            )  # fmt: skip
        for row in range(rows):
            count: size_t = position + row + 1
            scores: cython.pointer[int32_t] = self.sums + row * reach
            step: f32 = self.steps[row]
            for index in range(count):
                scores[index] = nearest(cython.cast(f32, scores[index]) * step * steps[index])
            total: int64_t = exponentiate(scores, count)
            for index in range(count):
                reals[index] = cython.cast(f32, scores[index]) * steps[window + index]
            weights: cython.pointer[int16_t] = self.inputs + row * reach
            step = quantise(reals, count, input_limit(count), weights)
            self.steps[row] = step / cython.cast(f32, cython.cast(cython.double, total))
            for index in range(count, reach):
                weights[index] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sum_values(
        self, values: cython.pointer[int8_t], rows: size_t, size: size_t, position: size_t,
        window: size_t, out: p_float, stride: size_t,
    ) -> cython.void:  # fmt: skip
        """Adds up the values under the weights that `attention_weights` left."""
        reach: size_t = (position + rows + 31) // 32 * 32
        first: size_t = 0
        row: size_t
        index: size_t
        while first < size:
            multiply_panel(
                values + first * window, (position + rows + 1) // 2, self.inputs, reach, rows,
                self.sums, 32,
            )  # fmt: skip
            for row in range(rows):
                for index in range(smaller(size - first, 32)):
                    whole: f32 = cython.cast(f32, self.sums[32 * row + index])
                    out[row * stride + first + index] = whole * self.steps[row]
            first += 32

    def cumulative_masses(self, logits: Any, count: size_t, target: Any) -> None:
        """Writes the `count` + 1 running sums, as uint64, of the masses of one row of logits.

        The logits are in 256ths of a bit, and are used up.
        """
        values = cython.cast(p_float, address_of(logits, 4 * count + 4 * (count == 0)))
        edges = cython.cast(cython.pointer[uint64_t], address_of(target, 8 * count + 8))
        masses = cython.cast(cython.pointer[int32_t], values)
        total: uint64_t = 0
        index: size_t
        with cython.nogil:
            for index in range(count):
                masses[index] = nearest(values[index])
            exponentiate(masses, count)
            edges[0] = 0
            for index in range(count):
                total += masses[index]
                edges[index + 1] = total
