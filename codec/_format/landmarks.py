"""Headers and marks, found by their magic and checksum wherever they lie."""

from collections.abc import Iterator
from typing import NamedTuple

from codec._format import fields, records
from codec._format.fields import Buffer, Incomplete, RecordCursor
from codec._format.header import Header
from codec._format.records import Mark
from codec._util.errors import CodecError

UNREADABLE = (CodecError, Incomplete)

_PREFIX = records.MAGIC[:2]  # A mark's magic starts so too, after the byte of its kind.
_CHUNK = 1 << 20


class Landmark(NamedTuple):
    """An intact header or mark, which takes the bytes from `start` to `stop`."""

    start: int
    stop: int
    record: Header | Mark


def find_landmarks(data: Buffer, start: int = 0, stop: int | None = None) -> Iterator[Landmark]:
    """Those whose magic lies between `start` and `stop`, in order."""
    resume, stop = start, len(data) if stop is None else stop
    for base in range(start, stop, _CHUNK):
        chunk, at = bytes(data[base : min(base + _CHUNK + len(_PREFIX) - 1, stop)]), -1
        while (at := chunk.find(_PREFIX, at + 1)) >= 0:
            if (found := _landmark_at(data, base + at)) and found.start >= resume:
                resume = found.stop
                yield found


def _landmark_at(data: Buffer, magic: int) -> Landmark | None:
    is_mark = magic > 0 and data[magic : magic + len(records.MARK_MAGIC)] == records.MARK_MAGIC
    cursor = RecordCursor(data, magic - is_mark)
    try:
        record = fields.read_mark(cursor) if is_mark else fields.read_header(cursor)
    except UNREADABLE:
        return None
    return Landmark(cursor.start, cursor.position, record)


def mask_for(payload: bytes) -> int:
    """The least mask under which `payload` shows no landmark; 0 for almost all.

    A compressed file inside a stored block would otherwise look like frames to recovery.
    """
    clean = (mask for mask in range(256) if not any(find_landmarks(records.masked(payload, mask))))
    return next(clean, 0)
