"""Finds copies: a known chunk says where to look, and the bytes themselves decide."""

from collections.abc import Iterable

from xxhash import xxh3_64_intdigest

from codec._stream.copies.cuts import Cut, MatchParameters, pack_cut
from codec._stream.copies.history import CopyHistory
from codec._stream.copies.scanning import ChunkIndex, common_start

_FIRST_READ = 1 << 10
_SHORTEST_FROM_BASE = 48
_PAST_AN_EDIT = 32  # Where a copy is tried again after it has broken off.


class CopyFinder:
    """For blocks in order."""

    def __init__(self, history: CopyHistory, parameters: MatchParameters, origin: int = 0) -> None:
        """The history has bases of `origin` bytes before position 0."""
        self._history = history
        self._index = ChunkIndex(parameters.index_bits, xxh3_64_intdigest, parameters.key_length)
        self._shortest = parameters.shortest
        self._room = parameters.room
        self._origin = origin
        self._bases: list[range] = []  # Those whose bytes may be compared.
        self._distance = 0  # Of the latest copy.

    def add_base(self, start: int, pieces: Iterable[bytes]) -> None:
        """Lets copies come from the bytes at the negative position `start`."""
        position = start
        for piece in pieces:
            at, base = 0, self._origin + position
            while known := self._index.next_known(piece, at, len(piece), base, 0):
                at = known[1]
            position += len(piece)
        self._bases.append(range(start, position))
        self._distance = self._distance or -start

    @property
    def overflowed(self) -> bool:
        """Whether the latest block had more copies than its list has room for."""
        return self._left < 0

    def find(
        self,
        position: int,
        data: bytes,
        spans: Iterable[tuple[int, int]],
        known: Iterable[Cut] = (),
    ) -> list[Cut]:
        """The copies that touch `spans` of the block at `position`, which joins the history.

        They include those that are `known` already, as far as there is room.
        """
        self._position, self._data, self._left = position, data, self._room
        self._copies: list[Cut] = []
        self._literal: bytearray | None = None
        self._history.add(position, data, self._copies)
        spans = list(spans)
        for copy in known:
            self._search(spans, copy.start)
            self._append(copy)
        self._search(spans, len(data))
        return self._copies

    def _search(self, spans: list[tuple[int, int]], limit: int) -> None:
        """From the last copy up to `limit`."""
        self._limit, data, base = limit, self._data, self._origin + self._position
        self._take(self._done, self._distance)
        oldest = max(base - self._history.reach, 0)
        for start, stop in spans:
            while (start := max(start, self._done)) < min(stop, limit) and (
                known := self._index.next_known(data, start, min(stop, limit), base, oldest)
            ):
                first, start, source, slot = known
                if not self._take(first, base + first - source):
                    self._index.refile(slot, base + first)

    @property
    def _done(self) -> int:
        return self._copies[-1].stop if self._copies else 0

    def _take(self, anchor: int, distance: int) -> bool:
        """Cuts out the copy around `anchor`, if there is one, and those beyond its small edits."""
        count, copy = len(self._copies), self._copy_around(anchor, distance)
        while copy and (earlier := self._copy_around(copy.start - _PAST_AN_EDIT, distance)):
            copy = earlier
        while copy and self._append(copy):
            self._distance = distance
            if copy.length == distance:  # A run, which the index will find further back.
                break
            copy = self._copy_around(copy.stop + _PAST_AN_EDIT, distance)
        return len(self._copies) > count

    def _append(self, copy: Cut) -> bool:
        """False if the list is full."""
        self._left -= len(pack_cut(copy, self._copies[-1] if self._copies else None))
        if not self.overflowed:
            self._copies.append(copy)
            self._blank(copy)
        return not self.overflowed

    def _blank(self, copy: Cut) -> None:
        if self._literal is None:
            self._literal = bytearray(self._data)
            self._history.add(self._position, self._literal, self._copies)
        self._literal[copy.start : copy.stop] = bytes(copy.length)

    def _copy_around(self, anchor: int, distance: int) -> Cut | None:
        source = self._position + anchor - distance
        shortest, within = self._shortest, range(1 << 63)
        if source < 0:  # No model has seen a base, so even a short copy pays.
            within = next((base for base in self._bases if source in base), range(0))
            shortest = _SHORTEST_FROM_BASE
        if not shortest <= distance <= self._history.reach or source not in within:
            return None
        if anchor < self._done or self.overflowed:
            return None
        most = min(self._limit - anchor, distance, within.stop - source)
        if not (ahead := self._equal_ahead(anchor, source, most)):
            return None
        most = min(anchor - self._done, source - within.start, distance - ahead)
        length = (behind := self._equal_behind(anchor, source, most)) + ahead
        return Cut(anchor - behind, length, distance) if length >= shortest else None

    def _equal_ahead(self, anchor: int, source: int, limit: int) -> int:
        count = 0
        while (size := min(max(_FIRST_READ, count), limit - count)) > 0:
            equal = common_start(
                self._data, anchor + count, self._history.read(source + count, size)
            )
            count += equal
            if equal < size:
                break
        return count

    def _equal_behind(self, anchor: int, source: int, limit: int) -> int:
        count = 0
        while (size := min(max(_FIRST_READ, count), limit - count)) > 0:
            ours = self._data[anchor - count - size : anchor - count]
            equal = common_start(
                ours[::-1], 0, self._history.read(source - count - size, size)[::-1]
            )
            count += equal
            if equal < size:
                break
        return count
