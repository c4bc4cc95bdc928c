"""Wolfram's rule 150, a cellular automaton that keeps the entropy of its random start."""

from dataclasses import dataclass

import numpy as np

from codec._models.spec import Real, Whole
from codec._util.special import entr
from codec.sources._source import Source, setting


@dataclass(frozen=True)
class Rule150(Source):
    """A row of cells, each 1 with probability `p`, after `steps` steps of the rule.

    A step replaces each cell by the parity of itself and its neighbours. That keeps the rate at
    the entropy of `p`, and hides it from contexts of up to 2 * `steps` symbols.
    """

    steps: int = 2
    p: float = 0.05

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", setting("rule150: steps", Whole(0, 10**4), self.steps))
        object.__setattr__(self, "p", setting("rule150: p", Real(0, 1), self.p))

    def _sample(self, length: int, random: np.random.Generator) -> np.ndarray:
        cells = random.random(length + 2 * self.steps) < self.p
        for _ in range(self.steps):
            cells = cells[:-2] ^ cells[1:-1] ^ cells[2:]
        return cells

    def _nats(self) -> float:
        return float(entr(self.p) + entr(1 - self.p))
