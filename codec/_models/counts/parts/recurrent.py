"""The recurrent network: a state that each token moves, and that gives every fork a hint.

Counts know only contexts that they have seen. Vectors also know which words are alike.
The vectors are in 32nds, except those of the matrices, which are in 64ths.
"""

import cython
from cython.cimports.codec._models.counts.parts.layout import (
    BIAS_VECTORS,
    ENDS_CONTEXT,
    ENDS_TOKEN,
    FEATURES,
    MATRIX_VECTORS,
    PAIRED,
    TOKENS,
    WIDTH,
    Entry,
    Evidence,
    Lore,
    State,
    Token,
    agreement,
    saturate,
    transform,
)
from cython.cimports.libc.stdint import int8_t, int16_t, int32_t, uint32_t

if not cython.compiled:
    from codec._models.counts.parts.lexicon import item_at, look_up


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
def token_vector(lore: cython.pointer[Lore], key: uint32_t) -> uint32_t:
    entry: Entry = look_up(lore.lexicons + TOKENS, key)
    return item_at(cython.address(entry), 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def step_state(
    lore: cython.pointer[Lore], state: cython.pointer[State], token: cython.pointer[Token]
) -> cython.void:
    """Each lane moves towards a candidate, as far as its gate lets it."""
    inputs = cython.declare(int16_t[PAIRED])
    sums = cython.declare(int32_t[PAIRED])
    gates = cython.declare(cython.float[PAIRED])
    vectors = cython.declare(cython.pointer[int8_t][FEATURES])
    lane: cython.int
    for lane in range(FEATURES):
        vectors[lane] = lore.vectors + WIDTH * cython.cast(
            cython.size_t, token_vector(lore, token.keys[lane])
        )
    for lane in range(WIDTH):
        inputs[lane] = 32 * (
            vectors[0][lane] + vectors[1][lane] + vectors[2][lane] + vectors[3][lane]
        )
        inputs[WIDTH + lane] = state.lanes[lane]
    for lane in range(2 * WIDTH):
        sums[lane] = 2048 * lore.vectors[WIDTH * BIAS_VECTORS + lane]
    transform(sums, lore.matrix, inputs)
    for lane in range(2 * WIDTH):
        gates[lane] = cython.cast(cython.float, sums[lane]) * cython.cast(cython.float, 1 / 65536.0)
    saturate(gates)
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
def settle(
    lore: cython.pointer[Lore], state: cython.pointer[State], token: cython.pointer[Token]
) -> cython.void:
    """Brings the state up to date after a symbol."""
    if token.ending == ENDS_CONTEXT:
        state[0] = lore.first_state
    elif token.ending == ENDS_TOKEN and lore.vectors != cython.NULL:
        step_state(lore, state, token)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hint_at(
    lore: cython.pointer[Lore], state: cython.pointer[State], evidence: cython.pointer[Evidence]
) -> cython.float:
    if lore.vectors == cython.NULL:
        return 0
    total: int32_t = agreement(
        state.lanes,
        lore.vectors + WIDTH * cython.cast(cython.size_t, evidence.vectors[0]),
        lore.vectors + WIDTH * cython.cast(cython.size_t, evidence.vectors[1]),
        lore.vectors + WIDTH * cython.cast(cython.size_t, evidence.vectors[2]),
    )
    return cython.cast(cython.float, total) * cython.cast(cython.float, 1 / 32768.0)
