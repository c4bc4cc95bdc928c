"""`numeric` for a frame of bytes: each block is an array between margins, or goes to `mix`."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from codec._models.block_model import Block, BlockModel
from codec._models.contract import BYTES, Shape
from codec._models.numeric.elements import ElementCoder, read_bits, transposed, write_bits
from codec._models.numeric.npy_header import usual_header
from codec._models.numeric.plan import AS_BYTES, SHORT_MARGIN, ArrayPlan
from codec._models.numeric.planner import plan_array
from codec._models.numeric.series.coding import code_bits, damaged
from codec._models.spec import ModelSpec
from codec._util.progress import scaled


class ArrayModel(BlockModel):
    def __init__(self, level: int, for_bytes: ModelSpec, shape: Shape) -> None:
        super().__init__(256)
        self._level, self._for_bytes = level, for_bytes
        self._layout, self._offset = shape.array, shape.offset

    @cached_property
    def _other(self) -> Any:
        """Unlike the numbers' engine, it keeps what it learns from block to block."""
        return self._for_bytes._build(BYTES)

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        data = bytes(symbols)
        with np.errstate(all="ignore"):
            plan = plan_array(data, self._layout, self._offset, self._level, self._for_bytes)
        if plan is None:
            return AS_BYTES + self._other.plan(data, breaks, in_order=in_order)
        if len(margins := _margins(data, plan)) > SHORT_MARGIN:
            plan = plan._replace(margin_plan=self._other.plan(margins, in_order=in_order))
        return plan.pack()

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        self._offset += block.count
        if AS_BYTES.startswith(plan[:1]):
            self._other.code_block(coder, block, plan[1:])
            return
        found = ArrayPlan.unpack(plan, block.count)
        self._code_margins(coder, block, found)
        with np.errstate(all="ignore"):
            self._code_elements(coder, block, found)

    def _code_margins(self, coder: Any, block: Any, plan: ArrayPlan) -> None:
        margins = bytearray(_margins(block.buffer, plan))
        if len(margins) > SHORT_MARGIN:
            part = Block(margins, 1, (), None, block.on_progress)
            self._other.code_block(coder, part, plan.margin_plan)
        else:
            number = code_bits(coder, 8 * len(margins), int.from_bytes(margins))
            margins[:] = number.to_bytes(len(margins))
        if plan.npy:
            margins[:0] = usual_header(plan.element, plan.dimensions, plan.npy == 2, plan.head)
            if len(margins) != plan.head + plan.tail:
                raise damaged("numpy writes no such header")
        block.buffer[: plan.head] = margins[: plan.head]
        block.buffer[block.count - plan.tail :] = margins[plan.head :]

    def _code_elements(self, coder: Any, block: Any, plan: ArrayPlan) -> None:
        body = memoryview(block.buffer)[plan.head : block.count - plan.tail]
        bits = read_bits(body, plan.element)
        if plan.transposed:
            bits = transposed(bits, plan.dimensions)
        on_progress = scaled(block.on_progress, len(body), len(bits))
        ElementCoder(plan, len(bits), self._level, on_progress).code(coder, bits)
        if coder.decoding:
            bits = transposed(bits, plan.dimensions[::-1]) if plan.transposed else bits
            body[:] = write_bits(bits, plan.element)


def _margins(data: bytes | bytearray, plan: ArrayPlan) -> bytes:
    """The bytes around the elements that the plan does not imply."""
    return bytes(data[: 0 if plan.npy else plan.head] + data[len(data) - plan.tail :])
