"""Writing one output: to standard output, to a file, or a short one to memory first."""

import argparse
import io
import os
import stat
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import IO, Any

from codec._cli.common.messages import UsageError
from codec._cli.compression.transfer.inputs import Input
from codec._util.files import write_sparsely

STDOUT_NAME = "(stdout)"
_HELD_BYTES = 1 << 18


class Output:
    """The library writes to `stream`."""

    def __init__(self, file: IO[bytes] | None = None, *, holes: bool = False) -> None:
        self.spare_input = False  # In spite of --rm.
        self.path = ""  # Where it will lie, unless that is standard output.
        self._file = file
        self.holes = holes

    @property
    def stream(self) -> Any:
        """The file itself where possible, so that the library can tell that it appends."""
        return self if self.holes or self._file is None else self._file

    def write(self, data: bytes) -> int:
        assert self._file is not None
        if not self.holes:
            return self._file.write(data) or 0
        write_sparsely(self._file, data)
        return len(data)

    def copy_from(self, source: Input) -> int:
        """Passes all that is left of `source` through as it is, and returns its length."""
        length = 0
        while (chunk := source.read(_HELD_BYTES)) != b"":
            length += len(chunk or b"")
            while chunk:
                chunk = chunk[self.write(chunk) :]
                if chunk:  # A non-blocking pipe is full.
                    time.sleep(0.001)
        return length


class HeldOutput(Output):
    """Stays in memory, as `pieces`, unless it grows so long that it needs a file on `stack`."""

    def __init__(
        self, spill: Callable[[], AbstractContextManager[IO[bytes]]], stack: ExitStack, holes: bool
    ) -> None:
        super().__init__(holes=holes)
        self.pieces: list[bytes] | None = []
        self._room = _HELD_BYTES
        self._spill = spill
        self._stack = stack

    def write(self, data: bytes) -> int:
        if self.pieces is None:
            return super().write(data)
        self.pieces.append(data)
        self._room -= len(data)
        if self._room < 0:
            self._file = self._stack.enter_context(self._spill())
            held, self.pieces = b"".join(self.pieces), None
            super().write(held)
        return len(data)


class StandardOutput(io.FileIO):
    """Its errors name it."""

    def __init__(self) -> None:
        if sys.__stdout__ is None:
            raise UsageError("standard output is closed")
        super().__init__(1, "w", closefd=False)

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            error.filename = STDOUT_NAME
            raise


def takes_holes(file: IO[bytes], args: argparse.Namespace) -> bool:
    """Skipping bytes leaves zeros only at the end of a regular file that does not append."""
    status = os.fstat(file.fileno())
    if args.no_sparse or os.name != "posix" or not stat.S_ISREG(status.st_mode):
        return False
    import fcntl

    appends = fcntl.fcntl(file.fileno(), fcntl.F_GETFL) & os.O_APPEND
    return not appends and file.tell() >= status.st_size
