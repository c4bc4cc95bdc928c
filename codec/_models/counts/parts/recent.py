"""Adaptation: counts of the text at hand, in eight hashed contexts, correct the trained logit.

The input is that logit, in nats. Counts are from 0 to 255 and decay. A linear mixer weighs the
contexts, with weights chosen by their counts and learned online by AdaGrad.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    RECENT_CONTEXTS,
    RECENT_STATES,
    RECENT_WEIGHTS,
    ActiveSlots,
    Context,
    Correction,
    RecentCounts,
    Traversal,
)
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import hash_pair, logistic, natural_log
    from codec._models.counts.parts.slots import count_bit, slot_hash

# For each context: the comparable class of order in the index, and its initial weight.
RECENT_ORDERS = cython.declare(uint8_t[8], [1, 2, 3, 4, 6, 12, 4, 9])
INITIAL_WEIGHTS = cython.declare(cython.double[8], [0.05, 0.08, 0.1, 0.12, 0.2, 0.3, 0.22, 0.2])
RECENT_LEVELS = cython.declare(uint8_t[10], [0, 0, 1, 2, 3, 3, 4, 4, 4, 5])  # By count.


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def reset_weights(recent: cython.pointer[RecentCounts]) -> cython.void:
    index: cython.int
    for index in range(RECENT_CONTEXTS * RECENT_STATES):
        recent.weights[index] = INITIAL_WEIGHTS[index // RECENT_STATES]
    for index in range(RECENT_CONTEXTS * RECENT_STATES, RECENT_WEIGHTS):
        recent.weights[index] = 0
    memset(recent.squares, 0, cython.sizeof(recent.squares))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_stationary(context: cython.int) -> cython.bint:
    """Whether it counts added text. The five shorter ones would let a little text sway all the
    rest.
    """
    return RECENT_ORDERS[context] >= 6


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def stationary_weights(recent: cython.pointer[RecentCounts]) -> cython.void:
    """With weights that add up to 1, many counts give their own odds."""
    index: cython.int
    for index in range(RECENT_CONTEXTS * RECENT_STATES):
        if is_stationary(index // RECENT_STATES):
            recent.weights[index] = 1 / 3.0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def recent_hashes(
    context: cython.pointer[Context],
    traversal: cython.pointer[Traversal],
    hashes: cython.pointer[uint64_t],
) -> cython.void:
    keys = cython.declare(uint32_t[RECENT_CONTEXTS])
    last: uint32_t = context.history[0]
    before: uint32_t = context.history[0] >> 32
    keys[0], keys[1], keys[2], keys[3] = last & 255, last & 0xFFFF, last & 0xFFFFFF, last
    keys[4] = hash_pair(last, before & 0xFFFF)
    keys[5] = hash_pair(hash_pair(last, before), context.history[1])
    keys[6] = context.keys[0]
    keys[7] = hash_pair(context.word_state.previous, keys[6])
    index: cython.int
    for index in range(RECENT_CONTEXTS):
        hashes[index] = slot_hash(hash_pair(keys[index], index), traversal)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def correct_logit(
    recent: cython.pointer[RecentCounts],
    active: cython.pointer[ActiveSlots],
    correction: cython.pointer[Correction],
    logit: cython.double,
    order: uint32_t,
) -> cython.double:
    """Each context's input is how far its counts would move the odds, were it alone."""
    probability: cython.double = logistic(logit)
    corrected: cython.double = logit
    correction.count = 0
    index: cython.int
    for index in range(RECENT_CONTEXTS):
        counts: cython.pointer[uint8_t] = active.slots[index].counts[active.slot_node - 1]
        if counts[0] | counts[1]:
            state: uint32_t = RECENT_LEVELS[min(counts[0] + counts[1], 9)]
            state = 4 * state + 2 * (counts[0] * counts[1] > 0) + (order > RECENT_ORDERS[index])
            # A prior of two counts, at the trained odds. The 0.001 bounds the ratio.
            ones: cython.double = 1 + counts[1] / (2 * probability + 0.001)
            zeros: cython.double = 1 + counts[0] / (2 * (1 - probability) + 0.001)
            correction.weights[correction.count] = RECENT_STATES * index + state
            correction.inputs[correction.count] = natural_log(ones / zeros)
            correction.count += 1
    correction.weights[correction.count] = RECENT_STATES * RECENT_CONTEXTS + correction.count
    correction.inputs[correction.count] = logit
    correction.count += 1
    for index in range(cython.cast(cython.int, correction.count)):
        corrected += recent.weights[correction.weights[index]] * correction.inputs[index]
    return corrected


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def update_recent(
    recent: cython.pointer[RecentCounts],
    active: cython.pointer[ActiveSlots],
    correction: cython.pointer[Correction],
    bit: uint32_t,
    error: cython.double,
) -> cython.void:
    """Trains the weights, unless the error is negligible, and counts the bit."""
    index: cython.int
    if abs(error) > 0.001 and not recent.stationary:
        for index in range(cython.cast(cython.int, correction.count)):
            at: uint32_t = correction.weights[index]
            step: cython.double = error * correction.inputs[index]
            recent.squares[at] += step * step
            # The rate has a floor, so that the weights keep adapting.
            recent.weights[at] += step * (0.06 / sqrt(recent.squares[at] + 16) + 0.001)
    for index in range(RECENT_CONTEXTS):
        if recent.stationary and not is_stationary(index):
            continue
        counts: cython.pointer[uint8_t] = active.slots[index].counts[active.slot_node - 1]
        count_bit(counts, bit)
        # The other count decays, which favours what came last.
        if counts[1 - bit] > 8 and not recent.stationary:
            counts[1 - bit] -= counts[1 - bit] >> 3
