"""Finding a protected frame's intact sectors by their checksums, also where they have shifted."""

from collections.abc import Iterator
from functools import cached_property
from zlib import crc32

from codec._format.fields import Buffer
from codec._stream.buffers import CHUNK_SIZE
from codec._stream.parity.notes import FoundParity


def locate_sectors(data: Buffer, parity: FoundParity, floor: int) -> dict[int, int]:
    """The position of each intact sector, by number. None lies before `floor`."""
    return _SectorSearch(data, parity, floor).run()


class _SectorSearch:
    """Works backwards from the parity, so that an earlier copy of the frame is never taken."""

    def __init__(self, data: Buffer, parity: FoundParity, floor: int) -> None:
        self._data, self._parity, self._geometry = data, parity, parity.geometry
        self._floor = floor

    def run(self) -> dict[int, int]:
        found, size = {}, self._geometry.sector
        number, origin = self._geometry.sectors - 1, self._parity.origin
        ceiling = self._parity.start
        while number >= 0:
            if not self._is_at(number, origin):
                if (hit := self._search(number, origin, ceiling)) is None:
                    break
                number, origin = hit
            found[number] = ceiling = origin + number * size
            number -= 1
        return found

    def _is_at(self, number: int, origin: int) -> bool:
        """A sector whose checksum is lost is taken on trust; its blocks have their own."""
        start = origin + number * self._geometry.sector
        if number < 0 or start < self._floor:
            return False
        sector = self._data[start : start + self._geometry.size_of(number)]
        return self._parity.checksum_of(number) in (None, crc32(sector))

    def _search(self, last: int, origin: int, ceiling: int) -> tuple[int, int] | None:
        """The number and origin of the nearest sector up to `last` that ends by `ceiling`."""
        size = self._geometry.sector
        for start, checksum in self._matches(origin, ceiling):
            numbers = [number for number in self._numbers[checksum] if number <= last]
            if numbers:
                number = min(numbers, key=lambda it: abs(start - it * size - origin))
                shifted = start - number * size
                # Among millions of windows some match by chance, so a long shift needs a witness.
                if abs(shifted - origin) <= size or self._is_at(number - 1, shifted):
                    return number, shifted
        return None

    @cached_property
    def _numbers(self) -> dict[int, list[int]]:
        """Those of the sectors that have each checksum."""
        numbers: dict[int, list[int]] = {}
        for number in range(self._geometry.sectors):
            if (checksum := self._parity.checksum_of(number)) is not None:
                numbers.setdefault(checksum, []).append(number)
        return numbers

    def _matches(self, origin: int, ceiling: int) -> Iterator[tuple[int, int]]:
        """The start and checksum of each window that has some sector's checksum, last first."""
        from codec._stream.parity.rolling import window_checksums

        size = self._geometry.sector
        floor = max(self._floor, origin - self._geometry.capacity)
        step = 4 * size  # Most damage is short, so the steps start small.
        while ceiling - floor >= size:
            start = max(ceiling - step, floor)
            sums = memoryview(window_checksums(bytes(self._data[start:ceiling]), size)).cast("I")
            if not self._numbers.keys().isdisjoint(sums):
                places = reversed(range(len(sums)))
                yield from ((start + at, sums[at]) for at in places if sums[at] in self._numbers)
            ceiling, step = start + size - 1, min(2 * step, 4 * CHUNK_SIZE)
