"""Callers' buffers and files, seen as plain bytes."""

import errno
import io
import itertools
import os
import time
from contextlib import suppress
from typing import Any

from codec._format.header import BLOCK_LENGTH

CHUNK_SIZE = BLOCK_LENGTH // 4
_BUFFERED = (io.BufferedReader, io.BufferedWriter, io.BufferedRandom)
# Each pause is a step longer than the last, and together they take 5 seconds.
_MAX_STALLS, _STALL_STEP_SECONDS = 100, 0.001


def byte_view(data: Any) -> memoryview:
    """The bytes of any buffer, in C order. Release the view, or a bytearray stays locked."""
    if getattr(getattr(data, "dtype", None), "hasobject", False):
        raise TypeError("this array holds pointers to objects, not their values; use codec.encode")
    try:
        view = memoryview(data)
    except TypeError:
        raise TypeError(f"a bytes-like object is required, not {type(data).__name__!r}") from None
    except ValueError:  # numpy cannot describe dates as a buffer.
        if not hasattr(data, "dtype"):
            raise
        return memoryview(data.tobytes())
    with view:
        return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def can_seek(file: Any) -> bool:
    try:
        return bool(file.seekable())
    except (AttributeError, io.UnsupportedOperation):  # A member of a streamed tar does the first.
        return False


def descriptor_of(file: Any) -> int | None:
    """That of a plain file. A wrapper such as GzipFile gives one too, but holds other bytes."""
    raw = file.raw if isinstance(file, _BUFFERED) else file
    return raw.fileno() if isinstance(raw, io.FileIO) else None


def place_of(file: Any) -> Any:
    """A path as it is, the descriptor of a plain file, or else -1, which is no file's."""
    if isinstance(file, str | bytes | os.PathLike):
        return file
    return -1 if (descriptor := descriptor_of(file)) is None else descriptor


def read_some(file: Any) -> bytes | None:
    """The next bytes of `file`, without waiting for more than a pipe has.

    b"" is its end, and None means that a non-blocking file has nothing yet.
    """
    try:
        chunk = getattr(file, "read1", file.read)(CHUNK_SIZE)
    except (io.UnsupportedOperation, NotImplementedError):  # BufferedIOBase has such a `read1`.
        chunk = file.read(CHUNK_SIZE)
    else:
        # For a source that has nothing yet, `read1` gives b"" too.
        if chunk == b"" and isinstance(file, _BUFFERED) and not _is_terminal(file):
            chunk = file.read(1)
    if isinstance(chunk, str):
        raise TypeError("the file must be opened in binary mode")
    return chunk


def _is_terminal(file: Any) -> bool:
    return (descriptor := descriptor_of(file)) is not None and os.isatty(descriptor)


def read_exactly(file: Any, count: int) -> bytes:
    """Fewer than `count` bytes only at the end. An unbuffered file may give a part at a time."""
    parts = []
    while count and (part := file.read(count)) != b"":
        if part is None:
            raise no_data_yet()
        parts.append(part)
        count -= len(part)
    return b"".join(parts)


def no_data_yet() -> BlockingIOError:
    return BlockingIOError(errno.EAGAIN, "the file is non-blocking and has no data yet")


def write_all(file: Any, data: bytes) -> None:
    """A file may take only a part at a time, and a non-blocking one nothing for a while."""
    stalls = 0
    while data:
        try:
            written = file.write(data)
        except BlockingIOError as error:
            written = getattr(error, "characters_written", 0)
        if written is None and isinstance(file, io.RawIOBase):
            written = 0
        elif type(written) is not int:  # A home-made `write` that returns nothing took it all.
            return
        data, stalls = data[written:], 0 if written else stalls + 1
        if stalls:
            _await_room(file, stalls)


def flush_all(file: Any) -> None:
    for stalls in itertools.count(1):
        try:
            if hasattr(file, "flush"):
                file.flush()
            return
        except BlockingIOError:
            _await_room(file, stalls)


def _await_room(file: Any, stalls: int) -> None:
    """Waits for as long as it takes only where the system can say when there is room."""
    with suppress(AttributeError, OSError, ValueError, TypeError):
        if not os.get_blocking(file.fileno()):
            import selectors

            with selectors.DefaultSelector() as selector:
                selector.register(file.fileno(), selectors.EVENT_WRITE)
                selector.select()
                return
    if stalls > _MAX_STALLS:
        raise BlockingIOError(errno.EAGAIN, "the file takes no more bytes")
    time.sleep(stalls * _STALL_STEP_SECONDS)
