"""The bytes of a file, in chunks, with gzip, bzip2, xz and .sgc taken off."""

import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from codec._readers.options import Account, ReadOptions
from codec._stream.choices.limits import Limits
from codec._stream.objects.file import CodecFile
from codec._util.errors import InputError

Chunks = Iterator[bytes]

CHUNK = 1 << 20
SYMBOL_FRAME = b"\xa7GC\x11"
_MAX_LAYERS = 8  # A gzip file can be made to contain itself.
_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b\x08[\x00-\x1f]"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "sgc": re.compile(rb"\xa7GC[\x10-\x2f]"),
}


def file_chunks(file: Any) -> Chunks:
    return iter(partial(file.read, CHUNK), b"")


def peek(chunks: Iterable[bytes], size: int) -> tuple[bytes, Chunks]:
    """At least `size` bytes unless there are fewer, and all the chunks again."""
    rest = iter(chunks)
    head = bytearray()
    while len(head) < size and (chunk := next(rest, None)) is not None:
        head += chunk
    return bytes(head), chain([bytes(head)], rest)


def unwrap(chunks: Chunks, options: ReadOptions, account: Account) -> Chunks:
    """Goes by content, not by name, so that pipes work too. A frame of symbols has no bytes."""
    for _ in range(_MAX_LAYERS):
        head, chunks = peek(chunks, 16)
        name = next((name for name, mark in _SIGNATURES.items() if mark.match(head)), None)
        if name is None or head.startswith(SYMBOL_FRAME):
            return chunks
        account.wrappers.append(name)
        chunks = _unpack_sgc(chunks, options) if name == "sgc" else _unpack(name, chunks)
        chunks = _limited(chunks, options)
    raise InputError(f"it is compressed more than {_MAX_LAYERS - 1} times over")


def check_unpacked_size(size: int, options: ReadOptions) -> None:
    Limits(options.memlimit, options.max_size, streaming=True).check_size(size)


def _limited(chunks: Chunks, options: ReadOptions) -> Chunks:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        check_unpacked_size(size, options)
        yield chunk


def _unpack_sgc(chunks: Chunks, options: ReadOptions) -> Chunks:
    packed = chunks_as_file(chunks)
    with CodecFile(packed, memlimit=options.memlimit, max_size=options.max_size) as file:
        yield from file_chunks(file)


def chunks_as_file(chunks: Chunks) -> io.BufferedReader:
    return io.BufferedReader(_ChunkFile(chunks), 1 << 16)


class _ChunkFile(io.RawIOBase):
    def __init__(self, chunks: Chunks) -> None:
        self._chunks = filter(None, chunks)
        self._pending = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        pending = self._pending or memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(pending))
        buffer[:count], self._pending = pending[:count], pending[count:]
        return count


def _decompressor(name: str) -> tuple[Callable[[], Any], type[Exception]]:
    """What makes a decompressor, and what it raises. Some Pythons are built without bz2 or lzma."""
    if name == "gzip":
        return partial(zlib.decompressobj, zlib.MAX_WBITS + 16), zlib.error
    if name == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    import lzma

    return partial(lzma.LZMADecompressor, lzma.FORMAT_XZ), lzma.LZMAError


def _unpack(name: str, chunks: Chunks) -> Chunks:
    """Reads joined streams. `bz2.open` and `lzma.open` would end quietly at a damaged one."""
    start, failure = _decompressor(name)
    stream = None
    for data in chunks:
        while data := data if stream else data.lstrip(b"\0"):  # Zeros may pad a stream.
            stream = stream or start()
            try:
                yield from _drain(stream, data)
            except failure as error:
                raise InputError(f"damaged {name} data: {error}") from None
            data, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise InputError(f"damaged {name} data: it ends early")


def _drain(stream: Any, data: bytes) -> Chunks:
    while not stream.eof and (output := stream.decompress(data, CHUNK)):
        yield output
        data = getattr(stream, "unconsumed_tail", b"")  # Only zlib hands input back.
