"""The quick way to code a value: which of 16 bins around the forecast, by adaptive counts."""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    BINS,
    TALLIES,
    Channel,
    Forecast,
    Past,
    Ruler,
    Search,
    State,
    Tally,
)
from cython.cimports.libc.stdint import int32_t, int64_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.curves import clamp, logarithm, magnitude
    from codec._models.numeric.parts.forecast import LARGEST_ERROR, forecast_centre, learn_centre
    from codec._models.numeric.parts.ruler import position_of, value_at
    from codec._models.numeric.parts.search import anchor_position, search_evenly


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_tallies(channel: cython.pointer[Channel]) -> cython.void:
    tally: cython.int
    index: cython.int
    for tally in range(TALLIES):
        for index in range(BINS + 1):
            channel.tallies[tally].below[index] = index << 20


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_bin(tally: cython.pointer[Tally], coder: Coder, chosen: cython.int) -> cython.int:
    below: cython.pointer[int32_t] = tally.below
    index: cython.int
    if coder.decoding:
        point: int32_t = coder.quantile()
        chosen = -1
        for index in range(BINS):
            chosen += below[index] <= point
    coder.narrow(below[chosen], below[chosen + 1] - below[chosen])
    tally.seen += tally.seen < 256
    rate: cython.int = bit_length(tally.seen + 8)
    for index in range(BINS):  # The goals differ, so no bin ever closes.
        goal: int32_t = 64 * index + ((1 << 24) - 64 * BINS if index > chosen else 0)
        below[index] += (goal - below[index]) >> rate
    return chosen


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def first_from(ruler: cython.pointer[Ruler], position: int64_t) -> uint64_t:
    """The first value past `position` - 1, which must lie before the ruler's end."""
    return value_at(ruler, position - 1) + 1 if position > 0 else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_from(state: cython.pointer[State], position: int64_t) -> cython.bint:
    ruler: cython.pointer[Ruler] = cython.address(state.channel.ruler)
    return position <= ruler.end and state.search.value >= first_from(ruler, position)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_by_bins(
    state: cython.pointer[State], coder: Coder, centre: int64_t, position: int64_t
) -> cython.void:
    """The outer bins are open, and there each further step doubles the width."""
    search: cython.pointer[Search] = cython.address(state.search)
    ruler: cython.pointer[Ruler] = cython.address(state.channel.ruler)
    spread: cython.int = logarithm(state.forecast.scale) - logarithm(state.forecast.cell)
    doublings: cython.int = max((spread - 64) >> 8, 0)
    width: int64_t = state.forecast.cell << doublings
    tally: cython.int = max((spread - 256 * doublings + 832) >> 7, 0) + 10 * (doublings > 0)
    start: int64_t = centre - 8 * width + (width >> 1)
    chosen: cython.int = 0
    if not coder.decoding:
        chosen = min(max(position - start, 0) // width, BINS - 1)
    chosen = code_bin(state.channel.tallies + tally, coder, chosen)
    start += chosen * width
    stop: int64_t = start + width
    if chosen == BINS - 1:
        while stop <= ruler.end and coder.code_bit(1 << 23, is_from(state, stop)):
            start, stop = stop, stop + 2 * (stop - start)
    elif not chosen:
        while start > 0 and coder.code_bit(1 << 23, not is_from(state, start)):
            start, stop = start - 2 * (stop - start), start
    search.high = ruler.top if stop > ruler.end else value_at(ruler, stop - 1)
    search.low = min(first_from(ruler, min(start, ruler.end)), search.high)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_quickly(
    state: cython.pointer[State], coder: Coder, value: uint64_t, here: cython.pointer[Past]
) -> cython.void:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    channel: cython.pointer[Channel] = state.channel
    near: cython.pointer[cython.pointer[Past]] = state.walk.near
    forecast_centre(state)
    centre: int64_t = anchor_position(state)
    nearby: int64_t = magnitude(near[0].error) + magnitude(near[1].error)
    nearby += magnitude(near[2].error) + magnitude(near[3].error)
    if state.walk.has_rows:
        forecast.scale = (nearby >> 3) + (nearby >> 5) + (3 * channel.medium >> 3) + 1
    else:
        forecast.scale = (nearby >> 4) + (3 * channel.medium >> 2) + 1
    state.search.value = value
    search_by_bins(state, coder, centre, position_of(cython.address(channel.ruler), value))
    state.search.log_mass = 0
    search_evenly(state, coder)
    value = state.search.low
    position: int64_t = position_of(cython.address(channel.ruler), value)
    error: int64_t = clamp(position - centre, LARGEST_ERROR)
    channel.medium += (magnitude(error) - channel.medium) >> 4
    learn_centre(state, position, magnitude(error))
    here.value, here.position, here.error = value, position, error  # Last: a tap may be on it.
