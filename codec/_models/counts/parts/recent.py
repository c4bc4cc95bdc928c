"""What a text teaches about itself: counts of its own contexts, which revise the corpus's odds."""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    RECENT_CONTEXTS,
    RECENT_WEIGHTS,
    Context,
    Descent,
    Recall,
    Recollection,
    Revision,
)
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, mixed, natural_log
    from codec._models.counts.parts.slots import count_bit, slot_hash

# For each context: the class of order that it is like, and its first weight.
RECENT_ORDERS = cython.declare(uint8_t[8], [1, 2, 3, 4, 6, 12, 4, 9])
FIRST_SHARES = cython.declare(cython.double[8], [0.05, 0.08, 0.1, 0.12, 0.2, 0.3, 0.22, 0.2])
RECENT_LEVELS = cython.declare(uint8_t[10], [0, 0, 1, 2, 3, 3, 4, 4, 4, 5])  # By count.


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def reset_weights(recall: cython.pointer[Recall]) -> cython.void:
    index: cython.int
    for index in range(RECENT_CONTEXTS * 24):
        recall.weights[index] = FIRST_SHARES[index // 24]
    for index in range(RECENT_CONTEXTS * 24, RECENT_WEIGHTS):
        recall.weights[index] = 0
    memset(recall.squares, 0, cython.sizeof(recall.squares))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_steady(context: cython.int) -> cython.bint:
    """Three contexts are. The shorter ones would let a little text sway all the rest."""
    return RECENT_ORDERS[context] >= 6


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def steady_weights(recall: cython.pointer[Recall]) -> cython.void:
    """With weights that add up to 1, many counts give their own odds."""
    index: cython.int
    for index in range(RECENT_CONTEXTS * 24):
        if is_steady(index // 24):
            recall.weights[index] = 1 / 3.0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def recent_hashes(
    context: cython.pointer[Context],
    descent: cython.pointer[Descent],
    hashes: cython.pointer[uint64_t],
) -> cython.void:
    keys = cython.declare(uint32_t[RECENT_CONTEXTS])
    last: uint32_t = context.history[0]
    before: uint32_t = context.history[0] >> 32
    keys[0], keys[1], keys[2], keys[3] = last & 255, last & 0xFFFF, last & 0xFFFFFF, last
    keys[4] = mixed(last, before & 0xFFFF)
    keys[5] = mixed(mixed(last, before), context.history[1])
    keys[6] = context.keys[0]
    keys[7] = mixed(context.wording.previous, keys[6])
    index: cython.int
    for index in range(RECENT_CONTEXTS):
        hashes[index] = slot_hash(mixed(keys[index], index), descent)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def revise(
    recall: cython.pointer[Recall],
    recollection: cython.pointer[Recollection],
    revision: cython.pointer[Revision],
    logit: cython.double,
    order: uint32_t,
) -> cython.double:
    """Each context's input is how far its counts would move the odds, were it alone."""
    chance: cython.double = logistic(logit)
    revised: cython.double = logit
    revision.count = 0
    index: cython.int
    for index in range(RECENT_CONTEXTS):
        counts: cython.pointer[uint8_t] = recollection.slots[index].counts[recollection.local - 1]
        if counts[0] | counts[1]:
            state: uint32_t = RECENT_LEVELS[min(counts[0] + counts[1], 9)]
            state = 4 * state + 2 * (counts[0] * counts[1] > 0) + (order > RECENT_ORDERS[index])
            ones: cython.double = 1 + counts[1] / (2 * chance + 0.001)
            zeros: cython.double = 1 + counts[0] / (2 * (1 - chance) + 0.001)
            revision.weights[revision.count] = 24 * index + state
            revision.inputs[revision.count] = natural_log(ones / zeros)
            revision.count += 1
    revision.weights[revision.count] = 24 * RECENT_CONTEXTS + revision.count
    revision.inputs[revision.count] = logit
    revision.count += 1
    for index in range(cython.cast(cython.int, revision.count)):
        revised += recall.weights[revision.weights[index]] * revision.inputs[index]
    return revised


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def remember(
    recall: cython.pointer[Recall],
    recollection: cython.pointer[Recollection],
    revision: cython.pointer[Revision],
    bit: uint32_t,
    error: cython.double,
) -> cython.void:
    index: cython.int
    if abs(error) > 0.001 and not recall.steady:
        for index in range(cython.cast(cython.int, revision.count)):
            at: uint32_t = revision.weights[index]
            step: cython.double = error * revision.inputs[index]
            recall.squares[at] += step * step
            recall.weights[at] += step * (0.06 / sqrt(recall.squares[at] + 16) + 0.001)
    for index in range(RECENT_CONTEXTS):
        if recall.steady and not is_steady(index):
            continue
        counts: cython.pointer[uint8_t] = recollection.slots[index].counts[recollection.local - 1]
        count_bit(counts, bit)
        if counts[1 - bit] > 8 and not recall.steady:
            counts[1 - bit] -= counts[1 - bit] >> 3
