"""The mixers' inputs for one decision: four from each context, and two from each match model.

A context gives:

- the logit of its node's probability;
- a correction from its residual;
- the logit from an adaptive map of its node's quantised *state*, like PAQ's StateMap;
- the logit from a map of its *run state*, like PAQ's run model: whether the byte that last followed
  comes again, given how often it has and how long ago that was.

Logits are natural ones. A context that is new, or a match that is ruled out, gives 0.
"""

import cython
from cython.cimports.codec._kernels.reals import single, stretch
from cython.cimports.codec._models.ultra.parts.layout import (
    CONTEXTS,
    HASHED_MATCHES,
    MATCH_INPUTS,
    MATCHES,
    NO_RUN_STATE,
    NODE_INPUTS,
    RESIDUAL_INPUTS,
    RUN_INPUTS,
    RUN_STATES,
    STATE_INPUTS,
    STATES,
    Features,
    State,
    Step,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.prediction.counters import (
        clip,
        counter_after,
        newton_step,
        node_after,
        node_of_run,
        probability_of,
        residual_after,
        select,
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_nodes(step: cython.pointer[Step], place: uint32_t) -> cython.void:
    """`place` is the node's, within its slot."""
    index: cython.int
    memset(step.nodes, 0, cython.sizeof(step.nodes))
    memset(step.residuals, 0, cython.sizeof(step.residuals))
    for index in range(cython.cast(cython.int, step.varied_count)):
        step.nodes[step.varied[index]] = step.slots[index][place]
        step.residuals[step.varied[index]] = step.slots[index][8 + place]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_nodes(state: cython.pointer[State]) -> cython.void:
    """Makes the inputs that need no map, and names the counters for those that do."""
    step: cython.pointer[Step] = cython.address(state.step)
    low: uint32_t = step.low
    span: uint32_t = step.high - low
    split: uint32_t = state.past.features.node
    depth: int32_t = min(state.past.features.depth, 8)
    first_run_state: int32_t = 256 + 16 * min(depth, 3)
    index: cython.int
    for index in range(CONTEXTS):
        is_in: int32_t = step.last_ranks[index] - low < span
        run: int32_t = step.runs[index] & -is_in
        bit: int32_t = step.last_ranks[index] >= split
        node: uint32_t = step.nodes[index] | node_of_run(run, bit)
        count: int32_t = node >> 8 & 255
        known: int32_t = count + 255 >> 8
        step.sorts[index] = 2 * known - (run != 0)
        step.signs[index] = 2 * bit - 1 & -(known & is_in)
        step.counters[index] = node >> 16 << 16 | 0x8000
        logit: cython.float = stretch(probability_of(step.counters[index]))
        # A node with a low count has a small logit. This lets one weight suit all counts.
        boost: cython.float = single(1) + single(2.5) / cython.cast(cython.float, count + 1)
        step.inputs[NODE_INPUTS + index] = logit * boost * cython.cast(cython.float, known)
        error_log: int32_t = step.stamps[index] & 0xFFFF
        size: int32_t = (error_log >> 2 * depth & 3 & -(run != 0)) * step.signs[index]
        step.inputs[RESIDUAL_INPUTS + index] = newton_step(step.residuals[index]) * single(
            4
        ) + cython.cast(cython.float, size) * single(0.75)

        level: int32_t = clip(cython.cast(int32_t, logit * single(1.5) + single(8)), 0, 15)
        marker: int32_t = 1 << clip(count, 0, 6)
        by_bits: int32_t = marker | node & marker - 1
        by_level: int32_t = 64 * (1 + (count > 12) + (count > 40)) + 4 * level + (node & 3)
        length: int32_t = (run > 1) + (run > 2) + (run > 3) + (run > 5) + (run > 9) + (run > 19)
        by_run: int32_t = first_run_state + 2 * (length + (run > 60)) + bit
        varied: int32_t = select(count < 6, by_bits, by_level)
        step.states[index] = STATES * index + select(run != 0, by_run, varied)

        agreement: int32_t = clip(select(bit, level, 15 - level) - 5, 0, 7)
        run_state: int32_t = select(
            run != 0, 32 + 2 * length + (depth > 0), 4 * agreement + (error_log & 3)
        )
        run_state = select(known & is_in, 8 * run_state + step.ages[index], NO_RUN_STATE)
        step.run_states[index] = RUN_STATES * index + run_state


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_counters(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(CONTEXTS):
        step.learned[index] = state.weight_set.maps[step.states[index]]
        step.run_counters[index] = state.weight_set.run_maps[step.run_states[index]]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_maps(step: cython.pointer[Step]) -> cython.void:
    """An unused counter of a state starts from its node, and that of a run state from that."""
    index: cython.int
    for index in range(CONTEXTS):
        counter: uint32_t = select(
            step.learned[index] == 0, step.counters[index], step.learned[index]
        )
        step.counters[index] = counter
        known: int32_t = step.sorts[index] + 1 >> 1
        step.inputs[STATE_INPUTS + index] = stretch(probability_of(counter)) * cython.cast(
            cython.float, known
        )
        sign: int32_t = step.signs[index]
        fresh: uint32_t = (counter ^ sign >> 1) >> 10 << 10
        counter = select(step.run_counters[index] == 0, fresh, step.run_counters[index])
        step.run_counters[index] = counter
        step.inputs[RUN_INPUTS + index] = stretch(probability_of(counter)) * cython.cast(
            cython.float, sign
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_matches(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    features: cython.pointer[Features] = cython.address(state.past.features)
    features.hints = features.cues = 0
    index: cython.int
    for index in range(MATCHES):
        rank: uint32_t = state.tree.ranks[features.e[index] & 255]
        stands: uint32_t = (features.e[index] != 0) & (rank - step.low < step.high - step.low)
        bit: uint32_t = rank >= features.node
        situation: uint32_t = 4 * features.m[index] + 2 * bit + (features.depth > 0)
        step.match_counters[index] = state.weight_set.match_maps + (
            128 * index + situation if stands else 128 * MATCHES
        )
        probability: cython.float = probability_of(step.match_counters[index][0])
        step.inputs[MATCH_INPUTS + index] = stretch(probability) * cython.cast(cython.float, stands)
        step.inputs[MATCH_INPUTS + MATCHES + index] = (
            (probability - single(0.5)) * single(6) * cython.cast(cython.float, stands)
        )
        if index < HASHED_MATCHES:
            features.hints = 3 * features.hints + stands * (1 + bit)
        else:
            features.cues = 3 * features.cues + stands * (1 + bit)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def learn_inputs(state: cython.pointer[State], place: uint32_t, bit: uint32_t) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    maps: cython.pointer[uint32_t] = state.weight_set.maps
    run_maps: cython.pointer[uint32_t] = state.weight_set.run_maps
    error: cython.float = step.errors[state.past.features.depth]
    right_sign: int32_t = 2 * bit - 1
    index: cython.int
    for index in range(CONTEXTS):
        step.counters[index] = counter_after(step.counters[index], bit)
        step.run_counters[index] = counter_after(
            step.run_counters[index], step.signs[index] == right_sign
        )
        step.nodes[index] = node_after(step.nodes[index], bit)
        step.residuals[index] = residual_after(step.residuals[index], error)
    for index in range(MATCHES):
        step.match_counters[index][0] = counter_after(step.match_counters[index][0], bit)
    for index in range(CONTEXTS):
        maps[step.states[index]] = step.counters[index]
        run_maps[step.run_states[index]] = step.run_counters[index]
    for index in range(cython.cast(cython.int, step.varied_count)):
        step.slots[index][place] = step.nodes[step.varied[index]]
        step.slots[index][8 + place] = step.residuals[step.varied[index]]
