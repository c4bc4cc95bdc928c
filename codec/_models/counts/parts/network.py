"""The feed-forward network from counts to a logit, and the mixer that adds the recurrent logit.

The inputs are the counts of zeros and ones at one node, in eight contexts, each below 2**31. The
first layer is sparse: each context picks rows of 16 weights by its order and counts, and scales
them as inputs.h says. Their sum is the hidden layer, with a ReLU on all units but the first. The
output corrects the log-odds of the shortest context. Logits are in nats, and for a 1.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    COVERAGE_ROWS,
    LANES,
    LIFT_ROWS,
    MIXER_ROWS,
    NODE_CLASSES,
    NODE_ROWS,
    RATIO_ROWS,
    SPANS,
    SUPPORT_CLASSES,
    Activations,
    Inputs,
    NodeCounts,
    SymbolFeatures,
    TrainedModel,
    add_rows,
    compute_inputs,
    log_count,
    move_towards,
    relu_dot,
    sum_three,
)
from cython.cimports.libc.stdint import int32_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import hash_pair

# The parts of `offset_of`. Their sum is below 1, which leaves the recurrent network some work.
NETWORK_SHARE = cython.declare(cython.float, 0.35)
WORD_SHARE = cython.declare(cython.float, 0.45)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def pick_rows(
    model: cython.pointer[TrainedModel],
    features: cython.pointer[SymbolFeatures],
    counts: cython.pointer[NodeCounts],
    activations: cython.pointer[Activations],
) -> cython.void:
    """Sets the inputs of the network and of the mixer."""
    inputs: cython.pointer[Inputs] = cython.address(activations.inputs)
    zeros: cython.pointer[int32_t] = counts.zeros
    ones: cython.pointer[int32_t] = counts.ones
    expected_drop: int32_t = features.start_sizes[features.shortest]
    expected_drop -= log_count(zeros[features.shortest] + ones[features.shortest])
    top: uint32_t = compute_inputs(
        inputs, zeros, ones, features.classes, features.start_sizes, expected_drop
    )
    order: int32_t = features.classes[top]
    activations.others[0] = LANES * (features.order_row + order)
    activations.others[1] = LANES * (features.column_row + model.nodes[counts.node].line_end)
    activations.others[2] = LANES * (NODE_ROWS + (counts.node & NODE_CLASSES - 1))
    activations.order, activations.log_odds = order, inputs.log_odds[top]
    activations.confidence = inputs.confidences[top]
    activations.word_log_odds = inputs.log_odds[SPANS * (inputs.levels[SPANS] > 0)]
    # 2 if the longest context reaches the line's start, else 1 if it has 12 characters or more.
    coverage: int32_t = max(2 * (features.whole >> top & 1), cython.cast(int32_t, order >= 10))
    activations.mixer_rows[0] = LANES * (4 * order + (inputs.levels[top] >> 2))
    # `mix_logits` adds the size of the logit, from 0 to 7, to this one.
    activations.mixer_rows[1] = LANES * (SUPPORT_CLASSES + 8 * (counts.vectors[0] > 0))
    activations.mixer_rows[2] = LANES * (
        COVERAGE_ROWS - MIXER_ROWS + 16 * coverage + inputs.levels[SPANS]
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def forward(
    model: cython.pointer[TrainedModel], activations: cython.pointer[Activations]
) -> cython.void:
    """The forward pass: sets the logit of a 1, from the rows that were picked."""
    inputs: cython.pointer[Inputs] = cython.address(activations.inputs)
    sums = cython.declare(cython.float[LANES])
    # A second sum, since each addition waits for the one before.
    others = cython.declare(cython.float[LANES])
    memset(sums, 0, cython.sizeof(sums))
    add_rows(sums, model.rows[RATIO_ROWS].lanes, inputs.ratio_rows, inputs.log_ratios, 8)
    sum_three(others, model.rows[0].lanes, activations.others)
    add_rows(others, model.rows[LIFT_ROWS].lanes, inputs.lift_rows, inputs.margins, SPANS)
    activations.logit = inputs.log_odds[0] + relu_dot(
        activations.hidden.lanes, sums, others, model.rows[0].lanes
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def offset_of(activations: cython.pointer[Activations]) -> cython.float:
    """What the recurrent network is trained to add to: the counts' logit, weakened."""
    return activations.logit * NETWORK_SHARE + activations.word_log_odds * WORD_SHARE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def mix_logits(
    model: cython.pointer[TrainedModel],
    activations: cython.pointer[Activations],
    recurrent: cython.float,
) -> cython.float:
    """Mixes the two networks, with weights chosen by the counts' order, size and certainty.

    The result is then moved towards the longest span's own log-odds, as far as those are reliable.
    Rows that all agree can make it surer, but never less so.
    """
    inputs: cython.pointer[cython.float] = activations.mixer_inputs
    logit: cython.float = activations.logit
    activations.mixer_rows[1] += LANES * min(cython.cast(int32_t, abs(logit)), 7)
    weights = cython.declare(cython.float[LANES])
    sum_three(weights, model.rows[MIXER_ROWS].lanes, activations.mixer_rows)
    if model.vectors != cython.NULL:
        inputs[0], inputs[1], inputs[2] = (
            logit * cython.cast(cython.float, 0.25),
            recurrent,
            offset_of(activations) - logit,
        )
        logit = logit + weights[0] * inputs[0] + weights[1] * inputs[1] + weights[2] * inputs[2]
    inputs[3] = move_towards(
        activations.log_odds, activations.log_odds - logit, activations.confidence
    )
    return logit + weights[3] * inputs[3]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def initial_weight(row: uint32_t, lane: uint32_t) -> cython.int:
    """In 1024ths. A file holds the changes from these, so they are fixed."""
    # The mixer starts by trusting a long context's own odds, and both networks a little.
    if row >= COVERAGE_ROWS + 16 and lane == 3:
        return 700 if row < COVERAGE_ROWS + 32 else 1024
    if row >= MIXER_ROWS:
        return 200 * (lane == 1 or lane == 2)
    # The linear unit has a fixed output weight of 2. The others alternate in sign.
    if lane == 0:
        return 2048 * (row == 0)
    if row == 0:
        return 512 if lane & 1 else -512
    # Small and random.
    return cython.cast(cython.int, hash_pair(hash_pair(row, lane), 0) % 101) - 50
