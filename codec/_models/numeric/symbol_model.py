"""`numeric` for a frame of symbols, which are the ranks of their values."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from codec._models.block_model import BlockModel
from codec._models.contract import Shape
from codec._models.numeric.series.coding import (
    FIRST,
    OriginKind,
    Series,
    code_series,
    damaged,
    measure,
)
from codec._models.numeric.series.quantizers import Quantizer

_TRIAL = 1 << 12


class RankModel(BlockModel):
    """Its plan is the origin kind. Each block is modelled afresh, as one series."""

    def __init__(self, level: int, shape: Shape) -> None:
        super().__init__(shape.alphabet_size)
        self._level = level
        self._quantizer = _quantizer(shape)

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        block = self._checked_block(symbols, breaks, None, None)
        if not block.count:
            return b""
        start = max(block.count - _TRIAL, 0) // 2
        sample = self._series(block).part(start, start + _TRIAL)
        sizes = [measure(sample, self._level, origin_kind) for origin_kind in OriginKind]
        best = min(
            OriginKind, key=lambda origin_kind: sizes[origin_kind] * (1.03 if origin_kind else 1)
        )
        return bytes([best]) if best else b""

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        if plan not in (b"", bytes([OriginKind.PREVIOUS]), bytes([OriginKind.TYPICAL])):
            raise damaged("it names no origin")
        if block.count:
            series, origin_kind = self._series(block), OriginKind(int.from_bytes(plan))
            code_series(coder, series, self._level, origin_kind, block.on_progress, block.bits)
            self._codes(block)[:] = series.values

    def _codes(self, block: Any) -> np.ndarray:
        return np.frombuffer(block.buffer, np.uint8 if self.itemsize == 1 else np.uint32)

    def _series(self, block: Any) -> Series:
        flags = np.zeros(block.count, np.uint8)
        flags[block.breaks] = FIRST
        return Series(self._codes(block).astype(np.uint64), flags, [self._quantizer])


def _quantizer(shape: Shape) -> Quantizer:
    """By the values where those are numbers in order, else by rank."""
    values = shape.values
    if values is None or not shape.is_numeric:
        return Quantizer.even(shape.alphabet_size - 1)
    if all(isinstance(value, int) for value in values):
        rises = [int(value) - int(values[0]) for value in values]
        if rises[-1] == len(values) - 1:
            return Quantizer.even(rises[-1])
        bits = rises[-1].bit_length()
        return Quantizer.through(np.array([(rise << 40) >> bits for rise in rises], np.int64))
    bits = math.frexp(max(-values[0], values[-1]))[1]
    return Quantizer.through(
        np.array([int(math.ldexp(value, 50 - bits)) for value in values], np.int64)
    )
