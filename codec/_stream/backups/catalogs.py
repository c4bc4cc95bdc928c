"""Writing a frame's catalogs: its tar members, and the hashes of its new chunks."""

import mmap
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING
from zlib import crc32

from codec._format import records
from codec._format.records import Catalog
from codec._stream.backups.members import Members
from codec._stream.backups.tar import TarScanner
from codec._stream.buffers import CHUNK_SIZE
from codec._stream.copies.cuts import Cut
from codec._stream.spool import Spool
from codec._util.binary import FieldReader, varint

if TYPE_CHECKING:
    from codec._stream.backups.chunks import Chunk, Group

Lookup = Callable[["Chunk"], int | None]  # Where the bases have a chunk, if they do.

_QUICK_TO_DECODE = 1 << 18  # A shorter tar is listed only if that adds under 1%.
_SEEN_SLOTS = 1 << 20


class CatalogWriter:
    """Sees the input before its blocks are cut. It hashes chunks if the frame is `long`.

    With a `lookup`, it also finds the chunks that the bases, of `base_size` bytes in all, have.
    """

    def __init__(self, *, long: bool, lookup: Lookup | None = None, base_size: int = 0) -> None:
        self.lookahead = 0  # Bytes that it must see beyond a block before that is cut.
        self._scanner = TarScanner()
        self._lookup, self._base_size = lookup, base_size
        self._chunker = None
        if long:
            from codec._stream.backups.chunks import LOOKAHEAD, Chunker

            self._chunker, self._listed = Chunker(), _ChunkList()
            self.lookahead = LOOKAHEAD if lookup else 0
        self._matches: deque[Cut] = deque()  # By their offsets in the frame, as the next two.
        self._undecided: deque[Chunk] = deque()  # They are listed unless a base has them.
        self._from_bases: list[Cut] = []

    def feed(self, data: bytes | memoryview) -> None:
        spans = self._scanner.feed(data)
        if self._chunker is not None:
            self._take(self._chunker.feed(data, spans))

    def end_input(self) -> None:
        if self._chunker is not None:
            self._take(self._chunker.finish())

    def matches(self, offset: int, length: int) -> list[Cut]:
        """The copies from bases that hashes have shown in the block at `offset`."""
        cuts, stop = [], offset + length
        while self._matches and (match := self._matches[0]).start < stop:
            start, end = max(match.start, offset), min(match.stop, stop)
            if start < end:
                cuts.append(Cut(start - offset, end - start, match.distance))
            if match.stop > stop:
                break
            self._matches.popleft()
        return cuts

    def note_copies(self, offset: int, length: int, cuts: list[Cut]) -> None:
        """The block at `offset` has these copies, so its other chunks are new."""
        for cut in cuts:
            if cut.distance > offset + cut.start:
                _extend(self._from_bases, cut._replace(start=offset + cut.start))
        while self._undecided and self._undecided[0].stop <= offset + length:
            chunk = self._undecided.popleft()
            index = bisect_right(self._from_bases, chunk.start, key=lambda copy: copy.start)
            if not index or self._from_bases[index - 1].stop < chunk.stop:
                self._listed.add(chunk)
        del self._from_bases[: -(1 << 12)]  # More than a group can hold.

    def catalogs(
        self, length: int, packed: int, base: Callable[[], Members | None]
    ) -> Iterator[tuple[Catalog, Iterator[bytes]]]:
        """Each with its payload, for a frame of `length` bytes that took `packed`."""
        if self._chunker is not None and length:
            self.note_copies(length, 0, [])
            yield self._listed.catalog(self._chunker.digest)
        if self._scanner.is_whole:
            payload = self._scanner.members.pack(base())
            payload += (len(payload) + records.TRAILER_SIZE).to_bytes(
                records.TRAILER_SIZE, "little"
            )
            if length > _QUICK_TO_DECODE or 100 * (len(payload) + 16) < packed:
                yield Catalog(records.MEMBERS, len(payload), crc32(payload)), iter([payload])

    def _take(self, groups: "list[Group]") -> None:
        for chunks, whole in groups:
            if whole is None or not self._match(whole):
                self._undecided += (chunk for chunk in chunks if not self._match(chunk))
                self._undecided += [whole] if whole else []

    def _match(self, chunk: "Chunk") -> bool:
        if self._lookup is None or (source := self._lookup(chunk)) is None:
            return False
        _extend(
            self._matches, Cut(chunk.start, chunk.length, self._base_size + chunk.start - source)
        )
        return True


def _extend(cuts: list[Cut] | deque[Cut], cut: Cut) -> None:
    if cuts and (last := cuts[-1]).stop == cut.start and last.distance == cut.distance:
        cuts[-1] = last._replace(length=last.length + cut.length)
    else:
        cuts.append(cut)


class _ChunkList:
    """The payload of a catalog of chunks. All but its last part waits in a temporary file."""

    def __init__(self) -> None:
        self._packed = bytearray()
        self._spool: Spool | None = None
        self._spooled = self._checksum = self._stop = 0
        # The latest hashes, by their first bytes, so that a repeated chunk is seldom listed twice.
        self._seen = memoryview(mmap.mmap(-1, 8 * _SEEN_SLOTS, access=mmap.ACCESS_COPY)).cast("Q")

    def add(self, chunk: "Chunk") -> None:
        key = int.from_bytes(chunk.hash[:8])
        if self._seen[key % _SEEN_SLOTS] == key:
            return
        self._seen[key % _SEEN_SLOTS] = key
        self._packed += varint(chunk.stop - self._stop) + varint(chunk.length) + chunk.hash
        self._stop = chunk.stop
        if len(self._packed) >= CHUNK_SIZE:
            self._spool = self._spool or Spool()
            self._spool.write(self._spooled, part := bytes(self._packed))
            self._spooled, self._checksum = self._spooled + len(part), crc32(part, self._checksum)
            self._packed.clear()

    def catalog(self, digest: bytes) -> tuple[Catalog, Iterator[bytes]]:
        def parts() -> Iterator[bytes]:
            for start in range(0, self._spooled, CHUNK_SIZE):
                yield self._spool.read(start, CHUNK_SIZE) if self._spool else b""
            yield bytes(self._packed)

        size, checksum = self._spooled + len(self._packed), crc32(self._packed, self._checksum)
        return Catalog(records.CHUNKS, size, checksum, digest), parts()


def listed_chunks(payload: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The start, length and hash of each chunk in a catalog of them."""
    from codec._stream.backups.chunks import HASH_SIZE

    fields, stop = FieldReader(payload, "catalog"), 0
    while fields.remaining:
        stop, length = stop + fields.varint(), fields.varint()
        if not 0 < length <= stop < 1 << 62 or length >> 31:
            raise fields.damaged("a chunk lies outside the data")
        yield stop - length, length, fields.take(HASH_SIZE)
