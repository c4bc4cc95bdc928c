"""Runs a network over several texts at once. A row's result depends on no other row."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codec._builds.dispatch import kernel_module
from codec._models.neural.weights import PANEL, Architecture, Matrix, Reals, Weights, aligned_zeros

BATCH = 64  # The most rows in one pass through the weights.


class KeyValueCache(NamedTuple):
    """One layer's keys and values, as panels, and the step of each."""

    keys: NDArray[np.int8]
    values: NDArray[np.int8]
    steps: Reals


class Context:
    """The tokens that a text has in the window, and each layer's cached keys and values."""

    def __init__(self, shape: Architecture) -> None:
        self.tokens: list[int] = []
        rows = (shape.layers, shape.groups, shape.window)
        keys = aligned_zeros((*rows, shape.head_size), np.int8)
        values = aligned_zeros((*rows, -(-shape.head_size // PANEL) * PANEL), np.int8)
        self.layers = list(map(KeyValueCache, keys, values, aligned_zeros((*rows, 2), np.float32)))

    @staticmethod
    def size(shape: Architecture) -> int:
        return shape.layers * shape.groups * shape.window * (2 * shape.head_size + PANEL + 8)


class Feed(NamedTuple):
    context: Context
    tokens: Sequence[int]


def slide_window(tokens: list[int], window: int) -> list[int]:
    """What stays of a full window: the token that starts a text, and the later half."""
    return tokens[:1] + tokens[window // 2 + 1 :]


class Transformer:
    """For one thread. `pause` is called between passes, and may raise."""

    def __init__(self, weights: Weights, instruction_set: str | None = None) -> None:
        self.weights = weights
        self.shape = shape = weights.architecture
        self.pause: Callable[[], object] = lambda: None
        mixed, hidden = shape.heads * shape.head_size, shape.hidden * (1 + shape.gated)
        kernel = kernel_module("codec._models.neural.arithmetic", instruction_set)
        self._kernels = kernel.Arithmetic(BATCH, max(shape.window, shape.width, mixed, hidden))
        widths = (shape.width, shape.attention_width, mixed, hidden, shape.hidden)
        self._rows = [aligned_zeros((BATCH, width), np.float32) for width in widths]

    def room(self, context: Context) -> int:
        """How many tokens `context` can be fed at once. If it is full, it slides first."""
        if len(context.tokens) == self.shape.window:
            self.seek(context, slide_window(context.tokens, self.shape.window))
        return self.shape.window - len(context.tokens)

    def seek(self, context: Context, tokens: Sequence[int]) -> None:
        """Makes `context` hold `tokens`, and keeps what it has of their start."""
        pairs = zip(context.tokens, tokens, strict=False)
        shared = next((at for at, (a, b) in enumerate(pairs) if a != b), len(tokens))
        del context.tokens[shared:]
        for start in range(len(context.tokens), len(tokens), BATCH):
            self.forward([Feed(context, tokens[start : start + BATCH])], wanted=False)

    def forward(self, feeds: Sequence[Feed], *, wanted: bool = True) -> Reals:
        """The last state after each of at most BATCH tokens; it is right only if `wanted`."""
        self.pause()
        weights, shape, kernels = self.weights, self.shape, self._kernels
        normed, queries, mixed, hidden, active = self._rows
        state = self._embed(feeds)
        rows = len(state)
        rotations = weights.positions if shape.rotary else None
        for depth, layer in enumerate(weights.layers):
            kernels.normalise(
                state, rows, layer.attention_norm, shape.centres, shape.epsilon, normed
            )
            self._project(normed, rows, layer.attention_in, queries)
            row = 0
            for context, tokens in feeds:
                kernels.attend(
                    queries[row:], len(tokens), len(context.tokens), context.layers[depth],
                    rotations, shape.heads, mixed[row:],
                )  # fmt: skip
                row += len(tokens)
            if not wanted and depth == shape.layers - 1:
                break
            self._project(mixed, rows, layer.attention_out, state, add=True)
            kernels.normalise(state, rows, layer.feed_norm, shape.centres, shape.epsilon, normed)
            self._project(normed, rows, layer.feed_in, hidden)
            kernels.activate(hidden, rows, shape.hidden, shape.gated, weights.gate, active)
            self._project(active, rows, layer.feed_out, state, add=True)
        for context, tokens in feeds:
            context.tokens += tokens
        kernels.normalise(state, rows, weights.final_norm, shape.centres, shape.epsilon, normed)
        return normed[:rows].copy()

    def logits(self, states: Reals) -> Reals:
        """For each state and token, the logarithm of its mass, in 256ths of a bit."""
        return self.product(states, self.weights.output)

    def product(self, rows: Reals, matrix: Matrix) -> Reals:
        target = np.empty((len(rows), len(matrix.output_scales)), np.float32)
        self._project(rows, len(rows), matrix, target)
        return target

    def edges(self, logits: Reals) -> NDArray[np.uint64]:
        """Uses up one row of logits: token t has the mass from edges[t] to edges[t + 1]."""
        edges = np.empty(len(logits) + 1, np.uint64)
        self._kernels.cumulative_masses(logits, len(logits), edges)
        return edges

    def _project(
        self, source: Reals, rows: int, matrix: Matrix, target: Reals, *, add: bool = False
    ) -> None:
        self._kernels.project(source, rows, matrix, target, add)

    def _embed(self, feeds: Sequence[Feed]) -> Reals:
        state = self.weights.embeddings.rows(np.concatenate([feed.tokens for feed in feeds]))
        if not self.shape.rotary:
            places = [len(c.tokens) + at for c, tokens in feeds for at in range(len(tokens))]
            state += self.weights.positions[places]
        return np.ascontiguousarray(state)
