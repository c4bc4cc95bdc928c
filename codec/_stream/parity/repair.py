"""Mending damaged frames from their parity, before anything is decoded.

The result is a view of the file in which rebuilt sectors stand in for damaged ones, and from which
the parity is gone. Bytes are left out only where they are known to belong to that frame or parity.
"""

import warnings
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby, pairwise
from zlib import crc32

from codec._format.landmarks import find_landmarks
from codec._format.records import EndMark, word
from codec._format.writer import pack_header
from codec._stream.parity.layout import EMPTY_FRAME, erasure_codes, parity_frame
from codec._stream.parity.locating import locate_sectors
from codec._stream.parity.notes import FoundParity, find_parity
from codec._stream.recovery.survey import Found, FrameEnd, SegmentStart, Survey
from codec._stream.recovery.views import Edit, EditedView, FileView
from codec._stream.spool import Spool
from codec._util.extras import MissingExtraError

_TELLING_PREFIX = 64  # Frames that agree in so many bytes agree in their first block's checksum.


def repaired(data: FileView) -> tuple[EditedView, int]:
    """`data` as far as parity can mend it, and the number of damaged sectors that are made good.

    Damage to a frame's parity alone counts as one.
    """
    parities = find_parity(data)
    outline = _Outline(data) if parities else None
    rebuilt, can_repair = _RebuiltSectors(), cache(_can_repair)
    frames: list[_ProtectedFrame] = []
    for parity in reversed(parities):  # A frame's content may hold other frames, with parity.
        assert outline is not None
        ceiling = frames[-1].start if frames else len(data)
        if parity.stop <= ceiling and not outline.is_content(parity):
            frame = _ProtectedFrame(data, parity, outline, rebuilt, ceiling)
            if frame.bad and can_repair():
                frame.rebuild()
            frames.append(frame)
    edits = [edit for frame in reversed(frames) for edit in frame.edits()]
    return EditedView(data, edits), sum(frame.repaired for frame in frames)


def _can_repair() -> bool:
    try:
        erasure_codes()
    except MissingExtraError as error:
        warnings.warn(f"nothing is repaired, since {error}", stacklevel=1)
        return False
    return True


class _Outline:
    """Where the frames and blocks of the data lie before any repair."""

    def __init__(self, data: FileView) -> None:
        self._ends = [0]
        self._records: list[Found | SegmentStart] = []
        for finding in Survey(data):
            if isinstance(finding, FrameEnd) and finding.length is not None:
                self._ends.append(finding.position)
            elif isinstance(finding, SegmentStart) or (
                isinstance(finding, Found) and finding.may_quote
            ):
                self._records.append(finding)
        self._ends.sort()
        self._records.sort(key=lambda record: record.position)

    def last_end(self, position: int) -> int:
        """That of the last frame to end by `position`."""
        return self._ends[max(bisect_right(self._ends, position) - 1, 0)]

    def is_content(self, parity: FoundParity) -> bool:
        """Whether it lies, with its frame, inside a block of another."""
        index = bisect_right(self._records, parity.start, key=lambda record: record.position)
        if not index or not isinstance(block := self._records[index - 1], Found):
            return False
        return block.position <= parity.origin < parity.start < block.stop


class _RebuiltSectors:
    """They wait in a temporary file, which is made only for the first."""

    def __init__(self) -> None:
        self._spool: Spool | None = None
        self._size = 0

    def add(self, sector: bytes) -> int:
        """Returns its position."""
        self._spool = self._spool or Spool()
        self._spool.write(self._size, sector)
        self._size += len(sector)
        return self._size - len(sector)

    def read(self, position: int, length: int) -> bytes:
        return self._spool.read(position, length) if self._spool else b""


class _ProtectedFrame:
    """A frame and its parity, both of which lie before `ceiling`."""

    def __init__(
        self,
        data: FileView,
        parity: FoundParity,
        outline: _Outline,
        store: _RebuiltSectors,
        ceiling: int,
    ) -> None:
        self._data, self._parity, self._geometry = data, parity, parity.geometry
        self._outline, self._store, self._ceiling = outline, store, ceiling
        self._found = locate_sectors(data, parity, outline.last_end(parity.origin))
        self._rebuilt: dict[int, int] = {}  # Positions in the store.
        self._is_untouched = True
        self.bad = [n for n in range(self._geometry.sectors) if n not in self._found]

    @property
    def repaired(self) -> int:
        """Known once the edits are."""
        return len(self._rebuilt) or int(not self.bad and not self._is_untouched)

    @property
    def start(self) -> int:
        """Where the frame starts, if its first sectors are known; else where the rest does."""
        first = min(self._found, default=self._geometry.sectors)
        position = self._found.get(first, self._parity_start)
        if not first or not all(number in self._rebuilt for number in range(first)):
            return position
        floor = self._outline.last_end(position)
        if not self._found and floor == position:  # That is this frame's own end.
            floor = self._outline.last_end(position - 1)
        # Bytes may have been inserted or lost in those sectors. Their first bytes tell, if intact.
        expected = max(position - min(first * self._geometry.sector, self._geometry.length), floor)
        start = b"".join(map(self._sector, range(min(first + 4, self._geometry.sectors))))
        reach = max(expected - self._geometry.capacity, floor)
        before = self._data[reach : expected + _TELLING_PREFIX]
        if (at := before.rfind(start[:_TELLING_PREFIX])) >= 0:
            return min(reach + at, position)
        lengthened = reach == floor and _has_one_insertion(before, start, expected - floor)
        return floor if lengthened else expected

    @property
    def _parity_start(self) -> int:
        return max(self._parity.origin + self._geometry.length, 0)

    def edits(self) -> Iterator[Edit]:
        """They put the rebuilt sectors in, and take stray bytes and the parity out."""
        geometry, found = self._geometry, self._found
        stop = self._parity_stop()
        for before, after in pairwise([-1, *sorted(found), geometry.sectors]):
            start = self.start if before < 0 else found[before] + geometry.size_of(before)
            end = found.get(after, max(self._parity_start, start))
            if start < end or before + 1 < after:
                self._is_untouched = False
                yield from self._fill_gap(range(before + 1, after), start, end)
        # A frame of which nothing is left must not pass for one that was never there.
        scar = int(not found and len(self._rebuilt) < geometry.sectors)
        yield Edit(end, stop, lambda *_: b"?", 0, scar)

    def _fill_gap(self, numbers: range, start: int, stop: int) -> Iterator[Edit]:
        """The sectors `numbers` are damaged, and belong between `start` and `stop`."""
        read, size_of = self._store.read, self._geometry.size_of
        if all(number in self._rebuilt for number in numbers):
            yield Edit(start, stop, read)
            yield from (Edit(stop, stop, read, self._rebuilt[n], size_of(n)) for n in numbers)
        elif stop - start == sum(map(size_of, numbers)):
            for number in filter(self._rebuilt.__contains__, numbers):
                at = start + (number - numbers.start) * self._geometry.sector
                yield Edit(at, at + size_of(number), read, self._rebuilt[number], size_of(number))

    def _parity_stop(self) -> int:
        """Where the parity ends. If it was cut short, another frame may follow at any byte."""
        parity, data = self._parity, self._data
        sums = b"".join(map(self._checksum, range(self._geometry.sectors)))
        # Only the record that follows the last intact note needs its true content.
        position, torn = parity.last_origin + self._geometry.length, b""
        blank = bytes(self._geometry.sector)

        def spare_sector(number: int) -> bytes:
            is_next = position == parity.stop and number not in parity.sectors
            return (self._spare_sector(number) if is_next else None) or blank

        for record in parity_frame(self._geometry, sums, spare_sector):
            torn = record if position == parity.stop else torn
            position += len(record)
        notes = 2 * self._geometry.sum_notes + self._geometry.spare * self._geometry.groups
        self._is_untouched &= (
            (parity.notes, parity.origin) == (notes, parity.last_origin)
            and data[self._parity_start : parity.start] == pack_header(EMPTY_FRAME)
            and position - parity.stop == len(record)
            and data[parity.stop : position] == record
        )
        limit = min(max(position, parity.stop) + self._geometry.capacity, self._ceiling)
        start, stop, mark = next(find_landmarks(data, parity.stop, limit), (limit, limit, None))
        if isinstance(mark, EndMark) and (mark.header, mark.offset) == (EMPTY_FRAME, 0):
            return stop
        if start >= position:
            return max(position, parity.stop)
        remains = data[parity.stop : min(start, parity.stop + len(torn))]
        return parity.stop + _agreement(remains, torn)

    def _checksum(self, number: int) -> bytes:
        if (checksum := self._parity.checksum_of(number)) is None:
            checksum = crc32(self._sector(number)[: self._geometry.size_of(number)])
        return word(checksum)

    def _sector(self, number: int) -> bytes:
        """With zeros for one that is lost, and past the frame's end."""
        size, sector = self._geometry.size_of(number), b""
        if number in self._found:
            sector = self._data.read(self._found[number], size)
        elif number in self._rebuilt:
            sector = self._store.read(self._rebuilt[number], size)
        return sector.ljust(self._geometry.sector, b"\0")

    def _spare_sector(self, number: int) -> bytes | None:
        """As it was written, if the extra is there to work it out."""
        geometry = self._geometry
        row, group = divmod(number, geometry.groups)
        try:
            encoder = erasure_codes().Encoder(geometry.rows, geometry.rows + geometry.spare)
        except MissingExtraError:
            return None
        shares = [self._sector(at * geometry.groups + group) for at in range(geometry.rows)]
        return encoder.encode(shares, (geometry.rows + row,))[0]

    def rebuild(self) -> None:
        """Works out the bad sectors of each group that has enough left."""
        geometry, size = self._geometry, self._geometry.sector
        lost: dict[int, list[int]] = {}
        for number in self.bad:
            lost.setdefault(number % geometry.groups, []).append(number // geometry.groups)

        def situation(group: int) -> tuple[list[int], list[int], int]:
            numbers = range(group, geometry.spare * geometry.groups, geometry.groups)
            spare = [row for row, number in enumerate(numbers) if number in self._parity.sectors]
            return lost[group], spare[: len(lost[group])], group // geometry.groups_at_once

        # Groups that have lost the same rows, as after a burst, share the work of one solution.
        for (missing, spare, _), alike in groupby(sorted(lost), situation):
            if len(spare) < len(missing):
                continue
            groups, rows = list(alike), list(range(geometry.rows))
            for row, stand_in in zip(missing, spare, strict=True):
                rows[row] = geometry.rows + stand_in
            shares = [b"".join(map(partial(self._share, row), groups)) for row in rows]
            decoder = erasure_codes().Decoder(geometry.rows, geometry.rows + geometry.spare)
            solved = decoder.decode(shares, rows)
            for row in missing:
                for index, group in enumerate(groups):
                    number = row * geometry.groups + group
                    sector = solved[row][index * size : index * size + geometry.size_of(number)]
                    if crc32(sector) == self._parity.checksum_of(number):
                        self._rebuilt[number] = self._store.add(sector)

    def _share(self, row: int, group: int) -> bytes:
        geometry = self._geometry
        if row < geometry.rows:
            return self._sector(row * geometry.groups + group)
        position = self._parity.sectors[(row - geometry.rows) * geometry.groups + group]
        return self._data.read(position, geometry.sector)


def _agreement(one: bytes, other: bytes) -> int:
    """The length of their common prefix."""
    differences = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))


def _has_one_insertion(found: bytes, written: bytes, count: int) -> bool:
    """Whether `found` starts as `written` does, but for `count` bytes inserted after the first."""
    agreed = _agreement(found, written)
    return agreed > 0 and written[agreed:].startswith(found[agreed + count :])
