"""Cuts a stream into chunks and hashes them, so that a later backup can tell what it has already.

In a tar stream, chunks end where a member's data start and stop, so a file that is renamed or
touched still matches. The headers between get no hash of their own, which would cost more than they
do. One hash covers a whole *group* of a dozen members instead, headers and all.
"""

import hashlib
from collections import deque
from typing import NamedTuple

from codec._format.header import BASE_DIGEST_SIZE
from codec._stream.backups.boundaries import LONGEST, chunk_end
from codec._stream.backups.tar import DataSpan

HASH_SIZE = 16  # Of SHA-256.
_LONGEST_GROUP = 1 << 18
LOOKAHEAD = _LONGEST_GROUP + 2 * LONGEST  # No group stays open for longer.
_CHUNKS_IN_A_GROUP = 32  # On average, with those of headers.
_SHORTEST_HASHED = 128  # A shorter file costs less than its hash would.


class Chunk(NamedTuple):
    start: int
    length: int
    hash: bytes

    @property
    def stop(self) -> int:
        return self.start + self.length


class Group(NamedTuple):
    chunks: list[Chunk]  # Those of data.
    whole: Chunk | None  # With the headers, if there are any.


class Chunker:
    """The groups do not depend on how the stream is cut into pieces."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._offset = 0  # Of the buffer's start.
        self._content_hash = hashlib.sha256()
        self._ends: deque[tuple[int, bool]] = deque()  # Each with whether headers lie before it.
        self._group: list[tuple[Chunk, bool]] = []

    @property
    def digest(self) -> bytes:
        """That of all the bytes so far, by which a frame names them as its base."""
        return self._content_hash.digest()[:BASE_DIGEST_SIZE]

    def feed(self, data: bytes | memoryview, spans: list[DataSpan]) -> list[Group]:
        """The groups that end with these bytes, in which the headers of `spans` end."""
        self._content_hash.update(data)
        self._buffer += data
        for start, stop in spans:
            is_short = stop - start < _SHORTEST_HASHED
            self._ends += [(stop, True)] if is_short else [(start, True), (stop, False)]
        return self._cut(last=False)

    def finish(self) -> list[Group]:
        groups = self._cut(last=True)
        return [*groups, self._close_group()] if self._group else groups

    def _cut(self, *, last: bool) -> list[Group]:
        groups, start, buffer = [], 0, self._buffer
        with memoryview(buffer) as view:
            while start < len(buffer):
                forced, is_header = self._ends[0] if self._ends else (1 << 64, False)
                limit = min(start + LONGEST, forced - self._offset)
                if limit > len(buffer) and not last:
                    break
                stop = chunk_end(buffer, start, min(limit, len(buffer)))
                if ends_member := stop == forced - self._offset:
                    self._ends.popleft()
                digest = hashlib.sha256(view[start:stop]).digest()[:HASH_SIZE]
                chunk = Chunk(self._offset + start, stop - start, digest)
                self._group.append((chunk, is_header and ends_member))
                is_long = chunk.stop - self._group[0][0].start >= _LONGEST_GROUP
                if is_long or not ends_member or not digest[0] % _CHUNKS_IN_A_GROUP:
                    groups.append(self._close_group())
                start = stop
        del buffer[:start]
        self._offset += start
        return groups

    def _close_group(self) -> Group:
        parts, self._group = self._group, []
        chunks = [chunk for chunk, is_header in parts if not is_header]
        if len(chunks) == len(parts):
            return Group(chunks, None)
        # SHA-512, so that no chunk of data can be made to have a group's hash.
        digest = hashlib.sha512(b"".join(chunk.hash for chunk, _ in parts)).digest()[:HASH_SIZE]
        start = parts[0][0].start
        return Group(chunks, Chunk(start, parts[-1][0].stop - start, digest))
