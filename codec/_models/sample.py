"""Symbols that an encoder tries models on before it codes them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from codec._models.block_model import BlockModel


@dataclass(frozen=True, eq=False)
class PlanningSample:
    codes: np.ndarray
    breaks: np.ndarray
    alphabet_size: int

    @classmethod
    def of(cls, symbols: Any, breaks: Iterable[int], alphabet_size: int) -> Self:
        """From the arguments of `plan`, once they are checked."""
        codes = np.frombuffer(bytes(symbols), np.uint8 if alphabet_size <= 256 else np.uint32)
        return cls(codes, np.unique(np.fromiter(breaks, np.int64)), alphabet_size)

    def __len__(self) -> int:
        return len(self.codes)

    def part(self, start: int, stop: int) -> Self:
        inside = self.breaks[(self.breaks >= start) & (self.breaks < stop)]
        return type(self)(self.codes[start:stop], inside - start, self.alphabet_size)

    def ages(self) -> np.ndarray:
        """The position of each symbol in its own sequence."""
        starts = np.zeros(len(self), np.int64)
        starts[self.breaks] = self.breaks
        return np.arange(len(self)) - np.maximum.accumulate(starts)

    def differenced(self, lag: int) -> Self:
        """Each symbol less the one `lag` before it in its sequence, modulo the alphabet."""
        earlier = np.where(self.ages() >= lag, np.roll(self.codes, lag), 0).astype(np.int64)
        codes = ((self.codes - earlier) % self.alphabet_size).astype(self.codes.dtype)
        return type(self)(codes, self.breaks, self.alphabet_size)

    def cost(self, model: BlockModel, plan: bytes) -> int:
        """The bits that `model` really writes for these symbols, as it learns them."""
        return 8 * (len(plan) + len(model.encode(self.codes, plan, breaks=self.breaks.tolist())))
