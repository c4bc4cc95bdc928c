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
    State,
    Thought,
    add_rows,
    magnitude,
    read_evidence,
    respond,
    sum_three,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import mixed
    from codec._models.counts.parts.recurrent import hint_at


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
    thought.longest = read_evidence(inputs, zeros, ones, scene.classes, scene.origins, fall)
    thought.others[0] = LANES * (scene.reach_row + scene.classes[thought.longest])
    thought.others[1] = LANES * (scene.column_row + lore.forks[evidence.fork].ending)
    thought.others[2] = LANES * (FORK_ROWS + (evidence.fork & 4095))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def ponder(lore: cython.pointer[Lore], thought: cython.pointer[Thought]) -> cython.void:
    """Sets the logit of side 1 by the counts, and the offset, from the rows that were picked."""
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
    by_word: cython.float = inputs.odds[SPANS * (inputs.levels[SPANS] > 0)]
    thought.offset = thought.logit * cython.cast(cython.float, 0.35) + by_word * cython.cast(
        cython.float, 0.45
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def verdict(
    lore: cython.pointer[Lore],
    scene: cython.pointer[Scene],
    state: cython.pointer[State],
    evidence: cython.pointer[Evidence],
    thought: cython.pointer[Thought],
) -> cython.float:
    """Weighs the two networks, by how sure the counts are and how much they rest on.

    The result is then drawn towards the longest span's own odds, as far as those are certain.
    """
    rows: cython.pointer[uint32_t] = thought.verdict_rows
    inputs: cython.pointer[cython.float] = thought.verdict_inputs
    top: uint32_t = thought.longest
    support: int32_t = 4 * scene.classes[top] + (thought.inputs.levels[top] >> 2)
    sureness: int32_t = min(cython.cast(int32_t, abs(thought.logit)), 7) + 8 * (
        evidence.vectors[0] > 0
    )
    cover: int32_t = max(
        2 * (scene.whole >> top & 1), cython.cast(int32_t, scene.classes[top] >= 10)
    )
    rows[0], rows[1] = LANES * support, LANES * (64 + sureness)
    rows[2] = LANES * (COVER_ROWS - VERDICT_ROWS + 16 * cover + thought.inputs.levels[SPANS])
    weights = cython.declare(cython.float[LANES])
    sum_three(weights, lore.rows[VERDICT_ROWS].lanes, rows)
    logit: cython.float = thought.logit
    if lore.vectors != cython.NULL:
        inputs[0], inputs[2] = logit * cython.cast(cython.float, 0.25), thought.offset - logit
        inputs[1] = hint_at(lore, state, evidence)
        logit = logit + weights[0] * inputs[0] + weights[1] * inputs[1] + weights[2] * inputs[2]
    odds: cython.float = thought.inputs.odds[top]
    fewer: int32_t = min(evidence.zeros[top], evidence.ones[top])
    # Rows that are all of one mind can make the logit surer, but never less so.
    alike: int32_t = max(evidence.zeros[top] + evidence.ones[top] - 4, 0)
    proof: cython.float = fewer + alike * ((fewer == 0) & (odds * (odds - logit) > 0))
    inputs[3] = proof / (proof + cython.cast(cython.float, 4)) * (odds - logit)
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
