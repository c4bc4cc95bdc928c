"""The range decoder of docs/format.md, in unbounded integers."""

TOTAL = 1 << 24


class Damaged(Exception):
    """No writer produces these bytes."""


class Unsupported(Exception):
    """The bytes use something that the specification leaves for later."""


class RangeDecoder:
    def __init__(self, payload):
        if len(payload) % 4:
            raise Damaged("the payload is not whole words")
        starts = range(0, len(payload), 4)
        self.words = (int.from_bytes(payload[at : at + 4], "little") for at in starts)
        self.span = 2**64 - 1
        self.point = next(self.words, 0) * 2**32 + next(self.words, 0)

    def quantile(self):
        quantile = self.point // (self.span // TOTAL)
        if quantile >= TOTAL:
            raise Damaged("the words point past every interval")
        return quantile

    def narrow(self, low, width):
        if not low <= self.quantile() < low + width:
            raise Damaged("the words point outside the interval")
        scale = self.span // TOTAL
        self.point -= scale * low
        self.span = scale * width
        if self.span < 2**32:
            self.point = self.point * 2**32 + next(self.words, 0)
            self.span *= 2**32

    def bit(self, zero_width):
        if self.quantile() < zero_width:
            self.narrow(0, zero_width)
            return 0
        self.narrow(zero_width, TOTAL - zero_width)
        return 1

    def uniform(self, count):
        value = ((self.quantile() + 1) * count - 1) // TOTAL
        low = value * TOTAL // count
        self.narrow(low, (value + 1) * TOTAL // count - low)
        return value
