"""`ultra` as a model: an engine that follows each block's plan."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from codec._builds.dispatch import kernel_module
from codec._models.spec import symbol_width
from codec._models.ultra.config import ENGINE, config_for
from codec._models.ultra.context_sets import TEXT_KINDS, Kind
from codec._models.ultra.plan import Run, pack_plan, unpack_plan
from codec._models.ultra.planner import Planner
from codec._models.ultra.trees import NO_LENGTHS, tree_for
from codec._transforms.x86.addresses import convert_addresses
from codec._transforms.x86.calls import convert_calls
from codec._util.errors import DamagedError

_CONVERSIONS = {Kind.X86: convert_calls, Kind.X86_64: convert_addresses}
_ROW_BYTES, _CURVE_BYTES, _EMBEDDING_BYTES = 4 * 208, 4 * 16, 4 * 129  # Floats: see layout.pxd.
_BUCKET_SHARE = 208  # A bucket and 2.25 slots, of 64 bytes each.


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
    """Divides `memory`, a whole number of MiB, among the tables. Weight sets come on top."""
    unit = 1 << min(memory.bit_length() - 1, 32)
    history, candidates, followers = unit >> 5, unit >> 6, min(unit >> 8, 1 << 20)
    rows, curves = min(unit >> 12, 1 << 15), min(unit >> 10, 1 << 20)
    embeddings = min(unit >> 12, 1 << 17)
    rest = memory - history - 4 * (candidates + followers)
    rest -= _ROW_BYTES * rows + _CURVE_BYTES * curves + _EMBEDDING_BYTES * embeddings
    buckets = rest // _BUCKET_SHARE
    return TableLengths(
        buckets,
        buckets * 9 // 8 * 2 - 256,  # The engine adds 256, one for each node of a tree.
        history,
        candidates,
        followers,
        rows,
        curves,
        embeddings,
    )


def _kinds_for(alphabet_size: int) -> list[Kind]:
    """Those that a plan may name. The empty plan stands for the first."""
    if alphabet_size == 256:
        return [kind for kind in Kind if kind < Kind.FEW]
    return [Kind.NUMBERED, Kind.FEW] if alphabet_size < 256 else [Kind.WIDE]


@cache
def model_class(instruction_set: str) -> type:
    """The model on the engine that was built for `instruction_set`."""
    engine: Any = kernel_module(ENGINE, instruction_set).Engine

    class UltraModel(engine):
        def __init__(self, memory: int, alphabet_size: int) -> None:
            self._width = symbol_width(alphabet_size)
            super().__init__(alphabet_size, self._width, lengths_for(memory))
            self._kinds = _kinds_for(alphabet_size)
            self._planner = Planner(alphabet_size)
            self._begin(Run(0, self._kinds[0]))

        def _begin(self, run: Run) -> None:
            _, kind, parameter, code_lengths = run
            if kind not in self._kinds:
                raise DamagedError("damaged block plan: its kind of content suits another alphabet")
            first_bytes = (self.alphabet_size - 1 >> 8 * (self._width - 1)) + 1
            first = tree_for(first_bytes, kind in TEXT_KINDS, code_lengths)
            later = first if self._width == 1 else tree_for(256, False, NO_LENGTHS)
            parameter = self._width if kind == Kind.WIDE else parameter
            self.switch(kind, config_for(kind), parameter, first, later)

        def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
            if self._width > 1 or not (data := bytes(symbols)):
                return b""
            return pack_plan(self._planner.runs(data))

        def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
            whole = [Run(block.count, self._kinds[0])]
            start = 0
            for run in unpack_plan(plan, block.count) if plan else whole:
                self._begin(run)
                span = (block.buffer, start, start + run.length, self.position)
                convert = _CONVERSIONS.get(run.kind)
                if convert and not coder.decoding:
                    convert(*span, True)
                self.code_range(coder, block, start, start + run.length)
                if convert and coder.decoding:
                    convert(*span, False)
                start += run.length

    return UltraModel
