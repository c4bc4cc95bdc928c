"""Bytes that can be read at any offset: a plain file, an archive, or several end to end."""

import hashlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from codec._format.header import BASE_DIGEST_SIZE, BaseName
from codec._stream.backups.members import Members
from codec._stream.backups.tar import TarScanner
from codec._stream.buffers import CHUNK_SIZE
from codec._stream.recovery.views import FileView


class Reference(NamedTuple):
    """`length` bytes that `content` has at `start`."""

    content: "Content"
    start: int
    length: int


class Content:
    """A subclass gives its `size`, and either the bytes of a range or references to them."""

    name = ""  # Its path, if it has one.

    @property
    def size(self) -> int:
        raise NotImplementedError

    def parts(self, start: int, length: int) -> Iterator[bytes | Reference]:
        raise NotImplementedError

    def read(self, start: int, length: int) -> bytes:
        """Fewer bytes only at the end. It does not recurse, since a chain of bases can be long."""
        stack, found = [self.parts(start, min(length, self.size - start))], []
        while stack:
            part = next(stack[-1], None)
            if part is None:
                stack.pop()
            elif isinstance(part, Reference):
                stack.append(part.content.parts(part.start, part.length))
            else:
                found.append(part)
        return b"".join(found)

    def pieces(self, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        stop, step = self.size if stop is None else min(stop, self.size), 4 * CHUNK_SIZE
        return (self.read(at, min(step, stop - at)) for at in range(start, stop, step))

    @cached_property
    def digest(self) -> bytes:
        hashed = hashlib.sha256()
        for piece in self.pieces():
            hashed.update(piece)
        return hashed.digest()[:BASE_DIGEST_SIZE]

    def is_named(self, name: BaseName) -> bool:
        return self.size == name.size and self.digest == name.digest

    def members(self) -> Members | None:
        """None unless it is a whole tar archive."""
        scanner = TarScanner()
        for piece in self.pieces():
            scanner.feed(piece)
            if not scanner.is_tar:
                break
        return scanner.members if scanner.is_whole else None


class PlainContent(Content):
    def __init__(self, data: FileView, name: str) -> None:
        self._data, self.name = data, name

    @property
    def size(self) -> int:
        return len(self._data)

    def parts(self, start: int, length: int) -> Iterator[bytes | Reference]:
        yield self._data.read(start, length)


class JoinedContent(Content):
    """A frame's bases, in the order of its header."""

    def __init__(self, contents: Sequence[Content]) -> None:
        self.contents = contents
        self.starts = list(accumulate((content.size for content in contents), initial=0))

    @property
    def size(self) -> int:
        return self.starts[-1]

    def index_at(self, position: int) -> int:
        return bisect_right(self.starts, position) - 1

    def parts(self, start: int, length: int) -> Iterator[bytes | Reference]:
        stop = start + length
        while start < stop:
            index = self.index_at(start)
            end = min(stop, self.starts[index + 1])
            yield Reference(self.contents[index], start - self.starts[index], end - start)
            start = end
