"""Follows a tar stream as it passes, in pieces of any size.

`tarfile` pulls its input, and takes ten times as long for a header. This reads only what a catalog
needs, of the ustar, GNU, pax and V7 forms. Extracting is left to `tarfile`.
"""

from collections.abc import Generator
from typing import NamedTuple

from codec._stream.backups.members import TAR_BLOCK, Members

_ZEROS = bytes(TAR_BLOCK)
_LONGEST_EXTENSION = 1 << 20  # A long name, or the records of a pax header.
_WITHOUT_DATA = b"123456"  # Links, devices, folders and pipes, whatever size they claim.
_LARGEST_NUMBER = 1 << 60


class DataSpan(NamedTuple):
    """Where a member's own bytes lie in the stream."""

    start: int
    stop: int


class TarScanner:
    """Collects `members`. Unless it is `tolerant`, it gives up at the first block that is no
    header, and `is_tar` becomes false."""

    def __init__(self, *, tolerant: bool = False) -> None:
        self.members = Members()
        self.is_tar = True
        self._tolerant = tolerant
        self._spans: list[DataSpan] = []
        self._position = 0  # Bytes fed.
        self._stop = 0  # Of the latest member.
        self._held = bytearray()
        self._parser = self._parse()
        self._wanted_at, self._wanted = next(self._parser)

    @property
    def is_whole(self) -> bool:
        """Whether it has members, and the last is not cut short."""
        return self.is_tar and bool(self.members) and self._stop <= self._position

    def feed(self, data: bytes | memoryview) -> list[DataSpan]:
        """The data of the members whose headers end in these next bytes."""
        base, self._position = self._position, self._position + len(data)
        while self.is_tar and (start := self._wanted_at + len(self._held)) < self._position:
            self._held += data[start - base : self._wanted_at + self._wanted - base]
            if len(self._held) < self._wanted:
                break
            block, self._held = bytes(self._held), bytearray()
            try:
                self._wanted_at, self._wanted = self._parser.send(block)
            except StopIteration:
                self.is_tar = False
        spans, self._spans = self._spans, []
        return spans

    def _parse(self) -> Generator[tuple[int, int], bytes, None]:
        """Yields the position and the length of the bytes that it needs next."""
        position, records = 0, dict[bytes, bytes]()
        while True:
            header = yield position, TAR_BLOCK
            position += TAR_BLOCK
            if header == _ZEROS and (self.members or self._tolerant):
                continue  # The end of an archive. Another may follow.
            try:
                _check(header)
                kind, size = header[156:157], _number(header[124:136])
                if kind in b"LKxXg" and 0 <= size <= _LONGEST_EXTENSION:
                    body = (yield position, size) if size else b""
                    position += _padded(size)
                    records |= _extension(kind, body)
                    continue
                # Old GNU sparse files list their holes in further blocks.
                more = kind == b"S" and header[482]
                while more:
                    more = (yield position, TAR_BLOCK)[504]
                    position += TAR_BLOCK
                position = self._add(header, records, position)
            except ValueError:
                if not self._tolerant:
                    return
            records = {}

    def _add(self, header: bytes, records: dict[bytes, bytes], start: int) -> int:
        """For a member whose data begin at `start`. Returns where the next one does."""
        kind, name = header[156:157], _text(header[:100])
        if header[257:263] == b"ustar\0" and header[345]:
            name = _text(header[345:500]) + b"/" + name
        name = records.get(b"GNU.sparse.name") or records.get(b"path") or name
        size = stored = int(records.get(b"size") or _number(header[124:136]))
        if kind == b"S":
            size = _number(header[483:495])
        size = int(records.get(b"GNU.sparse.realsize") or records.get(b"GNU.sparse.size") or size)
        mtime = int(records.get(b"mtime", b"").partition(b".")[0] or _number(header[136:148]))
        if min(size, stored) < 0 or max(size, stored, abs(mtime)) > _LARGEST_NUMBER or 0 in name:
            raise ValueError("out of range")
        stored *= kind not in _WITHOUT_DATA
        mode, stop = _number(header[100:108]) & 0o7777, start + _padded(stored)
        # Zeros and unreadable blocks before a member count as its own, so that extents add up.
        self.members.append(name.rstrip(b"/"), size, mtime, mode, (stop - self._stop) // TAR_BLOCK)
        self._spans.append(DataSpan(start, start + stored))
        self._stop = stop
        return stop


def _check(header: bytes) -> None:
    """Some old programs summed the bytes as signed."""
    wanted, total = _number(header[148:156]), sum(header) - sum(header[148:156]) + 8 * ord(" ")
    if wanted != total and wanted != total - 256 * sum(byte > 127 for byte in header):
        raise ValueError("no tar header")


def _extension(kind: bytes, body: bytes) -> dict[bytes, bytes]:
    """What a GNU or pax extension says of the next member."""
    if kind in b"LK":
        return {b"path": _text(body)} if kind == b"L" else {}
    records, start = {}, 0
    while start < len(body) and body[start]:
        space = body.index(b" ", start)
        if (stop := start + int(body[start:space])) <= space:
            raise ValueError("a record has no length")
        key, _, value = body[space + 1 : stop - 1].partition(b"=")
        records[key], start = value, stop
    if kind == b"g" and records.keys() & {b"path", b"size", b"mtime"}:
        raise ValueError("these would hold for all later members")
    return records


def _number(field: bytes) -> int:
    """Octal, or GNU's base 256."""
    if field[0] & 0x80:
        return int.from_bytes(field[1:]) - (256 ** (len(field) - 1) if field[0] == 0xFF else 0)
    return int(_text(field).strip() or b"0", 8)


def _text(field: bytes) -> bytes:
    return field.partition(b"\0")[0]


def _padded(size: int) -> int:
    return -(-size // TAR_BLOCK) * TAR_BLOCK
