"""The first mixer: all fifteen nodes of a nibble at once, as weighted sums of the inputs' logits.

Inputs are logits times 2**11, weights are times 2**14, so sums and biases are times 2**10.
An input has a weight of its own for each confidence and a bias for each history. Each selector
adds a row of shared weights, one for every input. All learn by gradient descent on the code
length. Most updates are smaller than a unit, so they are rounded by chance.
"""

import cython
from cython.cimports.codec._kernels.lanes import (
    Lanes,
    add,
    both,
    left,
    load,
    right,
    scale,
    splat,
    store,
    sub,
)
from cython.cimports.codec._models.mix.parts.layout import (
    CONTEXT_VECTORS,
    FOUND,
    MATCH_RATINGS,
    MATCH_VECTORS,
    ROW_ADULTHOOD,
    ROW_INFANCY,
    SCATTER4,
    Context,
    Match,
    Pace,
    Places,
    Recipe,
    Spelling,
    Step,
    Tables,
    Workbench,
)
from cython.cimports.libc.stdint import int16_t, int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.calibration import squash
    from codec._models.mix.parts.contexts import hash_of
    from codec._models.mix.parts.paths import ON_PATH, TURNS
    from codec._models.mix.parts.slots import find_slots, read_slot


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_slots(
    step: cython.pointer[Step],
    places: cython.pointer[Places],
    own: cython.pointer[int16_t],
    count: cython.size_t,
) -> Lanes:
    """Makes each context's slot an input, and sums their own votes, the last first."""
    logit: Lanes = splat(0)
    while count:
        count -= 1
        history: cython.size_t = step.heads[count] & 255
        weights: cython.pointer[int16_t] = own + 16 * (history & 15)
        biases: cython.pointer[int16_t] = own + 16 * (32 + history)
        step.weights[count], step.biases[count] = weights, biases
        logit = add(logit, add(scale(read_slot(step, places, count), load(weights)), load(biases)))
        own += 2 * 16 * CONTEXT_VECTORS
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_linear(step: cython.pointer[Step], count: cython.size_t) -> Lanes:
    """The votes of the first `count` slots' plain probabilities, by their counts at the root."""
    logit: Lanes = splat(0)
    index: cython.size_t
    for index in range(count):
        slot: cython.pointer[int16_t] = step.seen + 16 * index
        weights: cython.pointer[int16_t] = step.biases[index] - 16 * (16 + (slot[0] & 255))
        weights += 16 * (slot[0] & 8 | slot[1] & 7)
        step.linear_weights[index] = weights
        logit = add(logit, scale(right(load(slot), 2), load(weights)))
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def match_vote(
    match: cython.pointer[Match],
    spelling: cython.pointer[Spelling],
    spelt: uint32_t,
    depth: uint32_t,
) -> uint32_t:
    """16 times its rating plus its next nibble; 0 if the `depth` nibbles `spelt` refute it."""
    nibbles: uint32_t = spelling.nibbles[match.expected]
    stands: uint32_t = (nibbles & ((1 << 4 * depth) - 1) == spelt) & (match.confidence != 0)
    return 16 * match.confidence + (nibbles >> 4 * depth & 15) & -stands


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def match_input(vote: uint32_t, shift: cython.int) -> Lanes:
    return both(right(load(TURNS + 16 * (vote & 15)), shift), splat(-(vote != 0)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def standing(vote: uint32_t, index: cython.size_t) -> uint64_t:
    """A match's part of the feature FOUND."""
    strength: uint64_t = 1 + (vote - 16 >> 5 & 3) & -cython.cast(uint32_t, vote != 0)
    return strength << (48 + 4 * index)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_matches(
    bench: cython.pointer[Workbench],
    step: cython.pointer[Step],
    context: cython.pointer[Context],
    own: cython.pointer[int16_t],
    spelt: uint32_t,
    depth: uint32_t,
) -> Lanes:
    """Makes each match an input, and sums their own votes."""
    logit: Lanes = splat(0)
    index: cython.size_t
    for index in range(bench.recipe.hint_count):
        vote: uint32_t = match_vote(
            context.matches + index, cython.address(bench.spelling), spelt, depth
        )
        place: cython.size_t = bench.recipe.context_count + index
        weights: cython.pointer[int16_t] = own + 16 * (vote >> 4)
        biases: cython.pointer[int16_t] = own + 16 * (MATCH_RATINGS + vote)
        step.weights[place], step.biases[place] = weights, biases
        own += 2 * 16 * MATCH_VECTORS
        value: Lanes = match_input(vote, 3)
        logit = add(logit, add(scale(value, load(weights)), load(biases)))
        store(step.inputs + 16 * place, value)
        context.features[FOUND] |= standing(vote, index)
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_rows(
    bench: cython.pointer[Workbench],
    step: cython.pointer[Step],
    context: cython.pointer[Context],
    path: uint32_t,
) -> Lanes:
    """The votes of each selector's row. A constant input follows the others, as the row's bias.

    `path` is the step's depth times 2**12, plus the nibbles so far.
    """
    recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
    count: cython.size_t = recipe.context_count + recipe.hint_count
    store(step.inputs + 16 * count, splat(4096))
    logit: Lanes = splat(0)
    selector: cython.size_t
    index: cython.size_t
    for selector in range(recipe.selector_count):
        key: uint64_t = hash_of(context, cython.address(recipe.selectors), selector, True)
        key = (key + bench.spelling.salt + recipe.salt + path) * SCATTER4
        step.rows[selector] = bench.tables.shared + 16 * (key >> 40 & bench.tables.shared_mask)
        for index in range(count + 1):
            weights: Lanes = load(step.rows[selector] + 16 * index)
            logit = add(logit, scale(load(step.inputs + 16 * index), weights))
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict_step(
    bench: cython.pointer[Workbench],
    step: cython.pointer[Step],
    places: cython.pointer[Places],
    context: cython.pointer[Context],
    spelt: uint32_t,
    depth: uint32_t,
) -> cython.void:
    """Fills `step`. It writes nothing else but the feature FOUND of `context`."""
    tables: cython.pointer[Tables] = cython.address(bench.tables)
    recipe: cython.pointer[Recipe] = cython.address(bench.recipe)
    later: uint32_t = depth != 0
    own: cython.pointer[int16_t] = tables.own + 16 * CONTEXT_VECTORS * later
    context.features[FOUND] = find_slots(step, places, recipe.context_count)
    logit: Lanes = weigh_slots(step, places, own, recipe.context_count)
    logit = add(logit, weigh_linear(step, recipe.linear_count))
    own = tables.own + 16 * (2 * CONTEXT_VECTORS * recipe.context_count + MATCH_VECTORS * later)
    logit = add(logit, weigh_matches(bench, step, context, own, spelt, depth))
    logit = add(logit, weigh_rows(bench, step, context, depth << 12 | spelt))
    store(step.ones, squash(logit))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def nudge(vector: cython.pointer[int16_t], change: Lanes) -> cython.void:
    store(vector, add(load(vector), change))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def miss_of(step: cython.pointer[Step], nibble: uint32_t) -> Lanes:
    """Each bit less its probability, times 2**15, on the path of `nibble`; elsewhere 0."""
    miss: Lanes = sub(right(load(TURNS + 16 * nibble), 1), right(load(step.ones), 1))
    return both(miss, load(ON_PATH + 16 * nibble))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_row(
    row: cython.pointer[int16_t],
    changes: cython.pointer[int16_t],
    count: cython.size_t,
    haste: cython.int,
) -> cython.void:
    index: cython.size_t
    for index in range(count):
        nudge(row + 16 * index, left(load(changes + 16 * index), haste))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_mixer(
    step: cython.pointer[Step],
    recipe: cython.pointer[Recipe],
    pace: cython.pointer[Pace],
    nibble: uint32_t,
    noise: uint64_t,
) -> cython.void:
    """Learns from the four nodes on the path of `nibble`."""
    miss: Lanes = miss_of(step, nibble)
    error: Lanes = scale(miss, splat(pace.weight_rate))
    dither: Lanes = splat(noise >> 47 & 31)
    bias: Lanes = right(add(scale(miss, splat(pace.bias_rate)), splat(noise >> 39 & 255)), 8)

    count: cython.size_t = recipe.context_count + recipe.hint_count
    index: cython.size_t
    change: Lanes
    for index in range(count):
        change = right(add(scale(load(step.inputs + 16 * index), error), dither), 5)
        store(step.inputs + 16 * index, change)  # The input has served.
        nudge(step.weights[index], change)
        nudge(step.biases[index], bias)
    store(step.inputs + 16 * count, bias)
    selector: cython.size_t
    for selector in range(recipe.selector_count):
        row: cython.pointer[int16_t] = step.rows[selector]
        age: int32_t = row[16 * count]  # In the spare lane of its bias.
        if age < ROW_ADULTHOOD:
            train_row(row, step.inputs, count + 1, 1 + (age < ROW_INFANCY))
            row[16 * count] = age + 1
        else:
            train_row(row, step.inputs, count + 1, 0)
    count = recipe.linear_count
    for index in range(count):
        change = scale(right(load(step.seen + 16 * index), 2), error)
        nudge(step.linear_weights[index], right(add(change, dither), 5))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def keep_pace(pace: cython.pointer[Pace], recipe: cython.pointer[Recipe]) -> cython.bint:
    """Counts a step, and says whether it set the rates.

    They start `boost` / 256 higher; that halves in 256 * `half_life` steps.
    """
    is_due: cython.bint = pace.steps & 255 == 0
    if is_due:
        extra: int32_t = recipe.boost * recipe.half_life // (recipe.half_life + (pace.steps >> 8))
        pace.weight_rate = min(32767, recipe.weight_rate * (256 + extra) >> 8)
        pace.bias_rate = min(32767, recipe.bias_rate * (256 + extra) >> 8)
    pace.steps += pace.steps < 1 << 30
    return is_due


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def set_first_weights(own: cython.pointer[int16_t], recipe: cython.pointer[Recipe]) -> cython.void:
    """Starts each context's own weights at `first_weight`. All else starts at 0."""
    index: cython.size_t
    state: cython.size_t
    count: cython.size_t = 2 * recipe.context_count
    for index in range(count):
        for state in range(16):
            store(own + 16 * (index * CONTEXT_VECTORS + state), splat(recipe.first_weight))
