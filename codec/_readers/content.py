"""A file's bytes without their wrappers, as a stream or as a file that can seek."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, BinaryIO

from codec._readers.options import Account, ReadOptions
from codec._readers.text.decoding import decode_chunks, skip_lines
from codec._readers.wrappers import Chunks, file_chunks, peek, unwrap
from codec._stream.buffers import can_seek

Origin = str | bytes | os.PathLike[str] | BinaryIO

_HEAD = 1 << 16


class FileContent:
    """`head` is the first 64 KB, and `name` may be empty. What it opens, `stack` closes."""

    def __init__(
        self, origin: Origin, name: str, options: ReadOptions, account: Account, stack: ExitStack
    ) -> None:
        self._file: Any = origin
        self._is_own = isinstance(origin, str | bytes | os.PathLike)
        if isinstance(origin, str | bytes | os.PathLike):
            name = name or os.fsdecode(origin)
            self._file = stack.enter_context(open(origin, "rb"))  # noqa: SIM115
        elif not hasattr(origin, "read") or not isinstance(origin.read(0), bytes):
            raise TypeError(f"data come from a path or a binary file, not {type(origin).__name__}")
        self.name, self._options, self._stack = name, options, stack
        self._start = self._file.tell() if can_seek(self._file) else None
        head, chunks = peek(unwrap(file_chunks(self._file), options, account), _HEAD)
        self.head, self.is_all_head = head[:_HEAD], len(head) < _HEAD
        self._unread: Chunks | None = chunks
        self._wrapped = bool(account.wrappers)

    def chunks(self) -> Chunks:
        """All the bytes. A pipe gives them a second time only after `keep`."""
        chunks, self._unread = self._unread, None
        if chunks is not None:
            return chunks
        if self._start is None:
            raise ValueError("this file cannot seek, so it can be read only once")
        self._file.seek(self._start)
        return unwrap(file_chunks(self._file), self._options, Account())

    def texts(self, account: Account, skip_rows: int | None = None) -> Iterator[str]:
        """The text, less `skip_rows` lines, or else those that the options skip."""
        texts = decode_chunks(self.chunks(), self._options.encoding, account)
        return skip_lines(texts, skip_rows or self._options.skip_rows or 0, account)

    def keep(self) -> None:
        if self._start is None:
            self._spool()

    def file(self) -> BinaryIO:
        """For libraries that jump about in a file."""
        if self._wrapped or self._start != 0:
            self._spool()
        self._unread = None
        self._file.seek(0)
        return self._file

    def descriptor(self) -> int:
        """For libraries in C. That of a caller's file may hold other bytes, as gzip's does."""
        if self._wrapped or self._start != 0 or not self._is_own:
            self._spool()
        self._file.flush()
        os.lseek(self._file.fileno(), 0, os.SEEK_SET)
        return int(self._file.fileno())

    def path(self) -> str:
        """For libraries that open a file themselves. Absolute, so that none takes it for a URL."""
        name = getattr(self._file, "name", None)
        if self._is_own and self._start == 0 and not self._wrapped and isinstance(name, str):
            return os.path.abspath(name)
        name = os.path.join(self._stack.enter_context(tempfile.TemporaryDirectory()), "data")
        self._spool(self._stack.enter_context(open(name, "w+b")))  # noqa: SIM115
        self._file.flush()
        return name

    def _spool(self, spool: BinaryIO | None = None) -> None:
        spool = spool or self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        spool.writelines(self.chunks())
        self._file, self._start, self._wrapped = spool, 0, False
        self._is_own = True
