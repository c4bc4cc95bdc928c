"""Finds the shape of an array from the distances at which its numbers are most alike."""

from typing import NamedTuple

from codec._content.samples import lag_costs
from codec._content.types import Element

_MOST_CHANNELS = 8
_SHALLOWEST = 64  # Of a dip, in 256ths of a bit.


class ArrayShape(NamedTuple):
    dimensions: tuple[int, ...]  # Planes, rows and channels. The first is -1.
    extra: int = 0  # Numbers' worth of something else after each plane, such as a record's header.


class _Dip(NamedTuple):
    cost: int
    lag: int
    depth: int


def likeliest_shape(data: bytes, element: Element) -> ArrayShape:
    costs = lag_costs(data, element, 1, 3 * _MOST_CHANNELS, 0)
    channels = min(
        range(1, (len(costs) + 2) // 3),
        key=lambda lag: sum(costs[lag : 3 * lag + 1 : lag]) + 32 * lag + 128 * (lag > 1),
        default=1,
    )
    dips = _dips(lag_costs(data, element, channels, 1 << 12, channels))
    if not (dips := dips or _dips(lag_costs(data, element, channels, 1 << 14, channels))):
        return ArrayShape((-1, channels))
    best = min(dips)
    nearer = [dip for dip in dips if 8 * dip.lag <= best.lag and 4 * dip.depth > best.depth]
    row = min(nearer, default=best)
    # A few rows may by chance fit better than one.
    width = next(dip.lag for dip in dips if row.lag % dip.lag == 0 and 2 * dip.depth > row.depth)
    if nearer:
        height, extra = divmod(best.lag, width)
        return ArrayShape((-1, height, width, channels), extra * channels)
    planes = _dips(lag_costs(data, element, channels * width, 1 << 10, channels))
    return ArrayShape((-1, *([min(planes).lag] if planes else []), width, channels))


def _dips(costs: list[int]) -> list[_Dip]:
    """The lags that cost least from a half to one and a half times as far, and clearly so."""
    dips = []
    for lag in range(4, len(costs) - 2):
        if costs[lag - 1] > costs[lag] <= costs[lag + 1]:
            start, stop = lag // 2 + 1, lag * 3 // 2 + 1
            around = costs[start : stop : 1 + lag // 16]
            depth = sum(around) // len(around) - costs[lag]
            if (
                depth > _SHALLOWEST
                and costs[lag] <= min(around)
                and costs[lag] == min(costs[start:stop])
            ):
                dips.append(_Dip(costs[lag], lag, depth))
    return dips
