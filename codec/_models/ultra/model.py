"""`ultra` as a model: an engine that follows each block's plan."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from codec._builds.dispatch import kernel_module
from codec._models.spec import symbol_width
from codec._models.ultra.menus import TEXT_KINDS, UltraKind
from codec._models.ultra.plan import UltraPassage, pack_passages, unpack_passages
from codec._models.ultra.planner import UltraPlanner
from codec._models.ultra.recipes import ENGINE, recipe_for
from codec._models.ultra.trees import UNGRADED, tree_for
from codec._transforms.x86.addresses import convert_addresses
from codec._transforms.x86.calls import convert_calls
from codec._util.errors import DamagedError

_CONVERSIONS = {UltraKind.X86: convert_calls, UltraKind.X86_64: convert_addresses}


class TableLengths(NamedTuple):
    """Entries in each table. All but the first two are powers of two."""

    buckets: int
    slots: int
    history: int
    candidates: int
    followers: int
    rows: int
    curves: int
    embeddings: int


def lengths_for(memory: int) -> TableLengths:
    """Shares out `memory`, a whole number of MiB. The kinds' banks come on top."""
    unit = 1 << min(memory.bit_length() - 1, 32)
    history, candidates, followers = unit >> 5, unit >> 6, min(unit >> 8, 1 << 20)
    rows, curves = min(unit >> 12, 1 << 15), min(unit >> 10, 1 << 20)
    embeddings = min(unit >> 12, 1 << 17)
    rest = memory - history - 4 * (candidates + followers)
    rest -= 832 * rows + 64 * curves + 516 * embeddings
    return TableLengths(
        rest // 208,
        rest // 208 * 9 // 8 * 2 - 256,
        history,
        candidates,
        followers,
        rows,
        curves,
        embeddings,
    )


def _kinds_for(alphabet_size: int) -> list[UltraKind]:
    """Those that a plan may name. The empty plan stands for the first."""
    if alphabet_size == 256:
        return [kind for kind in UltraKind if kind < UltraKind.FEW]
    return [UltraKind.NUMBERED, UltraKind.FEW] if alphabet_size < 256 else [UltraKind.WIDE]


@cache
def ultra_class(instruction_set: str) -> type:
    """The model on the engine that was built for `instruction_set`."""
    engine: Any = kernel_module(ENGINE, instruction_set).UltraEngine

    class UltraModel(engine):
        def __init__(self, memory: int, alphabet_size: int) -> None:
            self._width = symbol_width(alphabet_size)
            super().__init__(alphabet_size, self._width, lengths_for(memory))
            self._kinds = _kinds_for(alphabet_size)
            self._planner = UltraPlanner(alphabet_size)
            self._begin(UltraPassage(0, self._kinds[0]))

        def _begin(self, passage: UltraPassage) -> None:
            _, kind, parameter, grades = passage
            if kind not in self._kinds:
                raise DamagedError("damaged block plan: its kind of content suits another alphabet")
            first_bytes = (self.alphabet_size - 1 >> 8 * (self._width - 1)) + 1
            first = tree_for(first_bytes, kind in TEXT_KINDS, grades)
            later = first if self._width == 1 else tree_for(256, False, UNGRADED)
            parameter = self._width if kind == UltraKind.WIDE else parameter
            self.switch(kind, recipe_for(kind), parameter, first, later)

        def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
            if self._width > 1 or not (data := bytes(symbols)):
                return b""
            return pack_passages(self._planner.passages(data))

        def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
            whole = [UltraPassage(block.count, self._kinds[0])]
            start = 0
            for passage in unpack_passages(plan, block.count) if plan else whole:
                self._begin(passage)
                span = (block.buffer, start, start + passage.length, self.position)
                convert = _CONVERSIONS.get(passage.kind)
                if convert and not coder.decoding:
                    convert(*span, True)
                self.code_range(coder, block, start, start + passage.length)
                if convert and coder.decoding:
                    convert(*span, False)
                start += passage.length

    return UltraModel
