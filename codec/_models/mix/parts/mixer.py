"""The mixer: all fifteen nodes of a nibble at once, as weighted sums of the inputs' logits.

Inputs are logits times 2**11, weights are times 2**14, so sums and biases are times 2**10.
An input's weight is a constant, plus a vector of its own chosen by its confidence, plus one shared
vector for each selector. All start at zero and learn by gradient descent on the code length.
Updates are smaller than a unit on most steps, so they are rounded by chance.
"""

import cython
from cython.cimports.codec._models.mix.parts.lanes import *
from cython.cimports.codec._models.mix.parts.layout import *
from cython.cimports.libc.stdint import int16_t, int32_t, uint32_t, uint64_t

from codec._models.mix.parts import kernel
from codec._models.mix.parts.calibration import squash
from codec._models.mix.parts.contexts import hash_terms
from codec._models.mix.parts.paths import ON_PATH, TURNS
from codec._models.mix.parts.slots import confidence_of, read_slot, stretch


@kernel
def gather_slots(
    step: cython.pointer[Step],
    places: cython.pointer[Places],
    recipe: cython.pointer[Recipe],
    own: cython.pointer[int16_t],
) -> uint64_t:
    """Turns each context's slot into an input. Returns the feature FOUND."""
    trust: Lanes = load(recipe.count_trust)
    slopes: Lanes = load(recipe.count_slopes)
    present: uint64_t = 0
    single: uint64_t = 0
    pattern: uint64_t = 0
    index: uint32_t
    for index in range(recipe.context_count):
        history: uint32_t = read_slot(step, places, index)
        slot: Lanes = load(step.seen + 16 * index)
        count: Lanes = both(slot, splat(7))
        store(step.inputs + 16 * index, scale(stretch(slot), pick(trust, count)))
        store(step.linear + 16 * index, scale(slot, pick(slopes, count)))
        confidence: uint32_t = confidence_of(history, step.slots[index][1])
        step.weights[index] = own + 16 * confidence
        step.biases[index] = own + 16 * (32 + history)
        own += 2 * 16 * CONTEXT_VECTORS
        present += history != 0
        single += confidence - 1 < 7
        pattern |= (
            cython.cast(uint64_t, (history != 0) + (confidence >> 3)) << (2 * index & 63)
            if index < 16
            else 0
        )
    return present | single << 8 | pattern << 16


@kernel
def gather_matches(
    step: cython.pointer[Step],
    context: cython.pointer[Context],
    recipe: cython.pointer[Recipe],
    spelling: cython.pointer[Spelling],
    own: cython.pointer[int16_t],
    spelt: uint32_t,
    depth: uint32_t,
) -> uint64_t:
    """Turns each match into an input, unless the `depth` nibbles `spelt` so far refute it."""
    standing: uint64_t = 0
    index: uint32_t
    for index in range(recipe.match_count):
        nibbles: uint32_t = spelling.nibbles[context.matches[index].expected]
        confidence: uint32_t = context.matches[index].confidence
        confidence &= -cython.cast(uint32_t, nibbles & ((1 << 4 * depth) - 1) == spelt)
        nibble: uint32_t = nibbles >> 4 * depth & 15
        at: uint32_t = recipe.context_count + index
        turns: Lanes = right(load(TURNS + 16 * nibble), 3)
        store(step.inputs + 16 * at, both(turns, splat(-(confidence != 0))))
        step.weights[at] = own + 16 * confidence
        step.biases[at] = own + 16 * (MATCH_RATINGS + 16 * confidence + nibble)
        own += 2 * 16 * MATCH_VECTORS
        standing |= (
            cython.cast(
                uint64_t, (confidence != 0) + (((confidence - 1) & 7) >> 1 if confidence else 0)
            )
            << 4 * index
        )
    return standing


@kernel
def predict_step(
    step: cython.pointer[Step],
    places: cython.pointer[Places],
    context: cython.pointer[Context],
    tables: cython.pointer[Tables],
    recipe: cython.pointer[Recipe],
    spelling: cython.pointer[Spelling],
    spelt: uint32_t,
    depth: uint32_t,
) -> cython.void:
    """Fills `step`. It writes nothing else but the feature FOUND of `context`."""
    later: uint32_t = depth != 0
    own: cython.pointer[int16_t] = tables.own + 16 * CONTEXT_VECTORS * later
    found: uint64_t = gather_slots(step, places, recipe, own)
    own = tables.own + 16 * (2 * CONTEXT_VECTORS * recipe.context_count + MATCH_VECTORS * later)
    found |= gather_matches(step, context, recipe, spelling, own, spelt, depth) << 48
    context.features[FOUND] = found

    inputs: uint32_t = recipe.context_count + recipe.match_count
    selectors: uint32_t = recipe.selector_count
    logit: Lanes = splat(0)
    index: uint32_t
    selector: uint32_t
    for selector in range(selectors):
        key: uint64_t = hash_terms(context, recipe.selectors + selector) + spelling.salt
        key = (key + (depth << 12 | spelt)) * SCATTER4
        step.rows[selector] = tables.shared + 16 * (key >> 40 & tables.shared_mask)
        logit = add(logit, load(step.rows[selector] + 16 * inputs))
    for index in range(inputs):
        weight: Lanes = add(load(step.weights[index]), splat(recipe.first_weight))
        for selector in range(selectors):
            weight = add(weight, load(step.rows[selector] + 16 * index))
        vote: Lanes = scale(load(step.inputs + 16 * index), weight)
        logit = add(logit, add(vote, load(step.biases[index])))
    for index in range(recipe.linear_count):
        logit = add(logit, scale(load(step.linear + 16 * index), load(step.weights[index] + 256)))
    store(step.ones, squash(logit))


@kernel
def nudge(vector: cython.pointer[int16_t], change: Lanes) -> cython.void:
    store(vector, add(load(vector), change))


@kernel
def train_mixer(
    step: cython.pointer[Step],
    recipe: cython.pointer[Recipe],
    nibble: uint32_t,
    pace: int32_t,
    noise: uint64_t,
) -> cython.void:
    """Learns from the four nodes on the path of `nibble`. `pace` / 256 scales every rate."""
    on_path: Lanes = load(ON_PATH + 16 * nibble)
    miss: Lanes = sub(right(load(TURNS + 16 * nibble), 1), right(load(step.ones), 1))
    error: Lanes = both(miss, on_path)
    dither: Lanes = splat(noise >> 48 & 15)
    own_error: Lanes = scale(error, splat(min(32767, recipe.weight_rate * pace >> 8)))
    shared_error: Lanes = scale(error, splat(min(32767, recipe.shared_rate * pace >> 8)))
    bias: Lanes = scale(error, splat(min(32767, recipe.bias_rate * pace >> 8)))
    bias = right(add(bias, splat(noise >> 40 & 63)), 6)

    inputs: uint32_t = recipe.context_count + recipe.match_count
    selectors: uint32_t = recipe.selector_count
    index: uint32_t
    selector: uint32_t
    for index in range(inputs):
        value: Lanes = load(step.inputs + 16 * index)
        nudge(step.weights[index], right(add(scale(value, own_error), dither), 4))
        nudge(step.biases[index], bias)
        change: Lanes = right(add(scale(value, shared_error), dither), 4)
        for selector in range(selectors):
            nudge(step.rows[selector] + 16 * index, change)
    for selector in range(selectors):
        nudge(step.rows[selector] + 16 * inputs, bias)
    for index in range(recipe.linear_count):
        value = load(step.linear + 16 * index)
        nudge(step.weights[index] + 256, right(add(scale(value, own_error), dither), 4))
