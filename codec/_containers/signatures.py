# cython: language_level=3
"""Searches for many short strings at once, at about a byte a cycle."""

import cython
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libc.string import memcmp


@cython.final
@cython.cclass
class Signatures:
    """Up to 255 strings, of which no two start with the same two bytes."""

    strings: list
    by_pair: uint8_t[1 << 16]  # 1 + the index of the string that starts so.

    def __init__(self, strings: list[bytes]) -> None:
        if len({each[:2] for each in strings if len(each) > 1}) != len(strings) or strings[255:]:
            raise ValueError("each signature needs a first pair of bytes of its own")
        self.strings = list(strings)
        for index, each in enumerate(strings):
            self.by_pair[each[0] | each[1] << 8] = index + 1

    def find(self, data: bytes, start: cython.Py_ssize_t) -> tuple[int, bytes] | None:
        """The first at or after `start`, and its position."""
        text: cython.p_const_uchar = data
        size: cython.Py_ssize_t = len(data)
        position: cython.Py_ssize_t = max(start, 0)
        while position + 1 < size:
            while position + 4 < size and not (
                self.at(text + position)
                | self.at(text + position + 1)
                | self.at(text + position + 2)
                | self.at(text + position + 3)
            ):
                position += 4
            if position + 1 < size and self.at(text + position):
                string: bytes = self.strings[self.at(text + position) - 1]
                wanted: cython.p_const_uchar = string
                if len(string) <= size - position and not memcmp(
                    text + position, wanted, len(string)
                ):
                    return position, string
            position += 1
        return None

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def at(self, text: cython.p_const_uchar) -> uint8_t:
        return self.by_pair[text[0] | text[1] << 8]
