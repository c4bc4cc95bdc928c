# cython: language_level=3
"""The varints of `codec._util.binary`, at the speed that millions of nodes need."""

from typing import Any

import cython
from cython.cimports.libc.stdint import uint64_t

from codec._util.binary import MAX_VARINT_BYTES
from codec._util.errors import DamagedError

LONGEST = cython.declare(cython.int, MAX_VARINT_BYTES)


@cython.final
@cython.cclass
class Tape:
    """Reads `data`, or without it writes."""

    def __init__(self, data: Any = None) -> None:
        self.data = bytearray(LONGEST) if data is None else bytes(data)
        start: cython.p_uchar = self.data
        self.cursor = start
        self.end = start + len(self.data)

    def put(self, value: uint64_t) -> cython.int:
        if self.end - self.cursor < LONGEST:
            length: cython.Py_ssize_t = len(self.data) - (self.end - self.cursor)
            self.data += bytes(len(self.data))
            start: cython.p_uchar = self.data
            self.cursor, self.end = start + length, start + len(self.data)
        while value >= 0x80:
            self.cursor[0] = value & 0x7F | 0x80
            self.cursor += 1
            value >>= 7
        self.cursor[0] = value
        self.cursor += 1
        return 0

    def written(self) -> bytes:
        return bytes(memoryview(self.data)[: len(self.data) - (self.end - self.cursor)])

    def take(self, low: uint64_t, high: uint64_t) -> uint64_t:
        """The next number, which must lie from `low` to `high`."""
        value: uint64_t = 0
        index: cython.int
        for index in range(LONGEST):
            if self.cursor == self.end:
                raise DamagedError("damaged model: its tree ends early")
            byte: uint64_t = self.cursor[0]
            self.cursor += 1
            value |= (byte & 0x7F) << 7 * index
            if byte < 0x80:
                if low <= value <= high:
                    return value
                break
        raise DamagedError("damaged model: a number in its tree is out of range")

    def finish(self) -> None:
        if self.cursor != self.end:
            raise DamagedError("damaged model: bytes follow its tree")
