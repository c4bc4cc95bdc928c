"""Binarises a value around the forecast, as an Elias-gamma code would, and codes the decisions.

They are: the sign, the octave of the distance, some halvings of that octave, and whether it is a
candidate. Each takes its logit from the densities' mass on either side of a cut. The values that
are left lie so close that the density is flat across them, and they are coded uniformly.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    AROUND_FORECAST,
    AROUND_PREVIOUS,
    AROUND_TYPICAL,
    CONTEXTS,
    DECISIONS,
    DENSITIES,
    FARTHER,
    HALF,
    REPEAT,
    SIDE,
    Candidates,
    Forecast,
    Mixer,
    Piece,
    Quantizer,
    Sample,
    Search,
    State,
)
from cython.cimports.libc.stdint import int64_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.fixed_point import (
        ALL_MASS,
        clamp,
        hash_pair,
        log_sum,
        logarithm,
        mass_below,
    )
    from codec._models.numeric.parts.mixer import code_decision
    from codec._models.numeric.parts.quantizer import edge_above, piece_of, position_of, value_at

MIN_CANDIDATE_LOGIT = cython.declare(
    cython.int, -1400
)  # Candidates with lower odds are not worth a decision.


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
def choose_contexts(state: cython.pointer[State], flat: cython.bint) -> cython.void:
    """0 and 1 go by a decision's place in the search, 2 and 4 by its value, others by its step."""
    search: cython.pointer[Search] = cython.address(state.search)
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    near: cython.pointer[cython.pointer[Sample]] = state.scan.near
    keys: cython.pointer[uint64_t] = search.contexts
    spread: cython.int = forecast.log_scale - logarithm(forecast.cell)
    search.scale_class = (spread > 0) + (spread > 4 * 256)
    search.context_count = CONTEXTS
    if state.origin_kind == AROUND_FORECAST:
        search.context_count = 2 if search.scale_class == 2 else state.config.contexts
    channel: uint64_t = state.scan.channel << 8
    keys[0] = hash_pair(channel, (min(spread, 5 * 256) >> 7) * 65536 + flat * 16)
    signs: cython.int = 5 * error_class(near[0].error, forecast.scale)
    signs += error_class(near[1].error, forecast.scale)
    keys[1] = hash_pair(channel + 1, signs << 16)
    if search.context_count <= 2:
        return
    previous: uint64_t = near[0].value
    keys[2] = hash_pair(channel, 2)
    keys[6] = hash_pair(hash_pair(channel, 4), near[1].value - previous)
    keys[3] = hash_pair(hash_pair(keys[6], near[2].value - previous), near[3].value - previous)
    keys[4] = hash_pair(hash_pair(keys[2], previous), near[1].value)
    keys[5] = hash_pair(hash_pair(keys[3], near[4].value - previous), near[5].value - previous)
    keys[7] = hash_pair(
        hash_pair(channel, 5), (forecast.centre - near[0].position) * 4 // forecast.cell
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def begin_search(state: cython.pointer[State], value: uint64_t) -> cython.void:
    search: cython.pointer[Search] = cython.address(state.search)
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    search.value, search.low, search.high = value, 0, state.channel.quantizer.top
    search.log_mass = 0
    search.shift = max(bit_length(forecast.scale) - 16, 0)
    search.inverse = (cython.cast(int64_t, 1) << 32) // (forecast.scale >> search.shift)
    density: cython.int
    for density in range(DENSITIES):
        search.mass_low[density], search.mass_high[density] = 0, ALL_MASS


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def mixture_logit(
    state: cython.pointer[State], cut: uint64_t, lower: cython.int, upper: cython.int
) -> cython.int:
    """For a value above `cut`, from the density's log masses on each side and the point masses."""
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    index: cython.int
    for index in range(candidates.count):
        value: uint64_t = candidates.values[index]
        if (
            candidates.odds[index] > MIN_CANDIDATE_LOGIT
            and state.search.low <= value <= state.search.high
        ):
            if value > cut:
                upper = log_sum(upper, candidates.odds[index])
            else:
                lower = log_sum(lower, candidates.odds[index])
    return clamp(upper - lower, 14 * 256)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def is_above(
    state: cython.pointer[State],
    coder: Coder,
    position: int64_t,
    decision: cython.int,
    path: uint64_t,
) -> uint32_t:
    """Narrows the search to one side of `position`. A bit that is certain is not coded."""
    search: cython.pointer[Search] = cython.address(state.search)
    mixer: cython.pointer[Mixer] = cython.address(state.mixer)
    quantizer: cython.pointer[Quantizer] = cython.address(state.channel.quantizer)
    cut: uint64_t = value_at(quantizer, position)
    if position < 0 or cut < search.low:
        return 1
    if cut >= search.high:
        return 0
    distance: int64_t = edge_above(quantizer, cut) - state.forecast.centre
    masses = cython.declare(int64_t[DENSITIES])
    lower: cython.int = 0
    upper: cython.int = 0
    index: cython.int
    for index in range(state.config.densities - 1, -1, -1):
        masses[index] = mass_below(index, distance, search.shift, search.inverse)
        lower = logarithm(masses[index] - search.mass_low[index] + 256) - 40 * 256
        upper = logarithm(search.mass_high[index] - masses[index] + 256) - 40 * 256
        mixer.inputs[1 + index] = clamp(upper - lower, 10 * 256)
    mixer.inputs[0] = mixture_logit(state, cut, lower, upper)
    for index in range(
        state.config.densities
    ):  # As differences, they are not collinear with the mixture.
        mixer.inputs[1 + index] = clamp(2 * (mixer.inputs[1 + index] - mixer.inputs[0]), 1024)
    fixed_origin: cython.bint = state.origin_kind != AROUND_FORECAST
    bounds: uint64_t = 0  # What tells apart the decisions that share a cut.
    if not fixed_origin:
        bounds = (cut == search.low) + 2 * (cut + 1 == search.high)
        bounds += 4 * (decision == SIDE) + 8 * (path & 1)
    stride: uint64_t = (
        cut - state.scan.near[0].value if state.origin_kind != AROUND_TYPICAL else cut
    )
    for index in range(search.context_count):
        subject: uint64_t = path
        if index >= 2:
            subject = (
                16 * (cut if (index == 2 and not fixed_origin) or index == 4 else stride) + bounds
            )
        mixer.keys[index] = hash_pair(search.contexts[index], subject)
    above: uint32_t = code_decision(
        state,
        coder,
        decision + DECISIONS * search.scale_class,
        state.config.densities,
        search.context_count,
        0 if fixed_origin else mixer.inputs[0],
        search.value > cut,
    )
    kept: cython.pointer[int64_t] = search.mass_high
    if above:
        kept = search.mass_low
    for index in range(state.config.densities):
        kept[index] = masses[index]
    search.log_mass = upper if above else lower
    search.low = cut + 1 if above else search.low
    search.high = search.high if above else cut
    return above


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def origin_position(state: cython.pointer[State]) -> int64_t:
    if state.origin_kind == AROUND_TYPICAL:
        return state.channel.typical_position
    return (
        state.scan.near[0].position
        if state.origin_kind == AROUND_PREVIOUS
        else state.forecast.centre
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_by_distance(state: cython.pointer[State], coder: Coder) -> cython.void:
    search: cython.pointer[Search] = cython.address(state.search)
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    centre: int64_t = forecast.centre
    outer: int64_t = max(forecast.scale - (forecast.scale >> 2), forecast.cell >> 1)
    halvings: cython.int = state.config.halvings + (
        search.scale_class < 2 and state.config.contexts > 2
    )
    if state.origin_kind != AROUND_FORECAST:
        centre, outer, halvings = origin_position(state), state.channel.unit, 6
    up: uint32_t = is_above(state, coder, centre, SIDE, 0)
    sign: int64_t = 1 if up else -1
    inner: int64_t = 0
    octave: cython.int = 0
    decision: cython.int
    while search.low < search.high:
        decision = FARTHER + min(octave, 4)
        if is_above(state, coder, centre + sign * outer, decision, 2 * (octave + 1) + up) != up:
            break
        inner, outer, octave = outer, 2 * outer, octave + 1
    path: uint64_t = 1
    depth: cython.int
    for depth in range(halvings + (octave > 1)):
        if search.low == search.high:
            break
        middle: int64_t = (inner + outer) >> 1
        decision = HALF + 2 * min(octave, 2) + (depth > 0)
        place: uint64_t = 256 * path + 2 * octave + up
        far: cython.bint = is_above(state, coder, centre + sign * middle, decision, place) == up
        inner = middle if far else inner
        outer = outer if far else middle
        path = 2 * path + far


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def log_width(quantizer: cython.pointer[Quantizer], low: uint64_t, high: uint64_t) -> cython.int:
    if quantizer.tabled or piece_of(quantizer, low) == piece_of(quantizer, high):
        piece: cython.pointer[Piece] = (
            quantizer.pieces if quantizer.tabled else piece_of(quantizer, low)
        )
        return (
            logarithm(max(high - low, high - low + 1)) + logarithm(piece.times) - 256 * piece.shift
        )
    return logarithm(position_of(quantizer, high) - position_of(quantizer, low) + 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_candidates(state: cython.pointer[State], coder: Coder) -> cython.void:
    """Cuts before and after each candidate that is still possible."""
    search: cython.pointer[Search] = cython.address(state.search)
    candidates: cython.pointer[Candidates] = cython.address(state.candidates)
    mixer: cython.pointer[Mixer] = cython.address(state.mixer)
    quantizer: cython.pointer[Quantizer] = cython.address(state.channel.quantizer)
    index: cython.int
    for index in range(candidates.count):
        candidate: uint64_t = candidates.values[index]
        while (
            candidates.odds[index] > MIN_CANDIDATE_LOGIT
            and search.low <= candidate <= search.high
            and search.low < search.high
        ):
            last: cython.bint = candidate == search.low
            cut: uint64_t = candidate if last else candidate - 1
            lower: cython.int = log_width(quantizer, search.low, cut)
            upper: cython.int = log_width(quantizer, cut + 1, search.high)
            excess: cython.int = log_sum(lower, upper) - search.log_mass
            mixer.inputs[0] = mixture_logit(state, cut, lower - excess, upper - excess)
            mixer.keys[0] = hash_pair(hash_pair(8 + last, candidates.odds[index] >> 8), index)
            decision: cython.int = REPEAT + last + DECISIONS * search.scale_class
            if code_decision(state, coder, decision, 0, 1, mixer.inputs[0], search.value > cut):
                search.low, search.log_mass = cut + 1, upper - excess
            else:
                search.high, search.log_mass = cut, lower - excess


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def search_uniformly(state: cython.pointer[State], coder: Coder) -> cython.void:
    search: cython.pointer[Search] = cython.address(state.search)
    quantizer: cython.pointer[Quantizer] = cython.address(state.channel.quantizer)
    # Floats crowd towards zero, so there equal lengths hold very unequal numbers of values.
    while (
        not quantizer.tabled
        and piece_of(quantizer, search.high) - piece_of(quantizer, search.low) > 1
    ):
        middle: int64_t = (
            position_of(quantizer, search.low) + position_of(quantizer, search.high)
        ) >> 1
        cut: uint64_t = min(max(value_at(quantizer, middle), search.low), search.high - 1)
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
