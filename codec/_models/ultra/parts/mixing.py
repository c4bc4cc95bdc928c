"""From inputs to the chance of a 1, and back.

A base mixer weighs the inputs, and if it is sure enough the decision is *easy*. Otherwise each
selector picks a row of weights that corrects it, so a row that is new does no harm. A second layer
weighs their opinions, and adaptive maps bend the result. Last, a near certainty is scaled by how
often such have failed.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import (
    RmsProp,
    add_scaled,
    clamp,
    descend,
    dot,
    inverse_root,
    single,
    squash,
)
from cython.cimports.codec._models.ultra.parts.layout import (
    BASE_INPUT,
    CONTEXTS,
    INPUTS,
    MATCHES,
    NO_INPUT,
    NODE_INPUTS,
    SELECTORS,
    STAGES,
    STATE_INPUTS,
    Bank,
    Features,
    Recipe,
    State,
    Step,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

if not cython.compiled:
    from codec._models.ultra.parts.hashing import hash_of
    from codec._models.ultra.parts.network import train_readout


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def describe_contexts(step: cython.pointer[Step], seen: cython.pointer[Features]) -> cython.void:
    """Sums up for the selectors which contexts are known, and which of those never varied."""
    seen.found = seen.sorts[0] = seen.sorts[1] = 0
    index: cython.int
    for index in range(8):
        seen.found += step.sorts[index] != 0
    for index in range(6):
        seen.sorts[0] = 3 * seen.sorts[0] + step.sorts[1 + index]
        seen.sorts[1] = 3 * seen.sorts[1] + step.sorts[8 + index]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def choose_rows(state: cython.pointer[State]) -> cython.void:
    """Also picks the curves, whose fetches then have time."""
    step: cython.pointer[Step] = cython.address(state.step)
    describe_contexts(step, cython.address(state.past.features))
    salt: uint32_t = state.recipe.salt + state.tree.salt
    index: cython.int
    line: cython.int
    for index in range(SELECTORS):
        hashed: uint64_t = hash_of(state, state.recipe.selectors + index, salt)
        step.rows[index] = state.tables.rows + INPUTS * (hashed >> 32 & state.tables.row_mask)
        for line in range(0, INPUTS, 16):
            prefetch(step.rows[index] + line)
    for index in range(STAGES):
        hashed = hash_of(state, state.recipe.stages + index, salt)
        step.curves[index] = state.tables.curves + 16 * (hashed >> 32 & state.tables.curve_mask)
        prefetch(step.curves[index])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def centre_inputs(state: cython.pointer[State], base: cython.float) -> cython.void:
    """Inputs mostly say the same, which slows learning, so the rows see how they differ."""
    step: cython.pointer[Step] = cython.address(state.step)
    memcpy(step.centred, step.inputs, cython.sizeof(step.inputs))
    index: cython.int
    for index in range(CONTEXTS):
        known: int32_t = step.sorts[index] + 1 >> 1
        step.centred[STATE_INPUTS + index] -= cython.cast(cython.float, known) * base
        step.centred[NODE_INPUTS + index] -= cython.cast(cython.float, known) * (base * single(0.4))
    step.centred[BASE_INPUT] = base


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def mix_rows(state: cython.pointer[State], base: cython.float) -> cython.float:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(SELECTORS):
        step.logits[index] = base + dot(step.rows[index], step.centred, INPUTS)
    step.logits[SELECTORS] = base
    for index in range(16):
        step.logits[index] = clamp(step.logits[index], 14)
    mean: cython.float = 0
    for index in range(SELECTORS):
        mean += step.logits[index]
    mean /= single(SELECTORS)
    for index in range(16):
        step.opinions[index] = step.logits[index] - mean
    step.opinions[15] = mean * single(0.2)
    step.finals[0] = state.bank.finals[state.past.features.node]
    step.finals[1] = state.bank.finals[256 + state.past.features.found]
    step.finals[2] = state.bank.finals[256 + 9]
    logit: cython.float = mean
    for index in range(3):
        logit += dot(step.finals[index], step.opinions, 16)
    return clamp(logit, 14)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bend(step: cython.pointer[Step], logit: cython.float) -> cython.float:
    """A curve has 16 knots, and all add to the logit."""
    place: cython.float = (clamp(logit, single(11.9)) + single(12)) * single(0.625)
    knot: int32_t = cython.cast(int32_t, place)
    step.share = place - cython.cast(cython.float, knot)
    below: cython.float = 0
    above: cython.float = 0
    index: cython.int
    for index in range(STAGES):
        step.curves[index] += knot
        below += step.curves[index][0]
        above += step.curves[index][1]
    return clamp(logit + (below * (single(1) - step.share) + above * step.share), 14)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def width_of_one(state: cython.pointer[State]) -> uint32_t:
    """Out of 2**24."""
    step: cython.pointer[Step] = cython.address(state.step)
    logit: cython.float = clamp(dot(state.bank.base, step.inputs, INPUTS), 14)
    step.is_easy = logit * logit > single(49)
    if step.is_easy:
        step.mixed_chance = squash(logit)
    else:
        choose_rows(state)
        centre_inputs(state, logit)
        logit = mix_rows(state, logit)
        step.mixed_chance = squash(logit)
        logit = bend(step, logit)
    step.favourite = logit > single(0)
    confidence: cython.float = logit if step.favourite else -logit
    step.doubt = squash(-confidence)
    step.sureness = 32 * cython.cast(int32_t, confidence) + state.past.features.m[0]
    doubt: cython.float = step.doubt
    if confidence >= single(5):
        tally: cython.pointer[cython.float] = state.bank.tallies[step.sureness]
        doubt *= (tally[0] + single(1)) / (tally[1] + single(1))
    width: uint32_t = 1 + cython.cast(int32_t, clamp(doubt, single(0.5)) * single(16777214))
    return (1 << 24) - width if step.favourite else width


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def shared_error(own: cython.float, joint: cython.float, share: cython.float) -> cython.float:
    """Each part learns to be right alone, and also to mend what all get wrong together."""
    return own + (joint - own) * share


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_rows(state: cython.pointer[State], error: cython.float) -> cython.void:
    """A weight's rate is its row's times its input's, which is far cheaper than one of its own."""
    step: cython.pointer[Step] = cython.address(state.step)
    bank: cython.pointer[Bank] = state.bank
    pace: RmsProp = state.recipe.row_pace
    square: cython.float = error * error
    bank.squared_errors = bank.squared_errors * single(0.9999) + square
    scale: cython.float = single(1) / (bank.squared_errors + single(1))
    index: cython.int
    for index in range(INPUTS):
        value: cython.float = step.centred[index]
        moment: cython.float = bank.moments[index] * single(0.9999) + (
            square * value * value + single(1e-12)
        )
        bank.moments[index] = moment
        step.centred[index] = value * inverse_root(moment * scale + single(0.3))
    for index in range(SELECTORS):
        row: cython.pointer[cython.float] = step.rows[index]
        own: cython.float = step.logits[index]
        squares: cython.float = row[NO_INPUT] * pace.retention + (own * own + single(1e-12))
        add_scaled(
            row, step.centred, own * pace.rate * inverse_root(squares + pace.damping), INPUTS
        )
        row[NO_INPUT] = squares


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def train_mixers(
    state: cython.pointer[State], target: cython.float, error: cython.float
) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    recipe: cython.pointer[Recipe] = cython.address(state.recipe)
    train_readout(state, shared_error(target - step.guess, error, single(0.6)))
    if step.is_easy:
        descend(state.bank.base, step.inputs, error, recipe.base_pace, INPUTS)
        return
    index: cython.int
    for index in range(16):
        step.logits[index] = shared_error(target - squash(step.logits[index]), error, single(0.85))
    train_rows(state, error)
    descend(state.bank.base, step.inputs, step.logits[SELECTORS], recipe.base_pace, INPUTS)
    for index in range(3):
        descend(step.finals[index], step.opinions, error, recipe.final_pace, 16)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def learn_decision(state: cython.pointer[State], bit: uint32_t) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    missed: cython.bint = bit != step.favourite
    tally: cython.pointer[cython.float] = state.bank.tallies[step.sureness]
    tally[0] += cython.cast(cython.float, missed)
    tally[1] += step.doubt
    if tally[0] > single(64):
        tally[0] *= single(0.5)
        tally[1] *= single(0.5)
    size: cython.float = single(1) - step.doubt if missed else step.doubt
    depth: uint32_t = state.past.features.depth
    step.errors[depth] = size if bit else -size
    if depth < 8:
        grade: uint32_t = (size > single(0.12)) + (size > single(0.42)) + (size > single(0.75))
        step.trail |= grade << 2 * depth
    index: cython.int
    if not step.is_easy:
        change: cython.float = step.errors[depth] * state.recipe.stage_rate
        for index in range(STAGES):
            step.curves[index][0] += change * (single(1) - step.share)
            step.curves[index][1] += change * step.share
    error: cython.float = cython.cast(cython.float, bit) - step.mixed_chance
    if error * error > state.recipe.tolerance:
        train_mixers(state, cython.cast(cython.float, bit), error)
    state.past.features.misses |= missed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def seed_mixers(bank: cython.pointer[Bank]) -> cython.void:
    index: cython.int
    for index in range(INPUTS):
        bank.base[index] = single(0.02) if index < CONTEXTS else single(0.005)
    for index in range(128 * MATCHES):
        bank.match_maps[index] = cython.cast(uint32_t, 0xB3 if index & 2 else 0x4D) << 24
