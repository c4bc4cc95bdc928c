"""A small neural network, whose guess is one more input.

Each *clue* is a hash that picks an embedding. Their sum, less what is negative, is the hidden layer
for a whole byte, and each node of the tree reads it out. Unlike a context, it carries what it
learns over to combinations that it has not seen.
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
    CLUES,
    HIDDEN,
    NETWORK_INPUT,
    Bank,
    State,
    Step,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._models.ultra.parts.hashing import byte_salt, hash_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def embedding_of(state: cython.pointer[State], clue: cython.int) -> cython.pointer[cython.float]:
    return state.tables.embeddings + HIDDEN * state.step.clues[clue]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def fading(squares: cython.float) -> cython.float:
    """About the inverse fourth root, so that steps shrink more slowly than the mixers' do."""
    return inverse_root(single(1) / inverse_root(squares + single(1)))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def hash_clues(state: cython.pointer[State]) -> cython.void:
    salt: uint32_t = byte_salt(state) + state.recipe.salt
    clue: cython.int
    line: cython.int
    for clue in range(CLUES):
        hashed: uint64_t = hash_of(state, state.recipe.clues + clue, salt)
        state.step.clues[clue] = hashed >> 32 & state.tables.embedding_mask
        for line in range(0, HIDDEN, 16):
            prefetch(embedding_of(state, clue) + line)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def wake_network(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(HIDDEN):
        step.hidden[index] = single(0.1)
    for index in range(CLUES):
        add_scaled(step.hidden, embedding_of(state, index), 1, HIDDEN)
    for index in range(HIDDEN):
        step.hidden[index] = clamp(step.hidden[index] - single(8), 8) + single(8)
    memset(step.blame, 0, cython.sizeof(step.blame))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def read_network(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    logit: cython.float = clamp(
        dot(step.hidden, state.bank.readouts[state.past.features.node], HIDDEN), 12
    )
    step.guess = squash(logit)
    step.inputs[NETWORK_INPUT] = logit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_readout(state: cython.pointer[State], error: cython.float) -> cython.void:
    node: uint32_t = state.past.features.node
    readout: cython.pointer[cython.float] = state.bank.readouts[node]
    add_scaled(state.step.blame, readout, error, HIDDEN)
    state.bank.readout_squares[node] += error * error
    rate: cython.float = state.recipe.readout_rate * fading(state.bank.readout_squares[node])
    add_scaled(readout, state.step.hidden, error * rate, HIDDEN)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def train_embeddings(state: cython.pointer[State]) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(HIDDEN):
        step.blame[index] = clamp(step.blame[index], 4) * cython.cast(
            cython.float, step.hidden[index] > single(0)
        )
    squares: cython.float = dot(step.blame, step.blame, HIDDEN)
    if squares > single(0):
        for index in range(CLUES):
            total: cython.pointer[cython.float] = state.tables.embedding_squares + step.clues[index]
            total[0] += squares
            rate: cython.float = state.recipe.clue_rate * fading(total[0])
            add_scaled(embedding_of(state, index), step.blame, rate, HIDDEN)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def seed_readouts(bank: cython.pointer[Bank]) -> cython.void:
    """Units that started alike would stay alike."""
    noise: uint32_t = 1
    node: cython.int
    unit: cython.int
    for node in range(256):
        for unit in range(HIDDEN):
            noise = noise * 1664525 + 1013904223
            bank.readouts[node][unit] = cython.cast(
                cython.float, cython.cast(int32_t, noise >> 24) - 128
            ) * single(0.0012)
