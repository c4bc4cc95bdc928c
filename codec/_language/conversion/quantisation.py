"""Quantises matrices to 8 bits, with scales and biases calibrated on their real inputs.

No sum here goes through numpy's `sum` or a BLAS, whose order of adding varies by machine.
"""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codec._language.conversion.families import Linear
from codec._models.neural.transformer import Context, Feed, Transformer
from codec._models.neural.weights import PANEL, Matrix, Reals, Weights

Doubles = NDArray[np.float64]

TEXTS, TEXT_LENGTH = 8, 64  # The calibration texts, which the network generates.
_ROWS_AT_ONCE = 1024


class InputStatistics(NamedTuple):
    """How each input of a matrix varies."""

    means: Doubles
    deviations: Doubles


def _total(values: NDArray[np.floating], axis: int) -> Doubles:
    return values.cumsum(axis, dtype=np.float64).take(-1, axis)


def quantise(linear: Linear, statistics: InputStatistics | None = None) -> Matrix:
    """Inputs have 16 bits to spare, so a strong input is scaled down and its weights up.

    The biases take up what the rounding does to the mean input.
    """
    outputs, inputs = linear.weights.shape
    blocks = [slice(at, at + _ROWS_AT_ONCE) for at in range(0, outputs, _ROWS_AT_ONCE)]
    sizes = np.sqrt(sum(_total(np.square(linear.weights[rows]), 0) for rows in blocks))
    balance = _floored(sizes) / (1 if statistics is None else _floored(statistics.deviations))
    input_scales = np.sqrt(balance / balance.max()).astype(np.float32)
    output_scales, biases = np.zeros(outputs, np.float32), linear.biases.copy()
    integers = np.zeros((-(-outputs // PANEL) * PANEL, inputs), np.int8)
    for rows in blocks:
        scaled = linear.weights[rows] / input_scales
        scales = np.maximum(np.abs(scaled).max(1), np.float32(2**-30)) / np.float32(127)
        steps = np.rint(scaled / scales[:, None])
        integers[:outputs][rows], output_scales[rows] = steps, scales
        if statistics is not None:
            lost = linear.weights[rows] - steps * scales[:, None] * input_scales
            biases[rows] += _total(lost * statistics.means, 1).astype(np.float32)
    panels = integers.reshape(-1, PANEL, inputs // 2, 2).transpose(0, 2, 1, 3)
    return Matrix(np.ascontiguousarray(panels), input_scales, output_scales, biases)


def _floored(sizes: Doubles) -> Doubles:
    """A sample can miss an input that is seldom used."""
    return sizes + np.sort(sizes)[len(sizes) // 2] / 2 + 2.0**-20


class _Calibrator(Transformer):
    def __init__(self, weights: Weights) -> None:
        super().__init__(weights)
        self.moments: dict[int, Doubles] = {}  # By the id of a matrix.

    def _project(
        self, source: Reals, rows: int, matrix: Matrix, target: Reals, *, add: bool = False
    ) -> None:
        inputs = source[:rows].astype(np.float64)
        powers = np.stack([np.ones_like(inputs), inputs, inputs * inputs])
        self.moments[id(matrix)] = self.moments.get(id(matrix), 0) + _total(powers, 1)
        super()._project(source, rows, matrix, target, add=add)


def calibrate(
    weights: Weights, start: int, step: Callable[[], object]
) -> Callable[[Matrix], InputStatistics]:
    """The statistics of each matrix's inputs, on text that the network generates itself."""
    network, rng = _Calibrator(weights), random.Random(0)
    shape = weights.architecture
    length = min(TEXT_LENGTH, shape.window)
    feeds = [Feed(Context(shape._replace(window=length)), [start]) for _ in range(TEXTS)]
    for position in range(TEXT_LENGTH):
        if position < length:
            for index, logits in enumerate(network.logits(network.forward(feeds))):
                edges = network.edges(logits)
                point = np.uint64(rng.getrandbits(64) % int(edges[-1]))
                token = int(edges.searchsorted(point, "right")) - 1
                feeds[index] = Feed(feeds[index].context, [token])
        if not position:
            network.moments.clear()  # The first token of a text is like no other.
        step()

    def statistics(matrix: Matrix) -> InputStatistics:
        count, total, squares = network.moments[id(matrix)]
        means = total / count
        return InputStatistics(means, np.sqrt(np.maximum(squares / count - means * means, 0)))

    return statistics
