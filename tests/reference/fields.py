"""The types of field in docs/format.md."""

import struct

from tests.reference.range_decoder import Damaged


class Fields:
    def __init__(self, data):
        self.data, self.position = data, 0

    def ended(self):
        return self.position == len(self.data)

    def since(self, start):
        return self.data[start : self.position]

    def take(self, count):
        self.position += count
        if self.position > len(self.data):
            raise Damaged("the bytes end early")
        return self.since(self.position - count)

    def byte(self):
        return self.take(1)[0]

    def peek(self):
        byte = self.byte()
        self.position -= 1
        return byte

    def number(self):
        groups = [self.byte()]
        while groups[-1] >= 128:
            groups.append(self.byte())
        value = sum(group % 128 * 128**place for place, group in enumerate(groups))
        if value >= 2**64 or (len(groups) > 1 and groups[-1] == 0):
            raise Damaged("a number is malformed")
        return value

    def counted(self):
        if (size := self.number()) > 65536:
            raise Damaged("a field is too long")
        return self.take(size)

    def real(self):
        return struct.unpack("<d", self.take(8))[0]
