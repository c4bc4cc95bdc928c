"""Finds a value by questions: which side, how far in doublings, which half, is it a repeat.

What is left then is too narrow for any curve to slope across, and is coded evenly.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    AROUND_FORECAST,
    AROUND_PREVIOUS,
    AROUND_USUAL,
    CONTEXTS,
    CURVES,
    FARTHER,
    HALF,
    QUESTIONS,
    REPEAT,
    SIDE,
    Forecast,
    Mixer,
    Past,
    Piece,
    Repeats,
    Ruler,
    Search,
    State,
)
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.curves import (
        ALL_MASS,
        clamp,
        log_sum,
        logarithm,
        mass_below,
        scatter,
    )
    from codec._models.numeric.parts.mixer import ask
    from codec._models.numeric.parts.ruler import edge_above, piece_of, position_of, value_at

FAINT = cython.declare(cython.int, -1400)  # Offers with lower odds are not worth a question.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def error_class(error: int64_t, scale: int64_t) -> cython.int:
    return (error > scale) + (error > scale >> 2) + (error >= -(scale >> 2)) + (error >= -scale)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def choose_contexts(state: cython.pointer[State], calm: cython.bint) -> cython.void:
    """0 and 1 go by a question's place in the search, 2 and 4 by its value, others by its step."""
    search: cython.pointer[Search] = cython.address(state.search)
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    near: cython.pointer[cython.pointer[Past]] = state.walk.near
    keys: cython.pointer[uint64_t] = search.contexts
    spread: cython.int = forecast.log_scale - logarithm(forecast.cell)
    search.grain = (spread > 0) + (spread > 4 * 256)
    search.context_count = CONTEXTS
    if state.anchor == AROUND_FORECAST:
        search.context_count = 2 if search.grain == 2 else state.recipe.contexts
    channel: uint64_t = state.walk.channel << 8
    keys[0] = scatter(channel, (min(spread, 5 * 256) >> 7) * 65536 + calm * 16)
    signs: cython.int = 5 * error_class(near[0].error, forecast.scale)
    signs += error_class(near[1].error, forecast.scale)
    keys[1] = scatter(channel + 1, signs << 16)
    if search.context_count <= 2:
        return
    previous: uint64_t = near[0].value
    keys[2] = scatter(channel, 2)
    keys[6] = scatter(scatter(channel, 4), near[1].value - previous)
    keys[3] = scatter(scatter(keys[6], near[2].value - previous), near[3].value - previous)
    keys[4] = scatter(scatter(keys[2], previous), near[1].value)
    keys[5] = scatter(scatter(keys[3], near[4].value - previous), near[5].value - previous)
    keys[7] = scatter(
        scatter(channel, 5), (forecast.centre - near[0].position) * 4 // forecast.cell
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def begin_search(state: cython.pointer[State], value: uint64_t) -> cython.void:
    search: cython.pointer[Search] = cython.address(state.search)
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    search.value, search.low, search.high = value, 0, state.channel.ruler.top
    search.log_mass = 0
    search.shift = max(bit_length(forecast.scale) - 16, 0)
    search.inverse = (cython.cast(int64_t, 1) << 32) // (forecast.scale >> search.shift)
    curve: cython.int
    for curve in range(CURVES):
        search.mass_low[curve], search.mass_high[curve] = 0, ALL_MASS


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def mixture_logit(
    state: cython.pointer[State], cut: uint64_t, lower: cython.int, upper: cython.int
) -> cython.int:
    """For a value above `cut`, from the curve's log masses on each side and the spikes."""
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    index: cython.int
    for index in range(repeats.count):
        value: uint64_t = repeats.values[index]
        if repeats.odds[index] > FAINT and state.search.low <= value <= state.search.high:
            if value > cut:
                upper = log_sum(upper, repeats.odds[index])
            else:
                lower = log_sum(lower, repeats.odds[index])
    return clamp(upper - lower, 14 * 256)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def is_above(
    state: cython.pointer[State],
    coder: Coder,
    position: int64_t,
    question: cython.int,
    path: uint64_t,
) -> uint32_t:
    """Narrows the search to one side of `position`. A foregone answer is not coded."""
    search: cython.pointer[Search] = cython.address(state.search)
    mixer: cython.pointer[Mixer] = cython.address(state.mixer)
    ruler: cython.pointer[Ruler] = cython.address(state.channel.ruler)
    cut: uint64_t = value_at(ruler, position)
    if position < 0 or cut < search.low:
        return 1
    if cut >= search.high:
        return 0
    distance: int64_t = edge_above(ruler, cut) - state.forecast.centre
    masses = cython.declare(int64_t[CURVES])
    lower: cython.int = 0
    upper: cython.int = 0
    index: cython.int
    for index in range(state.recipe.curves - 1, -1, -1):
        masses[index] = mass_below(index, distance, search.shift, search.inverse)
        lower = logarithm(masses[index] - search.mass_low[index] + 256) - 40 * 256
        upper = logarithm(search.mass_high[index] - masses[index] + 256) - 40 * 256
        mixer.inputs[1 + index] = clamp(upper - lower, 10 * 256)
    mixer.inputs[0] = mixture_logit(state, cut, lower, upper)
    for index in range(state.recipe.curves):  # As differences, they do not fight over one weight.
        mixer.inputs[1 + index] = clamp(2 * (mixer.inputs[1 + index] - mixer.inputs[0]), 1024)
    settled: cython.bint = state.anchor != AROUND_FORECAST
    bounds: uint64_t = 0  # What tells apart the questions that share a cut.
    if not settled:
        bounds = (cut == search.low) + 2 * (cut + 1 == search.high)
        bounds += 4 * (question == SIDE) + 8 * (path & 1)
    stride: uint64_t = cut - state.walk.near[0].value if state.anchor != AROUND_USUAL else cut
    for index in range(search.context_count):
        subject: uint64_t = path
        if index >= 2:
            subject = 16 * (cut if (index == 2 and not settled) or index == 4 else stride) + bounds
        mixer.keys[index] = scatter(search.contexts[index], subject)
    above: uint32_t = ask(
        state,
        coder,
        question + QUESTIONS * search.grain,
        state.recipe.curves,
        search.context_count,
        0 if settled else mixer.inputs[0],
        search.value > cut,
    )
    kept: cython.pointer[int64_t] = search.mass_high
    if above:
        kept = search.mass_low
    for index in range(state.recipe.curves):
        kept[index] = masses[index]
    search.log_mass = upper if above else lower
    search.low = cut + 1 if above else search.low
    search.high = search.high if above else cut
    return above


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def anchor_position(state: cython.pointer[State]) -> int64_t:
    if state.anchor == AROUND_USUAL:
        return state.channel.usual_position
    return state.walk.near[0].position if state.anchor == AROUND_PREVIOUS else state.forecast.centre


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_by_distance(state: cython.pointer[State], coder: Coder) -> cython.void:
    search: cython.pointer[Search] = cython.address(state.search)
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    centre: int64_t = forecast.centre
    outer: int64_t = max(forecast.scale - (forecast.scale >> 2), forecast.cell >> 1)
    halvings: cython.int = state.recipe.halvings + (search.grain < 2 and state.recipe.contexts > 2)
    if state.anchor != AROUND_FORECAST:
        centre, outer, halvings = anchor_position(state), state.channel.unit, 6
    up: uint32_t = is_above(state, coder, centre, SIDE, 0)
    sign: int64_t = 1 if up else -1
    inner: int64_t = 0
    ring: cython.int = 0
    question: cython.int
    while search.low < search.high:
        question = FARTHER + min(ring, 4)
        if is_above(state, coder, centre + sign * outer, question, 2 * (ring + 1) + up) != up:
            break
        inner, outer, ring = outer, 2 * outer, ring + 1
    path: uint64_t = 1
    depth: cython.int
    for depth in range(halvings + (ring > 1)):
        if search.low == search.high:
            break
        middle: int64_t = (inner + outer) >> 1
        question = HALF + 2 * min(ring, 2) + (depth > 0)
        place: uint64_t = 256 * path + 2 * ring + up
        far: cython.bint = is_above(state, coder, centre + sign * middle, question, place) == up
        inner = middle if far else inner
        outer = outer if far else middle
        path = 2 * path + far


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def log_width(ruler: cython.pointer[Ruler], low: uint64_t, high: uint64_t) -> cython.int:
    if ruler.tabled or piece_of(ruler, low) == piece_of(ruler, high):
        piece: cython.pointer[Piece] = ruler.pieces if ruler.tabled else piece_of(ruler, low)
        return (
            logarithm(max(high - low, high - low + 1)) + logarithm(piece.times) - 256 * piece.shift
        )
    return logarithm(position_of(ruler, high) - position_of(ruler, low) + 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_repeats(state: cython.pointer[State], coder: Coder) -> cython.void:
    """Cuts before and after each offer that is still possible."""
    search: cython.pointer[Search] = cython.address(state.search)
    repeats: cython.pointer[Repeats] = cython.address(state.repeats)
    mixer: cython.pointer[Mixer] = cython.address(state.mixer)
    ruler: cython.pointer[Ruler] = cython.address(state.channel.ruler)
    index: cython.int
    for index in range(repeats.count):
        offer: uint64_t = repeats.values[index]
        while (
            repeats.odds[index] > FAINT
            and search.low <= offer <= search.high
            and search.low < search.high
        ):
            last: cython.bint = offer == search.low
            cut: uint64_t = offer if last else offer - 1
            lower: cython.int = log_width(ruler, search.low, cut)
            upper: cython.int = log_width(ruler, cut + 1, search.high)
            excess: cython.int = log_sum(lower, upper) - search.log_mass
            mixer.inputs[0] = mixture_logit(state, cut, lower - excess, upper - excess)
            mixer.keys[0] = scatter(scatter(8 + last, repeats.odds[index] >> 8), index)
            question: cython.int = REPEAT + last + QUESTIONS * search.grain
            if ask(state, coder, question, 0, 1, mixer.inputs[0], search.value > cut):
                search.low, search.log_mass = cut + 1, upper - excess
            else:
                search.high, search.log_mass = cut, lower - excess


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_evenly(state: cython.pointer[State], coder: Coder) -> cython.void:
    search: cython.pointer[Search] = cython.address(state.search)
    ruler: cython.pointer[Ruler] = cython.address(state.channel.ruler)
    # Floats crowd towards zero, so there equal lengths hold very unequal numbers of values.
    while not ruler.tabled and piece_of(ruler, search.high) - piece_of(ruler, search.low) > 1:
        middle: int64_t = (position_of(ruler, search.low) + position_of(ruler, search.high)) >> 1
        cut: uint64_t = min(max(value_at(ruler, middle), search.low), search.high - 1)
        search.log_mass -= 256
        if coder.code_bit(1 << 23, search.value > cut):
            search.low = cut + 1
        else:
            search.high = cut
    while search.low < search.high:
        span: uint64_t = search.high - search.low
        shift: cython.int = max(bit_length(span) - 14, 0)
        count: uint32_t = (span >> shift) + 1
        digit: uint64_t = coder.code_uniform(count, (search.value - search.low) >> shift)
        search.log_mass -= logarithm(count)
        search.low += digit << shift
        search.high = search.low + min(
            search.high - search.low, (cython.cast(uint64_t, 1) << shift) - 1
        )
