"""Codes one binary decision, by logistic mixing of the densities' logits and of context slots.

Logits are in 256ths of a bit, within ±20 bits, and weights in units of 2**-20. A context's slot
holds a correction to a reference logit, learned by Newton's steps. So a new slot adds nothing, and
one whose bit never varies soon adds much.
"""

import cython
from cython.cimports.codec._coding.range_coder import Coder
from cython.cimports.codec._kernels.bits import bit_length
from cython.cimports.codec._models.numeric.parts.layout import (
    AROUND_FORECAST,
    CONTEXTS,
    DECISIONS,
    DENSITIES,
    REPEAT,
    SAME,
    Mixer,
    Slot,
    State,
    Weights,
)
from cython.cimports.libc.stdint import int32_t, int64_t, uint16_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.numeric.parts.fixed_point import clamp, squash


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_slot(mixer: cython.pointer[Mixer], key: uint64_t) -> cython.pointer[Slot]:
    slot: cython.pointer[Slot] = mixer.slots + (key >> (64 - mixer.slot_bits))
    if slot.check != cython.cast(uint16_t, key):
        slot.check = cython.cast(uint16_t, key)
        slot.bias = slot.information = 0
    return slot


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_slot(
    slot: cython.pointer[Slot], reference: cython.int, bit: uint32_t, prior: cython.int
) -> cython.void:
    expected: int32_t = squash(reference + (slot.bias >> 4)) >> 8
    slot.information = min(
        slot.information + ((expected >> 4) * (4096 - (expected >> 4)) >> 16), 20000
    )
    miss: int32_t = cython.cast(int32_t, bit << 16) - expected
    # 23 / 16 is about 1 / ln 2, which turns a step in nats into bits.
    slot.bias = clamp(slot.bias + miss * 23 // (slot.information + prior), 14 << 12)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_decision(
    state: cython.pointer[State],
    coder: Coder,
    decision: cython.int,
    densities: cython.int,
    contexts: cython.int,
    reference: cython.int,
    bit: uint32_t,
) -> uint32_t:
    """Codes and learns `bit`, from the mixture, `densities` more inputs and `contexts` keys."""
    mixer: cython.pointer[Mixer] = cython.address(state.mixer)
    weights: cython.pointer[Weights] = mixer.sets + decision
    inputs: cython.pointer[cython.int] = mixer.inputs
    slots = cython.declare(cython.pointer[Slot][CONTEXTS])
    index: cython.int
    total: int64_t = 0
    for index in range(densities + 1):
        total += cython.cast(int64_t, inputs[index]) * weights.of[index]
    for index in range(contexts):
        slots[index] = find_slot(mixer, mixer.keys[index])
        inputs[1 + DENSITIES + index] = slots[index].bias >> 4
        total += (
            cython.cast(int64_t, inputs[1 + DENSITIES + index]) * weights.of[1 + DENSITIES + index]
        )
    yes: int32_t = squash(total >> 20)
    bit = coder.code_bit((1 << 24) - yes, bit)
    miss: int64_t = (cython.cast(int32_t, bit << 24) - yes) >> 8
    # The learning rate falls from 166 to 6 as the weights are used.
    miss *= 6 + (160 >> (bit_length(weights.seen >> 4) * 3 >> 2))
    weights.seen += weights.seen < 1 << 24
    for index in range(densities + 1):
        weights.of[index] = clamp(
            weights.of[index] + ((miss * inputs[index] + (1 << 15)) >> 16), 1 << 23
        )
    for index in range(contexts):
        weight: cython.pointer[int32_t] = weights.of + 1 + DENSITIES + index
        weight[0] = clamp(
            weight[0] + ((miss * inputs[1 + DENSITIES + index] + (1 << 15)) >> 16), 1 << 23
        )
        train_slot(slots[index], reference, bit, 300 if index < 2 else 80)
    return bit


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def start_mixer(state: cython.pointer[State]) -> cython.void:
    decision: cython.int
    index: cython.int
    for decision in range(3 * DECISIONS):
        weights: cython.pointer[int32_t] = state.mixer.sets[decision].of
        counting: cython.bint = decision % DECISIONS >= SAME or (
            state.origin_kind != AROUND_FORECAST and decision % DECISIONS < REPEAT
        )
        weights[0] = 1 << 18 if counting else 1 << 20
        for index in range(CONTEXTS):
            weights[1 + DENSITIES + index] = 5 << 16 if counting else 3 << 16
