"""Variable-length integers, and a reader that never runs past its bytes."""

from codec._util.errors import DamagedError

MAX_VARINT_BYTES = 10


def varint(value: int) -> bytes:
    """`value` (0 to 2**64 - 1) as seven bits a byte, low bits first; the top bit means "more"."""
    packed = bytearray()
    while value >= 0x80:
        packed.append(value & 0x7F | 0x80)
        value >>= 7
    packed.append(value)
    return bytes(packed)


def counted(data: bytes) -> bytes:
    """`data` behind its length."""
    return varint(len(data)) + data


class FieldReader:
    """Reads the fields of one complete record; `what` names the record in errors."""

    def __init__(self, data: bytes | bytearray | memoryview, what: str) -> None:
        self._data = data
        self._what = what
        self.position = 0

    @property
    def remaining(self) -> int:
        return len(self._data) - self.position

    def damaged(self, cause: str) -> DamagedError:
        return DamagedError(f"damaged {self._what}: {cause}")

    def take(self, count: int) -> bytes:
        if count > self.remaining:
            raise self.damaged("it ends early")
        self.position += count
        return bytes(self._data[self.position - count : self.position])

    def byte(self) -> int:
        return self.take(1)[0]

    def varint(self) -> int:
        value = 0
        for index in range(MAX_VARINT_BYTES):
            byte = self.byte()
            value |= (byte & 0x7F) << 7 * index
            if byte < 0x80:
                if (index and not byte) or value >> 64:
                    break
                return value
        raise self.damaged("a number is malformed")

    def counted(self) -> bytes:
        return self.take(self.varint())

    def finish(self) -> None:
        if self.remaining:
            raise self.damaged("it has bytes left over")
