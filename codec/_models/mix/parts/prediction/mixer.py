"""The untied mixer: the logits of a nibble's 15 nodes, as weighted sums of the inputs' logits.

Inputs are logits times 2**11 and weights are times 2**14, so sums and biases are times 2**10. All
are 16 bits, and saturate. An input's weight is chosen by its slot's state or its match's
confidence, and its bias by the slot's history byte or the match's nibble. Each selector adds a row
of weights, one for every input, as in PAQ8, but the rows are summed in one layer.

All learn by gradient descent on the code length. Most updates are smaller than a unit, so they are
rounded stochastically, by bits of `rng`. Trained models and the first edition use this mixer.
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
    CONFIDENCES,
    CONTEXT_VECTORS,
    FOUND,
    MATCH_VECTORS,
    ROW_FAST_AGE,
    ROW_FASTEST_AGE,
    SCATTER4,
    Binarisation,
    Config,
    Context,
    Match,
    Places,
    Schedule,
    Step,
    Tables,
    Workspace,
)
from cython.cimports.libc.stdint import int16_t, int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.mix.parts.features.contexts import hash_of
    from codec._models.mix.parts.prediction.paths import ON_PATH, TURNS
    from codec._models.mix.parts.prediction.probabilities import squash
    from codec._models.mix.parts.prediction.slots import find_slots, read_slot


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
    """Makes each context's slot an input, and sums them under their own weights, last first."""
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
    """The weighted sum of the first `count` slots' probabilities, not stretched."""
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
def match_state_of(
    match: cython.pointer[Match],
    binarisation: cython.pointer[Binarisation],
    prefix: uint32_t,
    depth: uint32_t,
) -> uint32_t:
    """16 times its confidence plus its next nibble; 0 if it disagrees with `prefix`."""
    nibbles: uint32_t = binarisation.nibbles[match.expected]
    stands: uint32_t = (nibbles & ((1 << 4 * depth) - 1) == prefix) & (match.confidence != 0)
    return 16 * match.confidence + (nibbles >> 4 * depth & 15) & -stands


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def match_input(match_state: uint32_t, shift: cython.int) -> Lanes:
    return both(right(load(TURNS + 16 * (match_state & 15)), shift), splat(-(match_state != 0)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def match_status(match_state: uint32_t, index: cython.size_t) -> uint64_t:
    """A match's part of the feature FOUND."""
    strength: uint64_t = 1 + (match_state - 16 >> 5 & 3) & -cython.cast(uint32_t, match_state != 0)
    return strength << (48 + 4 * index)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_matches(
    work: cython.pointer[Workspace],
    step: cython.pointer[Step],
    context: cython.pointer[Context],
    own: cython.pointer[int16_t],
    prefix: uint32_t,
    depth: uint32_t,
) -> Lanes:
    """Makes each match an input, and sums them under their own weights."""
    logit: Lanes = splat(0)
    index: cython.size_t
    for index in range(work.config.match_input_count):
        match_state: uint32_t = match_state_of(
            context.matches + index, cython.address(work.binarisation), prefix, depth
        )
        place: cython.size_t = work.config.context_count + index
        weights: cython.pointer[int16_t] = own + 16 * (match_state >> 4)
        biases: cython.pointer[int16_t] = own + 16 * (CONFIDENCES + match_state)
        step.weights[place], step.biases[place] = weights, biases
        own += 2 * 16 * MATCH_VECTORS
        value: Lanes = match_input(match_state, 3)
        logit = add(logit, add(scale(value, load(weights)), load(biases)))
        store(step.inputs + 16 * place, value)
        context.features[FOUND] |= match_status(match_state, index)
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def weigh_rows(
    work: cython.pointer[Workspace],
    step: cython.pointer[Step],
    context: cython.pointer[Context],
    path: uint32_t,
) -> Lanes:
    """The sum under each selector's row. A constant input follows the others, as the row's bias.

    `path` is the step's depth times 2**12, plus the nibbles so far.
    """
    config: cython.pointer[Config] = cython.address(work.config)
    count: cython.size_t = config.context_count + config.match_input_count
    store(step.inputs + 16 * count, splat(4096))
    logit: Lanes = splat(0)
    selector: cython.size_t
    index: cython.size_t
    for selector in range(config.selector_count):
        key: uint64_t = hash_of(context, cython.address(config.selectors), selector, True)
        key = (key + work.binarisation.salt + config.salt + path) * SCATTER4
        step.rows[selector] = work.tables.shared + 16 * (key >> 40 & work.tables.shared_mask)
        for index in range(count + 1):
            weights: Lanes = load(step.rows[selector] + 16 * index)
            logit = add(logit, scale(load(step.inputs + 16 * index), weights))
    return logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def predict_step(
    work: cython.pointer[Workspace],
    step: cython.pointer[Step],
    places: cython.pointer[Places],
    context: cython.pointer[Context],
    prefix: uint32_t,
    depth: uint32_t,
) -> cython.void:
    """Fills `step`. It writes nothing else but the feature FOUND of `context`."""
    tables: cython.pointer[Tables] = cython.address(work.tables)
    config: cython.pointer[Config] = cython.address(work.config)
    later: uint32_t = depth != 0
    own: cython.pointer[int16_t] = tables.own + 16 * CONTEXT_VECTORS * later
    context.features[FOUND] = find_slots(step, places, config.context_count)
    logit: Lanes = weigh_slots(step, places, own, config.context_count)
    logit = add(logit, weigh_linear(step, config.linear_count))
    own = tables.own + 16 * (2 * CONTEXT_VECTORS * config.context_count + MATCH_VECTORS * later)
    logit = add(logit, weigh_matches(work, step, context, own, prefix, depth))
    logit = add(logit, weigh_rows(work, step, context, depth << 12 | prefix))
    store(step.p1, squash(logit))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def add_to(vector: cython.pointer[int16_t], change: Lanes) -> cython.void:
    store(vector, add(load(vector), change))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def residual_of(step: cython.pointer[Step], nibble: uint32_t) -> Lanes:
    """Each bit less its probability, times 2**15, on the path of `nibble`; elsewhere 0."""
    residual: Lanes = sub(right(load(TURNS + 16 * nibble), 1), right(load(step.p1), 1))
    return both(residual, load(ON_PATH + 16 * nibble))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_row(
    row: cython.pointer[int16_t],
    changes: cython.pointer[int16_t],
    count: cython.size_t,
    rate_shift: cython.int,
) -> cython.void:
    index: cython.size_t
    for index in range(count):
        add_to(row + 16 * index, left(load(changes + 16 * index), rate_shift))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_mixer(
    step: cython.pointer[Step],
    config: cython.pointer[Config],
    schedule: cython.pointer[Schedule],
    nibble: uint32_t,
    rng: uint64_t,
) -> cython.void:
    """Learns from the four nodes on the path of `nibble`."""
    residual: Lanes = residual_of(step, nibble)
    error: Lanes = scale(residual, splat(schedule.weight_rate))
    dither: Lanes = splat(rng >> 47 & 31)
    bias: Lanes = right(add(scale(residual, splat(schedule.bias_rate)), splat(rng >> 39 & 255)), 8)

    count: cython.size_t = config.context_count + config.match_input_count
    index: cython.size_t
    change: Lanes
    for index in range(count):
        change = right(add(scale(load(step.inputs + 16 * index), error), dither), 5)
        store(step.inputs + 16 * index, change)  # In place of the input.
        add_to(step.weights[index], change)
        add_to(step.biases[index], bias)
    store(step.inputs + 16 * count, bias)
    selector: cython.size_t
    for selector in range(config.selector_count):
        row: cython.pointer[int16_t] = step.rows[selector]
        age: int32_t = row[16 * count]  # In the spare lane of its bias.
        if age < ROW_FAST_AGE:
            train_row(row, step.inputs, count + 1, 1 + (age < ROW_FASTEST_AGE))
            row[16 * count] = age + 1
        else:
            train_row(row, step.inputs, count + 1, 0)
    count = config.linear_count
    for index in range(count):
        change = scale(right(load(step.seen + 16 * index), 2), error)
        add_to(step.linear_weights[index], right(add(change, dither), 5))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def advance_schedule(
    schedule: cython.pointer[Schedule], config: cython.pointer[Config]
) -> cython.bint:
    """Counts a step, and says whether it set the rates.

    They start `boost` / 256 higher; that halves in 256 * `half_life` steps.
    """
    is_due: cython.bint = schedule.steps & 255 == 0
    if is_due:
        extra: int32_t = (
            config.boost * config.half_life // (config.half_life + (schedule.steps >> 8))
        )
        schedule.weight_rate = min(32767, config.weight_rate * (256 + extra) >> 8)
        schedule.bias_rate = min(32767, config.bias_rate * (256 + extra) >> 8)
    schedule.steps += schedule.steps < 1 << 30
    return is_due


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def set_first_weights(own: cython.pointer[int16_t], config: cython.pointer[Config]) -> cython.void:
    """Starts each context's own weights at `first_weight`. All else starts at 0."""
    index: cython.size_t
    state: cython.size_t
    count: cython.size_t = 2 * config.context_count
    for index in range(count):
        for state in range(16):
            store(own + 16 * (index * CONTEXT_VECTORS + state), splat(config.first_weight))
