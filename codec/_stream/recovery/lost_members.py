"""Which members of a tar archive a recovery has lost."""

from bisect import bisect_right
from contextlib import suppress
from zlib import crc32

from codec._format import records
from codec._format.fields import Buffer
from codec._format.header import Header
from codec._format.landmarks import find_landmarks
from codec._format.records import Catalog, EndMark, SegmentMark
from codec._stream.backups.members import TAR_BLOCK, Members, PackedMembers
from codec._stream.choices.options import Reading
from codec._stream.recovery.salvage import Loss
from codec._util.errors import CodecError


def lost_members(
    data: Buffer, options: Reading, losses: list[Loss], seen: Members
) -> tuple[str, ...]:
    """By the catalog in `data`. Without one, only those can be named whose headers were `seen`."""
    if not losses:
        return ()
    listed = _listed(data, options)
    # After a loss of unknown size, the offsets of later losses are not those of the original.
    unknown = next((start for start, stop in losses if stop is None), 1 << 64)
    known = [(start, stop) for start, stop in losses if stop is not None and start < unknown]
    known.append((unknown, 1 << 64))
    names = []
    for member in seen if listed is None else listed:
        # One that was seen may follow lost ones, whose place it then seems to take.
        start = (
            member.stop - -(-member.size // TAR_BLOCK) * TAR_BLOCK
            if listed is None
            else member.start
        )
        first, _ = known[bisect_right(known, start, key=lambda loss: loss[1])]
        if first < member.stop and start < member.stop:
            names.append(member.name)
    return tuple(names)


def _listed(data: Buffer, options: Reading) -> Members | None:
    """Those of the catalog, if `data` has one frame of content."""
    headers, catalogs, starts = list[Header](), [], 0
    for _, stop, record in find_landmarks(data):
        if isinstance(record, Catalog) and record.kind == records.MEMBERS:
            catalogs.append((record, bytes(data[stop : stop + record.size])))
        elif isinstance(record, Header | SegmentMark | EndMark):
            headers.append(record if isinstance(record, Header) else record.header)
            starts += isinstance(record, Header)
    if len(catalogs) != 1 or starts > 1 or crc32(catalogs[0][1]) != catalogs[0][0].checksum:
        return None
    with suppress(CodecError):
        table = PackedMembers(catalogs[0][1][: -records.TRAILER_SIZE], options.limits)
        bases = options.bases_of(headers[0]) if table.needs_base and headers else None
        inherited = (bases.contents[0].members() if bases else None) or Members()
        return table.unpack(inherited, 2 * len(inherited) + len(data) * 8)
    return None
