"""A neural network of one hidden layer, whose logit is one more input of the mixers.

Each of 20 hashed features picks an embedding of 128 floats. Their sum, clipped to the range 0 to
16, is the hidden layer for a whole byte, and each node of the tree has a linear readout of it.
Unlike a context, it generalises to combinations of features that it has not seen.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import (
    add_scaled,
    clamp,
    dot,
    inverse_root,
    single,
    squash,
)
from cython.cimports.codec._models.ultra.parts.layout import (
    EMBEDDED,
    HIDDEN,
    NETWORK_INPUT,
    State,
    Step,
    WeightSet,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import byte_salt, hash_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def embedding_of(state: cython.pointer[State], feature: cython.int) -> cython.pointer[cython.float]:
    return state.tables.embeddings + HIDDEN * state.step.embedded[feature]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def inverse_fourth_root(squares: cython.float) -> cython.float:
    """Roughly, of 1 + `squares`. So steps shrink more slowly than the mixers' do."""
    return inverse_root(single(1) / inverse_root(squares + single(1)))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def hash_embedded(state: cython.pointer[State]) -> cython.void:
    salt: uint32_t = byte_salt(state) + state.config.salt
    feature: cython.int
    line: cython.int
    for feature in range(EMBEDDED):
        hashed: uint64_t = hash_of(state, state.config.embedded + feature, salt)
        state.step.embedded[feature] = hashed >> 32 & state.tables.embedding_mask
        for line in range(0, HIDDEN, 16):
            prefetch(embedding_of(state, feature) + line)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def compute_hidden(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(HIDDEN):
        step.hidden[index] = single(0.1)
    for index in range(EMBEDDED):
        add_scaled(step.hidden, embedding_of(state, index), 1, HIDDEN)
    for index in range(HIDDEN):
        step.hidden[index] = clamp(step.hidden[index] - single(8), 8) + single(8)
    memset(step.hidden_gradient, 0, cython.sizeof(step.hidden_gradient))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_network(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    logit: cython.float = clamp(
        dot(step.hidden, state.weight_set.readouts[state.past.features.node], HIDDEN), 12
    )
    step.network_p = squash(logit)
    step.inputs[NETWORK_INPUT] = logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_readout(state: cython.pointer[State], error: cython.float) -> cython.void:
    node: uint32_t = state.past.features.node
    readout: cython.pointer[cython.float] = state.weight_set.readouts[node]
    add_scaled(state.step.hidden_gradient, readout, error, HIDDEN)
    state.weight_set.readout_squares[node] += error * error
    rate: cython.float = state.config.readout_rate * inverse_fourth_root(
        state.weight_set.readout_squares[node]
    )
    add_scaled(readout, state.step.hidden, error * rate, HIDDEN)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def train_embeddings(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(HIDDEN):
        step.hidden_gradient[index] = clamp(step.hidden_gradient[index], 4) * cython.cast(
            cython.float, step.hidden[index] > single(0)
        )
    squares: cython.float = dot(step.hidden_gradient, step.hidden_gradient, HIDDEN)
    if squares > single(0):
        for index in range(EMBEDDED):
            total: cython.pointer[cython.float] = (
                state.tables.embedding_squares + step.embedded[index]
            )
            total[0] += squares
            rate: cython.float = state.config.embedding_rate * inverse_fourth_root(total[0])
            add_scaled(embedding_of(state, index), step.hidden_gradient, rate, HIDDEN)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def initialise_readouts(weight_set: cython.pointer[WeightSet]) -> cython.void:
    """Units that started alike would stay alike."""
    noise: uint32_t = 1
    node: cython.int
    unit: cython.int
    for node in range(256):
        for unit in range(HIDDEN):
            noise = noise * 1664525 + 1013904223
            weight_set.readouts[node][unit] = cython.cast(
                cython.float, cython.cast(int32_t, noise >> 24) - 128
            ) * single(0.0012)
