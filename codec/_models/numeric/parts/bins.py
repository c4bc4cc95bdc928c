"""Codes a value at levels 1 and 2: its bin among 16 around the forecast, then its place in the bin.

The bins' probabilities are adaptive cumulative distributions (CDFs), of 2**24. The forecast's scale
sets the bins' width and picks the CDF.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    BINS,
    CDFS,
    Cdf,
    Channel,
    Forecast,
    Quantizer,
    Sample,
    Search,
    State,
)
from cython.cimports.libc.stdint import int32_t, int64_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.fixed_point import clamp, logarithm, magnitude
    from codec._models.numeric.parts.forecast import LARGEST_ERROR, forecast_centre, learn_centre
    from codec._models.numeric.parts.quantizer import position_of, value_at
    from codec._models.numeric.parts.search import origin_position, search_uniformly


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_cdfs(channel: cython.pointer[Channel]) -> cython.void:
    cdf: cython.int
    index: cython.int
    for cdf in range(CDFS):
        for index in range(BINS + 1):
            channel.cdfs[cdf].below[index] = index << 20


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_bin(cdf: cython.pointer[Cdf], coder: Coder, chosen: cython.int) -> cython.int:
    below: cython.pointer[int32_t] = cdf.below
    index: cython.int
    if coder.decoding:
        point: int32_t = coder.quantile()
        chosen = -1
        for index in range(BINS):
            chosen += below[index] <= point
    coder.narrow(below[chosen], below[chosen + 1] - below[chosen])
    cdf.seen += cdf.seen < 256
    rate: cython.int = bit_length(cdf.seen + 8)
    for index in range(BINS):  # The goals differ, so no bin ever closes.
        goal: int32_t = 64 * index + ((1 << 24) - 64 * BINS if index > chosen else 0)
        below[index] += (goal - below[index]) >> rate
    return chosen


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def first_from(quantizer: cython.pointer[Quantizer], position: int64_t) -> uint64_t:
    """The first value past `position` - 1, which must lie before the quantizer's end."""
    return value_at(quantizer, position - 1) + 1 if position > 0 else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_from(state: cython.pointer[State], position: int64_t) -> cython.bint:
    quantizer: cython.pointer[Quantizer] = cython.address(state.channel.quantizer)
    return position <= quantizer.end and state.search.value >= first_from(quantizer, position)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_by_bins(
    state: cython.pointer[State], coder: Coder, centre: int64_t, position: int64_t
) -> cython.void:
    """The outer bins are open, and there each further step doubles the width."""
    search: cython.pointer[Search] = cython.address(state.search)
    quantizer: cython.pointer[Quantizer] = cython.address(state.channel.quantizer)
    spread: cython.int = logarithm(state.forecast.scale) - logarithm(state.forecast.cell)
    doublings: cython.int = max((spread - 64) >> 8, 0)
    width: int64_t = state.forecast.cell << doublings
    cdf: cython.int = max((spread - 256 * doublings + 832) >> 7, 0) + 10 * (doublings > 0)
    start: int64_t = centre - 8 * width + (width >> 1)
    chosen: cython.int = 0
    if not coder.decoding:
        chosen = min(max(position - start, 0) // width, BINS - 1)
    chosen = code_bin(state.channel.cdfs + cdf, coder, chosen)
    start += chosen * width
    stop: int64_t = start + width
    if chosen == BINS - 1:
        while stop <= quantizer.end and coder.code_bit(1 << 23, is_from(state, stop)):
            start, stop = stop, stop + 2 * (stop - start)
    elif not chosen:
        while start > 0 and coder.code_bit(1 << 23, not is_from(state, start)):
            start, stop = start - 2 * (stop - start), start
    search.high = quantizer.top if stop > quantizer.end else value_at(quantizer, stop - 1)
    search.low = min(first_from(quantizer, min(start, quantizer.end)), search.high)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_by_bins(
    state: cython.pointer[State], coder: Coder, value: uint64_t, here: cython.pointer[Sample]
) -> cython.void:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    channel: cython.pointer[Channel] = state.channel
    near: cython.pointer[cython.pointer[Sample]] = state.scan.near
    forecast_centre(state)
    centre: int64_t = origin_position(state)
    nearby: int64_t = magnitude(near[0].error) + magnitude(near[1].error)
    nearby += magnitude(near[2].error) + magnitude(near[3].error)
    if state.scan.has_rows:
        forecast.scale = (nearby >> 3) + (nearby >> 5) + (3 * channel.recent_error >> 3) + 1
    else:
        forecast.scale = (nearby >> 4) + (3 * channel.recent_error >> 2) + 1
    state.search.value = value
    search_by_bins(state, coder, centre, position_of(cython.address(channel.quantizer), value))
    state.search.log_mass = 0
    search_uniformly(state, coder)
    value = state.search.low
    position: int64_t = position_of(cython.address(channel.quantizer), value)
    error: int64_t = clamp(position - centre, LARGEST_ERROR)
    channel.recent_error += (magnitude(error) - channel.recent_error) >> 4
    learn_centre(state, position, magnitude(error))
    here.value, here.position, here.error = value, position, error  # Last: a tap may be on it.
