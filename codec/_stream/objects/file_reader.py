"""The decompressed bytes of a file, a block at a time, with seeking."""

import io
import operator
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import IO, Any

from codec._format.reader import Place
from codec._stream.buffers import can_seek, descriptor_of, no_data_yet, read_some
from codec._stream.coding.decoder import StreamDecoder
from codec._stream.index import SegmentIndex
from codec._stream.objects.guard import Guard
from codec._util.errors import CodecError, TruncatedError
from codec._util.forks import watch_forks


class FileReader:
    """Each call is one turn among threads, and one that fails consumes nothing.

    Seeking only notes the target; the next read decodes up to it from its segment's start.
    A negative `size` means no limit.
    """

    def __init__(self, file: IO[bytes], open_decoder: Callable[[Place], StreamDecoder]) -> None:
        self.position = 0
        self.seekable = can_seek(file)
        self._file: Any = file
        self._open_decoder = open_decoder
        self._start = file.tell() if self.seekable else 0
        self._index = SegmentIndex(file, self._start)
        self._guard = Guard()
        self._closed = False
        self._inherited = False  # From a parent process, whose decoder this still is.
        self._restart(Place())
        if self.seekable:
            watch_forks(self)

    @property
    def lock(self) -> AbstractContextManager[object]:
        """Makes several calls one turn."""
        return self._guard.lock

    def read(self, size: int) -> bytes:
        with self._guard.lock:
            if size < 0 or self.position + size > self._block_end:
                return self._gather(size, line=False)
            start = self.position - self._block_start
            self.position += size
            return self._block[start : start + size]

    def readline(self, size: int) -> bytes:
        with self._guard.lock:
            start = self.position - self._block_start
            if size < 0 and (stop := self._block.find(b"\n", start) + 1):
                self.position += stop - start
                return self._block[start:stop]
            return self._gather(size, line=True)

    def read1(self, size: int) -> bytes:
        with self._guard.lock:
            return bytes(next(self._pieces(size, line=False), b""))

    def peek(self, size: int) -> bytes:
        with self._guard.lock:
            data = self.read1(max(size, io.DEFAULT_BUFFER_SIZE))
            self.position -= len(data)
            return data

    def readinto(self, target: memoryview) -> int:
        with self._guard.lock:
            count = 0
            try:
                for piece in self._pieces(len(target), line=False):
                    target[count : count + len(piece)] = piece
                    count += len(piece)
            except (CodecError, OSError):
                self._put_back(bytes(target[:count]))
                raise
            return count

    def seek(self, offset: int, whence: int) -> int:
        offset = operator.index(offset)
        if not self.seekable:
            raise io.UnsupportedOperation("the compressed file cannot seek")
        with self._guard.lock:
            self._check_open()
            if whence == io.SEEK_CUR:
                offset += self.position
            elif whence == io.SEEK_END:
                offset += self._index.total_size()
            elif whence != io.SEEK_SET:
                raise ValueError(f"invalid whence: {whence}")
            place, self.position = self._index.locate(max(offset, 0))
            on_the_way = place.total <= self._block_end and self._block_start <= self.position
            if not on_the_way or self._guard.failure is not None or self._inherited:
                self._decoder.close()
                self._file.seek(self._start + place.position)
                self._restart(place)
            return self.position

    def close(self) -> None:
        with self._guard.last_turn():
            self._closed = True
            self._block, self._block_end = b"", 0
            self._decoder.close()

    def _after_fork(self) -> None:
        """Where it can do so without moving the parent's file, the child starts its own decoder."""
        if self._closed or getattr(self._file, "closed", False):
            return
        if (descriptor := descriptor_of(self._file)) is not None:
            self._file = _PrivatePosition(descriptor)
        if isinstance(self._file, _PrivatePosition | io.BytesIO):
            self._index = SegmentIndex(self._file, self._start)  # type: ignore[arg-type]
            self._inherited = True

    def _check_open(self) -> None:
        if self._closed:  # By another thread, while this one waited.
            raise ValueError("I/O operation on closed file")

    def _restart(self, place: Place) -> None:
        self._block = b""
        self._block_start = self._block_end = place.total
        self._guard.failure, self._inherited = None, False
        self._decoder = self._open_decoder(place)

    def _gather(self, size: int, *, line: bool) -> bytes:
        output = io.BytesIO()
        try:
            output.writelines(self._pieces(size, line=line))
        except (CodecError, OSError):
            self._put_back(output.getvalue())
            raise
        return output.getvalue()

    def _put_back(self, data: bytes) -> None:
        """`data` ends where the block does, since only the next one can have failed."""
        if data:
            self._block = data
            self.position = self._block_start = self._block_end - len(data)

    def _pieces(self, size: int, *, line: bool) -> Iterator[memoryview]:
        """The next `size` bytes, or those of the `line` if they are fewer."""
        self._check_open()
        if self._inherited:
            self.seek(0, io.SEEK_CUR)
        while size and self._reach_position():
            start = self.position - self._block_start
            stop = len(self._block) if size < 0 else min(len(self._block), start + size)
            size -= stop - start
            if line and (end := self._block.find(b"\n", start, stop) + 1):
                stop, size = end, 0
            self.position += stop - start
            yield memoryview(self._block)[start:stop]

    def _reach_position(self) -> bool:
        while self.position >= self._block_end:
            if not (block := self._next_block()):
                return False
            self._block, self._block_start = block, self._block_end
            self._block_end += len(block)
        return True

    def _next_block(self) -> bytes:
        """A file that ends early or fails to read spoils nothing, and may do better next time."""
        setbacks: list[Exception] = []

        def fetch() -> bytes:
            try:
                if (chunk := read_some(self._file)) is not None:
                    return chunk
                setbacks.append(no_data_yet())
            except OSError as error:
                setbacks.append(error)
            return b""

        with self._guard.using(self._decoder):
            try:
                if block := self._decoder.read_block(fetch):
                    return block
            except TruncatedError as error:
                setbacks.append(error)
        if setbacks:
            raise setbacks[0]
        return b""


class _PrivatePosition:
    """Reads a descriptor without moving its position, which parent and child share."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._position = 0

    def read(self, size: int) -> bytes:
        data = os.pread(self._descriptor, size, self._position)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        end = os.fstat(self._descriptor).st_size if whence == io.SEEK_END else 0
        self._position = end + offset
        return self._position

    def tell(self) -> int:
        return self._position
