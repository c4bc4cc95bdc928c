"""`ensemble` as frames see it: the engine, and an encoder that studies its first block."""

from collections.abc import Iterable
from typing import Any

from codec._models.ensemble.engine import EnsembleEngine
from codec._models.ensemble.limits import SHORTEST_STUDIED


class EnsembleModel(EnsembleEngine):
    plans_once = True

    def __init__(self, alphabet_size: int, memory: int) -> None:
        super().__init__(alphabet_size, memory)
        self._memory = memory
        self._started = False

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        if self._started or memoryview(symbols).nbytes < SHORTEST_STUDIED * self.itemsize:
            return b""
        from codec._models.ensemble.planning.planner import make_plan  # Decoding needs no numpy.

        self._checked_block(symbols, (), None, None)
        return make_plan(symbols, breaks, self.alphabet_size, self._memory)

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        self._started = True
        super().code_block(coder, block, plan)
