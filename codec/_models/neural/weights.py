"""A network's numbers, and their bytes in a file. docs/format/neural.md is the contract."""

import math
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codec._util.binary import FieldReader, varint
from codec._util.errors import UnsupportedError

Reals = NDArray[np.float32]

PANEL = 32  # Outputs that are multiplied together.
GATE_POINTS = 2049  # From -16 to 16.
LARGEST = float(1 << 24)  # Of any real number in a file.
_ALIGNMENT = 64
_CENTRES, _GATED, _ROTARY, _TIED = 1, 2, 4, 8


class Architecture(NamedTuple):
    tokens: int
    window: int
    layers: int
    width: int
    heads: int
    groups: int  # Of heads that share their keys and values.
    head_size: int
    hidden: int
    centres: bool  # Whether a norm takes the mean away.
    gated: bool
    rotary: bool  # Else each position adds a vector of its own.
    tied: bool  # Whether the output matrix holds the embeddings too.
    epsilon: float

    def flaw(self) -> str | None:
        """Why the kernels cannot run this, if they cannot."""
        sizes = (self.width, self.head_size, self.hidden, self.heads * self.head_size)
        if any(size % 2 or not 0 < size <= 1 << 15 for size in sizes):
            return "its widths must be even, and at most 32768"
        if not self.groups or self.heads % self.groups:
            return "its heads do not divide into their groups"
        if self.window % PANEL or not 0 < self.window <= 1 << 13:
            return "its window must be a multiple of 32, and at most 8192"
        if not (0 < self.layers <= 256 and 256 <= self.tokens <= 1 << 20):
            return "it has too many or too few layers or tokens"
        if not 2.0**-60 <= self.epsilon <= 1:
            return "the epsilon of its norms is out of range"
        return None

    @property
    def attention_width(self) -> int:
        """Of a row of queries, keys and values."""
        return (self.heads + 2 * self.groups) * self.head_size


class Matrix(NamedTuple):
    """A weight is its output's scale, times a whole number, times its input's scale."""

    panels: NDArray[np.int8]  # Indexed by panel, pair of inputs, output, and input of the pair.
    input_scales: Reals
    output_scales: Reals
    biases: Reals

    def rows(self, outputs: NDArray[np.intp]) -> Reals:
        integers = self.panels[outputs // PANEL, :, outputs % PANEL].reshape(len(outputs), -1)
        return integers * self.output_scales[outputs, None] * self.input_scales


class Layer(NamedTuple):
    attention_norm: Reals  # Gains, then biases.
    attention_in: Matrix
    attention_out: Matrix
    feed_norm: Reals
    feed_in: Matrix
    feed_out: Matrix


class Weights(NamedTuple):
    architecture: Architecture
    gate: Reals
    positions: Reals  # For each: what it adds or, if rotary, its cosines and sines.
    layers: list[Layer]
    final_norm: Reals  # Scales the logits to 256ths of a bit, too.
    output: Matrix
    embeddings: Matrix


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Any:
    """An array that starts on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _ALIGNMENT, np.uint8)
    start = -raw.ctypes.data % _ALIGNMENT
    return raw[start : start + size].view(dtype).reshape(shape)


def pack_weights(weights: Weights) -> Iterator[bytes]:
    shape = weights.architecture
    flags = _CENTRES * shape.centres | _GATED * shape.gated
    flags |= _ROTARY * shape.rotary | _TIED * shape.tied
    yield b"".join(map(varint, (*shape[:8], flags))) + struct.pack("<d", shape.epsilon)
    parts = [weights.gate, weights.positions, *(part for each in weights.layers for part in each)]
    parts += [weights.final_norm, weights.output, *([] if shape.tied else [weights.embeddings])]
    for part in parts:
        for array in part if isinstance(part, Matrix) else [part]:
            yield array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def unpack_weights(data: memoryview) -> Weights:
    """Reads all of `data`, trusting nothing."""
    reader = FieldReader(data, "model")
    *sizes, flags = (reader.varint() for _ in range(9))
    if flags > _CENTRES | _GATED | _ROTARY | _TIED:
        raise UnsupportedError.of("kind of network")
    switches = [bool(flags & flag) for flag in (_CENTRES, _GATED, _ROTARY, _TIED)]
    shape = Architecture._make([*sizes, *switches, *struct.unpack("<d", reader.take(8))])
    if flaw := shape.flaw():
        raise reader.damaged(flaw)

    def stored(dtype: str, *dimensions: int) -> Any:
        size = math.prod(dimensions) * np.dtype(dtype).itemsize
        if size > reader.remaining:
            raise reader.damaged("it ends early")
        reader.position += size
        return np.frombuffer(data[reader.position - size : reader.position], dtype)

    def reals(*dimensions: int) -> Reals:
        values = stored("<f4", *dimensions).astype(np.float32).reshape(dimensions)
        if not np.abs(values).max() <= LARGEST:
            raise reader.damaged("a weight is out of range")
        return values

    # One allocation for all panels, which the system then backs with large pages.
    pool = aligned_zeros((len(data),), np.int8)

    def matrix(outputs: int, inputs: int) -> Matrix:
        nonlocal pool
        dimensions = (-(-outputs // PANEL), inputs // 2, PANEL, 2)
        integers = stored("i1", *dimensions)
        panels, pool = pool[: len(integers)], pool[len(integers) :]
        panels[:] = integers
        return Matrix(panels.reshape(dimensions), reals(inputs), reals(outputs), reals(outputs))

    gate = reals(GATE_POINTS)
    positions = reals(shape.window, shape.head_size if shape.rotary else shape.width)
    layers = [
        Layer(
            reals(2, shape.width),
            matrix(shape.attention_width, shape.width),
            matrix(shape.width, shape.heads * shape.head_size),
            reals(2, shape.width),
            matrix(shape.hidden * (1 + shape.gated), shape.width),
            matrix(shape.width, shape.hidden),
        )
        for _ in range(shape.layers)
    ]
    final_norm, output = reals(2, shape.width), matrix(shape.tokens, shape.width)
    embeddings = output if shape.tied else matrix(shape.tokens, shape.width)
    reader.finish()
    return Weights(shape, gate, positions, layers, final_norm, output, embeddings)
