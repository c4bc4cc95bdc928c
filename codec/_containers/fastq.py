"""FASTQ: names, bases and qualities say little of each other, so like lines go together."""

import re
from itertools import accumulate, chain, pairwise
from typing import Any

from codec._containers.contract import Budget, Container, Piece, Reader
from codec._format.records import Kind
from codec._util.binary import FieldReader, varint
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback

_MOST_RECORDS = 1 << 16  # In a part. Each takes some objects.
_RECORDS = re.compile(rb"(?:@[^\n]*\n[A-Za-z.\r]*\n\+[^\n]*\n[^\n]*\n){1,%d}+" % _MOST_RECORDS)
_SHORTEST = 1 << 15  # A model tells kinds of content apart only in longer runs.
_LONGEST_READ = 1 << 20
_NAMES_REPEAT, _QUALITIES_JOINED = 1, 2


class FastqReader(Reader):
    """A record that crosses into the next block stays as it is, so nothing is carried over."""

    kind = Kind.FASTQ

    def read(self, data: bytes, start: int, budget: Budget) -> Piece | None:
        if not (found := _RECORDS.match(data, start, start + budget.block)):
            return None
        budget.block -= (size := found.end() - start)
        return Piece(start, found.end(), gains=size >= _SHORTEST)


def open_fastq(data: bytes, position: int) -> tuple[Reader, int] | None:
    """`position` is at the end of a line of bases."""
    bases = data.rfind(b"\n", max(position - _LONGEST_READ, 0), position)
    if bases < 0:
        return None
    # The first name need not start a line, as in a tar archive.
    earliest = max(bases - 1024, 0)
    name = data.find(b"@", max(data.rfind(b"\n", earliest, bases), earliest), bases)
    return (FastqReader(), name) if name >= 0 else None


class Fastq(Container):
    def split(self, data: bytes, context: Any, poll: ProgressCallback) -> tuple[bytes, bytes]:
        lines = data.split(b"\n")[:-1]
        names, bases, separators, qualities = (lines[index::4] for index in range(4))
        flags = 0
        if all(name[1:] == line[1:] for name, line in zip(names, separators, strict=True)):
            flags, separators = _NAMES_REPEAT, []
        lengths = list(map(len, bases))
        # Where all reads have one length, the line ends tell the model where in a read it is.
        if len(set(lengths)) > 1 and lengths == list(map(len, qualities)):
            flags, qualities = flags | _QUALITIES_JOINED, [b"".join(qualities)]
        fields = bytes([flags]) + varint(len(names))
        return fields, b"\n".join([*names, *separators, *bases, *qualities])

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        reader = FieldReader(fields, "block")
        flags, count = reader.byte(), reader.varint()
        reader.finish()
        before = (2 if flags & _NAMES_REPEAT else 3) * count
        total = before + (1 if flags & _QUALITIES_JOINED else count)
        if flags > 3 or not 0 < count <= _MOST_RECORDS or content.count(b"\n") + 1 != total:
            raise DamagedError("damaged block: its lines make no FASTQ")
        lines = content.split(b"\n")
        names, bases, qualities = lines[:count], lines[before - count : before], lines[before:]
        separators = lines[count : 2 * count]
        if flags & _NAMES_REPEAT:
            separators = [b"+" + name[1:] for name in names]
        if flags & _QUALITIES_JOINED:
            edges = pairwise(accumulate(map(len, bases), initial=0))
            qualities = [lines[before][start:stop] for start, stop in edges]
        records = zip(names, bases, separators, qualities, strict=True)
        return b"\n".join([*chain.from_iterable(records), b""])
