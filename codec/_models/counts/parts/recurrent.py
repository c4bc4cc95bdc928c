"""The recurrent network: a gated state that each token updates, and that gives each node a logit.

Counts know only the contexts that they have seen, while embeddings also know which words are alike.
A token's input is the sum of four embeddings. All is in integers: the state is WIDTH numbers from
-1 to 1 in 1024ths, and vectors are signed bytes in 32nds, or in 64ths for the two matrices.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    BIAS_VECTORS,
    ENDS_CONTEXT,
    ENDS_TOKEN,
    MATRIX_VECTORS,
    PAIRED,
    TOKEN_FEATURES,
    TOKEN_TABLE,
    WIDTH,
    Entry,
    NodeCounts,
    State,
    Token,
    TrainedModel,
    approximate_tanh,
    dot_with_sum,
    matrix_product,
)
from cython.cimports.libc.stdint import int8_t, int16_t, int32_t, uint32_t

if not cython.compiled:
    from codec._models.counts.parts.context_table import item_at, look_up


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def matrix_vector(half: cython.int, source: cython.int) -> cython.int:
    """The vector that an input adds to the gates, in half 0, or to the candidates."""
    return MATRIX_VECTORS + PAIRED * half + source


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def token_vector(model: cython.pointer[TrainedModel], key: uint32_t) -> uint32_t:
    entry: Entry = look_up(model.context_tables + TOKEN_TABLE, key)
    return item_at(cython.address(entry), 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def step_state(
    model: cython.pointer[TrainedModel], state: cython.pointer[State], token: cython.pointer[Token]
) -> cython.void:
    """Each lane moves towards a candidate, as far as its gate lets it."""
    inputs = cython.declare(int16_t[PAIRED])
    sums = cython.declare(int32_t[PAIRED])
    gates = cython.declare(cython.float[PAIRED])
    vectors = cython.declare(cython.pointer[int8_t][TOKEN_FEATURES])
    lane: cython.int
    for lane in range(TOKEN_FEATURES):
        vectors[lane] = model.vectors + WIDTH * cython.cast(
            cython.size_t, token_vector(model, token.keys[lane])
        )
    for lane in range(WIDTH):
        inputs[lane] = 32 * (
            vectors[0][lane] + vectors[1][lane] + vectors[2][lane] + vectors[3][lane]
        )
        inputs[WIDTH + lane] = state.lanes[lane]
    # Inputs are in 1024ths and the matrix in 64ths, so the sums are in 65536ths.
    for lane in range(2 * WIDTH):
        sums[lane] = 2048 * model.vectors[WIDTH * BIAS_VECTORS + lane]
    matrix_product(sums, model.matrix, inputs)
    for lane in range(2 * WIDTH):
        gates[lane] = cython.cast(cython.float, sums[lane]) * cython.cast(cython.float, 1 / 65536.0)
    approximate_tanh(gates)
    for lane in range(WIDTH):
        gate: int32_t = cython.cast(int32_t, gates[lane] * cython.cast(cython.float, 512)) + 512
        candidate: int32_t = cython.cast(
            int32_t, gates[WIDTH + lane] * cython.cast(cython.float, 1024)
        )
        state.lanes[lane] += gate * (candidate - state.lanes[lane]) + 512 >> 10


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def update_state(
    model: cython.pointer[TrainedModel], state: cython.pointer[State], token: cython.pointer[Token]
) -> cython.void:
    """Brings the state up to date after a symbol."""
    if token.boundary == ENDS_CONTEXT:
        state[0] = model.initial_state
    elif token.boundary == ENDS_TOKEN and model.vectors != cython.NULL:
        step_state(model, state, token)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def recurrent_logit(
    model: cython.pointer[TrainedModel],
    state: cython.pointer[State],
    counts: cython.pointer[NodeCounts],
) -> cython.float:
    """In nats: the state, in 1024ths, times the node's output embeddings, in 32nds."""
    if model.vectors == cython.NULL:
        return 0
    total: int32_t = dot_with_sum(
        state.lanes,
        model.vectors + WIDTH * cython.cast(cython.size_t, counts.vectors[0]),
        model.vectors + WIDTH * cython.cast(cython.size_t, counts.vectors[1]),
        model.vectors + WIDTH * cython.cast(cython.size_t, counts.vectors[2]),
    )
    return cython.cast(cython.float, total) * cython.cast(cython.float, 1 / 32768.0)
