"""`conditional` as frames see it: the engine, and an encoder that studies its first block."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from codec._models.conditional.engine import ConditionalEngine
from codec._models.conditional.planning.planner import make_plan
from codec._models.contract import Side

_PLANNING_LENGTH = 1 << 18


class ConditionalModel(ConditionalEngine):
    plans_once = True

    def __init__(self, alphabet_size: int, side: Side, memory: int) -> None:
        super().__init__(alphabet_size, side, memory)
        self._side = side
        self._started = False

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        if self._started:
            return b""
        self._checked_block(symbols, (), None, None)
        target = np.frombuffer(symbols, f"u{self.itemsize}")[:_PLANNING_LENGTH]
        length = len(target)
        channels = tuple(codes[:length] for codes in self._side.channels)
        head = Side(channels, length, [start for start in self._side.breaks if start < length])
        return make_plan(target, self.alphabet_size, head)

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        self._started = True
        super().code_block(coder, block, plan)
