"""The order of work for one sample, and the engine that codes one array of values."""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    ABSENT,
    AXES,
    COAST,
    IS_ABSENT,
    IS_FIRST,
    MAX_FITS,
    REGIONS,
    ROW_START,
    SAME,
    SOURCES,
    TILES,
    Channel,
    FitRecipe,
    Forecast,
    Lane,
    Past,
    Piece,
    Recipe,
    Ruler,
    Slot,
    State,
    Stencil,
    Walk,
)
from cython.cimports.cpython.buffer import PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdint import int64_t, uint8_t, uint32_t, uint64_t
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.numeric.parts.bins import code_quickly, start_tallies
    from codec._models.numeric.parts.curves import clamp, magnitude, scatter
    from codec._models.numeric.parts.forecast import (
        LARGEST_ERROR,
        forecast_centre,
        forecast_scale,
        learn_centre,
        learn_scale,
    )
    from codec._models.numeric.parts.mixer import ask, start_mixer
    from codec._models.numeric.parts.neighbours import look_around, step
    from codec._models.numeric.parts.repeats import (
        gather_offers,
        learn_offers,
        record_hits,
        weigh_offers,
    )
    from codec._models.numeric.parts.ruler import position_of
    from codec._models.numeric.parts.search import (
        begin_search,
        choose_contexts,
        search_by_distance,
        search_evenly,
        search_repeats,
    )
    from codec._models.numeric.parts.squares import fit_size


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def ask_by_pattern(
    state: cython.pointer[State],
    coder: Coder,
    question: cython.int,
    pattern: uint64_t,
    answer: uint32_t,
) -> uint32_t:
    """`pattern` has a bit for each of the nearest taps, and the offers' opinion above those."""
    keys: cython.pointer[uint64_t] = state.mixer.keys
    kind: uint64_t = scatter(question, state.walk.channel << 8 | state.walk.region << 16)
    keys[0] = scatter(kind, pattern & 0x3F)
    keys[1] = scatter(kind + (1 << 30), pattern & 0xFFF | pattern >> 24 << 24)
    keys[2] = scatter(kind - (1 << 30), pattern & 0xFFFFFF)
    keys[3] = scatter(scatter(kind, state.walk.near[0].value), pattern & 0xFF)
    state.mixer.inputs[0] = 0
    return ask(state, coder, question, 0, 4 if state.recipe.curves else 2, 0, answer)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_absence(state: cython.pointer[State], coder: Coder, absent: uint32_t) -> uint32_t:
    pattern: uint64_t = 0
    index: cython.int
    for index in range(state.stencil.kin):
        pattern |= state.walk.near[index].absent << index
    absent = ask_by_pattern(state, coder, ABSENT, pattern, absent)
    if pattern & 15:
        state.walk.region = COAST
    return absent


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_sameness(state: cython.pointer[State], coder: Coder, value: uint64_t) -> uint32_t:
    """Amid equal values, one question saves all the forecasting."""
    near: cython.pointer[cython.pointer[Past]] = state.walk.near
    previous: uint64_t = near[0].value
    pattern: uint64_t = 0
    index: cython.int
    for index in range(4, state.stencil.kin):
        pattern |= (near[index].value != previous) << (index - 4)
    for index in range(2, SOURCES if state.recipe.curves else 0):
        pattern |= cython.cast(uint64_t, state.repeats.offers[index] != previous) << (22 + index)
    if state.walk.channel:
        before: int64_t = state.walk.ring[(state.walk.index - 1) & state.walk.ring_mask].error
        pattern = (
            pattern & ~cython.cast(uint64_t, 0xFFFFFF) | (pattern << 1 & 0xFFFFFF) | (before != 0)
        )
    return ask_by_pattern(state, coder, SAME, pattern, value == previous)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_by_forecast(
    state: cython.pointer[State],
    coder: Coder,
    value: uint64_t,
    calm: cython.bint,
    here: cython.pointer[Past],
) -> cython.void:
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    forecast_centre(state)
    forecast_scale(state)
    weigh_offers(state, calm)
    choose_contexts(state, calm)
    begin_search(state, value)
    search_by_distance(state, coder)
    search_repeats(state, coder)
    search_evenly(state, coder)
    value = state.search.low
    position: int64_t = position_of(cython.address(state.channel.ruler), value)
    error: int64_t = clamp(position - forecast.centre, LARGEST_ERROR)
    learn_offers(state, value, state.search.log_mass)
    learn_scale(state, magnitude(error))
    learn_centre(state, position, magnitude(error))
    here.value, here.position, here.error = value, position, error


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_sample(
    state: cython.pointer[State], coder: Coder, value: uint64_t, absent: uint32_t
) -> cython.pointer[Past]:
    walk: cython.pointer[Walk] = cython.address(state.walk)
    state.channel = state.channels + walk.channel
    # Until it is coded, a sample's own place stands in for neighbours that it does not have.
    here: cython.pointer[Past] = walk.ring + (walk.index & walk.ring_mask)
    here.value, here.position = state.channel.usual, state.channel.usual_position
    here.error, here.absent = state.channel.medium, 0
    look_around(walk, cython.address(state.stencil))
    near: cython.pointer[cython.pointer[Past]] = walk.near
    if state.has_gaps and code_absence(state, coder, absent):
        here[0] = near[1][0] if near[0].absent and not near[1].absent else near[0][0]
        here.absent = 1
        state.repeats.matches[0].followed = state.repeats.matches[1].followed = False
        return here
    if state.recipe.curves:
        gather_offers(state)
    previous: uint64_t = near[0].value
    calm: cython.bint = near[1].value == previous == near[2].value and near[3].value == previous
    if not state.channel.ruler.top or (calm and code_sameness(state, coder, value)):
        here.value, here.position, here.error = previous, near[0].position, 0
    elif state.recipe.curves:
        code_by_forecast(state, coder, value, calm, here)
    else:
        code_quickly(state, coder, value, here)
    if state.recipe.curves:
        record_hits(state, here.value)
    return here


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def begin_sequence(state: cython.pointer[State]) -> cython.void:
    """Forgets the context of a series of one channel, and keeps what was learned."""
    state.walk.age = state.walk.at[0] = 0
    state.forecast.surprise = 0
    state.channels[0].medium = state.lanes[ROW_START].slow
    memset(state.channels[0].hits, 0, 4 * SOURCES)
    state.repeats.matches[0].followed = state.repeats.matches[1].followed = False


@cython.final
@cython.cclass
class SeriesEngine:
    """Codes `values` in place. It trusts its arguments, which `series.py` makes.

    Each value is at most its channel's top. A value that `marks` calls absent is not coded, and
    becomes a neighbour's.
    """

    state: cython.pointer[State]
    marks: cython.pointer[uint8_t]
    count: int64_t
    arrays: list  # Keeps alive what the pointers point into.

    def __init__(self, recipe: bytes, stencil: bytes, values: Any, marks: Any) -> None:
        if len(recipe) != cython.sizeof(Recipe) or len(stencil) != cython.sizeof(Stencil):
            raise ValueError("a recipe or a stencil has the wrong size")
        self.arrays, self.count = [values, marks], len(values)
        self.marks = cython.cast(cython.pointer[uint8_t], memory_of(marks, self.count))
        self.state = cython.cast(cython.pointer[State], allocate(cython.sizeof(State)))
        memcpy(cython.address(self.state.recipe), cython.cast(cython.p_char, recipe), len(recipe))
        memcpy(
            cython.address(self.state.stencil), cython.cast(cython.p_char, stencil), len(stencil)
        )
        self.state.values = cython.cast(cython.pointer[uint64_t], memory_of(values, 8 * self.count))

    def __dealloc__(self) -> None:
        stage: cython.int
        if self.state != cython.NULL:
            for stage in range(MAX_FITS):
                free(self.state.forecast.banks[stage])
            free(self.state.walk.ring)
            free(self.state.mixer.slots)
            free(self.state.repeats.table)
            free(self.state)

    def add_channel(self, pieces: Any, top: uint64_t, usual: uint64_t, unit: int64_t) -> None:
        """`pieces` is the ruler, a row for each. `unit` is a common distance between samples."""
        channel: cython.pointer[Channel] = self.state.channels + self.state.walk.channels
        self.state.walk.channels += 1
        self.arrays.append(pieces)
        ruler: cython.pointer[Ruler] = cython.address(channel.ruler)
        ruler.pieces = cython.cast(cython.pointer[Piece], memory_of(pieces, 32 * len(pieces)))
        ruler.count, ruler.top = len(pieces), top
        ruler.tabled = cython.cast(uint64_t, ruler.count - 1) == top
        ruler.end = position_of(ruler, top)
        channel.usual, channel.usual_position = usual, position_of(ruler, usual)
        channel.level = channel.usual_position
        start_tallies(channel)
        channel.unit = channel.medium = unit

    def start(
        self, sizes: Any, start: int64_t, reach: int64_t, anchor: cython.int, gaps: cython.bint
    ) -> None:
        """`sizes` are the axes', the row first; `start` counts the samples before the first."""
        state: cython.pointer[State] = self.state
        walk: cython.pointer[Walk] = cython.address(state.walk)
        state.anchor, state.has_gaps = anchor, gaps
        walk.has_rows = sizes[1] > 1
        walk.channel = start % walk.channels
        stride: int64_t = walk.channels
        index: cython.int
        for index in range(AXES):
            walk.sizes[index], walk.strides[index] = sizes[index], stride
            walk.at[index] = start // stride % walk.sizes[index]
            stride *= walk.sizes[index]
        count: int64_t = self.count
        walk.ring_mask = (cython.cast(int64_t, 1) << bit_length(min(reach, count))) - 1
        walk.ring = cython.cast(
            cython.pointer[Past], allocate(cython.sizeof(Past) * (walk.ring_mask + 1))
        )
        for index in range(state.recipe.fit_count):
            recipe: cython.pointer[FitRecipe] = state.recipe.fits + index
            places: cython.int = REGIONS + (
                min((walk.sizes[0] >> recipe.tile) + 1, TILES) if recipe.tile else 0
            )
            size: cython.size_t = places * walk.channels * fit_size(recipe.order)
            state.forecast.banks[index] = cython.cast(cython.pointer[uint8_t], allocate(size))
        for index in range(REGIONS * walk.channels):
            lane: cython.pointer[Lane] = state.lanes + index
            lane.slow = state.channels[index % walk.channels].unit
        state.mixer.slot_bits = min(max(bit_length(count) + 2, 12), state.recipe.table_bits)
        state.mixer.slots = cython.cast(
            cython.pointer[Slot], allocate(cython.sizeof(Slot) << state.mixer.slot_bits)
        )
        state.repeats.table_bits = min(bit_length(count) + 1, state.recipe.table_bits - 1)
        state.repeats.table = cython.cast(
            cython.pointer[uint64_t], allocate(8 << state.repeats.table_bits)
        )
        start_mixer(state)

    def code(self, coder: Coder, count: int64_t, surprisal: Any = None) -> None:
        """Codes the next `count` samples. `surprisal` has an entry for each of all the values."""
        state: cython.pointer[State] = self.state
        bits: cython.p_double = cython.NULL
        if surprisal is not None:
            bits = cython.cast(cython.p_double, memory_of(surprisal, 8 * self.count))
        index: int64_t
        first: int64_t = state.walk.index
        stop: int64_t = min(first + count, self.count)
        coder.measuring = surprisal is not None
        with cython.nogil:
            for index in range(first, stop):
                if self.marks[index] & IS_FIRST:
                    begin_sequence(state)
                absent: uint32_t = self.marks[index] & IS_ABSENT
                past: cython.pointer[Past] = code_sample(state, coder, state.values[index], absent)
                state.values[index] = past.value
                self.marks[index] |= past.absent
                step(cython.address(state.walk))
                if coder.measuring:
                    bits[index] = coder.take_bits()


@cython.cfunc
def memory_of(array: Any, size: cython.Py_ssize_t) -> cython.p_void:
    """Cython's own typed views would double the time that this module takes to compile."""
    view = cython.declare(cython.Py_buffer)
    PyObject_GetBuffer(array, cython.address(view), PyBUF_WRITABLE)
    memory: cython.p_void = view.buf
    fits: cython.bint = view.len == size
    PyBuffer_Release(cython.address(view))
    if not fits:
        raise ValueError("an array has the wrong size")
    return memory


@cython.cfunc
def allocate(size: cython.size_t) -> cython.p_void:
    memory: cython.p_void = calloc(size, 1)
    if memory == cython.NULL:
        raise MemoryError(f"cannot allocate {size} bytes for the numeric model")
    return memory
