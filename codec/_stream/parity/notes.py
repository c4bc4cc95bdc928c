"""Gathering what is left of parity, wherever it lies in damaged data."""

from dataclasses import dataclass, field

from codec._format.fields import Buffer
from codec._format.landmarks import find_landmarks
from codec._format.records import Note
from codec._stream.parity.layout import NOTE, SECTOR, SUMS, SUMS_IN_A_NOTE, Geometry, is_parity


@dataclass
class FoundParity:
    """The intact notes of one frame's parity. They lie from `start` to `stop` in the data.

    An *origin* is where the protected frame starts, by a note's account. Bytes that were lost or
    inserted make it differ from the truth, and from note to note.
    """

    geometry: Geometry
    start: int
    stop: int
    origin: int  # By the first note.
    last_origin: int
    sums: dict[int, bytes] = field(default_factory=dict)
    sectors: dict[int, int] = field(default_factory=dict)  # Their positions, by number.
    notes: int = 0

    def checksum_of(self, sector: int) -> int | None:
        number, place = divmod(sector, SUMS_IN_A_NOTE)
        packed = self.sums.get(number, b"")[4 * place : 4 * place + 4]
        return int.from_bytes(packed, "little") if packed else None

    def goes_on_with(self, geometry: Geometry, origin: int) -> bool:
        """A second copy of the same frame would lie at least its own length further on."""
        return geometry == self.geometry and origin - self.last_origin < geometry.length


def find_parity(data: Buffer) -> list[FoundParity]:
    """In the order of the data."""
    found: list[FoundParity] = []
    for start, stop, note in find_landmarks(data):
        if not isinstance(note, Note) or not is_parity(note):
            continue
        _, kind, number, position, *fields = NOTE.unpack_from(note.body)
        geometry, origin, content = Geometry(*fields), start - position, note.body[NOTE.size :]
        # The claims bound the work, so they must be in proportion to the data.
        if not geometry.is_possible() or not geometry.length <= position <= 2 * start + (1 << 12):
            continue
        if not found or not found[-1].goes_on_with(geometry, origin):
            found.append(FoundParity(geometry, start, stop, origin, origin))
        parity = found[-1]
        parity.notes, parity.stop, parity.last_origin = parity.notes + 1, stop, origin
        if kind == SUMS:
            parity.sums[number] = content
        elif kind == SECTOR and len(content) == geometry.sector:
            parity.sectors[number] = stop - 4 - len(content)
    return found
