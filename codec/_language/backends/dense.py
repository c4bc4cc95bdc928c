"""The position of a predictor that gives its whole distribution at once."""

import random
import time
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._language.backends.contract import Position, Ranking
from codec._language.sampling.dense import draw_index, top_indices
from codec._language.sampling.options import Sampling
from codec._language.text.kinds import END

_BATCH_SECONDS = 0.05  # What is drawn does not depend on it.


class DensePosition(Position):
    symbols: Sequence[Any]

    @abstractmethod
    def distribution(self) -> NDArray[np.floating]:
        """The probability of each of `symbols`."""

    def likeliest(self, count: int, prefix: Any = None) -> Ranking:
        probabilities = self.distribution()
        if prefix:
            fits = [isinstance(s, type(prefix)) and s.startswith(prefix) for s in self.symbols]
            among = np.flatnonzero(fits)
            order = among[top_indices(probabilities[among], count)]
        else:
            order = top_indices(probabilities, count)
        symbols = map(self.symbols.__getitem__, order.tolist())
        return list(zip(symbols, probabilities[order].tolist(), strict=True))

    def draw(self, count: int, room: int, sampling: Sampling, seed: int) -> tuple[list[Any], int]:
        drawn: list[Any] = []
        deadline = time.monotonic() + _BATCH_SECONDS
        while len(drawn) < count:
            rng = random.Random(seed)
            drawn.append(self.symbols[draw_index(self.distribution(), sampling, rng.random())])
            seed = rng.getrandbits(64)
            if drawn[-1] is END:
                break
            self.advance(drawn[-1:])
            if time.monotonic() > deadline:
                break
        return drawn, seed
