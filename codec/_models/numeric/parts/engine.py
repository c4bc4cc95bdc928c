"""Codes one series of whole numbers: the steps for a sample, and the class that runs them.

The values are uint64, in up to 32 channels and 4 axes. For each sample it finds the neighbours,
forecasts the value and the size of the error, codes the value around that forecast, and learns.
An absent sample takes one binary decision instead. So does one that equals its four nearest
neighbours: where those are equal, the neighbourhood is `flat`. Start reading at `code_sample`.

A value is a whole number from 0 to its channel's `top`. Its position is where it lies on the number
line (quantizer.py), and forecasts and errors are in positions. A tap is the offset of a neighbour,
and `near` holds the samples under the taps. A candidate is a value that may come again exactly
(candidates.py). docs/format/numeric.md specifies the arithmetic.
"""

from typing import Any

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    ABSENT,
    AXES,
    IS_ABSENT,
    IS_FIRST,
    MAX_FITS,
    NEAR_GAP,
    REGIONS,
    ROW_START,
    SAME,
    SOURCES,
    TILES,
    Channel,
    Config,
    ErrorModel,
    FitConfig,
    Forecast,
    Piece,
    Quantizer,
    Sample,
    Scan,
    Slot,
    State,
    Stencil,
)
from cython.cimports.cpython.buffer import PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdint import int64_t, uint8_t, uint32_t, uint64_t
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.numeric.parts.bins import code_by_bins, start_cdfs
    from codec._models.numeric.parts.candidates import (
        gather_candidates,
        learn_candidates,
        record_hits,
        weigh_candidates,
    )
    from codec._models.numeric.parts.fixed_point import clamp, hash_pair, magnitude
    from codec._models.numeric.parts.forecast import (
        LARGEST_ERROR,
        forecast_centre,
        forecast_scale,
        learn_centre,
        learn_scale,
    )
    from codec._models.numeric.parts.least_squares import fit_size
    from codec._models.numeric.parts.mixer import code_decision, start_mixer
    from codec._models.numeric.parts.neighbours import find_neighbours, step
    from codec._models.numeric.parts.quantizer import position_of
    from codec._models.numeric.parts.search import (
        begin_search,
        choose_contexts,
        search_by_distance,
        search_candidates,
        search_uniformly,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_by_pattern(
    state: cython.pointer[State],
    coder: Coder,
    decision: cython.int,
    pattern: uint64_t,
    bit: uint32_t,
) -> uint32_t:
    """Codes `bit` in contexts made from `pattern`, with no forecast.

    Bits 0 to 23 of `pattern` describe the neighbours, nearest first, and higher ones candidates.
    The contexts take 6, 12, 24 and 8 of the former, since short ones learn sooner and long ones
    tell more. Adding or subtracting 2**30 only keeps their hashes apart.
    """
    keys: cython.pointer[uint64_t] = state.mixer.keys
    kind: uint64_t = hash_pair(decision, state.scan.channel << 8 | state.scan.region << 16)
    keys[0] = hash_pair(kind, pattern & 0x3F)
    keys[1] = hash_pair(kind + (1 << 30), pattern & 0xFFF | pattern >> 24 << 24)
    keys[2] = hash_pair(kind - (1 << 30), pattern & 0xFFFFFF)
    keys[3] = hash_pair(hash_pair(kind, state.scan.near[0].value), pattern & 0xFF)
    state.mixer.inputs[0] = 0
    return code_decision(state, coder, decision, 0, 4 if state.config.densities else 2, 0, bit)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_absence(state: cython.pointer[State], coder: Coder, absent: uint32_t) -> uint32_t:
    pattern: uint64_t = 0
    index: cython.int
    for index in range(state.stencil.neighbours):
        pattern |= state.scan.near[index].absent << index
    absent = code_by_pattern(state, coder, ABSENT, pattern, absent)
    if pattern & 15:  # One of the four nearest is absent.
        state.scan.region = NEAR_GAP
    return absent


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_equal_to_previous(state: cython.pointer[State], coder: Coder, value: uint64_t) -> uint32_t:
    """Codes whether a sample equals its flat neighbourhood. If so, it needs no forecast."""
    near: cython.pointer[cython.pointer[Sample]] = state.scan.near
    previous: uint64_t = near[0].value
    pattern: uint64_t = 0
    index: cython.int
    for index in range(4, state.stencil.neighbours):
        pattern |= (near[index].value != previous) << (index - 4)
    # The candidates of the repeat taps and the matches, 2 to 6, take bits 24 to 28.
    for index in range(2, SOURCES if state.config.densities else 0):
        pattern |= cython.cast(uint64_t, state.candidates.proposed[index] != previous) << (
            22 + index
        )
    if state.scan.channel:  # Bit 0 then says whether the channel before had an error.
        before: int64_t = state.scan.ring[(state.scan.index - 1) & state.scan.ring_mask].error
        pattern = (
            pattern & ~cython.cast(uint64_t, 0xFFFFFF) | (pattern << 1 & 0xFFFFFF) | (before != 0)
        )
    return code_by_pattern(state, coder, SAME, pattern, value == previous)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_by_forecast(
    state: cython.pointer[State],
    coder: Coder,
    value: uint64_t,
    flat: cython.bint,
    here: cython.pointer[Sample],
) -> cython.void:
    """Each `search_` step codes decisions that narrow a range, until only the value is left."""
    forecast: cython.pointer[Forecast] = cython.address(state.forecast)
    forecast_centre(state)
    forecast_scale(state)
    weigh_candidates(state, flat)
    choose_contexts(state, flat)
    begin_search(state, value)
    search_by_distance(state, coder)
    search_candidates(state, coder)
    search_uniformly(state, coder)
    value = state.search.low
    position: int64_t = position_of(cython.address(state.channel.quantizer), value)
    error: int64_t = clamp(position - forecast.centre, LARGEST_ERROR)
    learn_candidates(state, value, state.search.log_mass)
    learn_scale(state, magnitude(error))
    learn_centre(state, position, magnitude(error))
    here.value, here.position, here.error = value, position, error


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_sample(
    state: cython.pointer[State], coder: Coder, value: uint64_t, absent: uint32_t
) -> cython.pointer[Sample]:
    """Codes and learns the next sample, and returns it. A decoder ignores `value` and `absent`."""
    scan: cython.pointer[Scan] = cython.address(state.scan)
    state.channel = state.channels + scan.channel
    # Until it is coded, a sample's own place stands in for neighbours that it does not have.
    here: cython.pointer[Sample] = scan.ring + (scan.index & scan.ring_mask)
    here.value, here.position = state.channel.typical, state.channel.typical_position
    here.error, here.absent = state.channel.recent_error, 0
    find_neighbours(scan, cython.address(state.stencil))
    near: cython.pointer[cython.pointer[Sample]] = scan.near
    if state.has_gaps and code_absence(state, coder, absent):
        here[0] = near[1][0] if near[0].absent and not near[1].absent else near[0][0]
        here.absent = 1
        state.candidates.matches[0].followed = state.candidates.matches[1].followed = False
        return here
    if state.config.densities:
        gather_candidates(state)
    previous: uint64_t = near[0].value
    flat: cython.bint = near[1].value == previous == near[2].value and near[3].value == previous
    # A channel whose top is 0 has one value, which costs nothing.
    if not state.channel.quantizer.top or (flat and code_equal_to_previous(state, coder, value)):
        here.value, here.position, here.error = previous, near[0].position, 0
    elif state.config.densities:
        code_by_forecast(state, coder, value, flat, here)
    else:  # The quick levels, which mix no densities.
        code_by_bins(state, coder, value, here)
    if state.config.densities:
        record_hits(state, here.value)
    return here


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def begin_sequence(state: cython.pointer[State]) -> cython.void:
    """Forgets the context of a series of one channel, and keeps what was learned."""
    state.scan.age = state.scan.at[0] = 0
    state.forecast.surprise = 0
    state.channels[0].recent_error = state.error_models[ROW_START].mean_error
    memset(state.channels[0].hits, 0, 4 * SOURCES)  # They are uint32.
    state.candidates.matches[0].followed = state.candidates.matches[1].followed = False


@cython.final
@cython.cclass
class SeriesEngine:
    """Codes `values` in place. It trusts its arguments, which series/coding.py makes.

    Each value is at most its channel's top. A value that `flags` calls absent is not coded, and
    becomes a neighbour's.
    """

    state: cython.pointer[State]
    flags: cython.pointer[uint8_t]
    count: int64_t
    arrays: list  # Keeps alive what the pointers point into.

    def __init__(self, config: bytes, stencil: bytes, values: Any, flags: Any) -> None:
        if len(config) != cython.sizeof(Config) or len(stencil) != cython.sizeof(Stencil):
            raise ValueError("a configuration or a stencil has the wrong size")
        self.arrays, self.count = [values, flags], len(values)
        self.flags = cython.cast(cython.pointer[uint8_t], memory_of(flags, self.count))
        self.state = cython.cast(cython.pointer[State], allocate(cython.sizeof(State)))
        memcpy(cython.address(self.state.config), cython.cast(cython.p_char, config), len(config))
        memcpy(
            cython.address(self.state.stencil), cython.cast(cython.p_char, stencil), len(stencil)
        )
        self.state.values = cython.cast(cython.pointer[uint64_t], memory_of(values, 8 * self.count))

    def __dealloc__(self) -> None:
        stage: cython.int
        if self.state != cython.NULL:
            for stage in range(MAX_FITS):
                free(self.state.forecast.fit_tables[stage])
            free(self.state.scan.ring)
            free(self.state.mixer.slots)
            free(self.state.candidates.table)
            free(self.state)

    def add_channel(self, pieces: Any, top: uint64_t, typical: uint64_t, unit: int64_t) -> None:
        """`pieces` are the quantizer's, a row each. `unit` is a common distance between samples."""
        channel: cython.pointer[Channel] = self.state.channels + self.state.scan.channels
        self.state.scan.channels += 1
        self.arrays.append(pieces)
        quantizer: cython.pointer[Quantizer] = cython.address(channel.quantizer)
        quantizer.pieces = cython.cast(cython.pointer[Piece], memory_of(pieces, 32 * len(pieces)))
        quantizer.count, quantizer.top = len(pieces), top
        quantizer.tabled = cython.cast(uint64_t, quantizer.count - 1) == top
        quantizer.end = position_of(quantizer, top)
        channel.typical, channel.typical_position = typical, position_of(quantizer, typical)
        channel.mean = channel.typical_position
        start_cdfs(channel)
        channel.unit = channel.recent_error = unit

    def start(
        self, sizes: Any, start: int64_t, reach: int64_t, origin_kind: cython.int, gaps: cython.bint
    ) -> None:
        """Allocates the tables, after every `add_channel` and before `code`.

        `sizes` are the axes', the row first. `start` counts the array's samples before this series,
        and `reach` is how many samples back a tap may lie. `origin_kind` is an AROUND_ constant of
        layout.pxd, and `gaps` says whether any sample is absent.
        """
        state: cython.pointer[State] = self.state
        scan: cython.pointer[Scan] = cython.address(state.scan)
        state.origin_kind, state.has_gaps = origin_kind, gaps
        scan.has_rows = sizes[1] > 1
        scan.channel = start % scan.channels
        stride: int64_t = scan.channels
        index: cython.int
        for index in range(AXES):
            scan.sizes[index], scan.strides[index] = sizes[index], stride
            scan.at[index] = start // stride % scan.sizes[index]
            stride *= scan.sizes[index]
        count: int64_t = self.count
        scan.ring_mask = (cython.cast(int64_t, 1) << bit_length(min(reach, count))) - 1
        scan.ring = cython.cast(
            cython.pointer[Sample], allocate(cython.sizeof(Sample) * (scan.ring_mask + 1))
        )
        for index in range(state.config.fit_count):
            config: cython.pointer[FitConfig] = state.config.fits + index
            places: cython.int = REGIONS + (
                min((scan.sizes[0] >> config.tile) + 1, TILES) if config.tile else 0
            )
            size: cython.size_t = places * scan.channels * fit_size(config.order)
            state.forecast.fit_tables[index] = cython.cast(cython.pointer[uint8_t], allocate(size))
        for index in range(REGIONS * scan.channels):
            error_model: cython.pointer[ErrorModel] = state.error_models + index
            error_model.mean_error = state.channels[index % scan.channels].unit
        # Both hash tables grow with the series, so that a short one takes little memory.
        state.mixer.slot_bits = min(max(bit_length(count) + 2, 12), state.config.table_bits)
        state.mixer.slots = cython.cast(
            cython.pointer[Slot], allocate(cython.sizeof(Slot) << state.mixer.slot_bits)
        )
        state.candidates.table_bits = min(bit_length(count) + 1, state.config.table_bits - 1)
        state.candidates.table = cython.cast(
            cython.pointer[uint64_t], allocate(8 << state.candidates.table_bits)
        )
        start_mixer(state)

    def code(self, coder: Coder, count: int64_t, surprisal: Any = None) -> None:
        """Codes the next `count` samples. `surprisal` has an entry for each of all the values."""
        state: cython.pointer[State] = self.state
        bits: cython.p_double = cython.NULL
        if surprisal is not None:
            bits = cython.cast(cython.p_double, memory_of(surprisal, 8 * self.count))
        index: int64_t
        first: int64_t = state.scan.index
        stop: int64_t = min(first + count, self.count)
        coder.measuring = surprisal is not None
        with cython.nogil:
            for index in range(first, stop):
                if self.flags[index] & IS_FIRST:
                    begin_sequence(state)
                absent: uint32_t = self.flags[index] & IS_ABSENT
                past: cython.pointer[Sample] = code_sample(
                    state, coder, state.values[index], absent
                )
                state.values[index] = past.value
                self.flags[index] |= past.absent
                step(cython.address(state.scan))
                if coder.measuring:
                    bits[index] = coder.take_bits()


@cython.cfunc
def memory_of(array: Any, size: cython.Py_ssize_t) -> cython.p_void:
    """The address of a writable array of `size` bytes, which the caller must keep alive.

    Cython's own typed views would double the time that this module takes to compile.
    """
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
