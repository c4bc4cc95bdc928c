"""CodecFile, with the contract of `compression.zstd.ZstdFile`."""

import io
import operator
import os
from typing import IO, Any, Final, Self, Unpack

from codec._stream.appending.shared_file import SharedFile
from codec._stream.buffers import byte_view, can_seek, place_of
from codec._stream.choices.options import FileOptions, check_reading, check_writing
from codec._stream.coding.decoder import StreamDecoder
from codec._stream.coding.model_source import SuppliedModels
from codec._stream.objects.file_reader import FileReader
from codec._stream.objects.file_writer import FileWriter
from codec._stream.objects.incremental import Compressor
from codec._util.files import sync_to_disk

File = str | bytes | os.PathLike | IO[bytes] | io.IOBase


class CodecFile(io.BufferedIOBase):
    """A compressed file, with the methods of `io.BufferedIOBase`.

    `file` is a path or a binary file object, and `mode` is "r", "w", "x" or "a", with or without
    "b". The other arguments are those of `codec.compress` and `codec.decompress`, but `threads`
    defaults to 1 and `max_size` to no limit.

    A file that is still being written can be read up to its last flush. Reading further raises
    `EOFError`, or `BlockingIOError` if the file is non-blocking, and works again once there is
    more. A read that fails consumes nothing, and `read1` returns what there is.
    """

    FLUSH_BLOCK: Final = Compressor.FLUSH_BLOCK
    FLUSH_FRAME: Final = Compressor.FLUSH_FRAME

    _file: Any = None
    _owns_file = False
    _shared: SharedFile | None = None
    _reader: FileReader | None = None
    _writer: FileWriter | None = None

    def __init__(self, file: File, /, mode: str = "r", **options: Unpack[FileOptions]) -> None:
        kind = mode.removesuffix("b") if isinstance(mode, str) else None
        if kind not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        # Every argument is checked before the file is opened, since opening may empty it.
        if kind == "r":
            reading = check_reading(options, threads=1)
            self._attach(file, kind)
            reading = reading.of_file(self._file)
            self._reader = FileReader(self._file, lambda at: StreamDecoder(reading, place=at))
        else:
            writing = check_writing(options.pop("level", None), options, threads=1)
            if writing.bases is not None:
                writing.bases.owner.refuse_as_target(place_of(file))
            self._attach(file, kind)
            self._prepare_end(kind, writing.supplied)
            self._writer = FileWriter(self._file, writing, self._shared)
        self._mode = "rb" if kind == "r" else "wb"

    def _attach(self, file: File, kind: str) -> None:
        if isinstance(file, str | bytes | os.PathLike):
            opener = None if kind == "r" else _open_at_end
            self._file = io.FileIO(os.fspath(file), kind, opener=opener)
            self._owns_file = True
        elif hasattr(file, "read" if kind == "r" else "write"):
            self._file = file
        else:
            raise TypeError(f"file must be a path or a binary file, not {type(file).__name__}")

    def _prepare_end(self, kind: str, supplied: SuppliedModels) -> None:
        """Waits for another writer, and leaves the file ready for a new frame."""
        file = self._file
        self._shared = shared = SharedFile.of(file, supplied)
        try:
            if kind == "a" and not (shared and shared.appends) and _can_mend(file):
                from codec._stream.appending.mending import mend_end

                mend_end(file, "the file", supplied)
                file.seek(0, io.SEEK_END)
            if shared is not None:
                shared.take(empty=self._owns_file and kind == "w")
                shared.release()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Ends the frame. A file object that the caller opened stays open."""
        file, self._file = self._file, None
        if file is None:
            return
        try:
            if end := self._reader or self._writer:
                end.close()
        finally:
            self._reader = self._writer = None
            if self._shared is not None:
                self._shared.close()
            if self._owns_file:
                file.close()

    def __enter__(self) -> Self:
        self._open_file()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._expect_close(kind)
        self.close()

    def _expect_close(self, cause: type[BaseException] | None) -> None:
        if self._writer is not None:
            self._writer.closing = True
            self._writer.interrupted |= cause is not None and issubclass(cause, KeyboardInterrupt)

    def _is_blank(self) -> bool:
        """Whether this writes to a file that holds nothing yet, as far as one can tell."""
        from codec._stream.appending.mending import holds_no_data

        if self._shared is not None and self._shared.appends:
            return self._shared.is_blank()
        if self.readable() or not _can_mend(self._file):
            return self.writable() and not (can_seek(self._file) and self._file.tell())
        try:
            return holds_no_data(self._file)
        finally:
            self._file.seek(0, io.SEEK_END)

    def write(self, data: Any, /) -> int:
        """Takes any buffer and returns its size in bytes."""
        writer = self._writing()
        if type(data) is bytes:
            writer.write(data)
            return len(data)
        with byte_view(data) as view:
            writer.write(view)
            return len(view)

    def flush(self, mode: int = FLUSH_BLOCK) -> None:
        """Makes everything written so far readable from the file.

        The default, `FLUSH_BLOCK`, costs 7 to 15 bytes and keeps what the model has learned.
        `FLUSH_FRAME` also ends the frame, so the model starts again.
        """
        if self.readable():
            return
        if mode not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be CodecFile.FLUSH_BLOCK or FLUSH_FRAME")
        self._writing().flush(mode)

    def read(self, size: int | None = -1, /) -> bytes:
        return self._reading().read(-1 if size is None else operator.index(size))

    def read1(self, size: int = -1, /) -> bytes:
        return self._reading().read1(operator.index(size) if size >= 0 else 1 << 17)

    def readinto(self, buffer: Any, /) -> int:
        with _writable_view(buffer) as target:
            return self._reading().readinto(target)

    def readinto1(self, buffer: Any, /) -> int:
        with _writable_view(buffer) as target:
            data = self._reading().read1(len(target))
            target[: len(data)] = data
            return len(data)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._reading().readline(-1 if size is None else operator.index(size))

    def peek(self, size: int = -1, /) -> bytes:
        """At least one of the next bytes, unless at the end, without moving."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Moves to another position when reading.

        Only the segment that holds the target is decoded, from its start; in a `long` frame, the
        whole frame up to there. Seeking to the end decodes nothing.
        """
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return (self._reading() if self.readable() else self._writing()).position

    def sync(self) -> None:
        """Flushes, and waits until the disk has all that was written."""
        self._writing().flush(self.FLUSH_BLOCK)
        sync_to_disk(self._file.fileno())

    def fileno(self) -> int:
        """Raises `io.UnsupportedOperation`: whoever used the descriptor would bypass the coding."""
        self._open_file()
        raise io.UnsupportedOperation(
            "a compressed file has no descriptor of its content; use read() or write(), and sync()"
            " in place of os.fsync"
        )

    @property
    def name(self) -> Any:
        return self._open_file().name

    @property
    def mode(self) -> str:
        return self._mode

    @property
    def closed(self) -> bool:
        return self._file is None

    def readable(self) -> bool:
        self._open_file()
        return self._mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable

    def _open_file(self) -> Any:
        if (file := self._file) is None:
            raise ValueError("I/O operation on closed file")
        return file

    def _reading(self) -> FileReader:
        if (reader := self._reader) is None:
            self._open_file()
            raise io.UnsupportedOperation("file not open for reading")
        return reader

    def _writing(self) -> FileWriter:
        if (writer := self._writer) is None:
            self._open_file()
            raise io.UnsupportedOperation("file not open for writing")
        return writer


def _open_at_end(path: str, flags: int) -> int:
    """Every write appends, and mode "w" empties the file only once no other writer is at work."""
    if os.name == "posix":
        flags = flags & ~os.O_TRUNC | os.O_APPEND
    return os.open(path, flags, 0o666)


def _can_mend(file: Any) -> bool:
    """Whether `file` can be read back, and stands at its end."""
    if not isinstance(file, io.BytesIO | io.BufferedRandom) or not file.seekable():
        return False
    position = file.tell()
    return file.seek(0, io.SEEK_END) == file.seek(position)


def _writable_view(buffer: Any) -> memoryview:
    with memoryview(buffer) as view:
        if view.readonly:
            raise TypeError("readinto needs a buffer that can be written")
        return view.cast("B") if view.nbytes else memoryview(bytearray())
