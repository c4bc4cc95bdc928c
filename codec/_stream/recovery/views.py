"""A damaged file as one buffer that takes no memory, and such a buffer with its repairs."""

import errno
import io
from bisect import bisect_right
from collections.abc import Callable, Iterable
from typing import IO, NamedTuple

from codec._stream.buffers import read_exactly

Read = Callable[[int, int], bytes]  # Position and length.

_WINDOW = 1 << 13  # Records are read a few bytes at a time.
_SECTOR = 512
_UNREADABLE_BYTE = b"\xff"  # Zeros could pass for padding.


class FileView:
    """The rest of a seekable file. A sector that the disk cannot read is damage like any other.

    mmap would raise SIGBUS for that, and also if the file shrinks.
    """

    def __init__(self, file: IO[bytes], *, tolerant: bool = True) -> None:
        """Unless it is `tolerant`, such a sector is an error."""
        self._file, self._start, self._tolerant = file, file.tell(), tolerant
        file.seek(0, io.SEEK_END)
        self._size = max(file.tell() - self._start, 0)
        self._window, self._window_start = b"", 0

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(self._size)
        return self.read(start, stop - start)

    def read(self, position: int, length: int) -> bytes:
        length = min(length, self._size - position)
        if length <= 0:
            return b""
        at = position - self._window_start
        if not 0 <= at <= len(self._window) - length:
            self._window = self._read(position, min(max(length, _WINDOW), self._size - position))
            self._window_start, at = position, 0
        return self._window[at : at + length]

    def _read(self, position: int, length: int) -> bytes:
        try:
            self._file.seek(self._start + position)
            data = read_exactly(self._file, length)
        except OSError as error:
            if error.errno != errno.EIO or not self._tolerant:
                raise
            # Halve the range at a sector's border, down to single sectors.
            first = -(self._start + position) % _SECTOR or _SECTOR
            if length <= first:
                return _UNREADABLE_BYTE * length
            half = first + (length - first) // 2 // _SECTOR * _SECTOR
            return self._read(position, half) + self._read(position + half, length - half)
        if len(data) < length:
            raise OSError("the input shrank while it was read")
        return data


class Edit(NamedTuple):
    """The bytes from `start` to `stop` give way to `length` bytes at `position` of `read`."""

    start: int
    stop: int
    read: Read
    position: int = 0
    length: int = 0


class EditedView:
    """`data` under `edits`, which are in order and do not overlap."""

    def __init__(self, data: FileView, edits: Iterable[Edit]) -> None:
        self._pieces: list[Edit] = []
        self._offsets = [0]  # Where each piece starts in this view, and where the last ends.
        done = 0
        for edit in [*edits, Edit(len(data), len(data), data.read)]:
            for piece in (Edit(done, edit.start, data.read, done, edit.start - done), edit):
                if piece.length > 0:
                    self._pieces.append(piece)
                    self._offsets.append(self._offsets[-1] + piece.length)
            done = edit.stop

    def __len__(self) -> int:
        return self._offsets[-1]

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(len(self))
        index, parts = bisect_right(self._offsets, start) - 1, []
        while start < stop:
            piece, end = self._pieces[index], min(stop, self._offsets[index + 1])
            parts.append(piece.read(piece.position + start - self._offsets[index], end - start))
            start, index = end, index + 1
        return b"".join(parts)

    def unedited(self, position: int) -> int:
        """Where the byte at `position` lies in the file itself."""
        if not self._pieces:
            return 0
        index = min(bisect_right(self._offsets, position), len(self._pieces)) - 1
        piece = self._pieces[index]
        return min(piece.start + position - self._offsets[index], piece.stop)
