"""The shape of an array as the engine sees it, and the neighbours to predict from in each shape."""

import math
from array import array
from functools import lru_cache
from itertools import product
from typing import NamedTuple, Self

AXES = 4
MAX_CHANNELS = 32
UNBOUNDED = 1 << 40  # The size of the outermost axis.
_MAX_TAPS, _MAX_ORDER = 128, 60

Tap = tuple[int, int, int, int, int]  # Steps along each axis, the row first, and channels back.


class ArrayGeometry(NamedTuple):
    """Channels vary fastest, then the axes of `sizes` in turn, then an endless one."""

    channels: int = 1
    sizes: tuple[int, ...] = ()
    start: int = 0  # The samples before the first, less than `period`.

    @classmethod
    def of(cls, dimensions: tuple[int, ...], start: int = 0) -> Self:
        """A short last dimension is taken for channels, which each have their own predictors."""
        outer, *inner = [size for size in dimensions if size != 1] or [1]
        widest = MAX_CHANNELS if len(inner) == 1 and not 0 < outer < 8 * inner[0] else 4
        channels = inner.pop() if inner and inner[-1] <= widest else 1
        found = cls(channels, tuple(reversed(inner))[: AXES - 1])
        return found.moved(start)

    @property
    def period(self) -> int:
        return self.channels * math.prod(self.sizes)

    def moved(self, samples: int) -> Self:
        return self._replace(start=(self.start + samples) % self.period)

    @property
    def axes(self) -> tuple[int, ...]:
        return (*self.sizes, UNBOUNDED, 1, 1, 1)[:AXES]

    def lag(self, tap: Tap) -> int:
        """How far back `tap` can reach, wherever the edges push it."""
        strides = [self.channels * math.prod(self.sizes[:axis]) for axis in range(AXES)]
        return (
            sum(abs(steps) * stride for steps, stride in zip(tap, strides, strict=False)) + tap[-1]
        )


class Stencil(NamedTuple):
    taps: list[Tap]
    neighbours: int
    repeat_taps: list[int]
    features: list[tuple[int, int]]

    def pack(self) -> bytes:
        """As the engine's struct."""
        along = [tap[0] for tap in self.taps]
        words = [len(self.taps), self.neighbours, -min(along), max(0, *along), *self.repeat_taps]
        for table, room in (self.features, 2 * _MAX_ORDER), (self.taps, 5 * _MAX_TAPS):
            flat = [number for row in table for number in row]
            words += flat + [0] * (room - len(flat))
        return array("i", words).tobytes()


@lru_cache
def _neighbours(rank: int) -> list[Tap]:
    """The earlier places in one channel, nearest first. Other planes count as a little farther."""
    if rank == 1:
        return [(-lag, 0, 0, 0, 0) for lag in range(1, _MAX_ORDER + 1)]
    spans = [range(-5, 6), range(-5, 6), range(-2, 1), range(-2, 1)][:rank] + [range(1)] * (
        4 - rank
    )
    places = [(x, y, z, w, 0) for x, y, z, w in product(*spans) if (w, z, y, x) < (0, 0, 0, 0)]

    def distance(tap: Tap) -> tuple[int, ...]:
        x, y, z, w, _ = tap
        return 4 * (x * x + y * y) + 5 * z * z + 6 * w * w, -w, -z, abs(y), y, x

    return sorted(places, key=distance)


@lru_cache
def stencil_for(rank: int, channels: int, order: int, neighbours: int) -> Stencil:
    """With `order` - 1 features, the most telling first."""
    own = _neighbours(rank)
    # Successive steps keep the sums of a smooth series well conditioned.
    ranked = [(2 * n, own[n], own[n - 1 if rank == 1 else 0]) for n in range(1, _MAX_ORDER)]
    here = (0, 0, 0, 0)
    for back, n in product(range(1, channels), range(6)):
        step = (here, own[n][:4]) if rank > 1 or not n else (own[n - 1][:4], own[n][:4])
        cost = n * (3 + channels) + back // 2 if n else back // 4
        ranked.append((cost, (*step[0], back), (*step[1], back)))
    pairs = [pair for _, *pair in sorted(ranked, key=lambda entry: entry[0])[: order - 1]]
    repeat_taps = own[1:4]
    for back in range(1, min(channels, 3)):
        repeat_taps[3 - back] = (*here, back)
    taps = list(
        dict.fromkeys([*own[:neighbours], *repeat_taps, *(tap for pair in pairs for tap in pair)])
    )
    features = [(taps.index(one), taps.index(other)) for one, other in pairs]
    return Stencil(taps, neighbours, [taps.index(tap) for tap in repeat_taps], features)
