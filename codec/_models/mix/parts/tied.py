"""The tied mixer: as in mixer.py, but a weight is one number for all of a nibble's nodes.

That learns sooner, and fits a selector's row in one cache line: a vector of biases, and then a lane
for each input's weight. An input's weight is the sum of those lanes and of a *gain*, which its
confidence chooses. Lane 0 of a row's biases is the row's age, about the log2 of its updates.
At the highest levels an input also has a weight for each node of the spelling.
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
    Context,
    Pace,
    Recipe,
    Step,
    Strand,
    TiedBank,
    Workbench,
)
from cython.cimports.libc.stdint import int16_t, int32_t, uint8_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.calibration import squash
    from codec._models.mix.parts.mixer import (
        keep_pace,
        match_input,
        match_vote,
        miss_of,
        nudge,
        standing,
    )
    from codec._models.mix.parts.slots import find_sixteen, found_among, read_slot
    from codec._models.mix.parts.tied_places import place_rows

FASTEST = cython.declare(int32_t, 11000)  # Above this rate, an input's gradient could overflow.
NOVELTY = cython.declare(int32_t, 14000)  # The rate of a new row's biases, of 2**15.
# By a number n: n + 1 in lane 0, and in the rest what no lane is below.
AGE_LIMITS = cython.declare(int16_t[256])
# By input: where its gains start; and a context's biases, shuffled to spread them over the cache.
GAIN_STARTS = cython.declare(int16_t[INPUT_LANES])
BIAS_STARTS = cython.declare(int16_t[INPUT_LANES])
# By a step's share of the range, in sixteenths: how badly it was foreseen, from 0 to 3.
GRADES = cython.declare(uint8_t[16])


def _fill_tied_tables() -> None:
    index: cython.int
    for index in range(256):
        AGE_LIMITS[index] = -32768 if index % 16 else index // 16 + 1
    for index in range(INPUT_LANES):
        GAIN_STARTS[index] = GAINS * index
        BIAS_STARTS[index] = 4 * (HISTORY_BIASES * index + 37 * index % HISTORY_BIASES)
    for index in range(16):
        GRADES[index] = (index < 15) + (index < 6) + (index < 1)


_fill_tied_tables()


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def note_surprise(context: cython.pointer[Context], width: uint32_t) -> cython.void:
    context.features[SURPRISES] = 4 * context.features[SURPRISES] + GRADES[width >> 20]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_inputs(
    bench: cython.pointer[Workbench],
    strand: cython.pointer[Strand],
    hints: cython.size_t,
    vectors: cython.size_t,
) -> uint64_t:
    """Finds the slots, and the place of each input's gain and bias. Returns the feature FOUND."""
    step: cython.pointer[Step] = cython.address(bench.step)
    contexts: cython.size_t = bench.recipe.context_count
    is_asked: cython.bint = bench.recipe.early_count != bench.recipe.selector_count
    found: uint64_t = 0
    index: cython.size_t
    for index in range(vectors):
        start: cython.size_t = 16 * index
        history: Lanes = find_sixteen(step, cython.address(strand.places), start, contexts)
        store(
            cython.cast(cython.pointer[int16_t], step.gain_places + start),
            flip(both(history, splat(15)), load(GAIN_STARTS + start)),
        )
        store(
            cython.cast(cython.pointer[int16_t], step.bias_places + start),
            flip(left(history, 2), load(BIAS_STARTS + start)),
        )
        if is_asked:
            found += found_among(history, start)
    for index in range(hints):
        vote: uint32_t = match_vote(
            strand.context.matches + index,
            cython.address(bench.spelling),
            strand.spelt,
            strand.depth,
        )
        place: cython.size_t = contexts + index
        step.gain_places[place] = GAINS * place + (vote >> 4)
        step.bias_places[place] = 4 * (HISTORY_BIASES * contexts + MATCH_BIASES * index + vote)
        store(step.inputs + 16 * place, match_input(vote, 2))
        if is_asked:
            found |= standing(vote, index)
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def vote_of(
    step: cython.pointer[Step], biases: cython.pointer[int16_t], index: cython.size_t, value: Lanes
) -> Lanes:
    bias: Lanes = load(biases + 4 * cython.cast(cython.size_t, step.bias_places[index]))
    return add(scale(value, splat(step.tied_weights[index])), bias)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict_tied(
    bench: cython.pointer[Workbench],
    strand: cython.pointer[Strand],
    hints: cython.size_t,
    vectors: cython.size_t,
    is_lean: cython.bint,
) -> cython.void:
    """Fills the bench's step. The inputs' weights take so many `vectors`."""
    recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
    step: cython.pointer[Step] = cython.address(bench.step)
    contexts: cython.size_t = recipe.context_count
    selectors: cython.size_t = recipe.selector_count
    strand.context.features[FOUND] = find_inputs(bench, strand, hints, vectors)
    place_rows(bench, strand, recipe.early_count, selectors, strand.group, row_length_of(vectors))
    later: cython.size_t = strand.depth != 0
    logit: Lanes = splat(0)
    vector: cython.size_t
    index: cython.size_t
    for vector in range(vectors):
        start: cython.size_t = 16 * vector
        weights: Lanes = gathered(
            bench.tables.gains[later], step.gain_places + start, contexts + hints - start
        )
        store(step.gains + start, weights)
        for index in range(selectors):
            row: cython.pointer[int16_t] = strand.places.rows[index]
            weights = add(weights, load(row + 16 + start))
            if vector == 0:
                step.rows[index] = row
                logit = add(logit, load(row))
        store(step.tied_weights + start, weights)
    biases: cython.pointer[int16_t] = bench.tables.biases[later]
    for index in range(contexts, contexts + hints):
        logit = add(logit, vote_of(step, biases, index, load(step.inputs + 16 * index)))
    for index in range(contexts):
        logit = add(
            logit,
            vote_of(step, biases, index, read_slot(step, cython.address(strand.places), index)),
        )
    if not is_lean and recipe.nodewise:
        logit = with_node_votes(bench, strand.group, logit)
    store(step.ones, squash(logit))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def with_node_votes(bench: cython.pointer[Workbench], group: cython.size_t, logit: Lanes) -> Lanes:
    inputs: cython.size_t = bench.recipe.context_count + bench.recipe.hint_count
    weights: cython.pointer[int16_t] = bench.tables.node_weights + 16 * inputs * group
    bench.step.node_weights = weights
    index: cython.size_t
    for index in range(inputs):
        logit = add(logit, scale(load(bench.step.inputs + 16 * index), load(weights + 16 * index)))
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
def set_tied_rates(pace: cython.pointer[Pace], bank: cython.pointer[TiedBank]) -> cython.void:
    """A young row learns up to four times as fast, and its biases faster still."""
    pace.weight_rate = min(pace.weight_rate, FASTEST)
    age: int32_t
    for age in range(AGES):
        haste: int32_t = 256 + 768 * 1024 // (1024 + (1 << age))
        bank.row_rates[age] = min(
            32000, (pace.bias_rate * haste >> 10) + NOVELTY * 8 // (8 + (1 << age))
        )
        bank.row_hastes[age] = 16 * haste


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_tied(
    bench: cython.pointer[Workbench],
    later: cython.size_t,
    nibble: uint32_t,
    noise: uint64_t,
    hints: cython.size_t,
    vectors: cython.size_t,
    is_lean: cython.bint,
) -> cython.void:
    """Learns from the four nodes on the path of `nibble`."""
    step: cython.pointer[Step] = cython.address(bench.step)
    bank: cython.pointer[TiedBank] = cython.cast(cython.pointer[TiedBank], bench.tables.own)
    pace: cython.pointer[Pace] = cython.cast(cython.pointer[Pace], bench.tables.own - 16)
    if keep_pace(pace, cython.address(bench.recipe)):
        set_tied_rates(pace, bank)
    inputs: cython.size_t = bench.recipe.context_count + hints
    selectors: cython.size_t = bench.recipe.selector_count
    miss: Lanes = miss_of(step, nibble)
    error: Lanes = scale(miss, splat(pace.weight_rate))
    dither: Lanes = splat(noise >> 39 & 255)
    # A row of age n ages with a chance of 2**-n.
    draw: uint32_t = noise >> 20 | 1 << 14
    age_limit: Lanes = load(AGE_LIMITS + 16 * popcount(draw - 1 & ~draw))
    vector: cython.size_t
    index: cython.size_t
    gradients = cython.declare(int16_t[INPUT_LANES])
    for vector in range(vectors):
        gradient: Lanes = gradients_of(step.inputs + 256 * vector, error, inputs - 16 * vector)
        store(gradients + 16 * vector, gradient)
        nudge(step.gains + 16 * vector, right(add(gradient, right(dither, 3)), 5))
    for index in range(selectors):
        row: cython.pointer[int16_t] = step.rows[index]
        age: cython.size_t = row[0] & AGES - 1
        change: Lanes = right(add(scale(miss, splat(bank.row_rates[age])), right(dither, 2)), 6)
        nudge(row, sub(change, greater(age_limit, load(row))))
        for vector in range(vectors):
            change = scale(load(gradients + 16 * vector), splat(bank.row_hastes[age]))
            nudge(row + 16 + 16 * vector, right(add(change, right(dither, 5)), 3))
    if not is_lean and bench.recipe.nodewise:
        for index in range(inputs):
            change = add(scale(load(step.inputs + 16 * index), error), right(dither, 3))
            nudge(step.node_weights + 16 * index, right(change, 5))
    gains: cython.pointer[int16_t] = bench.tables.gains[later]
    biases: cython.pointer[int16_t] = bench.tables.biases[later]
    bias: Lanes = right(add(scale(miss, splat(pace.bias_rate)), dither), 8)
    for index in range(inputs):
        gains[step.gain_places[index]] = step.gains[index]
        nudge(biases + 4 * cython.cast(cython.size_t, step.bias_places[index]), bias)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gain_count(recipe: cython.pointer[Recipe]) -> cython.size_t:
    """Of one kind of step. They are read eight inputs at a time."""
    return GAINS * ((recipe.context_count + recipe.hint_count + 7) // 8 * 8)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bias_count(recipe: cython.pointer[Recipe]) -> cython.size_t:
    """The numbers in the biases of one kind of step."""
    return 16 * (HISTORY_BIASES * recipe.context_count + MATCH_BIASES * recipe.hint_count)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def node_weight_count(recipe: cython.pointer[Recipe]) -> cython.size_t:
    return 16 * GROUPS * (recipe.context_count + recipe.hint_count) * recipe.nodewise


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def set_first_gains(gains: cython.pointer[int16_t], recipe: cython.pointer[Recipe]) -> cython.void:
    """Starts each context's gains at `first_weight`. All else starts at 0."""
    index: cython.size_t
    for index in range(recipe.context_count):
        store(gains + GAINS * index, splat(recipe.first_weight))
        store(gains + gain_count(recipe) + GAINS * index, splat(recipe.first_weight))
