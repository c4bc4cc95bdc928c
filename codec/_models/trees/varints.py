# cython: language_level=3
"""Reads and writes a stream of varints, at the speed that millions of nodes need."""

from typing import Any

import cython
from cython.cimports.codec._kernels.varint import LONGEST_VARINT, read_varint, write_varint
from cython.cimports.libc.stdint import uint64_t

from codec._util.errors import DamagedError


@cython.final
@cython.cclass
class VarintStream:
    """Reads `data`, or without it writes."""

    def __init__(self, data: Any = None) -> None:
        self.data = bytearray(LONGEST_VARINT) if data is None else bytes(data)
        start: cython.p_uchar = self.data
        self.cursor = start
        self.end = start + len(self.data)

    def put(self, value: uint64_t) -> cython.int:
        if self.end - self.cursor < LONGEST_VARINT:
            length: cython.Py_ssize_t = len(self.data) - (self.end - self.cursor)
            self.data += bytes(len(self.data))
            start: cython.p_uchar = self.data
            self.cursor, self.end = start + length, start + len(self.data)
        self.cursor = write_varint(self.cursor, value)
        return 0

    def written(self) -> bytes:
        return bytes(memoryview(self.data)[: len(self.data) - (self.end - self.cursor)])

    def take(self, low: uint64_t, high: uint64_t) -> uint64_t:
        """The next number, which must lie from `low` to `high`."""
        value: uint64_t = 0
        size: cython.int = read_varint(self.cursor, self.end - self.cursor, cython.address(value))
        if not size and self.end - self.cursor < LONGEST_VARINT:
            raise DamagedError("damaged model: its tree ends early")
        if not size or not low <= value <= high:
            raise DamagedError("damaged model: a number in its tree is out of range")
        self.cursor += size
        return value

    def finish(self) -> None:
        if self.cursor != self.end:
            raise DamagedError("damaged model: bytes follow its tree")
