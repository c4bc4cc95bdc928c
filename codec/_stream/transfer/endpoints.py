"""The two ends of a copy: each a path or a binary file object."""

import io
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from codec._stream.buffers import can_seek, descriptor_of, flush_all, read_some, write_all
from codec._util.files import AnyPath, atomic_write, same_file, write_sparsely

End = AnyPath | IO[bytes] | io.IOBase | Any
Write = Callable[[bytes], object]

_PATHS = (str, bytes, os.PathLike)
_SILENCE_SECONDS = 0.005


@contextmanager
def open_source(source: End) -> Iterator[IO[bytes]]:
    if isinstance(source, _PATHS):
        with open(source, "rb", buffering=0) as file:
            yield file
    elif hasattr(source, "read"):
        yield source  # type: ignore[misc]
    else:
        raise TypeError(f"source must be a path or a binary file, not {type(source).__name__}")


def fetch(file: IO[bytes]) -> bytes | None:
    """The next bytes: b"" at the end, and None after a moment in which there were none."""
    try:
        chunk = read_some(file)
    except BlockingIOError:
        chunk = None
    if chunk is None:
        time.sleep(_SILENCE_SECONDS)
    return chunk


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    """The rest of `file`, with b"" for each silence, in which finished work can go out."""
    descriptor = descriptor_of(file) if remaining(file) else None
    before = None if descriptor is None else os.fstat(descriptor)
    yield from (chunk or b"" for chunk in iter(lambda: fetch(file), b""))
    if descriptor is not None and before is not None:
        # Files in /sys claim more bytes than they have, so a short read alone proves nothing.
        now = os.fstat(descriptor)
        changed = (now.st_size, now.st_mtime_ns) != (before.st_size, before.st_mtime_ns)
        if changed and min(now.st_size, file.tell()) < max(before.st_size, file.tell()):
            raise OSError("the input shrank while it was read")


def remaining(file: IO[bytes]) -> int | None:
    """Bytes to the end of a plain or in-memory file, as far as it says."""
    if isinstance(file, io.BytesIO):
        position = file.tell()
        return max(file.seek(0, io.SEEK_END) - file.seek(position), 0)
    if (descriptor := descriptor_of(file)) is None or not file.seekable():
        return None
    return max(os.fstat(descriptor).st_size - file.tell(), 0) or None


@contextmanager
def made_seekable(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """`file`, or a temporary copy of the rest of it."""
    if can_seek(file):
        yield file
    else:
        with _copied(file) as copy:
            yield copy


@contextmanager
def _copied(file: IO[bytes]) -> Iterator[IO[bytes]]:
    import tempfile

    with tempfile.TemporaryFile() as copy:
        copy.writelines(chunks_of(file))
        copy.seek(0)
        yield copy


@contextmanager
def open_target(target: End, source: IO[bytes]) -> Iterator[Any]:
    """A binary file. A path gets its content only if the block ends well."""
    is_path, origin = isinstance(target, _PATHS), descriptor_of(source)
    if not is_path and not hasattr(target, "write"):
        raise TypeError(f"target must be a path or a binary file, not {type(target).__name__}")
    place: Any = target if is_path else descriptor_of(target)
    if None not in (place, origin) and remaining(source) and same_file(place, source.fileno()):
        raise ValueError("the output is the input itself")
    if is_path:
        with atomic_write(place, made_from=[] if origin is None else [origin]) as file:
            yield file
    else:
        yield target
        flush_all(target)


@contextmanager
def open_plain_target(target: End, source: IO[bytes]) -> Iterator[Write]:
    """For restored bytes. A path gets holes for runs of zeros."""
    with open_target(target, source) as file:
        holes = file is not target and file.seekable() and file.mode == "xb"
        yield partial(write_sparsely if holes else write_all, file)
