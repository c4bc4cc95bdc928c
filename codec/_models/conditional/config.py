"""The plan of `conditional`: which lags of which sequences its experts look at."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from codec._util.binary import FieldReader, varint

MAX_LAG = 1 << 16
MAX_INPUTS = 14  # Trees, sums and regressors together.
MAX_TREES = 10
MAX_SUMS = 4
MAX_DEPTH = 32  # Taps in a tree.
MAX_TERMS = 128  # In a sum.
MAX_TERM_TAPS = 3
_SHIFTS = 24


class Tap(NamedTuple):
    """The symbol `lag` places back in a channel, less its `shift` lowest bits.

    Channel 0 is the sequence being coded. In the others the lag may be 0 or negative.
    """

    channel: int
    lag: int
    shift: int = 0


Taps = tuple[Tap, ...]


class ConditionalConfig(NamedTuple):
    """The mixer's inputs.

    A tree is a context tree with one tap for each depth. A sum is an additive logistic model: it
    adds one weight for each of its terms, and starts with the terms of the sum before it.
    A regressor is a tap taken as a number.
    """

    trees: tuple[Taps, ...] = ((),)
    sums: tuple[tuple[Taps, ...], ...] = ()
    regressors: Taps = ()

    @property
    def inputs(self) -> int:
        return len(self.trees) + len(self.sums) + len(self.regressors)

    def pack(self, channels: int) -> bytes:
        def taps(group: Taps) -> bytes:
            return _listed(varint(_number(tap, channels)) for tap in group)

        if self == ConditionalConfig():
            return b""
        steps = pairwise(((), *self.sums))
        sums = (_listed(map(taps, terms[len(before) :])) for before, terms in steps)
        return _listed(map(taps, self.trees)) + _listed(sums) + taps(self.regressors)

    @classmethod
    def unpack(cls, plan: bytes, channels: int) -> "ConditionalConfig":
        reader = FieldReader(plan, "plan")

        def counted(least: int, most: int) -> range:
            if not least <= (count := reader.varint()) <= most:
                raise reader.damaged(f"it lists {count} where {least} to {most} belong")
            return range(count)

        def taps(most: int) -> Taps:
            return tuple(_read_tap(reader, channels) for _ in counted(0, most))

        trees = tuple(taps(MAX_DEPTH) for _ in counted(1, MAX_TREES))
        terms: tuple[Taps, ...] = ()
        sums = []
        for _ in counted(0, MAX_SUMS):
            terms += tuple(taps(MAX_TERM_TAPS) for _ in counted(1, MAX_TERMS - len(terms)))
            sums.append(terms)
        regressors = taps(MAX_INPUTS - len(trees) - len(sums))
        reader.finish()
        return cls(trees, tuple(sums), regressors)


def _listed(items: Iterable[bytes]) -> bytes:
    packed = list(items)
    return varint(len(packed)) + b"".join(packed)


def _number(tap: Tap, channels: int) -> int:
    folded = 2 * tap.lag if tap.lag >= 0 else -2 * tap.lag - 1
    return (folded * channels + tap.channel) * _SHIFTS + tap.shift


def _read_tap(reader: FieldReader, channels: int) -> Tap:
    rest, shift = divmod(reader.varint(), _SHIFTS)
    folded, channel = divmod(rest, channels)
    lag = -(folded + 1) // 2 if folded % 2 else folded // 2
    if abs(lag) > MAX_LAG or (channel == 0 and lag < 1):
        raise reader.damaged(f"no tap has the lag {lag}")
    return Tap(channel, lag, shift)
