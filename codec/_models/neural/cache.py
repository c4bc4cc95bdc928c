"""Which tokens followed hidden states like the present one, far beyond the window too.

This is the continuous cache of Grave, Joulin and Usunier, on the cosine of standardised states. The
inputs are float32 states of the network's width, and each result has a mass for each of the last
REMEMBERED - 1 tokens.
"""

import math

import numpy as np
from numpy.typing import NDArray

from codec._models.neural.transformer import Transformer
from codec._models.neural.weights import PANEL, Matrix, Reals, aligned_zeros

CACHE_SLOTS = 8192
_INVERSE_TEMPERATURE = 3693.0  # A cosine of 1 is worth this many 256ths of a bit, or 10 nats.


class ContinuousCache:
    """Slot 0 stands for a perfect match and holds no token, so that masses have a fixed scale."""

    def __init__(self, network: Transformer) -> None:
        self._network = network
        width = network.shape.width
        self._keys = Matrix(
            aligned_zeros((CACHE_SLOTS // PANEL, width // 2, PANEL, 2), np.int8),
            np.ones(width, np.float32),
            np.zeros(CACHE_SLOTS, np.float32),
            np.zeros(CACHE_SLOTS, np.float32),
        )
        self._keys.biases[0] = _INVERSE_TEMPERATURE
        self.tokens = np.full(CACHE_SLOTS, network.shape.tokens, np.uint32)
        self._seen = self._stored = 0
        self._sums, self._squares = np.zeros(width), np.zeros(width)

    def keys(self, states: Reals) -> list[tuple[NDArray[np.int8], float]]:
        """Each state as whole numbers, with the inverse of their length."""
        keys = []
        for state in states:
            self._seen += 1
            self._sums += state
            offset = state - self._sums / self._seen
            self._squares += offset * offset
            offset /= np.sqrt(self._squares + 2.0**-20)
            integers = np.rint(offset * (127 / max(np.abs(offset).max(), 2.0**-20)))
            # The sum is of integers, and so exact in any order.
            keys.append(
                (integers.astype(np.int8), 1 / math.sqrt(max(np.square(integers).sum(), 1)))
            )
        return keys

    def masses(self, keys: list[tuple[NDArray[np.int8], float]]) -> list[NDArray[np.uint64]]:
        """For each key, the edges of the masses of `tokens`."""
        count = min(self._stored + 1, CACHE_SLOTS)
        queries = np.stack([integers * np.float32(inverse) for integers, inverse in keys])
        stored = self._keys._replace(output_scales=self._keys.output_scales[:count])
        return list(map(self._network.edges, self._network.product(queries, stored)))

    def store(self, key: tuple[NDArray[np.int8], float], token: int) -> None:
        slot = self._stored % (CACHE_SLOTS - 1) + 1
        self._keys.panels[slot // PANEL, :, slot % PANEL] = key[0].reshape(-1, 2)
        self._keys.output_scales[slot] = _INVERSE_TEMPERATURE * key[1]
        self.tokens[slot] = token
        self._stored += 1
