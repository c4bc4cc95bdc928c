"""Hashes of features, and lookups in the history and in the table of followers.

The followers are indirect contexts: 32 bits that a scanner stored under a hash, such as the bytes
that last followed it. `purpose` keeps the scanners' entries apart. There are no checks.
"""

import cython
from cython.cimports.codec._models.ultra.parts.layout import State, Terms
from cython.cimports.libc.stdint import uint32_t, uint64_t


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def combine(hashed: uint32_t, value: uint32_t) -> uint32_t:
    hashed = (hashed * 0x2C9277B5 + value + 1) * 0x5E3779B1
    return hashed ^ hashed >> 15


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def extend_orders(
    orders: cython.pointer[uint32_t], count: cython.int, character: uint32_t
) -> cython.void:
    order: cython.int
    for order in range(count - 1, 0, -1):
        orders[order] = combine(orders[order - 1], character)
    orders[0] = combine(0, character)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def push(latest: cython.pointer[uint32_t], count: cython.int, value: uint32_t) -> cython.void:
    index: cython.int
    for index in range(count - 1, 0, -1):
        latest[index] = latest[index - 1]
    latest[0] = value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def hash_of(state: cython.pointer[State], terms: cython.pointer[Terms], salt: uint32_t) -> uint64_t:
    values: cython.pointer[uint32_t] = cython.cast(
        cython.pointer[uint32_t], cython.address(state.past.features)
    )
    scatter: uint64_t = 0x1E3779B97F4A7C15
    hashed: uint64_t = cython.cast(uint64_t, terms.salt) << 32 | salt
    index: cython.int
    for index in range(4):
        hashed = (hashed + values[terms.features[index]]) * scatter
    return (hashed ^ hashed >> 32) * scatter


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def byte_salt(state: cython.pointer[State]) -> uint32_t:
    """Keeps apart the bytes of a character, and what was learned under other trees."""
    return state.tree.salt + state.past.features.partial * 4 + state.past.features.pending


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follower(
    state: cython.pointer[State], purpose: uint32_t, context: uint32_t
) -> cython.pointer[uint32_t]:
    return state.tables.followers + (combine(purpose, context) & state.tables.follower_mask)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def byte_at(state: cython.pointer[State], position: uint32_t) -> uint32_t:
    return state.tables.history[position & state.tables.history_mask]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def byte_back(state: cython.pointer[State], distance: uint32_t) -> uint32_t:
    """0 before the start of the sequence."""
    inside: cython.bint = distance <= state.position - state.past.start
    return byte_at(state, state.position - distance) if inside else 0
