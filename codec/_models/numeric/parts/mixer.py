"""One yes-or-no question: logits from the curves, corrections from contexts, and their mix.

A context's slot holds what must be added to a reference logit, learned by Newton's steps. So a new
slot says nothing, and one whose answer never varies soon says much.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    AROUND_FORECAST,
    CONTEXTS,
    CURVES,
    QUESTIONS,
    REPEAT,
    SAME,
    Mixer,
    Slot,
    State,
    Weights,
)
from cython.cimports.libc.stdint import int32_t, int64_t, uint16_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.curves import clamp, squash


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slot(mixer: cython.pointer[Mixer], key: uint64_t) -> cython.pointer[Slot]:
    slot: cython.pointer[Slot] = mixer.slots + (key >> (64 - mixer.slot_bits))
    if slot.check != cython.cast(uint16_t, key):
        slot.check = cython.cast(uint16_t, key)
        slot.bias = slot.evidence = 0
    return slot


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_slot(
    slot: cython.pointer[Slot], reference: cython.int, answer: uint32_t, prior: cython.int
) -> cython.void:
    expected: int32_t = squash(reference + (slot.bias >> 4)) >> 8
    slot.evidence = min(slot.evidence + ((expected >> 4) * (4096 - (expected >> 4)) >> 16), 20000)
    miss: int32_t = cython.cast(int32_t, answer << 16) - expected
    slot.bias = clamp(slot.bias + miss * 23 // (slot.evidence + prior), 14 << 12)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def ask(
    state: cython.pointer[State],
    coder: Coder,
    question: cython.int,
    curves: cython.int,
    contexts: cython.int,
    reference: cython.int,
    answer: uint32_t,
) -> uint32_t:
    """Codes and learns `answer`, from the mixture, `curves` more inputs and `contexts` keys."""
    mixer: cython.pointer[Mixer] = cython.address(state.mixer)
    weights: cython.pointer[Weights] = mixer.sets + question
    inputs: cython.pointer[cython.int] = mixer.inputs
    slots = cython.declare(cython.pointer[Slot][CONTEXTS])
    index: cython.int
    total: int64_t = 0
    for index in range(curves + 1):
        total += cython.cast(int64_t, inputs[index]) * weights.of[index]
    for index in range(contexts):
        slots[index] = find_slot(mixer, mixer.keys[index])
        inputs[1 + CURVES + index] = slots[index].bias >> 4
        total += cython.cast(int64_t, inputs[1 + CURVES + index]) * weights.of[1 + CURVES + index]
    yes: int32_t = squash(total >> 20)
    answer = coder.code_bit((1 << 24) - yes, answer)
    miss: int64_t = (cython.cast(int32_t, answer << 24) - yes) >> 8
    miss *= 6 + (160 >> (bit_length(weights.seen >> 4) * 3 >> 2))
    weights.seen += weights.seen < 1 << 24
    for index in range(curves + 1):
        weights.of[index] = clamp(
            weights.of[index] + ((miss * inputs[index] + (1 << 15)) >> 16), 1 << 23
        )
    for index in range(contexts):
        weight: cython.pointer[int32_t] = weights.of + 1 + CURVES + index
        weight[0] = clamp(
            weight[0] + ((miss * inputs[1 + CURVES + index] + (1 << 15)) >> 16), 1 << 23
        )
        train_slot(slots[index], reference, answer, 300 if index < 2 else 80)
    return answer


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_mixer(state: cython.pointer[State]) -> cython.void:
    question: cython.int
    index: cython.int
    for question in range(3 * QUESTIONS):
        weights: cython.pointer[int32_t] = state.mixer.sets[question].of
        counting: cython.bint = question % QUESTIONS >= SAME or (
            state.anchor != AROUND_FORECAST and question % QUESTIONS < REPEAT
        )
        weights[0] = 1 << 18 if counting else 1 << 20
        for index in range(CONTEXTS):
            weights[1 + CURVES + index] = 5 << 16 if counting else 3 << 16
