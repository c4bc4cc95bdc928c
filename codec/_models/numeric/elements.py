"""An array's elements through a coder, as a plan says."""

from typing import Any

import numpy as np

from codec._content.types import Element
from codec._models.numeric.mapping.mappings import Numbering
from codec._models.numeric.plan import ArrayPlan
from codec._models.numeric.series.coding import ABSENT, Series, code_keys, code_series, column
from codec._util.progress import ProgressCallback


def read_bits(data: Any, element: Element) -> np.ndarray:
    """The bits of each element in `data`, as uint64."""
    size, order = element.size, -1 if element.big_endian else 1
    if size in (1, 2, 4, 8):
        return np.frombuffer(data, f"{'>' if element.big_endian else '<'}u{size}").astype(np.uint64)
    octets = np.zeros((len(data) // size, 8), np.uint8)
    octets[:, :size] = np.frombuffer(data, np.uint8).reshape(-1, size)[:, ::order]
    return octets.view("<u8").ravel().astype(np.uint64)


def write_bits(bits: np.ndarray, element: Element) -> bytes:
    size, order = element.size, -1 if element.big_endian else 1
    if size in (1, 2, 4, 8):
        return bits.astype(f"{'>' if element.big_endian else '<'}u{size}").tobytes()
    return bits.astype("<u8").view(np.uint8).reshape(-1, 8)[:, :size][:, ::order].tobytes()


def transposed(bits: np.ndarray, dimensions: tuple[int, ...]) -> np.ndarray:
    return bits.reshape([size for size in dimensions if size != 1]).T.ravel()


class ElementCoder:
    """Codes the `count` elements of one block, once."""

    def __init__(
        self, plan: ArrayPlan, count: int, level: int, on_progress: ProgressCallback | None = None
    ) -> None:
        self._plan, self._level, self._on_progress = plan, level, on_progress
        self._values, self._flags = np.zeros(count, np.uint64), np.zeros(count, np.uint8)
        joint = len(plan.mappings) == 1
        self._columns = [
            (
                slice(None) if joint else column(plan.geometry, channel),
                Numbering(mapping, level, on_progress),
            )
            for channel, mapping in enumerate(plan.mappings)
        ]

    def take(self, bits: np.ndarray) -> None:
        """The encoder's first step."""
        geometry = self._plan.geometry
        is_series = not geometry.sizes and geometry.channels == len(self._columns)
        for own, numbering in self._columns:
            self._values[own], present = numbering.number(bits[own], is_series)
            self._flags[own] = ~present

    def series(self) -> Series:
        geometry = self._plan.geometry
        quantizers = [numbering.quantizer() for _, numbering in self._columns]
        return Series(
            self._values, self._flags, quantizers * (geometry.channels // len(quantizers)), geometry
        )

    def code(self, coder: Any, bits: np.ndarray) -> None:
        """When decoding, it fills `bits`."""
        if not coder.decoding:
            self.take(bits)
        for _, numbering in self._columns:
            numbering.code_header(coder, len(bits))
        code_series(coder, self.series(), self._level, self._plan.origin_kind, self._on_progress)
        absent = self._flags == ABSENT
        for own, numbering in self._columns:
            values = self._values[own][~absent[own]] if coder.decoding else self._values
            numbering.code_corrections(coder, values)
            if coder.decoding:
                bits[own][~absent[own]] = numbering.restore(values, ~absent[own])
        others = code_keys(coder, bits[absent].view(np.int64), self._level, self._on_progress)
        bits[absent] = others.view(np.uint64)
