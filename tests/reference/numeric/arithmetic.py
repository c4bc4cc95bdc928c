"""Tables, quantizers and least squares."""

from bisect import bisect_right
from functools import cache
from math import isqrt

WORD = 2**64


def clamp(value, limit):
    return max(-limit, min(value, limit))


def divide(top, bottom):
    """Towards zero."""
    return top // bottom if top >= 0 else -(-top // bottom)


def scale(value, bits):
    return value << bits if bits >= 0 else value >> -bits


def hash_pair(key, value):
    mixed = (key + value + 1) * 0x2545F4914F6CDD1D % WORD
    return mixed ^ mixed >> 29


def _powers():
    root, exact = 2**63, 2**62
    for _ in range(8):
        root = isqrt(root * 2**62)
    for _ in range(256):
        yield exact >> 32
        exact = exact * root >> 62


POWERS = list(_powers())


def power(exponent):
    return scale(POWERS[exponent % 256], exponent // 256 - 30)


def log(value):
    whole = value.bit_length() - 1
    return 256 * whole + bisect_right(POWERS, scale(value, 10 - whole) + 1 << 20) - 1


def squash(logit):
    small = 2**54 // (power(30 * 256 + min(abs(logit), 5120)) + 2**30)
    return small if logit < 0 else 2**24 - small


def log_sum(one, other):
    return max(one, other) + 24 * 256 - log(squash(abs(one - other)))


@cache
def _tail(density):
    width, exponent = [(8888, 4), (47411, 16)][density]
    heights = [
        width**exponent * 2**60 // (width + (2 * i + 1) ** 2) ** exponent for i in range(512)
    ]
    return [sum(heights[i:]) * 2**39 // sum(heights) for i in range(513)]


def mass_below(density, distance, spread):
    shift = max(spread.bit_length() - 16, 0)
    step, part = divmod(
        min(abs(distance) >> shift, 2**22) * (2**32 // (spread >> shift)) >> 20, 256
    )
    table = _tail(density)
    tail = table[step] + (table[step + 1] - table[step]) * part // 256 if step < 512 else 0
    return tail if distance < 0 else 2**40 - tail


class Quantizer:
    """Pieces of (first value, position, times, shift)."""

    def __init__(self, pieces, top):
        self.pieces, self.top = pieces, top
        self.is_table = len(pieces) == top + 1
        self.end = self.position(top)

    @classmethod
    def even(cls, top):
        bits = min(56 - top.bit_length(), 20)
        return cls([(0, 0, 2 ** max(bits, 0), max(-bits, 0))], top)

    @classmethod
    def table(cls, wanted):
        places = [0]
        for position in wanted[1:]:
            places.append(max(position - wanted[0], places[-1] + 1))
        gaps = [b - a for a, b in zip(places, places[1:], strict=False)] or [1]  # noqa: RUF007
        gaps.append(gaps[-1])
        return cls([(n, place, gaps[n], 0) for n, place in enumerate(places)], len(places) - 1)

    def piece(self, value):
        return bisect_right(self.pieces, value, key=lambda piece: piece[0]) - 1

    def position(self, value):
        first, start, times, shift = self.pieces[self.piece(value)]
        return start + ((value - first) * times >> shift)

    def value_at(self, position):
        """The last value at or before `position`, or 0."""
        low, high = 0, self.top
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (
                (middle, high) if self.position(middle) <= max(position, 0) else (low, middle - 1)
            )
        return low

    def cell(self, position):
        _, _, times, shift = self.pieces[self.piece(self.value_at(position))]
        return max(times >> shift, 1)

    def log_width(self, low, high):
        if not self.is_table and self.piece(low) != self.piece(high):
            return log(self.position(high) - self.position(low) + 1)
        _, _, times, shift = self.pieces[0 if self.is_table else self.piece(low)]
        return log(min(high - low + 1, WORD - 1)) + log(times) - 256 * shift


class Fit:
    def __init__(self, order, memory, interval, ridge, tile=0):
        self.order, self.memory, self.interval, self.ridge = order, memory, interval, ridge
        self.sums = [[0] * (row + 1) for row in range(order + 1)]
        self.weights = [0] * order
        self.seen = self.unsolved = 0

    def apply(self, features):
        return sum(w * x for w, x in zip(self.weights, features, strict=False))

    def train(self, features, target):
        sample = [*features[: self.order], target]
        for row, factor in zip(self.sums, sample, strict=True):
            row[:] = [total + factor * x for total, x in zip(row, sample, strict=False)]
        self.unsolved += 1
        if self.unsolved >= min(self.interval, 1 + self.seen // 8):
            self.solve()
            for row in self.sums:
                row[:] = [total - (total >> self.memory) * self.unsolved for total in row]
            self.seen, self.unsolved = self.seen + self.unsolved, 0

    def solve(self):
        n = self.order
        squares = [max(row[-1], 0) for row in self.sums]
        diagonal = [square + (square >> 26) + self.ridge * 2**14 for square in squares]
        shifts = [max(56 - entry.bit_length(), 0) // 2 for entry in diagonal]
        lower, pivots = [[] for _ in range(n + 1)], []
        for j in range(n):
            rest = diagonal[j] * 4 ** shifts[j] - sum(x * x for x in lower[j])
            pivots.append(isqrt(max(rest, 2**26)))
            for i in range(j + 1, n + 1):
                bits = shifts[i] + shifts[j]
                rest = clamp(self.sums[i][j], 2 ** (56 - bits)) * 2**bits
                rest -= sum(a * b for a, b in zip(lower[i], lower[j], strict=True))
                lower[i].append(clamp(divide(rest, pivots[j]), 2**28))
        solved = [0] * n
        for j in reversed(range(n)):
            rest = lower[n][j] * 2**22 - sum(lower[i][j] * solved[i] for i in range(j + 1, n))
            solved[j] = clamp(divide(rest, pivots[j]), 2**28)
            self.weights[j] = clamp(scale(solved[j], shifts[j] - shifts[n]), 2**28)
