"""The inputs for one decision: four from each context, and two from each match.

A context gives its node's logit, its residual, what a map has learned of the node's *state*, and
what another has learned of its *ballot*: whether the byte that last followed comes again, given
how long ago that was.
"""

import cython
from cython.cimports.codec._kernels.reals import single, stretch
from cython.cimports.codec._models.ultra.parts.layout import (
    BALLOTS,
    CONTEXTS,
    COPIES,
    MATCH_INPUTS,
    MATCHES,
    NODE_INPUTS,
    RESIDUAL_INPUTS,
    STATE_INPUTS,
    STATES,
    VOTE_INPUTS,
    Features,
    State,
    Step,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.nodes import (
        cell_after,
        chance_of,
        either,
        node_after,
        node_of_run,
        residual_after,
        shift_of,
        within,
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
    for index in range(cython.cast(cython.int, step.mixed_count)):
        step.nodes[step.mixed[index]] = step.slots[index][place]
        step.residuals[step.mixed[index]] = step.slots[index][8 + place]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_nodes(state: cython.pointer[State]) -> cython.void:
    """Makes the inputs that need no map, and names the cells for those that do."""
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
        step.votes[index] = 2 * bit - 1 & -(known & is_in)
        step.cells[index] = node >> 16 << 16 | 0x8000
        logit: cython.float = stretch(chance_of(step.cells[index]))
        # A young node's logit is small, and this lets one weight suit young and old.
        boost: cython.float = single(1) + single(2.5) / cython.cast(cython.float, count + 1)
        step.inputs[NODE_INPUTS + index] = logit * boost * cython.cast(cython.float, known)
        trail: int32_t = step.notes[index] & 0xFFFF
        size: int32_t = (trail >> 2 * depth & 3 & -(run != 0)) * step.votes[index]
        step.inputs[RESIDUAL_INPUTS + index] = shift_of(step.residuals[index]) * single(
            4
        ) + cython.cast(cython.float, size) * single(0.75)

        level: int32_t = within(cython.cast(int32_t, logit * single(1.5) + single(8)), 0, 15)
        marker: int32_t = 1 << within(count, 0, 6)
        young: int32_t = marker | node & marker - 1
        old: int32_t = 64 * (1 + (count > 12) + (count > 40)) + 4 * level + (node & 3)
        length: int32_t = (run > 1) + (run > 2) + (run > 3) + (run > 5) + (run > 9) + (run > 19)
        steady: int32_t = first_run_state + 2 * (length + (run > 60)) + bit
        mixed: int32_t = either(count < 6, young, old)
        step.states[index] = STATES * index + either(run != 0, steady, mixed)

        lean: int32_t = within(either(bit, level, 15 - level) - 5, 0, 7)
        ballot: int32_t = either(run != 0, 32 + 2 * length + (depth > 0), 4 * lean + (trail & 3))
        ballot = either(known & is_in, 8 * ballot + step.ages[index], 368)
        step.ballots[index] = BALLOTS * index + ballot


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gather_cells(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(CONTEXTS):
        step.learned[index] = state.bank.maps[step.states[index]]
        step.vote_cells[index] = state.bank.vote_maps[step.ballots[index]]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_maps(step: cython.pointer[Step]) -> cython.void:
    """A state's cell that is still unused starts from its node, and a ballot's from that cell."""
    index: cython.int
    for index in range(CONTEXTS):
        cell: uint32_t = either(step.learned[index] == 0, step.cells[index], step.learned[index])
        step.cells[index] = cell
        known: int32_t = step.sorts[index] + 1 >> 1
        step.inputs[STATE_INPUTS + index] = stretch(chance_of(cell)) * cython.cast(
            cython.float, known
        )
        vote: int32_t = step.votes[index]
        fresh: uint32_t = (cell ^ vote >> 1) >> 10 << 10
        cell = either(step.vote_cells[index] == 0, fresh, step.vote_cells[index])
        step.vote_cells[index] = cell
        step.inputs[VOTE_INPUTS + index] = stretch(chance_of(cell)) * cython.cast(
            cython.float, vote
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def read_matches(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    seen: cython.pointer[Features] = cython.address(state.past.features)
    seen.hints = seen.cues = 0
    index: cython.int
    for index in range(MATCHES):
        rank: uint32_t = state.tree.ranks[seen.e[index] & 255]
        stands: uint32_t = (seen.e[index] != 0) & (rank - step.low < step.high - step.low)
        bit: uint32_t = rank >= seen.node
        situation: uint32_t = 4 * seen.m[index] + 2 * bit + (seen.depth > 0)
        step.match_cells[index] = state.bank.match_maps + (
            128 * index + situation if stands else 128 * MATCHES
        )
        chance: cython.float = chance_of(step.match_cells[index][0])
        step.inputs[MATCH_INPUTS + index] = stretch(chance) * cython.cast(cython.float, stands)
        step.inputs[MATCH_INPUTS + MATCHES + index] = (
            (chance - single(0.5)) * single(6) * cython.cast(cython.float, stands)
        )
        if index < COPIES:
            seen.hints = 3 * seen.hints + stands * (1 + bit)
        else:
            seen.cues = 3 * seen.cues + stands * (1 + bit)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def learn_inputs(state: cython.pointer[State], place: uint32_t, bit: uint32_t) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    maps: cython.pointer[uint32_t] = state.bank.maps
    vote_maps: cython.pointer[uint32_t] = state.bank.vote_maps
    error: cython.float = step.errors[state.past.features.depth]
    right_vote: int32_t = 2 * bit - 1
    index: cython.int
    for index in range(CONTEXTS):
        step.cells[index] = cell_after(step.cells[index], bit)
        step.vote_cells[index] = cell_after(step.vote_cells[index], step.votes[index] == right_vote)
        step.nodes[index] = node_after(step.nodes[index], bit)
        step.residuals[index] = residual_after(step.residuals[index], error)
    for index in range(MATCHES):
        step.match_cells[index][0] = cell_after(step.match_cells[index][0], bit)
    for index in range(CONTEXTS):
        maps[step.states[index]] = step.cells[index]
        vote_maps[step.ballots[index]] = step.vote_cells[index]
    for index in range(cython.cast(cython.int, step.mixed_count)):
        step.slots[index][place] = step.nodes[step.mixed[index]]
        step.slots[index][8 + place] = step.residuals[step.mixed[index]]
