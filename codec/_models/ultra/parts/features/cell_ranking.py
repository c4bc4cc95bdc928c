"""Finds which earlier cells of a table predict a cell best, as a town predicts its country.

Each of the last 32 cells predicts that what followed it under this key comes again. Each key keeps
three decaying scores of 16 bits for each distance back, and the cells that score best become the
features `partners1` to `partners3`. The first is right most often, the second most often when the
first is wrong, and the third is seldom wrong when it predicts at all.
"""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    CELL_PAIR,
    CELL_SCORES,
    RECENT_CELLS,
    Features,
    State,
)
from cython.cimports.libc.stdint import int32_t, uint32_t

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import combine, follower, push


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scores_of(state: cython.pointer[State], criterion: uint32_t) -> cython.pointer[uint32_t]:
    """They are entries of `followers`, so anything may have overwritten them."""
    hashed: uint32_t = combine(CELL_SCORES + criterion, state.past.features.key)
    return state.tables.followers + (RECENT_CELLS * hashed & state.tables.follower_mask)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def best_distance(scores: cython.pointer[uint32_t]) -> uint32_t:
    """Of equal scores, the nearest cell wins."""
    best: uint32_t = 0
    distance: cython.int
    for distance in range(RECENT_CELLS):
        entry: uint32_t = (scores[distance] & 0xFFFF) * RECENT_CELLS + (RECENT_CELLS - 1 - distance)
        best = max(best, entry)
    return RECENT_CELLS - 1 - best % RECENT_CELLS


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def decayed(score: uint32_t) -> int32_t:
    return (score & 0xFFFF) * 255 >> 8


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def score_recent_cells(state: cython.pointer[State]) -> cython.void:
    """An entry holds 16 bits that check the earlier cell, and 16 of the cell that followed it."""
    features: cython.pointer[Features] = cython.address(state.past.features)
    right = cython.declare(int32_t[32])
    guessed = cython.declare(int32_t[32])
    distance: cython.int
    for distance in range(RECENT_CELLS):
        hashed: uint32_t = combine(
            combine(features.key, distance), state.past.recent_cells[distance]
        )
        entry: cython.pointer[uint32_t] = follower(state, CELL_PAIR, hashed)
        outcome: uint32_t = hashed << 16 | features.cell & 0xFFFF
        right[distance] = entry[0] == outcome
        guessed[distance] = (entry[0] ^ outcome) >> 16 == 0
        entry[0] = outcome
    scores: cython.pointer[uint32_t] = scores_of(state, 0)
    first_failed: int32_t = 1 - right[best_distance(scores)]
    for distance in range(RECENT_CELLS):
        scores[distance] = decayed(scores[distance]) + 255 * right[distance]
    scores = scores_of(state, 1)
    for distance in range(RECENT_CELLS):
        scores[distance] = decayed(scores[distance]) + 255 * (right[distance] & first_failed)
    scores = scores_of(state, 2)
    for distance in range(RECENT_CELLS):
        scores[distance] = decayed(scores[distance]) + 85 * (
            2 + 3 * right[distance] - 2 * guessed[distance]
        )
    push(state.past.recent_cells, RECENT_CELLS, features.cell)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def choose_best_cells(state: cython.pointer[State]) -> cython.void:
    criterion: uint32_t
    for criterion in range(3):
        distance: uint32_t = best_distance(scores_of(state, criterion))
        state.past.features.partners[criterion] = combine(
            distance, state.past.recent_cells[distance]
        )
