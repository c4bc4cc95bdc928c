"""The network that turns the counts at a fork into odds, and the verdict that adds the hint.

Each context picks rows by its length and counts. Their sum is the hidden layer, whose first lane
also reaches the output as it is. The output corrects the odds of the shortest context.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    COVER_ROWS,
    FORK_ROWS,
    LANES,
    LEAN_ROWS,
    LIFT_ROWS,
    SPANS,
    VERDICT_ROWS,
    Evidence,
    Inputs,
    Lore,
    Scene,
    Thought,
    add_rows,
    magnitude,
    pull_towards,
    read_evidence,
    respond,
    sum_three,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import mixed


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def pick_rows(
    lore: cython.pointer[Lore],
    scene: cython.pointer[Scene],
    evidence: cython.pointer[Evidence],
    thought: cython.pointer[Thought],
) -> cython.void:
    inputs: cython.pointer[Inputs] = cython.address(thought.inputs)
    zeros: cython.pointer[int32_t] = evidence.zeros
    ones: cython.pointer[int32_t] = evidence.ones
    fall: int32_t = scene.origins[scene.shortest]
    fall -= magnitude(zeros[scene.shortest] + ones[scene.shortest])
    top: uint32_t = read_evidence(inputs, zeros, ones, scene.classes, scene.origins, fall)
    order: int32_t = scene.classes[top]
    thought.others[0] = LANES * (scene.reach_row + order)
    thought.others[1] = LANES * (scene.column_row + lore.forks[evidence.fork].ending)
    thought.others[2] = LANES * (FORK_ROWS + (evidence.fork & 4095))
    thought.order, thought.odds, thought.proof = order, inputs.odds[top], inputs.proofs[top]
    thought.by_word = inputs.odds[SPANS * (inputs.levels[SPANS] > 0)]
    cover: int32_t = max(2 * (scene.whole >> top & 1), cython.cast(int32_t, order >= 10))
    thought.verdict_rows[0] = LANES * (4 * order + (inputs.levels[top] >> 2))
    thought.verdict_rows[1] = LANES * (64 + 8 * (evidence.vectors[0] > 0))  # `verdict` adds to it.
    thought.verdict_rows[2] = LANES * (
        COVER_ROWS - VERDICT_ROWS + 16 * cover + inputs.levels[SPANS]
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def ponder(lore: cython.pointer[Lore], thought: cython.pointer[Thought]) -> cython.void:
    """Sets the logit of side 1 by the counts, from the rows that were picked."""
    inputs: cython.pointer[Inputs] = cython.address(thought.inputs)
    sums = cython.declare(cython.float[LANES])
    others = cython.declare(
        cython.float[LANES]
    )  # A second sum, since each addition waits for the one before.
    memset(sums, 0, cython.sizeof(sums))
    add_rows(sums, lore.rows[LEAN_ROWS].lanes, inputs.lean_rows, inputs.leans, 8)
    sum_three(others, lore.rows[0].lanes, thought.others)
    add_rows(others, lore.rows[LIFT_ROWS].lanes, inputs.lift_rows, inputs.balances, SPANS)
    thought.logit = inputs.odds[0] + respond(thought.hidden.lanes, sums, others, lore.rows[0].lanes)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def offset_of(thought: cython.pointer[Thought]) -> cython.float:
    """What the recurrent network adds its hint to."""
    return thought.logit * cython.cast(cython.float, 0.35) + thought.by_word * cython.cast(
        cython.float, 0.45
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def verdict(
    lore: cython.pointer[Lore], thought: cython.pointer[Thought], hint: cython.float
) -> cython.float:
    """Weighs the two networks, by how sure the counts are and how much they rest on.

    The result is then drawn towards the longest span's own odds, as far as those are certain.
    Rows that all agree can make it surer, but never less so.
    """
    inputs: cython.pointer[cython.float] = thought.verdict_inputs
    logit: cython.float = thought.logit
    thought.verdict_rows[1] += LANES * min(cython.cast(int32_t, abs(logit)), 7)
    weights = cython.declare(cython.float[LANES])
    sum_three(weights, lore.rows[VERDICT_ROWS].lanes, thought.verdict_rows)
    if lore.vectors != cython.NULL:
        inputs[0], inputs[1], inputs[2] = (
            logit * cython.cast(cython.float, 0.25),
            hint,
            offset_of(thought) - logit,
        )
        logit = logit + weights[0] * inputs[0] + weights[1] * inputs[1] + weights[2] * inputs[2]
    inputs[3] = pull_towards(thought.odds, thought.odds - logit, thought.proof)
    return logit + weights[3] * inputs[3]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def first_weight(row: uint32_t, lane: uint32_t) -> cython.int:
    """In 1024ths."""
    if row >= COVER_ROWS + 16 and lane == 3:
        return 700 if row < COVER_ROWS + 32 else 1024
    if row >= VERDICT_ROWS:
        return 200 * (lane == 1 or lane == 2)
    if lane == 0:
        return 2048 * (row == 0)
    if row == 0:
        return 512 if lane & 1 else -512
    return cython.cast(cython.int, mixed(mixed(row, lane), 0) % 101) - 50
