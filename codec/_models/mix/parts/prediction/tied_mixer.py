"""The tied mixer: as in mixer.py, but a weight is one number for all of a nibble's nodes.

That learns sooner, and fits a selector's row in one cache line: a vector of biases, and then a lane
for each input's weight. An input's weight is the sum of those lanes and of a *gain*, which its
confidence chooses. Lane 0 of a row's biases is the row's age, about the log2 of its updates.
At the highest levels an input also has a weight for each node of the binarisation.
"""

import cython
from cython.cimports.codec._kernels.across import gathered, gradients_of
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.lanes import (
    Lanes,
    add,
    both,
    flip,
    greater,
    left,
    load,
    right,
    scale,
    splat,
    store,
    sub,
)
from cython.cimports.codec._models.mix.parts.layout import (
    AGES,
    FOUND,
    GAINS,
    GROUPS,
    HISTORY_BIASES,
    INPUT_LANES,
    MATCH_BIASES,
    SURPRISES,
    Config,
    Context,
    RowRates,
    Schedule,
    Step,
    Stream,
    Workspace,
)
from cython.cimports.libc.stdint import int16_t, int32_t, uint8_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.prediction.mixer import (
        add_to,
        advance_schedule,
        match_input,
        match_state_of,
        match_status,
        residual_of,
    )
    from codec._models.mix.parts.prediction.probabilities import squash
    from codec._models.mix.parts.prediction.slots import find_sixteen, found_among, read_slot
    from codec._models.mix.parts.prediction.tied_hashing import place_rows

MAX_WEIGHT_RATE = cython.declare(int32_t, 11000)  # A gradient could overflow above this.
NEW_ROW_RATE = cython.declare(int32_t, 14000)  # The rate of a new row's biases, of 2**15.
# By a number n: n + 1 in lane 0, and in the rest what no lane is below.
AGE_LIMITS = cython.declare(int16_t[256])
# By input: where its gains start; and a context's biases, shuffled to spread them over the cache.
GAIN_STARTS = cython.declare(int16_t[INPUT_LANES])
BIAS_STARTS = cython.declare(int16_t[INPUT_LANES])
# By a step's share of the range, in sixteenths: its surprisal, from 0 to 3.
SURPRISAL_LEVELS = cython.declare(uint8_t[16])


def _fill_tied_tables() -> None:
    index: cython.int
    for index in range(256):
        AGE_LIMITS[index] = -32768 if index % 16 else index // 16 + 1
    for index in range(INPUT_LANES):
        GAIN_STARTS[index] = GAINS * index
        BIAS_STARTS[index] = 4 * (HISTORY_BIASES * index + 37 * index % HISTORY_BIASES)
    for index in range(16):
        SURPRISAL_LEVELS[index] = (index < 15) + (index < 6) + (index < 1)


_fill_tied_tables()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def record_surprisal(context: cython.pointer[Context], width: uint32_t) -> cython.void:
    context.features[SURPRISES] = 4 * context.features[SURPRISES] + SURPRISAL_LEVELS[width >> 20]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_inputs(
    work: cython.pointer[Workspace],
    stream: cython.pointer[Stream],
    match_inputs: cython.size_t,
    vectors: cython.size_t,
) -> uint64_t:
    """Finds the slots, and the place of each input's gain and bias. Returns the feature FOUND."""
    step: cython.pointer[Step] = cython.address(work.step)
    contexts: cython.size_t = work.config.context_count
    needs_found: cython.bint = work.config.early_count != work.config.selector_count
    found: uint64_t = 0
    index: cython.size_t
    for index in range(vectors):
        start: cython.size_t = 16 * index
        history: Lanes = find_sixteen(step, cython.address(stream.places), start, contexts)
        store(
            cython.cast(cython.pointer[int16_t], step.gain_places + start),
            flip(both(history, splat(15)), load(GAIN_STARTS + start)),
        )
        store(
            cython.cast(cython.pointer[int16_t], step.bias_places + start),
            flip(left(history, 2), load(BIAS_STARTS + start)),
        )
        if needs_found:
            found += found_among(history, start)
    for index in range(match_inputs):
        match_state: uint32_t = match_state_of(
            stream.context.matches + index,
            cython.address(work.binarisation),
            stream.prefix,
            stream.depth,
        )
        place: cython.size_t = contexts + index
        step.gain_places[place] = GAINS * place + (match_state >> 4)
        step.bias_places[place] = 4 * (
            HISTORY_BIASES * contexts + MATCH_BIASES * index + match_state
        )
        store(step.inputs + 16 * place, match_input(match_state, 2))
        if needs_found:
            found |= match_status(match_state, index)
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weighted_input(
    step: cython.pointer[Step], biases: cython.pointer[int16_t], index: cython.size_t, value: Lanes
) -> Lanes:
    bias: Lanes = load(biases + 4 * cython.cast(cython.size_t, step.bias_places[index]))
    return add(scale(value, splat(step.tied_weights[index])), bias)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict_tied(
    work: cython.pointer[Workspace],
    stream: cython.pointer[Stream],
    match_inputs: cython.size_t,
    vectors: cython.size_t,
    is_small: cython.bint,
) -> cython.void:
    """Fills `work.step`. The inputs' weights take so many `vectors`."""
    config: cython.pointer[Config] = cython.address(work.config)
    step: cython.pointer[Step] = cython.address(work.step)
    contexts: cython.size_t = config.context_count
    selectors: cython.size_t = config.selector_count
    stream.context.features[FOUND] = find_inputs(work, stream, match_inputs, vectors)
    place_rows(work, stream, config.early_count, selectors, stream.group, row_length_of(vectors))
    later: cython.size_t = stream.depth != 0
    logit: Lanes = splat(0)
    vector: cython.size_t
    index: cython.size_t
    for vector in range(vectors):
        start: cython.size_t = 16 * vector
        weights: Lanes = gathered(
            work.tables.gains[later], step.gain_places + start, contexts + match_inputs - start
        )
        store(step.gains + start, weights)
        for index in range(selectors):
            row: cython.pointer[int16_t] = stream.places.rows[index]
            weights = add(weights, load(row + 16 + start))
            if vector == 0:
                step.rows[index] = row
                logit = add(logit, load(row))
        store(step.tied_weights + start, weights)
    biases: cython.pointer[int16_t] = work.tables.biases[later]
    for index in range(contexts, contexts + match_inputs):
        logit = add(logit, weighted_input(step, biases, index, load(step.inputs + 16 * index)))
    for index in range(contexts):
        logit = add(
            logit,
            weighted_input(
                step, biases, index, read_slot(step, cython.address(stream.places), index)
            ),
        )
    if not is_small and config.nodewise:
        logit = add_node_terms(work, stream.group, logit)
    store(step.p1, squash(logit))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add_node_terms(work: cython.pointer[Workspace], group: cython.size_t, logit: Lanes) -> Lanes:
    inputs: cython.size_t = work.config.context_count + work.config.match_input_count
    weights: cython.pointer[int16_t] = work.tables.node_weights + 16 * inputs * group
    work.step.node_weights = weights
    index: cython.size_t
    for index in range(inputs):
        logit = add(logit, scale(load(work.step.inputs + 16 * index), load(weights + 16 * index)))
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def row_length_of(vectors: cython.size_t) -> cython.size_t:
    """The numbers in a row: whole cache lines."""
    return 32 if vectors == 1 else 64


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def set_tied_rates(
    schedule: cython.pointer[Schedule], row_rates: cython.pointer[RowRates]
) -> cython.void:
    """A young row learns up to four times as fast, and its biases faster still."""
    schedule.weight_rate = min(schedule.weight_rate, MAX_WEIGHT_RATE)
    age: int32_t
    for age in range(AGES):
        rate_scale: int32_t = 256 + 768 * 1024 // (1024 + (1 << age))
        row_rates.bias_rates[age] = min(
            32000, (schedule.bias_rate * rate_scale >> 10) + NEW_ROW_RATE * 8 // (8 + (1 << age))
        )
        row_rates.weight_scales[age] = 16 * rate_scale


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_tied(
    work: cython.pointer[Workspace],
    later: cython.size_t,
    nibble: uint32_t,
    rng: uint64_t,
    match_inputs: cython.size_t,
    vectors: cython.size_t,
    is_small: cython.bint,
) -> cython.void:
    """Learns from the four nodes on the path of `nibble`."""
    step: cython.pointer[Step] = cython.address(work.step)
    row_rates: cython.pointer[RowRates] = cython.cast(cython.pointer[RowRates], work.tables.own)
    schedule: cython.pointer[Schedule] = cython.cast(cython.pointer[Schedule], work.tables.own - 16)
    if advance_schedule(schedule, cython.address(work.config)):
        set_tied_rates(schedule, row_rates)
    inputs: cython.size_t = work.config.context_count + match_inputs
    selectors: cython.size_t = work.config.selector_count
    residual: Lanes = residual_of(step, nibble)
    error: Lanes = scale(residual, splat(schedule.weight_rate))
    dither: Lanes = splat(rng >> 39 & 255)
    # A row of age n ages with a chance of 2**-n.
    draw: uint32_t = rng >> 20 | 1 << 14
    age_limit: Lanes = load(AGE_LIMITS + 16 * popcount(draw - 1 & ~draw))
    vector: cython.size_t
    index: cython.size_t
    gradients = cython.declare(int16_t[INPUT_LANES])
    for vector in range(vectors):
        gradient: Lanes = gradients_of(step.inputs + 256 * vector, error, inputs - 16 * vector)
        store(gradients + 16 * vector, gradient)
        add_to(step.gains + 16 * vector, right(add(gradient, right(dither, 3)), 5))
    for index in range(selectors):
        row: cython.pointer[int16_t] = step.rows[index]
        age: cython.size_t = row[0] & AGES - 1
        change: Lanes = right(
            add(scale(residual, splat(row_rates.bias_rates[age])), right(dither, 2)), 6
        )
        add_to(row, sub(change, greater(age_limit, load(row))))
        for vector in range(vectors):
            change = scale(load(gradients + 16 * vector), splat(row_rates.weight_scales[age]))
            add_to(row + 16 + 16 * vector, right(add(change, right(dither, 5)), 3))
    if not is_small and work.config.nodewise:
        for index in range(inputs):
            change = add(scale(load(step.inputs + 16 * index), error), right(dither, 3))
            add_to(step.node_weights + 16 * index, right(change, 5))
    gains: cython.pointer[int16_t] = work.tables.gains[later]
    biases: cython.pointer[int16_t] = work.tables.biases[later]
    bias: Lanes = right(add(scale(residual, splat(schedule.bias_rate)), dither), 8)
    for index in range(inputs):
        gains[step.gain_places[index]] = step.gains[index]
        add_to(biases + 4 * cython.cast(cython.size_t, step.bias_places[index]), bias)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gain_count(config: cython.pointer[Config]) -> cython.size_t:
    """Of one kind of step. They are read eight inputs at a time."""
    return GAINS * ((config.context_count + config.match_input_count + 7) // 8 * 8)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bias_count(config: cython.pointer[Config]) -> cython.size_t:
    """The numbers in the biases of one kind of step."""
    return 16 * (HISTORY_BIASES * config.context_count + MATCH_BIASES * config.match_input_count)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def node_weight_count(config: cython.pointer[Config]) -> cython.size_t:
    return 16 * GROUPS * (config.context_count + config.match_input_count) * config.nodewise


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def set_first_gains(gains: cython.pointer[int16_t], config: cython.pointer[Config]) -> cython.void:
    """Starts each context's gains at `first_weight`. All else starts at 0."""
    index: cython.size_t
    for index in range(config.context_count):
        store(gains + GAINS * index, splat(config.first_weight))
        store(gains + gain_count(config) + GAINS * index, splat(config.first_weight))
