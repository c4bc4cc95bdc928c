"""The incompressible-data filter: keeps compressed data from a model, which would gain nothing.

Such spans are stored, or cut out as copies of recent ones, and the model never learns them.
A block that has none passes through untouched, with its model's own plan.
"""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from codec._format.records import FILTERED
from codec._models.block_model import BlockModel
from codec._stream.copies.cuts import (
    Cut,
    MatchParameters,
    pack_cuts,
    spread,
    total_length,
    unpack_cuts,
    without,
)
from codec._stream.copies.history import RecentHistory
from codec._util.binary import FieldReader, counted
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback

if TYPE_CHECKING:
    from codec._stream.copies.finder import CopyFinder

_SHORTEST_BLOCK = 2048  # A span is at least two windows of codec._content.noise.
_COPY_SEARCH = MatchParameters(index_bits=18, key_length=24, shortest=24, room=16 << 10)
_MOST_STORED = 1500  # Spans in a block, of up to 9 bytes each in its plan.


class _Removed(NamedTuple):
    """What the filter takes out of a block."""

    copies: list[Cut]
    stored: list[Cut]  # In what the copies leave.

    @classmethod
    def split(cls, plan: bytes, length: int) -> tuple["_Removed", bytes]:
        """From a plan that starts with FILTERED; and the model's own."""
        reader = FieldReader(plan[len(FILTERED) :], "block plan")
        copies = unpack_cuts(reader.counted(), length, RecentHistory.reach)
        stored = unpack_cuts(reader.counted(), length - total_length(copies), 0)
        return cls(copies, stored), reader.take(reader.remaining)

    def pack(self) -> bytes:
        return FILTERED + counted(pack_cuts(self.copies)) + counted(pack_cuts(self.stored))


def places_of_rest(plan: bytes, length: int) -> list[slice] | None:
    """Where the bytes that the model saw lie in a block. None if another stage came first."""
    if not plan.startswith(FILTERED):
        return None if plan.startswith(FILTERED[:2]) else [slice(0, length)]
    removed, _ = _Removed.split(plan, length)
    seen = spread(
        b"\1" * (length - total_length([*removed.copies, *removed.stored])), removed.stored
    )
    return [slice(*run.span()) for run in re.finditer(b"\1+", spread(seen, removed.copies))]


class FilteredModel(BlockModel):
    """A segment's model behind the filter. `opened` gives it, and is only called once it is needed.

    If `opened` raises, nothing has changed and the call may be made again.
    """

    def __init__(self, opened: Callable[[], BlockModel], *, searches: bool = False) -> None:
        super().__init__(256)
        self._opened = opened
        self._searches = searches
        self._position = 0
        self._history = RecentHistory()
        self._search: _Search | None = None

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        data, removed = bytes(symbols), _Removed([], [])
        if self._searches and len(data) >= _SHORTEST_BLOCK:
            self._search = self._search or _Search()
            removed = self._search.find(self._position, data)
        rest = without(without(data, removed.copies), removed.stored)
        plan = self._opened().plan(rest, breaks, in_order=in_order) if rest else b""
        # No plan of a model's own may be taken for a filtered or a copied block's.
        return removed.pack() + plan if any(removed) or plan.startswith(FILTERED[:2]) else plan

    def encode(self, symbols: Any, plan: bytes = b"", **options: Any) -> bytes:
        stored, rest, plan = self._take_apart(bytes(symbols), plan, options.get("on_progress"))
        return stored + self._opened().encode(rest, plan, **options) if rest else stored

    def learn(self, symbols: Any, plan: bytes = b"", **options: Any) -> int:
        data = bytes(symbols)
        if plan.startswith(FILTERED) and any(removed := _Removed.split(plan, len(data))[0]):
            copies = removed.copies
            self._history.restore(self._position, without(data, copies), copies)
        _, rest, plan = self._take_apart(data, plan, None)
        return self._opened().learn(rest, plan, **options) if rest else 0

    def decode(self, payload: Any, count: int, plan: bytes = b"", **options: Any) -> Any:
        if not plan.startswith(FILTERED):
            block: Any = self._opened().decode(payload, count, plan, **options)
        else:
            block = self._decode_filtered(payload, count, *_Removed.split(plan, count), **options)
        self._position += count
        return block

    def _decode_filtered(
        self,
        payload: bytes,
        count: int,
        removed: _Removed,
        plan: bytes,
        on_progress: ProgressCallback | None = None,
    ) -> bytes:
        size = total_length(removed.stored)
        coded = count - total_length(removed.copies) - size
        early = any(copy.distance > self._position + copy.start for copy in removed.copies)
        if early or len(payload) < size or (len(payload) > size and not coded):
            raise DamagedError("damaged block: what was cut out of it does not fit")
        rest: bytes | bytearray = (
            self._opened().decode(payload[size:], coded, plan, on_progress=on_progress)
            if coded
            else b""
        )
        literal, view, taken = spread(rest, removed.stored), memoryview(payload), 0
        for cut in removed.stored:
            literal[cut.start : cut.stop] = view[taken : (taken := taken + cut.length)]
        if on_progress:
            on_progress(count - coded)
        if not any(removed):
            return bytes(rest)
        return self._history.restore(self._position, bytes(literal), removed.copies)

    def _take_apart(
        self, data: bytes, plan: bytes, on_progress: ProgressCallback | None
    ) -> tuple[bytes, bytes, bytes]:
        """The stored bytes, those for the model, and its plan."""
        stored, rest = b"", data
        if plan.startswith(FILTERED):
            removed, plan = _Removed.split(plan, len(data))
            literal = without(data, removed.copies)
            stored = b"".join([literal[cut.start : cut.stop] for cut in removed.stored])
            rest = without(literal, removed.stored)
        if self._search and len(rest) == len(data):
            self._search.forget(self._position)
        if rest:
            self._opened()
        self._position += len(data)
        if on_progress and len(rest) < len(data):
            on_progress(len(data) - len(rest))
        return stored, rest, plan


class _Search:
    """The encoder's side of the filter, with a history of its own that equals the decoder's."""

    def __init__(self) -> None:
        self._history = RecentHistory()
        self._finder: CopyFinder | None = None
        self._order2_table = bytearray()
        self._latest = (-1, _Removed([], []))

    def find(self, position: int, data: bytes) -> _Removed:
        if self._latest[0] != position:
            self._latest = (position, self._find(position, data))
        return self._latest[1]

    def forget(self, position: int) -> None:
        """The block at `position` has nothing cut out, so no decoder keeps it."""
        self._history.add(position, b"", ())

    def _find(self, position: int, data: bytes) -> _Removed:
        from codec._content.noise import ORDER2_TABLE_SIZE, flat_spans, incompressible_spans

        if not (flat := flat_spans(data)):
            return _Removed([], [])
        if self._finder is None:
            from codec._stream.copies.finder import CopyFinder

            self._finder = CopyFinder(self._history, _COPY_SEARCH)
            self._order2_table = bytearray(ORDER2_TABLE_SIZE)
        copies = self._finder.find(position, data, flat)
        if self._finder.overflowed and copies[-1].distance <= copies[-1].start:
            return _Removed([], [])  # The model takes any number, and will see their sources.
        spans = incompressible_spans(without(data, copies), self._order2_table)
        longest = sorted(spans, key=lambda span: span[0] - span[1])[:_MOST_STORED]
        return _Removed(copies, [Cut(start, stop - start) for start, stop in sorted(longest)])
